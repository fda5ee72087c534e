"""Move aside the tables and figures that an earlier config built and this one does not."""

import sys
from pathlib import Path

from rctimpute.files import read_json, write_json
from rctimpute.pipeline import records
from rctimpute.pipeline.job import Spec


def main(spec: Spec, out: Path) -> None:
    # Snakemake deletes a job's output before the job starts, so the last list is kept beside it.
    last, outdated = out.with_name(f".{out.name}"), out.with_name("outdated")
    earlier = read_json(last) if last.exists() else []
    retired = [
        Path(name) for name in earlier if name not in spec["products"] and Path(name).exists()
    ]
    for path in retired:
        (outdated / path).parent.mkdir(parents=True, exist_ok=True)
        path.replace(outdated / path)
        records.forget(path)
    if retired:
        print(
            f"Moved {len(retired)} files that the config no longer builds to {outdated}",
            file=sys.stderr,
        )
    write_json(last, spec["products"])
    write_json(out, spec["products"])
