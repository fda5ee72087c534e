"""Move aside the tables and figures that an earlier config built and this one does not."""

import sys
from pathlib import Path

from _job import run

from rctimpute.files import read_json, write_json
from rctimpute.pipeline.job import Spec


def main(spec: Spec, out: Path) -> None:
    # Snakemake deletes a job's output before the job starts, so the last list is kept beside it.
    last, outdated = out.with_name(f".{out.name}"), out.with_name("outdated")
    earlier = read_json(last) if last.exists() else []
    root = out.parents[1]  # the working directory, or the prefix of a module
    retired = [name for name in earlier if name not in spec["products"] and (root / name).exists()]
    for name in retired:
        (outdated / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).replace(outdated / name)
    if retired:
        print(
            f"Moved {len(retired)} files that the config no longer builds to {outdated}",
            file=sys.stderr,
        )
    write_json(last, spec["products"])
    write_json(out, spec["products"])


if __name__ == "__main__":
    run(main)
