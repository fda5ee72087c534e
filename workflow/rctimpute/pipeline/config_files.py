"""Faults of YAML that Snakemake's loader passes over, or reports without a line."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import yaml
from snakemake.exceptions import WorkflowError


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
