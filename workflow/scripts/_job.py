"""The start of every job. A script imports `run` from here before it imports the package."""

import gc
import os
import sys
from pathlib import Path

if snakemake := getattr(sys.modules["__main__"], "snakemake", None):
    # Now, so that an import that fails is in the log too.
    for path in snakemake.log[:1]:
        log = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666)
        os.dup2(log, 1)
        os.dup2(log, 2)

# This project's own copy of the package goes before any that is installed.
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
# Most jobs are short and mostly import, so compiling and collecting garbage would dominate them.
sys.dont_write_bytecode = False
gc.set_threshold(500_000)

from rctimpute.pipeline.runner import run, run_lean  # noqa: E402

__all__ = ["run"]

if __name__ == "__main__":
    run_lean(sys.argv[1])
