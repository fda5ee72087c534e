"""From a file, through the command line, to the estimate that statsmodels gives on clean data."""

import io
import shlex

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import statsmodels.formula.api as smf
from statsmodels.duration.hazard_regression import PHReg
from statsmodels.miscmodels.ordinal_model import OrderedModel

from rctimpute.cli import main
from support.trials import glm

rng, N = np.random.default_rng(1), 150
CLEAN = pd.DataFrame(
    {
        "arm": rng.integers(2, size=N),
        "died": rng.integers(2, size=N),
        "smoker": pd.Series(rng.integers(2, size=N)).mask(rng.random(N) < 0.2),
        "grade": rng.integers(1, 4, size=N),
        "status": rng.integers(3, size=N),
        "visits": rng.poisson(3, size=N),
        "cost": pd.Series(rng.integers(500, 4000, size=N)).mask(rng.random(N) < 0.2),
        "days": rng.permutation(N) * 10 + 500,
        "dose": rng.integers(500, 4000, size=N),
    }
)
LABELS = {
    "arm": {0: "dose=5, am", 1: "Dose (20)"},
    "died": {0: "Dead", 1: "Alive"},
    "smoker": {0: "Never", 1: "Daily"},
    "grade": {1: "Low", 2: "Mid (2,3)", 3: "High"},
    "status": {0: "Censored", 1: "Transplant", 2: "Death"},
}
IMPUTING = "--method MI-NRY --restriction mar --imputations 2"


@pytest.fixture
def run(capsys):
    """The exit status or the estimates, and what was said of them."""

    def call(path, model, flags="", treatment="arm"):
        method = [] if "--method" in flags else ["--method", "CCA"]
        fixed = [str(path), "--model", model, "--treatment", treatment, "--format", "csv"]
        status = main(["analyze", *fixed, *method, *shlex.split(flags)])
        out, err = capsys.readouterr()
        return status or pd.read_csv(io.StringIO(out)), " ".join(err.split())

    return call


def effects(estimates, term="arm"):
    return estimates.loc[estimates["term"] == term, "estimate"].tolist()


def saved(data, folder):
    data.convert_dtypes().to_csv(folder / "trial.csv", index=False)
    return folder / "trial.csv"


def cox(time, event):
    return PHReg(time, CLEAN[["arm"]], event, ties="efron").fit().params[0]


def test_a_level_is_named_by_its_code_or_its_label(run, tmp_path):
    pyreadstat.write_dta(CLEAN, path := tmp_path / "t.dta", variable_value_labels=LABELS)
    logistic = glm("died ~ arm + smoker", CLEAN).params["arm"]
    ordinal = OrderedModel(CLEAN["grade"], CLEAN[["arm"]], distr="logit")
    ordinal = ordinal.fit(method="newton", disp=False).params["arm"]
    hazard = cox(CLEAN["days"], CLEAN["status"] == 2)
    for model, choices, right in [
        ("died ~ arm + smoker", ["", "--event 1 --treated 1", "--event alive"], logistic),
        ("died ~ arm + smoker", ["--event 0", "--control 1", "--treated 'dose=5, am'"], -logistic),
        ("grade ~ arm", ["--family ordinal", "--order 'Low, Mid (2,3), High'"], ordinal),
        ("grade ~ arm", ["--order 3,2,1", "--order High 2 Low"], -ordinal),
        ("Surv(days, status == 2) ~ arm", [""], hazard),
        ("Surv(days, status == 'Death') ~ arm", [""], hazard),
        ("Surv(days, status) ~ arm", ["--event 2"], hazard),
    ]:
        for flags in choices:
            assert effects(run(path, model, flags)[0]) == pytest.approx([right], abs=1e-5), flags
    share = CLEAN["cost"][CLEAN["arm"] == 0].isna().mean()
    for arm in ("0", "dose=5, am"):
        flags = f"{IMPUTING} --impute-outcome --outcome-shift '{arm}=100'"
        *_, unshifted, shifted = effects(run(path, "cost ~ arm", flags)[0])
        assert unshifted - shifted == pytest.approx(100 * share)


def test_words_alone_give_an_outcome_no_order(run, tmp_path):
    path = saved(CLEAN.assign(grade=CLEAN["grade"].map(LABELS["grade"])), tmp_path)
    status, said = run(path, "grade ~ arm", "--family ordinal")
    assert (status, "give no order" in said) == (1, True)


@pytest.mark.parametrize(
    ("model", "flags"),
    [
        ("dose ~ arm", ""),
        ("died ~ arm + log(dose)", ""),
        ("died ~ arm + dose", "--bins dose=1000,2000"),
        ("Surv(dose, died) ~ arm", ""),
        ("visits ~ arm + offset(log(dose))", ""),
        ("cost ~ arm", f"{IMPUTING} --impute-outcome --auxiliary dose"),
    ],
)
def test_a_number_is_read_alike_in_every_role(model, flags, run, tmp_path):
    clean = run(saved(CLEAN, tmp_path), model, flags)[0]
    grouped = CLEAN["dose"].map("{:,}".format)
    path = saved(CLEAN.assign(dose=grouped), tmp_path)
    status, said = run(path, model, flags)
    assert (status, "Give --decimal . if it is" in said) == (1, True)
    pd.testing.assert_frame_equal(run(path, model, f"{flags} --decimal .")[0], clean)
    path = saved(CLEAN.assign(dose=grouped.str.replace(",", ".") + ",0"), tmp_path)
    pd.testing.assert_frame_equal(run(path, model, flags)[0], clean)
    doubtful = CLEAN["dose"].astype(object).mask(CLEAN.index == 3, "#N/A")
    path = saved(CLEAN.assign(dose=doubtful.mask(CLEAN.index == 4, 99999)), tmp_path)
    said = run(path, model, flags)[1]
    assert "In 'dose', spreadsheet errors are missing" in said
    assert "--missing-in dose=99999" in said


def test_thousands_beside_decimals(run, tmp_path):
    data = CLEAN.assign(days=CLEAN["days"] / 4)
    path = saved(data.assign(dose=data["dose"].map("{:,}".format)), tmp_path)
    found, said = run(path, "days ~ arm + dose")
    assert effects(found, "dose") == pytest.approx(
        [smf.ols("days ~ arm + dose", data).fit().params["dose"]]
    )
    assert "as the other columns suggest" in said


@pytest.mark.parametrize("ticks", ["", "`"], ids=["bare", "in backticks"])
@pytest.mark.parametrize("form", ["{}-1, a=b [mg]", "{} (choice=Tobacco)"])
def test_a_name_with_signs_works_in_every_option(form, ticks, run, tmp_path):
    def estimates(form, ticks):
        path = saved(CLEAN.rename(columns=form.format), tmp_path)
        terms = {x: f"`{form.format(x)}`" for x in CLEAN}
        names = {x: ticks + form.format(x) + ticks for x in CLEAN}
        found = []
        for model, flags in [
            (
                "{died} ~ {arm}*C({smoker}) + {dose}",
                "--reference '{smoker}=1' --bins '{dose}=3' --cluster '{days}' "
                "--modifier '{smoker}' --missing-in '{dose}=-9' --blank '{smoker}=0'",
            ),
            ("{died} ~ {arm} + {smoker}", "--sensitivity '{smoker}' --imputations 2"),
            (
                "{cost} ~ {arm}",
                IMPUTING + " --impute-outcome --auxiliary '{grade}' --missing-in '{grade}=1'",
            ),
        ]:
            table, said = run(path, model.format(**terms), flags.format(**names), names["arm"])
            assert isinstance(table, pd.DataFrame), said
            found += table["estimate"].tolist() + table["se"].tolist()
        return found

    assert estimates(form, ticks) == pytest.approx(estimates("{}", ""))


def test_a_name_with_signs_and_no_backticks_is_pointed_out(run, tmp_path):
    path = saved(CLEAN.assign(**{"mg/dl": 1, "cost/days": 1}), tmp_path)
    status, said = run(path, "died ~ arm + mg/dl")
    assert (status, "backticks around it: `mg/dl`" in said) == (1, True)
    assert "backticks around it: `cost/days`" in run(path, "died ~ arm + cost/days")[1]
    assert "backticks" not in run(path, "died ~ arm + cost + days")[1]


@pytest.mark.parametrize("kind", ["csv", "dta"])
def test_completed_data_keep_every_digit_and_level(kind, run, tmp_path):
    data = CLEAN.assign(
        id=np.arange(N) + 1_234_567_890_123.0,
        ratio=np.arange(1, N + 1) / 7,
        dose=CLEAN["dose"] / 7,
        smoker=CLEAN["smoker"].map({0: "-", 1: "+"}),
        note=["-ve", "+/-", "007"] * (N // 3 - 1) + ["=1+1", "@SUM(A1)", " a  b"],
    )
    path = tmp_path / "trial.dta" if kind == "dta" else saved(data, tmp_path)
    if kind == "dta":
        pyreadstat.write_dta(data, path)
    said = run(path, "died ~ arm + smoker + dose", f"{IMPUTING} --completed {tmp_path}/out.csv")[1]
    back = pd.read_csv(tmp_path / "out.csv", dtype=str)[:N]
    assert back["id"].tolist() == [f"{number:.0f}" for number in data["id"]]
    for name in ("ratio", "dose"):
        assert list(map(float, back[name])) == data[name].tolist()
    assert back["smoker"].fillna("").tolist() == data["smoker"].fillna("").tolist()
    assert back["note"].tolist() == [*data["note"][:-3], "'=1+1", "'@SUM(A1)", " a  b"]
    assert "now start with a ': '=1+1', '@SUM(A1)'" in said
    assert "--missing" not in said
