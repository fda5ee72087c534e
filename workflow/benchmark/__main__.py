"""Measure the full run against the baseline: ./run python -m benchmark [OPTION]"""

import argparse
import os
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from benchmark import baseline, revisions, trials, visits
from benchmark.runs import Cost, full_run, simulation_memory, snakemake
from rctimpute.files import ROOT
from rctimpute.pipeline.plan import Plan

_COEFFICIENTS = {"beta_t": 3, "beta_tx2": 4}


def run_baseline(folder: Path, plan: Plan, sample: int) -> tuple[float, pd.DataFrame]:
    """CPU seconds per data set, and the results, on the workflow's own first data sets."""
    settings = plan.studies["paper"].settings
    exports = {
        f"results/exports/paper/{name}/{replication}.csv": (setting, replication)
        for name, setting in settings.items()
        for replication in range(1, sample + 1)
    }
    snakemake(folder, *exports)
    rng, seconds, rows = np.random.default_rng(1), 0.0, []
    for path, (setting, replication) in exports.items():
        units, design = pd.read_csv(folder / path).fillna(baseline.NA).astype(int), setting.design
        x, t, y = (units[columns].to_numpy() for columns in (["x1", "x2"], "t", "y"))
        started = time.thread_time()  # Idle BLAS threads must not count against the baseline.
        results = baseline.all_methods(x, t, y, design["restriction"], design["imputations"], rng)
        seconds += time.thread_time() - started
        rows += [
            setting.levels
            | {"replication": replication, "method": method, "coefficient": name}
            | dict(zip(("its_estimate", "its_se"), result[:, column], strict=True))
            for method, result in results.items()
            for name, column in _COEFFICIENTS.items()
        ]
    return seconds / len(exports), pd.DataFrame(rows)


def second_opinion(folder: Path, theirs: pd.DataFrame) -> pd.DataFrame:
    both = theirs.merge(pd.read_parquet(folder / "results/studies/paper/replications.parquet"))
    both["gap"] = (both["estimate"] - both["its_estimate"]) / both["se"]
    both["ratio"] = both["se"] / both["its_se"]
    return both.groupby("method").agg(
        mean_gap_in_se=("gap", "mean"), sd_of_gap=("gap", "std"), mean_se_ratio=("ratio", "mean")
    )


def scaling(scratch: Path, plan: Plan, usual: Cost) -> None:
    n = plan.config["studies"]["paper"]["design"]["n"]
    for label, overrides in (
        ("1,000 times the n", {"studies": {"paper": {"design": {"n": 1000 * n}}}}),
        ("10 times the replications", {"replications": 10 * plan.replications}),
    ):
        cost = full_run(scratch / label, overrides)
        ratios = f"{cost.wall / usual.wall:.2f} times the time, {cost.cpu / usual.cpu:.2f} the CPU"
        print(f"{label}: {cost} ({ratios})", flush=True)
    for size in (plan.replications, 10 * plan.replications):
        peak = simulation_memory(scratch / "usual", plan, size)
        print(f"Largest simulation job, with {size:,} replications in one: {peak:.0f} MB")


def against_baseline(scratch: Path, sample: int, scaled: bool) -> None:
    plan = Plan(yaml.safe_load((ROOT / "config.yaml").read_text(encoding="utf-8")))
    folder = scratch / "usual"
    usual = full_run(folder, {"seed": plan.seed})
    print(f"snakemake --cores 8, on {os.cpu_count()} cores: {usual}", flush=True)
    each, results = run_baseline(folder, plan, sample)
    whole = each * plan.replications * len(plan.studies["paper"].settings)
    print(f"Baseline: {each:.3f} s of CPU per data set, so {whole:,.0f} s for the paper's study")
    print(f"The full run needs {whole / usual.cpu:.1f} times less CPU")
    print(second_opinion(folder, results).round(3).to_string(), flush=True)
    if scaled:
        scaling(scratch, plan, usual)


def parser() -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(description=__doc__)
    made.add_argument("--scaling", action="store_true", help="also vary n and the replications")
    made.add_argument("--sample", type=int, default=5, help="data sets per setting (baseline)")
    made.add_argument("--trials", action="store_true", help="time the analysis of trials instead")
    made.add_argument("--visits", action="store_true", help="time repeated outcomes instead")
    made.add_argument("--against", metavar="REVISION", help="compare with a git revision instead")
    return made


def main() -> None:
    arguments = parser().parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if arguments.against:
            compare = revisions.trials if arguments.trials else revisions.builds
            compare(arguments.against, scratch)
        elif arguments.trials:
            trials.against_r(scratch)
            trials.whole_commands(scratch)
        elif arguments.visits:
            visits.against_mmrm(scratch)
            visits.large_trial(scratch)
        else:
            against_baseline(scratch, arguments.sample, arguments.scaling)


if __name__ == "__main__":
    main()
