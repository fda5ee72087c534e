"""The environment file for `--sdm conda`, with the pins of envs/requirements.txt written into it.

Snakemake copies that file alone to where conda builds it, so pip would not find a second one. It
also builds anew only when that file changes.
"""

from pathlib import Path

import yaml

from rctimpute.files import write_text

SELF_CONTAINED = Path(".snakemake/conda/environment.yaml")


def self_contained(source: Path) -> Path:
    environment = yaml.safe_load(source.read_text(encoding="utf-8"))
    for section in environment["dependencies"]:
        if isinstance(section, dict):
            section["pip"] = [pin for line in section["pip"] for pin in _pins(line, source.parent)]
    text = yaml.safe_dump(environment, sort_keys=False)
    if not (SELF_CONTAINED.exists() and SELF_CONTAINED.read_text(encoding="utf-8") == text):
        write_text(SELF_CONTAINED, text)
    return SELF_CONTAINED.absolute()


def _pins(line: str, folder: Path) -> list[str]:
    if not line.startswith("-r "):
        return [line]
    lines = (folder / line.removeprefix("-r ")).read_text(encoding="utf-8").splitlines()
    return [pin for text in lines if (pin := text.partition("#")[0].strip())]
