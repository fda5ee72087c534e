"""Reading the config's files, and naming the line of each fault of YAML in them."""

from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from glob import glob
from pathlib import Path
from typing import Any

import yaml
from snakemake.exceptions import WorkflowError
from snakemake.utils import update_config

from rctimpute.files import ROOT
from rctimpute.pipeline.schema import config_schema, read_yaml


def our_part(config: Mapping[str, Any], shared: bool) -> dict[str, Any]:
    """The config without `custom`, and without the keys of a workflow that it is `shared` with.

    A key that looks like a misspelling of one of ours stays, so that it is refused.
    """
    known = config_schema()["properties"]
    return {
        key: value
        for key, value in config.items()
        if key != "custom" and (not shared or get_close_matches(str(key), known, cutoff=0.9))
    }


def with_study_files(config: Mapping[str, Any]) -> dict[str, Any]:
    """The config merged over the files that its `study_files` names, in alphabetical order."""
    own = dict(config)
    merged: dict[str, Any] = {}
    patterns = own.pop("study_files", None) or []
    for pattern in patterns if isinstance(patterns, list) else [patterns]:
        paths = [ROOT / name for name in sorted(glob(str(pattern), root_dir=ROOT))]  # noqa: PTH207
        if not paths:
            raise WorkflowError(f"study_files: nothing in {ROOT} matches {pattern}. Correct it.")
        check_files(paths)
        for path in paths:
            update_config(merged, read_yaml(path.read_text(encoding="utf-8-sig")) or {})
    update_config(merged, own)
    return merged


def check_files(paths: Iterable[Path]) -> None:
    for path in paths:
        try:
            text = Path(path).read_text(encoding="utf-8-sig")
            faults = list(_faults(yaml.compose(text), text))
        except UnicodeDecodeError:
            raise WorkflowError(f"{path} is not in UTF-8. Save it in that encoding.") from None
        except yaml.MarkedYAMLError as error:
            faults = [_syntax_fault(error, text)]
        except yaml.YAMLError as error:
            raise WorkflowError(f"{path} is not YAML: {error}") from None
        if faults:
            lines = (f"{path}, line {mark.line + 1}: {fault}" for mark, fault in faults)
            raise WorkflowError("\n".join(lines))


def _syntax_fault(error: yaml.MarkedYAMLError, text: str) -> tuple[yaml.Mark, str]:
    mark = error.problem_mark
    assert mark is not None
    if text[mark.index : mark.index + 1] == "\t":
        return mark, "YAML allows no tab here. Replace it with spaces."
    begun = error.context_mark
    context = f" ({error.context} from line {begun.line + 1})" if begun else ""
    return mark, f"{error.problem}{context}. Check the indentation, brackets and quotes."


def _faults(node: yaml.Node | None, text: str) -> Iterator[tuple[yaml.Mark, str]]:
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            yield from _faults(item, text)
    elif isinstance(node, yaml.MappingNode):
        seen = set()
        for key, value in node.value:
            # YAML reads {x1: 0,35} as x1 = 0 and a key 35 that is null, and so would be dropped.
            between = text[key.end_mark.index : value.start_mark.index]
            if value.start_mark.index == value.end_mark.index and ":" not in between:
                advice = "Put a space after each colon, and no comma in a number or in bare text."
                yield key.start_mark, f"{key.value!r} is read as a key without a value. {advice}"
            elif str(key.value) in seen:
                yield key.start_mark, f"{key.value} is set twice. Keep one."
            seen.add(str(key.value))
            yield from _faults(value, text)
