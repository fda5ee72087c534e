"""Made-up trials, and the package's methods on them."""

import numpy as np
import pandas as pd
import statsmodels.api as sm
import statsmodels.formula.api as smf
import yaml

from rctimpute.files import ROOT
from rctimpute.pipeline.config_files import with_study_files
from rctimpute.pipeline.plan import Plan
from rctimpute.simulation.export import as_rows
from rctimpute.simulation.on_units.replication import Replication
from rctimpute.simulation.population import describe

MODEL = "y ~ x1 + x2 + t + t:x2"


def shipped_config():
    return with_study_files(yaml.safe_load((ROOT / "config.yaml").read_text(encoding="utf-8")))


def paper_design(setting="icin_1_high"):
    return Plan(shipped_config()).studies["paper"].settings[setting].design


def simulated_trial(design, n, seed=1):
    population = describe({"allocation": 0.5} | design)
    drawn = population.draw(n, 1, np.random.default_rng(seed))
    first = {d: counts[..., 0] for d, counts in drawn.items()}
    units = as_rows(Replication.from_counts(first, population.grid.covariates), design)
    return units.sample(frac=1, random_state=seed).reset_index(drop=True).astype(float)


def worded_trial(n=400, seed=1):
    """Labels are words, `pain` has three levels, and `age` is continuous."""
    rng = np.random.default_rng(seed)
    arm, smoker, pain = rng.integers(2, size=n), rng.integers(2, size=n), rng.integers(3, size=n)
    died = rng.random(n) < 1 / (1 + np.exp(0.5 + 0.6 * arm - 0.8 * smoker - 0.4 * pain))
    return pd.DataFrame(
        {
            "died": np.where(died, "Yes", "No"),
            "arm": np.array(["Placebo", "Active"])[arm],
            "smoker": pd.Series(np.array(["No", "Yes"])[smoker]).mask(rng.random(n) < 0.2),
            "pain": pd.Series(np.array(["None", "Mild", "Sévère"])[pain]).mask(rng.random(n) < 0.2),
            "age": rng.normal(60, 10, n).round(1),
        }
    )


def glm(formula, data):
    return smf.glm(formula, data, family=sm.families.Binomial()).fit(tol=1e-12)


def row(analysis, term, method, restriction=""):
    frame = analysis.to_frame().set_index(["method", "restriction", "term"])
    return frame.loc[(method, restriction, term)]


def gappy_trial(n=400, seed=1):
    """`worded_trial` with an outcome of each family, and gaps in nearly every column."""
    rng, data = np.random.default_rng(seed + 1), worded_trial(n, seed)
    signal = (data["arm"] == "Active") * 0.5 + (data["age"] - 60) / 20
    data["early"] = signal + rng.normal(size=n)
    data["score"] = data["early"] + rng.normal(size=n)
    data["grade"] = np.digitize(data["score"], [-1, 0, 1]) + 1.0
    data["visits"], data["days"] = rng.poisson(np.exp(signal)), rng.exponential(np.exp(-signal))
    data["site"] = rng.integers(20, size=n) * 1.0
    for name, share in {"score": 0.2, "grade": 0.1, "age": 0.1, "arm": 0.03, "site": 0.03}.items():
        data[name] = data[name].mask(rng.random(n) < share)
    return data
