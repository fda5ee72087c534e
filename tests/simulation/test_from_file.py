"""Trials that are drawn from a file: what they keep of it, and what is found from them."""

import doctest
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import yaml
from scipy import stats

import rctimpute
from rctimpute import InputError, planning
from rctimpute.cli import main
from rctimpute.pipeline.from_file import PilotFile
from rctimpute.pipeline.plan import Plan
from rctimpute.simulation.pilot_power import PowerCurve, with_interval
from support.project import Project


def pilot(n=120, seed=1):
    """Made-up participants without arms. x is missing at random in 30%."""
    rng = np.random.default_rng(seed)
    x, e = rng.standard_normal((2, n))
    time, end = rng.exponential(np.exp(-x)), rng.uniform(0.2, 2, n)
    columns = {
        "x": np.where(np.arange(n) % 10 < 3, np.nan, x),
        "full": x,
        "y": 0.8 * x + e,
        "died": 1 * (rng.logistic(x) > 0.8),
        "grade": np.searchsorted([-1, 0, 1.5], rng.logistic(x)),
        "falls": rng.negative_binomial(2, 2 / (2 + np.exp(0.5 + 0.5 * x))),
        "time": np.minimum(time, end),
        "status": 1 * (time < end),
        "site": np.arange(n) // 10,
    }
    return pd.DataFrame(columns)


def drawn(data, model, effect, n=20_000, **options):
    """One large trial."""
    source = PilotFile(data, {"model": model, "treatment": "t", **options})
    return source.trials({"n": n, "effect": effect, "allocation": 0.5}, [1]).units(0)


def numbers(units, index=0):
    column = units.covariates[index]
    return np.append(column.values, np.nan)[column.codes]


def test_spread_power_and_sample_size_agree_with_the_closed_form():
    data, n, effect = pilot(4000), 200, 0.4
    found = rctimpute.simulate(
        data, "y ~ t + x", treatment="t", effect=effect, n=n, replications=300, cores=1,
        methods=["Indicator", "CCA"],
    )  # fmt: skip
    rows, sizes = found.to_frame(), found.sample_sizes.set_index("method")
    assert found.primary == "Indicator"
    for method, variance in {"CCA": 4 / 0.7, "Indicator": 4 * (1 + 0.3 * 0.8**2)}.items():
        null, stated = (row for _, row in rows[rows["method"] == method].iterrows())
        sd = np.sqrt(variance / n)
        assert stated["mc_sd"] == pytest.approx(sd, abs=3 * stated["mc_sd_mcse"])
        assert stated["se"] == pytest.approx(sd, rel=0.04)
        assert stated["power"] == pytest.approx(stats.norm.cdf(effect / sd - 1.96), abs=0.08)
        assert abs(stated["bias"]) < 3 * stated["bias_mcse"]
        assert null["power"] == pytest.approx(0.05, abs=0.038)
        needed = variance * (2.8016 / effect) ** 2
        assert sizes.at[method, "n"] == pytest.approx(needed, rel=0.15)
    assert sizes["extrapolated"].all()


def test_the_interval_of_a_sample_size_is_as_wide_as_theory_says():
    count, rng = 4000, np.random.default_rng(1)
    estimate = rng.normal(2.8016, 1, count)
    limits = {"ci_low": estimate - 1.96, "ci_high": estimate + 1.96}
    runs = pd.DataFrame({"n": 100, "true_value": 2.8016, "estimate": estimate, **limits})
    harmful = runs.assign(true_value=-1, estimate=-estimate, ci_high=-runs["ci_low"])
    n, low, high = with_interval(PowerCurve(runs).sizes_for(0.8))
    assert low - 1 <= 100 <= high + 1
    relative = 2 * np.sqrt((1 + 0.8416**2 / 2) / count) / 2.8016
    assert high - low == pytest.approx(2 * 1.96 * relative * n, abs=1.5)
    assert PowerCurve(harmful).sizes_for(0.8)[0] == n


def test_an_odds_ratio_is_the_stated_one_although_the_model_lacks_a_strong_predictor():
    data = pilot(400).assign(other=np.arange(400) % 2)
    options = {"impute_outcome": True, "auxiliary": ["full"]}
    units = drawn(data, "died ~ t + other", 1.5, n=100_000, **options)
    design = sm.add_constant(np.column_stack([units.arm.codes, units.covariates[0].codes]))
    fit = sm.Logit(units.outcome.values, design).fit(disp=False)
    assert fit.params[1] == pytest.approx(1.5, abs=3 * fit.bse[1])


def test_a_marginal_effect_is_a_risk_difference():
    units = drawn(pilot(), "died ~ t + full", 0.15, n=100_000, marginal=True)
    risks = pd.Series(units.outcome.values).groupby(units.arm.codes).mean()
    assert risks[1] - risks[0] == pytest.approx(0.15, abs=0.009)
    with pytest.raises(InputError, match="cannot have a risk difference of 1.5"):
        drawn(pilot(), "died ~ t + full", 1.5, marginal=True)


def test_times_have_the_hazard_ratio_and_the_share_of_events():
    data = pilot(400)
    units = drawn(data, "Surv(time, status) ~ t + full", -0.5, n=6000)
    design = np.column_stack([units.arm.codes, numbers(units)])
    fit = sm.PHReg(units.outcome.values, design, units.outcome.event).fit()
    assert fit.params[0] == pytest.approx(-0.5, abs=3 * fit.bse[0])
    assert fit.params[1] == pytest.approx(1, abs=0.2)
    assert units.outcome.event.mean() == pytest.approx(data["status"].mean(), abs=0.025)


def test_counts_have_the_rate_ratio_and_the_dispersion():
    units = drawn(pilot(2000), "falls ~ t + full", -0.3, family="count")
    design = sm.add_constant(np.column_stack([units.arm.codes, numbers(units)]))
    fit = sm.NegativeBinomial(units.outcome.values, design).fit(disp=False)
    assert fit.params[1] == pytest.approx(-0.3, abs=3 * fit.bse[1])
    assert fit.params[2:] == pytest.approx([0.5, 0.5], abs=0.12)


def test_ordered_levels_keep_their_shares():
    data = pilot()
    units = drawn(data, "grade ~ t + x", 0, family="ordinal")
    shares = np.bincount(units.outcome.values.astype(int)) / len(units)
    assert shares == pytest.approx(np.bincount(data["grade"]) / len(data), abs=0.012)


def test_missing_values_keep_their_share_and_their_tie_to_the_outcome():
    data = pilot(1000)
    data["y"] = (data["y"] + 2 * data["x"].isna()).mask(data.index % 5 == 4)
    units = drawn(data, "y ~ t + x", 0)
    assert len(units) == pytest.approx(16_000, rel=0.015)
    seen = data.dropna(subset="y")
    assert units.covariates[0].missing.mean() == pytest.approx(seen["x"].isna().mean(), abs=0.012)
    means = pd.Series(units.outcome.values).groupby(units.covariates[0].missing).mean()
    assert list(means) == pytest.approx(list(seen["y"].groupby(seen["x"].isna()).mean()), abs=0.07)


def test_covariates_that_fit_by_chance_do_not_shrink_the_noise():
    """In the file itself, 12 covariates of noise seem to explain 30% of the variance."""
    rng, names, left, explained = np.random.default_rng(1), list("abcdefghijkl"), [], []
    for _ in range(20):
        data = pd.DataFrame(rng.standard_normal((40, 13)), columns=[*names, "y"])
        units = drawn(data, f"y ~ t + {' + '.join(names)}", 0, n=2000)
        design = sm.add_constant(np.column_stack([numbers(units, i) for i in range(12)]))
        fit = sm.OLS(units.outcome.values, design).fit()
        left.append(fit.scale)
        explained.append(fit.rsquared)
    assert np.mean(left) == pytest.approx(1, abs=0.15)
    assert np.mean(explained) < 0.15


def test_whole_clusters_are_randomized_and_keep_their_correlation():
    data = pilot(3000)
    data["y"] += np.random.default_rng(2).normal(0, 0.5, 300)[data["site"]]
    units = drawn(data, "y ~ t + full", 0, cluster="site")
    frame = pd.DataFrame({"r": units.outcome.values - 0.8 * numbers(units), "t": units.arm.codes})
    by_cluster = frame.groupby(units.clusters)
    assert len(by_cluster) == 2000 and (by_cluster["t"].nunique() == 1).all()
    assert by_cluster["r"].var().mean() == pytest.approx(1, abs=0.08)
    assert by_cluster["r"].mean().var() == pytest.approx(0.25 + 1 / 10, abs=0.07)


def test_visits_keep_their_dropout_and_its_tie_to_the_earlier_outcome():
    data = pilot(600).rename(columns={"y": "y1"})
    data["y2"] = (data["y1"] + np.random.default_rng(2).normal(size=600)).mask(data["y1"] > 1)
    units = drawn(data, "y2 ~ t + full", 1, visits=["y1", "y2"])
    (first, second), left, arm = units.visits.values, units.outcome.missing, units.arm.codes
    assert left.mean() == pytest.approx(data["y2"].isna().mean(), abs=0.01)
    assert first[left].mean() == pytest.approx(data["y1"][data["y1"] > 1].mean(), abs=0.08)
    effects = [np.nanmean(y[arm == 1]) - np.nanmean(y[arm == 0]) for y in (first, second)]
    assert effects == pytest.approx([0.5, 1], abs=0.07)

    long = data.assign(who=data.index).melt(["who", "full"], ["y1", "y2"], "week", "score")
    again = drawn(long, "score ~ t + full", 1, id="who", visit="week")
    np.testing.assert_allclose(again.visits.values, units.visits.values)


FLAGS = ["--model=y ~ t + x", "--treatment=t", "--effect=-0.5", "--n=40,60", "--replications=25"]
QUICK = [*FLAGS, "--method=Indicator", "--method=CCA"]


def test_the_arm_changes_no_byte_and_neither_do_the_cores(tmp_path, capsys):
    data, results = pilot(), []
    arms = np.where(data["y"] > 0, "new", "old")
    for column, cores in ((arms, 1), (np.random.default_rng(1).permutation(arms), 2), (None, 1)):
        held = data if column is None else pd.DataFrame({"t": column}).join(data)
        held.to_csv(tmp_path / "pilot.csv", index=False)
        own = [f"--cores={cores}", f"--report={tmp_path / 'power.pdf'}", "--n=40"]
        flags = [flag for flag in QUICK if not flag.startswith("--n=")]
        assert main(["simulate", str(tmp_path / "pilot.csv"), *flags, *own]) == 0
        results.append((capsys.readouterr(), (tmp_path / "power.pdf").read_bytes()))
    assert results[0] == results[1] == results[2]
    assert "than complete cases need" in " ".join(results[0][0].out.split())
    assert b"/Count 2" in results[0][1]


@pytest.mark.parametrize(
    ("rows", "model", "options", "message"),
    [
        (20, "y ~ t + x", {}, "too small to learn from: it has 20 outcomes"),
        (40, "y ~ t + C(site) * (x + full + time)", {}, "use a smaller model"),
        (40, "rare ~ t + x", {}, "outcomes other than the commonest is 4"),
        (40, "y ~ t + x", {"cluster": "site"}, "number of clusters is 4"),
        (120, "y ~ t + x", {"cluster": "site", "n": 20}, "fewer than two clusters"),
        (40, "y ~ t + x", {"where": "t=1"}, "never reads the arms"),
        (40, "y ~ t + x", {"cluster": "t"}, "never reads the arms"),
        (40, "y ~ t + x", {"effect": 0}, "always run too"),
        (40, "y ~ t + x", {"power": 80}, "90% is `power=0.9`"),
        (40, "y ~ t + x", {"n": [200.5]}, "whole number"),
        (40, "y ~ t + x", {"treated": 1}, "no option 'treated'"),
    ],
)
def test_refusals(rows, model, options, message):
    data = pilot(rows).assign(rare=1 * (np.arange(rows) < 4))
    with pytest.raises(InputError, match=message):
        rctimpute.simulate(data, model, treatment="t", **{"effect": 1} | options)


def test_the_example_in_the_docstring_runs():
    assert doctest.testmod(planning) == (0, 7)


def written(folder, *flags):
    pilot().to_csv(folder / "pilot.csv", index=False)
    arguments = [str(folder / "pilot.csv"), *flags, f"--config={folder / 'mine.yaml'}"]
    assert main(["simulate", *arguments]) == 0
    return yaml.safe_load((folder / "mine.yaml").read_text("utf-8"))


def test_the_written_study_is_planned_without_the_file_and_is_checked(tmp_path):
    config = written(tmp_path, *FLAGS) | {"seed": 5, "replications": 30}
    (tmp_path / "pilot.csv").unlink()
    plan = Plan(config)
    assert plan.studies["mine"].methods == ["MI-RY", "MI-NRY", "CCA", "Indicator"]
    assert [each["effect"] for each in plan.power_analysis("mine")["settings"]] == [
        0,
        0,
        -0.5,
        -0.5,
    ]
    with pytest.raises(InputError, match="real participants"):
        plan.export("mine", "none_40", 1)
    config["studies"]["mine"]["design"]["imputations"] = 5
    with pytest.raises(InputError, match="go under `pilot`"):
        Plan(config)


@pytest.mark.slow
def test_the_workflow_gives_the_numbers_and_the_report_of_the_command(tmp_path):
    project = Project.small(tmp_path / "project")
    flags = [*FLAGS[:3], "--n=60", "--replications=30", "--method=MI-RY", "--method=CCA"]
    written(project.folder, *flags)
    project.snakemake("manuscript/simulation_mine.pdf", "--configfile", "mine.yaml")
    report = f"--report={tmp_path / 'own.pdf'}"
    assert main(["simulate", str(project / "pilot.csv"), *flags, report, "--cores=1"]) == 0
    own = rctimpute.simulate(
        project / "pilot.csv", "y ~ t + x", treatment="t", effect=-0.5, n=60, replications=30,
        methods=["MI-RY", "CCA"], cores=1,
    ).to_frame()  # fmt: skip
    built = pd.read_csv(project / "results/studies/mine/summary.csv")
    measures = ["power", "bias", "mc_sd", "se", "coverage"]
    np.testing.assert_allclose(built[measures], own[measures], rtol=1e-10)
    assert project.contents("manuscript/simulation_mine.pdf") == [
        (tmp_path / "own.pdf").read_bytes()
    ]

    pilot(seed=2).to_csv(project / "pilot.csv", index=False)
    due = project.planned("manuscript/simulation_mine.pdf", "--configfile", "mine.yaml")
    assert "estimate mine stated_60 1-30 CCA" in due


@pytest.mark.parametrize("model", ["died ~ t", "Surv(time, died) ~ t"])
def test_events_keep_their_correlation_within_clusters(model):
    rng, site = np.random.default_rng(1), np.arange(8000) // 20
    time = rng.exponential(np.exp(rng.normal(size=400))[site])
    data = pd.DataFrame({"site": site, "time": time.clip(max=1), "died": 1 * (time < 1)})
    units = drawn(data, model, 0, n=60_000, cluster="site")

    def between(values, event, clusters):
        """The variance of the clusters' mean outcomes, or of their martingale residuals."""
        if event is not None:
            at_risk = stats.rankdata(-values, "max")
            values = (
                event - pd.Series(event / at_risk).groupby(values).sum().cumsum()[values].values
            )
        return pd.Series(values).groupby(clusters).mean().var()

    timed, outcome = "Surv" in model, units.outcome
    own = (data["time"].values, data["died"].values) if timed else (data["died"].values, None)
    found = between(outcome.values, outcome.event, units.clusters)
    assert found == pytest.approx(between(*own, site), rel=0.06)


@pytest.mark.parametrize("effect", [-0.105, -0.163, -0.223, -0.357])
def test_a_rare_event_can_have_an_ordinary_odds_ratio(effect):
    rng = np.random.default_rng(3)
    x = rng.normal(size=4000)
    data = pd.DataFrame({"x": x, "y": 1 * (rng.logistic(size=4000) < x / 2 - 4.6)})
    source = PilotFile(data, {"model": "y ~ t + x", "treatment": "t"})
    (coefficient,) = np.diff(source.pilot.shifts(effect, np.array([0.5, 0.5])))
    assert coefficient == pytest.approx(effect, abs=0.015)  # The model is the one that draws.


def test_clusters_without_outcomes_count_among_those_randomized():
    data = pilot(400)
    data["y"], data["site"] = data["y"].mask(data["site"] >= 30), data["site"] * 1.0
    source = PilotFile(data, {"model": "y ~ t", "treatment": "t", "cluster": "site"})
    assert source.pilot.randomized(1000) == 100
    units = drawn(data, "y ~ t", 0, cluster="site")
    assert units.clusters.max() + 1 == len(units) / 10 == pytest.approx(1500, rel=0.04)
    data.loc[::3, "site"] = np.nan
    source = PilotFile(data, {"model": "y ~ t", "treatment": "t", "cluster": "site"})
    assert source.trial.warnings[0].startswith("134 of 400 rows have no cluster")


def test_the_true_need_is_less_certain_than_the_simulation_alone():
    data = pd.DataFrame({"y": [0, 1, None, None] * 20})
    found = rctimpute.simulate(
        data, "y ~ t", treatment="t", effect=0.5, n=1000, replications=100, cores=1,
        methods=["CCA"],
    )  # fmt: skip
    low, high = re.search(r"from about (\S+) to (\S+)\.", " ".join(str(found).split())).groups()
    assert int(low.replace(",", "")) < 0.95 * found.sample_sizes.at[0, "n_low"]
    assert int(high.replace(",", "")) > 1.05 * found.sample_sizes.at[0, "n_high"]


def test_a_row_that_is_left_out_is_quoted_without_its_arm(tmp_path):
    data = pd.concat([pd.DataFrame({"t": ["SECRET"], "y": "kg"}), pilot()[["y"]].assign(t="A")])
    data.to_csv(tmp_path / "pilot.csv", index=False)
    (note,) = PilotFile(tmp_path / "pilot.csv", {"model": "y ~ t", "treatment": "t"}).trial.notes
    assert "row 2" in note and "SECRET" not in note


def test_a_study_written_outside_the_project_can_be_found_from_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    entry = written(Path(), *FLAGS)["studies"]["mine"]
    assert entry["design"]["pilot"]["file"] == str(tmp_path / "pilot.csv")
    assert str(tmp_path / "mine.yaml") in capsys.readouterr().err
    assert main(["simulate", "pilot.csv", *FLAGS, "--config=paper.yaml"]) == 1
    assert "has a study called paper" in capsys.readouterr().err
