"""What a document was built from."""

import platform
import subprocess
from collections.abc import Collection, Iterable
from typing import Any

import yaml

from rctimpute import __version__
from rctimpute.errors import listed
from rctimpute.pipeline.lineage import installed_version
from rctimpute.pipeline.plan import Plan
from rctimpute.pipeline.records import WORKFLOW

_LIBRARIES = (
    "snakemake",
    "numpy",
    "scipy",
    "pandas",
    "polyagamma",
    "formulaic",
    "matplotlib",
    "typst",
)
_SHOWN_ELSEWHERE = ("claims", "figure", "question", "answer", "setup", "title", "show_warnings")


def either(values: Iterable[Any]) -> str:
    return listed((f"{v:,}" if isinstance(v, int) else str(v) for v in values), "or")


def commit() -> str:
    if not (WORKFLOW.parent / ".git").exists():
        return "none (not a git checkout)"
    command = ["git", "describe", "--always", "--abbrev=12", "--dirty= with uncommitted changes"]
    try:
        done = subprocess.run(command, cwd=WORKFLOW, capture_output=True, text=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return "unknown"
    return done.stdout.strip()


def provenance(plan: Plan, studies: Collection[str], trials: Iterable[str] = ()) -> dict[str, Any]:
    known = plan.config.get("studies", {}) | plan.config.get("extensions", {})
    used = {"studies": {name: known[name] for name in studies if name in known}}
    used["trials"] = {name: plan.trials[name] for name in trials}
    shown = {
        section: {
            name: {key: value for key, value in entry.items() if key not in _SHOWN_ELSEWHERE}
            for name, entry in entries.items()
        }
        for section, entries in used.items()
        if entries
    }
    run = [name for name in studies if name in plan.studies]
    versions = {"rctimpute": __version__, "Python": platform.python_version()}
    return {
        "seed": plan.seed,
        "replications": either(sorted(map(plan.replications_of, run))),
        "commit": commit(),
        "versions": versions | {name: installed_version(name) for name in _LIBRARIES},
        "config": yaml.safe_dump(
            shown, sort_keys=False, default_flow_style=None, width=40, allow_unicode=True
        ),
    }
