"""The config's schema, and its refusals in words that name the key and the remedy."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import jsonschema
import yaml

from rctimpute.errors import InputError, suggestion
from rctimpute.pipeline.records import WORKFLOW

Schema = dict[str, Any]
# Where the keys of each definition go, for one that was put somewhere else.
_HOMES = {"design": "studies.NAME.design", "study": "studies.NAME", "trial": "trials.NAME"}


def read_yaml(text: str) -> Any:
    """As `yaml.safe_load`, and ten times as fast where PyYAML has its C library."""
    return yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))


@cache
def config_schema() -> Schema:
    """The files of workflow/schemas/ as one schema. No two of them may define the same name."""
    parts = {
        path.name: read_yaml(re.sub(r"\w+\.schema\.yaml#", "#", path.read_text("utf-8")))
        for path in sorted(WORKFLOW.glob("schemas/*.schema.yaml"))
    }
    definitions = {name: entry for part in parts.values() for name, entry in part["$defs"].items()}
    return parts["config.schema.yaml"] | {"$defs": definitions}


def definition(name: str) -> Schema:
    return config_schema()["$defs"][name]


def check_schema(config: Mapping[str, Any]) -> None:
    draft = jsonschema.Draft202012Validator
    whole = draft.TYPE_CHECKER.redefine("integer", lambda _, value: type(value) is int)
    validator = jsonschema.validators.extend(draft, type_checker=whole)(config_schema())
    problems = [text for error in validator.iter_errors(config) for text in _explain(error)]
    if problems:
        raise InputError("\n".join(dict.fromkeys(problems)))


def no_such_key(path: list[str], name: str, known: Mapping[str, Any]) -> str:
    homes = [f"`{home}`" for kind, home in _HOMES.items() if name in definition(kind)["properties"]]
    if name.casefold() == "intercept":
        advice = "It is a term of the design's outcome, as in `outcome: {Intercept: -1, t: 0.3}`."
    elif homes:
        advice = f"It belongs in the config under {' or '.join(homes)}."
    else:
        advice = suggestion(name, known) + " Your own rules' keys go under `custom`." * (not path)
    return f"{'.'.join([*path, name])}: there is no such key. {advice}"


def _explain(error: Any) -> Iterator[str]:
    path = [str(step) for step in error.absolute_path]
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        yield from (no_such_key(path, name, known) for name in error.instance if name not in known)
    elif error.validator in ("anyOf", "oneOf"):
        fault = "a key is lacking, or some do not go together"
        yield f"{'.'.join(path)}: {fault}. {error.schema['description']}"
    else:
        remedy = error.schema.get("description", "")
        yield f"{'.'.join(path) or 'config'}: {error.message}. {remedy}".strip()
