"""What a report is told, against pandas on the same rows."""

import hashlib
import json

import numpy as np
import pandas as pd
import pytest

import rctimpute
from rctimpute.imputation_models.chained import Sampler
from rctimpute.trials.findings import Findings
from support.trials import gappy_trial, worded_trial

ARMS = ["Placebo", "Active"]


def summary(data, model, **options):
    found = rctimpute.analyze(data, model, treatment="arm", **{"imputations": 6} | options)
    return found, found._findings.summary


def by_arm(data):
    return [*(data[data["arm"] == arm] for arm in ARMS), data]


def test_the_flow_and_the_baseline():
    data = gappy_trial()
    _, found = summary(data, "score ~ arm + pain + age", methods="CCA", cluster="site")
    groups = [*by_arm(data)[:2], data[data["arm"].isna()]]
    flow = found["flow"]
    assert flow["rows"] == list(map(len, groups))
    assert flow["left_out"]["outcome"] == [g["score"].isna().sum() for g in groups]
    assert flow["left_out"]["arm"] == [0, 0, groups[2]["score"].notna().sum()]
    assert list(np.sum([flow["analyzed"], *flow["left_out"].values()], axis=0)) == flow["rows"]
    assert all(map(any, flow["left_out"].values()))

    kept = by_arm(data.dropna(subset=["score", "arm", "site"]))
    lacking = [g[["pain", "age"]].isna().any(axis=1).sum() for g in kept]
    assert flow["lacking_covariate"] == [*lacking[:2], 0]
    assert found["clusters"] == [g["site"].nunique() for g in kept]
    pain, age = found["baseline"]
    assert pain["missing"] == [g["pain"].isna().sum() for g in kept]
    assert dict(pain["counts"]) == {
        level: [(g["pain"] == level).sum() for g in kept] for level in ("None", "Mild", "Sévère")
    }
    expected = [g["age"].describe()[["mean", "std", "25%", "50%", "75%"]] for g in kept]
    np.testing.assert_allclose(age["statistics"], expected)

    patterns = found["patterns"]
    flags = kept[2][patterns["columns"]].isna().apply(tuple, axis=1)
    for lacks, counts in zip(patterns["lacks"], patterns["counts"], strict=True):
        assert counts == list(map(len, by_arm(kept[2][flags == tuple(lacks)])[:2]))
    assert np.sum(patterns["counts"]) == len(kept[2])


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("died ~ arm + smoker + pain", {"imputation_model": "saturated"}),
        ("died ~ arm + smoker + pain", {"imputation_model": "saturated", "se": "robust"}),
        ("score ~ arm + pain + age", {"impute_outcome": True}),
        ("grade ~ arm + smoker", {"impute_outcome": True, "family": "ordinal"}),
    ],
)
def test_the_histograms_are_of_the_completed_data(model, options):
    analysis, found = summary(
        gappy_trial(), model, methods="MI-NRY", restrictions="icin", **options
    )
    long = analysis.completed()
    before = long[long[".imp"] == 0]
    histograms = found["checks"][0]["histograms"]
    assert {h["name"] for h in histograms} == {
        name for name in model.replace("~", "+").split(" + ") if before[name].isna().any()
    }
    for histogram in histograms:
        name = histogram["name"]
        own = before[before["arm"] == histogram["arm"]] if histogram["arm"] else before
        drawn = long[(long[".imp"] > 0) & long[".id"].isin(own[".id"][own[name].isna()])]
        for key, values in (("observed", own[name].dropna()), ("imputed", drawn[name])):
            if "edges" in histogram:
                counts = np.histogram(values, histogram["edges"])[0].tolist()
            else:
                labels = values.astype(str).str.removesuffix(".0")
                counts = [(labels == level).sum() for level in histogram["levels"]]
            assert histogram[key] == counts
            assert sum(counts) == len(values)


@pytest.mark.parametrize("given", [{}, {"chains": 3, "burn_in": 7, "thin": 2}])
@pytest.mark.parametrize("method", ["MI-RY", "MI-NRY"])
def test_the_chains_are_those_that_ran(method, given, monkeypatch):
    sweep, seen = Sampler.sweep, []
    monkeypatch.setattr(Sampler, "sweep", lambda s, *a: seen.append(len(s.chances)) or sweep(s, *a))
    analysis, found = summary(
        gappy_trial(), "score ~ arm + age", methods=method, restrictions="mar",
        imputations=12, method_options={method: given},
    )  # fmt: skip
    (run,), (record,) = found["checks"], analysis._findings.runs
    chains = record["sampling"]
    assert seen == [chains["chains"]] * (chains["burn_in"] + chains["thin"] * 12 // seen[0])
    assert run["traces"][-1]["sweeps"] == list(range(chains["burn_in"] + 1, len(seen) + 1))
    assert 50 < np.mean(run["traces"][-1]["chains"]) < 70


def test_with_nothing_to_impute_there_is_nothing_to_check():
    _, found = summary(worded_trial(), "died ~ arm", methods="MI-RY", restrictions="mar")
    assert found["checks"] == []


def test_the_digest_is_of_the_file_or_else_of_the_values(tmp_path):
    def origin(data):
        return summary(data, "died ~ arm + age", methods="CCA", seed=9)[1]["origin"]

    data, path = worded_trial(), tmp_path / "trial.csv"
    data.to_csv(path)
    found = origin(path)
    assert found["sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()
    assert (found["file"], found["seed"], found["options"]["methods"]) == ("trial.csv", 9, "[CCA]")
    assert found["versions"]["pandas"] == pd.__version__
    same = origin(data)["sha256"]
    assert origin(data.assign(unused=1))["sha256"] == same
    data.loc[0, "age"] += 1
    assert origin(data)["sha256"] != same


def test_what_is_stored_does_not_grow_with_the_trial():
    sizes = []
    for n in (400, 8000):
        analysis, _ = summary(gappy_trial(n), "score ~ arm + pain + age", methods="MI-NRY")
        text = json.dumps(analysis._findings.as_json(), allow_nan=False)
        assert Findings.from_json(json.loads(text)).arms == ARMS
        sizes.append(len(text))
    assert sizes[1] < 1.2 * sizes[0]
