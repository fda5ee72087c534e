"""A trial with visits, from its file to its rows, its completed data and its report."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import rctimpute
from rctimpute.errors import InputError
from rctimpute.render.trial.effects import scans
from rctimpute.render.trial.report.methods import methods, references
from rctimpute.trials.findings import Findings

WEEKS = ["w2", "w4", "w12"]
LONG = {"id": "who", "visit": "week"}


def wide(n=90, leaving=0.15, lacking=0.0, arms=2):
    rng = np.random.default_rng(5)
    t, x = np.arange(n) % arms, rng.normal(20, 3, n).round(1)
    y = np.outer([0.5, 1, 2], t) + 0.7 * x + rng.normal(size=(3, n)).cumsum(axis=0)
    y[1:][(rng.random((2, n)) < leaving).cumsum(axis=0) > 0] = np.nan
    columns = {"who": np.arange(n) + 1, "t": t, "x": np.where(rng.random(n) < lacking, np.nan, x)}
    return pd.DataFrame(
        columns | {"sex": rng.choice(["F", "M"], n)} | dict(zip(WEEKS, y, strict=True))
    )


def long(data, labels=("Week 2", "Week 4", "Week 12")):
    """Shuffled, and with no row for a visit that was missed."""
    rows = data.melt(["who", "t", "x", "sex"], WEEKS, "week", "y").dropna(subset="y")
    rows["week"] = rows["week"].map(dict(zip(WEEKS, labels, strict=True)))
    return rows.sample(frac=1, random_state=1).reset_index(drop=True)


def run(data, right="t + x", **options):
    layout = LONG if "week" in data else {"visits": WEEKS}
    model = f"{'y' if 'week' in data else 'w12'} ~ {right}"
    return rctimpute.analyze(data, model, treatment="t", **{"imputations": 8} | layout | options)


def effects(analysis, term="t"):
    return analysis.to_frame().query("term == @term").reset_index(drop=True)


def assert_same(one, other):
    numbers = ["estimate", "se", "df", "n"]
    assert effects(one)[numbers].to_numpy() == pytest.approx(effects(other)[numbers].to_numpy())


def test_with_no_dropout_each_arm_and_visit_has_its_least_squares_effect():
    data = wide(leaving=0, arms=3)
    rows = effects(run(data, control=0), "t[2]")
    assert rows[["visit", "role"]].values.tolist() == [
        ["w12", "primary"], ["w2", "supporting"], ["w4", "supporting"],
    ]  # fmt: skip
    for row in rows.itertuples():
        fit = smf.ols(f"{row.visit} ~ C(t) + x", data).fit()
        expected = fit.params["C(t)[T.2]"], *fit.conf_int().loc["C(t)[T.2]"], fit.df_resid
        assert (row.estimate, row.ci_low, row.ci_high, row.df) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    "labels",
    [
        ("Week 2", "Week 4", "Week 12"),
        (2, 4, 12),
        ("Day 14", "Week 4", "Month 3"),
        tuple(f"{weeks} weeks after baseline" for weeks in (2, 4, 12)),
    ],
)
def test_a_long_file_in_any_order_is_the_wide_one(labels):
    data = wide(lacking=0.1)
    rows = long(data, labels)
    rows.loc[rows.duplicated("who"), ["t", "x"]] = np.nan  # as where only one row has them
    options = {"methods": "Indicator", "dropout": ["mar", "cir"]}
    analysis = run(rows, **options)
    assert_same(analysis, run(data, **options))
    assert effects(analysis)["visit"][0] == str(labels[-1])


def test_a_baseline_row_keeps_its_participant_and_may_be_the_covariate():
    data = wide(lacking=0.02)
    data.loc[:2, WEEKS] = np.nan
    first = data[["who", "t", "x", "sex"]].assign(week="Baseline", y=data["x"])
    rows, expected = pd.concat([long(data), first]), run(data, methods="Indicator")
    assert effects(expected)["n"][0] == 90
    assert_same(run(rows, methods="Indicator"), expected)
    assert "'+ baseline'" in " ".join(run(rows, "t").warnings)
    analysis = run(rows.drop(columns="x"), "t + baseline", methods=["Indicator", "MI-NR"])
    assert effects(analysis).query("method == 'Indicator'")["se"].tolist() == pytest.approx(
        effects(expected)["se"].tolist()
    )
    last = analysis.completed("MI-NR").query("`.imp` == 8")
    assert last[["baseline", "y"]].count().tolist() == [270, 270]


def test_a_code_for_missing_is_not_taken_from_an_id():
    rows = long(wide()).assign(x=lambda d: d["x"].mask(d["who"] == 3, 9))
    assert effects(run(rows, missing=[9], methods=["Indicator", "CCA"]))["n"].unique().tolist() == [
        90,
        89,
    ]


def test_a_model_that_names_the_visit_is_taken_as_written():
    data = wide()
    assert_same(run(data, "visit * (t + x)"), run(data))
    analysis = run(long(data), "week * (t + x) + sex")
    assert effects(analysis, "sex[M]")["estimate"].round(9).nunique() == 1
    assert effects(analysis, "x")["estimate"].round(9).nunique() == 3
    assert "Each term has a coefficient at every visit, except sex." in analysis.notes
    assert "one effect at all visits" in run(data, "visit + t + x").warnings[0]


def changed(rows, column, value):
    return rows.assign(
        **{column: rows[column].mask(rows.index == rows["who"].eq(7).idxmax(), value)}
    )


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (
            lambda d: pd.concat([d, d[d["who"] == 7][:1]]),
            r"several rows for 1 .* who = '7'.* copies",
        ),
        (lambda d: changed(d, "t", 1), r"'t' changes within 1 participant: who = '7'"),
        (lambda d: changed(d, "x", 0), r"'x' changes within 1 participant: who = '7'"),
        (lambda d: changed(d, "who", np.nan), "'who' is blank in 1 row"),
        (lambda d: changed(d, "week", "Unscheduled"), "do not give the visits' order"),
        (lambda d: changed(d, "week", "Week 13"), "At the visit 'Week 13', the arm"),
        (lambda d: d.assign(week=np.arange(len(d))), "the limit is 30"),
        (lambda d: d[d["week"] == "Week 2"], "an MMRM needs two"),
        (lambda d: d.assign(y=d["y"] > 15), "only 2 levels.*`auxiliary`"),
    ],
)
def test_a_flaw_in_a_long_file_is_named(change, said):
    with pytest.raises(InputError, match=said):
        run(change(long(wide())))


def test_adams_flags_lead_to_the_observed_rows():
    rows = long(wide()).assign(ANL01FL="Y", DTYPE="")
    full = long(wide(leaving=0)).merge(rows[["who", "week"]], how="left", indicator=True)
    carried = full[full.pop("_merge") == "left_only"].assign(ANL01FL="Y", DTYPE="LOCF")
    adam = pd.concat([rows, carried, rows[:5].assign(ANL01FL="", y=0.5)])
    with pytest.raises(InputError, match="ANL01FL=Y"):
        run(adam)
    assert "DTYPE!=LOCF" in " ".join(run(adam, where="ANL01FL=Y").warnings)
    assert_same(run(adam, where=["ANL01FL=Y", "DTYPE!=LOCF"]), run(wide()))


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"cluster": "sex"}, "`auxiliary`"),
        ({"family": "count"}, "`auxiliary`"),
        ({"auxiliary": "sex"}, "cannot be used with visits"),
        ({"marginal": True}, "cannot be used with visits"),
        ({"se": "robust"}, "frequentist"),
        ({"id": "who"}, "a column for each visit"),
        ({"visits": (), "dropout": "j2r"}, "need visits"),
        ({"visits": ["w2", "w4"]}, "is the main visit"),
        ({"visits": ["x", "w12"]}, "both a visit and a covariate"),
        ({"visits": ["w12", "w12"]}, "twice"),
        ({"right": "t + I(visit)"}, "The visits are levels"),
        ({"right": "t + t:visit"}, "no term for 'visit' alone"),
    ],
)
def test_what_does_not_go_with_visits_is_refused(options, said):
    with pytest.raises(InputError, match=said):
        run(wide(), **options)


def test_one_row_is_primary_and_each_says_what_it_assumes():
    data = wide(lacking=0.2)
    data.loc[0, WEEKS] = np.nan
    analysis = run(data, dropout=["j2r", "mar", "lmcf"], restrictions="icin")
    rows = effects(analysis)
    primary = rows.loc[rows["role"] == "primary", ["method", "visit", "dropout", "n"]]
    assert primary.values.tolist() == [["MI-NRY", "w12", "j2r", 90]]
    assert set(map(tuple, rows[["method", "dropout", "interval"]].values)) == {
        *(("MI-NRY", dropout, "pooled") for dropout in ("j2r", "mar")),
        *((method, "j2r", "jackknife") for method in ("CCA", "Indicator")),
        *((method, "mar", "kenward-roger") for method in ("CCA", "Indicator")),
    }
    assert "1 participant had no visit" in analysis.failures["MI-NRY under lmcf"]


@pytest.mark.parametrize("stacked", [False, True])
def test_completed_data_have_every_visit_and_give_the_estimates(stacked):
    data = wide(lacking=0.2)
    analysis = run(long(data) if stacked else data, methods="MI-NRY", dropout="j2r")
    sets = analysis.completed()
    if stacked:
        assert sets[["who", "week", "sex", "t"]].notna().all(axis=None)
        sets = sets.pivot(index=[".imp", "who", "t", "x"], columns="week", values="y")
        sets = sets.rename(columns=lambda name: f"w{name[5:]}").reset_index()
    assert sets[sets[".imp"] == 0][["x", *WEEKS]].to_numpy() == pytest.approx(
        data[["x", *WEEKS]].to_numpy(), nan_ok=True
    )
    sets = sets[sets[".imp"] > 0].astype({"t": int})
    assert len(sets.dropna()) == 8 * 90
    for row in effects(analysis).query("restriction == 'icin'").itertuples():
        each = [smf.ols(f"{'w' + row.visit[5:] if stacked else row.visit} ~ t + x", one).fit()
                for _, one in sets.groupby(".imp")]  # fmt: skip
        assert np.mean([fit.params["t"] for fit in each]) == pytest.approx(row.estimate)


@pytest.mark.parametrize(
    "options",
    [{}, {"methods": "MI-NRY"}, {"methods": "MI-NRY", "visits": (), "impute_outcome": True}],
)
def test_shifts_in_two_arms_move_the_effect_by_their_regressions(options):
    data = wide()
    analysis = run(data, outcome_shift={1: [-9, -5], 0: [2]}, **options)
    rows = effects(analysis).query("restriction == 'shifted'")
    assert len(rows) == 6
    moved = [data.assign(d=1.0 * (data["w12"].isna() & (data["t"] == arm))) for arm in (1, 0)]
    slopes = [smf.ols("d ~ t + x", each).fit().params["t"] for each in moved]
    unshifted = rows["estimate"] - rows[["outcome_shift", "second_shift"]] @ slopes
    assert unshifted.to_numpy() == pytest.approx(effects(analysis)["estimate"][0])
    curve = rows[rows["second_shift"] == 0]
    assert analysis.tipping_points == pytest.approx(
        [np.interp(0, curve["ci_low"], curve["outcome_shift"])]
    )


def test_the_findings_are_stored_and_told_as_they_ran():
    data = wide()
    analysis = run(data, dropout=["mar", "cr"], dropout_variance="frequentist")
    findings = Findings.from_json(json.loads(json.dumps(analysis._findings.as_json())))
    assert findings.visits["seen"] == data.groupby("t")[WEEKS].count().values.tolist()
    control, treated = findings.visits["fitted"]
    assert treated[-1] - control[-1] == pytest.approx(findings.rows("t")["estimate"].item())
    text = " ".join(paragraphs := methods(findings))
    assert f"{data['w12'].isna().sum()} participants" in text
    assert "frequentist variance" in text
    assert "Kenward and Roger" not in text
    assert [entry.split(",")[0] for entry in references(paragraphs)] == ["Carpenter", "Wolbers"]
    assert "Copy reference" in str(analysis)


@pytest.mark.slow
def test_the_report_and_the_plot(tmp_path):
    shifts = {1: [-9, -5], 0: [2]}
    analysis = run(long(wide(lacking=0.2)), dropout=["mar", "j2r"], outcome_shift=shifts)
    analysis.report(tmp_path / "report.pdf")
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
    titles = [axes.get_title("left") for axes in analysis.plot().axes]
    assert "Means by t" in titles
    assert sum("jump to reference" in title.replace("\n", " ") for title in titles) == 1


@pytest.mark.parametrize(
    "labels", [("Week 8", "Week 12", "Follow-up week 4"), ("first", "second", "third")]
)
def test_a_factors_order_counts_where_the_numbers_cannot(labels):
    data = long(wide(), labels)
    data["week"] = pd.Categorical(data["week"], labels, ordered=True)
    assert_same(run(data), run(wide()))


def test_labels_whose_order_is_in_doubt_are_not_ordered_in_silence():
    found = run(long(wide(), ("Week 2", "Week 12", "Follow-up week 4")))
    assert any("differ in other ways" in text for text in found.warnings)
    with pytest.raises(InputError, match="do not give the visits' order"):
        run(long(wide(), ("15/01/2020", "12/02/2020", "10/03/2020")))
    assert_same(run(long(wide(), ("2020-01-15", "2020-02-12", "2020-03-10"))), run(wide()))


@pytest.mark.parametrize("kind", [object, "category"])
def test_setting_a_visit_aside_loses_nobody(kind):
    data = long(wide()).astype({"week": kind})
    found = run(data, where="week!=Week 2", dropout="j2r")
    assert_same(found, run(wide(), visits=WEEKS[1:], dropout="j2r"))
    assert f"no outcome: {wide()['w4'].isna().sum()}." in " ".join(found.notes)
    assert "who are not analyzed" in " ".join(run(data, where="sex=F").notes)


def test_baseline_is_never_a_later_visit_if_the_file_has_one_of_its_own():
    data = pd.concat([long(wide()), wide()[["who", "t", "x"]].assign(week="Week 0", y=0.0)])
    with pytest.raises(InputError, match="cannot be the 'baseline'"):
        run(data, "t + baseline")
    data["y"] = data["y"].mask(data["week"] == "Week 0", data["x"])
    assert_same(run(data, "t + Baseline"), run(wide()))
    lacking, same = (each.assign(x=each["x"].mask(each["who"] == 1)) for each in (data, wide()))
    assert_same(run(lacking, methods="Indicator"), run(same, methods="Indicator"))


def test_a_map_says_that_it_tips_although_one_arms_shift_does_not():
    found = run(wide(), outcome_shift={1: [0, -0.5], 0: [0, 9]})
    (scan,) = scans(found._findings)
    assert scan.verdict.startswith("No tipping point")
    assert scan.verdict.endswith("With both shifted, it does tip.")
    assert "already" in str(found)


def test_an_mmrm_that_fails_is_called_by_its_own_name():
    data = wide(leaving=0)
    data.loc[:44, "w2"] = data.loc[45:, "w4"] = np.nan
    with pytest.raises(rctimpute.MethodError, match="\nMMRM: nobody was seen at both visits"):
        run(data)
