"""However a file marks its events, the fit is that of the clean data, or a message says why not."""

import re

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from statsmodels.duration.hazard_regression import PHReg

from rctimpute import InputError
from rctimpute.trials.options import Options
from rctimpute.trials.prepare import prepare
from support.command import run

rng, N = np.random.default_rng(1), 120
DIED, KIND = rng.random(N) < 0.6, rng.random(N) < 0.5
DATA = pd.DataFrame(
    {
        "arm": np.arange(N) % 2,
        "age": rng.normal(60, 9, N).round(1),
        "time": rng.integers(1, 400, N),
        "died": DIED * 1,
        "region": rng.choice(["east", "west"], N),
        "stage": rng.integers(1, 4, N),
    }
)


def cox(data=DATA, columns=("arm", "age"), **options):
    fit = PHReg(data["time"], data[list(columns)], data["died"], ties="efron", **options).fit()
    return pytest.approx([fit.params[0], fit.bse[0]], abs=1e-5)


def marks(event, censored):
    """A status column. A pair stands for two kinds of event, or of censoring."""
    event, censored = (x if isinstance(x, tuple) else (x, x) for x in (event, censored))
    cells = [(event if died else censored)[kind] for died, kind in zip(DIED, KIND * 1, strict=True)]
    return pd.Series(cells, dtype=object)


@pytest.mark.parametrize(
    ("name", "event", "censored", "written", "options", "warning"),
    [
        ("CNSR", 0, 1, "CNSR", {}, None),
        ("OS_CNSR", 0, (1, 2), "OS_CNSR", {}, None),
        ("CNSR", 0, (1, 2), "1 - CNSR", {}, None),
        ("CNSR", "N", "Y", "CNSR", {}, None),
        ("CNSR", 1, 0, "CNSR == 1", {}, "In ADaM, CNSR is 0 for the event"),
        ("cens", 1, 0, "cens", {}, "'1' is taken for the event"),
        ("censored", True, False, "censored", {"event": True}, None),
        ("censored", 0, 1, "censored", {}, "'0' is taken for the event"),
        ("alive", "No", "Yes", "alive", {}, "'No' is taken for the event"),
        ("s", "Deceased", "Living", "s", {}, None),
        ("s", "1:DECEASED", "0:LIVING", "s", {}, None),
        ("s", "D", "A", "s", {}, None),
        ("s", "Progressed", "Progression-free", "s", {}, None),
        ("s", "Relapse", "No relapse", "s", {}, None),
        ("censor", "Dead", ("Alive", "Lost to follow-up"), "censor", {}, None),
        ("s", "Deceased", "In study", "s", {}, "'Deceased' is taken for the event"),
        ("s", "Withdrew", "Completed", "s", {}, "do not say which is which"),
        ("s", 2, 1, "s", {}, "do not say which is which"),
        ("s", ("DOD", "DOOC"), ("AWD", "AWOD"), "s", {"event": ["DOD", "DOOC"]}, None),
        ("s", (1, 2), 0, "s > 0", {}, None),
        ("s", (1, 2), 0, "event = s != 0", {}, None),
        ("s", (1, 3), (0, 2), "s %in% c(1, 3)", {}, None),
        ("DTHFL", "Y", None, "DTHFL == 'Y'", {}, None),
        ("DTHFL", "Y", "", "DTHFL", {}, None),
        ("s", (1, 2), None, "s > 0", {}, "blank is read as censored"),
    ],
)
def test_the_events_are_those_that_were_meant(name, event, censored, written, options, warning):
    data = DATA.assign(**{name: marks(event, censored)})
    trial = prepare(data, Options(f"Surv(time, {written}) ~ arm", "arm", **options))
    assert trial.units.outcome.event.tolist() == DATA["died"].tolist()
    assert [warning in text for text in trial.warnings] == [True] * bool(warning)


def test_the_label_of_a_status_outranks_its_code(tmp_path):
    labels = {"died": {0: "Dead", 1: "Alive"}}
    data, path = DATA.assign(died=1 - DATA["died"]), tmp_path / "t.dta"
    pyreadstat.write_dta(data, path, variable_value_labels=labels)
    assert run(path, tmp_path, "Surv(time, died) ~ arm + age").effect() == cox()


def test_adams_censoring_is_read_and_counted_by_arm(tmp_path):
    found = run(DATA.assign(CNSR=marks(0, (1, 2))), tmp_path, "Surv(time, CNSR) ~ arm + age")
    assert found.effect() == cox()
    assert "As in ADaM, CNSR = 0 is the event" in found.said
    for arm, died in DATA.groupby("arm")["died"]:
        assert f"{arm}, {died.sum()} events and {60 - died.sum()} censored" in found.said


def test_two_kinds_of_death_are_asked_about_and_none_is_proposed(tmp_path):
    data, model = DATA.assign(s=marks(("DOD", "DOOC"), "AWD")), "Surv(time, s) ~ arm + age"
    assert "Name each with --event, and" in run(data, tmp_path, model).said
    assert run(data, tmp_path, model, "--event DOD --event DOOC").effect() == cox()


@pytest.mark.parametrize(
    ("name", "event", "censored", "written", "flag"),
    [
        ("censor", 0, 1, "censor", "--event"),
        ("s", 1, 2, "s", "--event"),
        ("s", 1, (0, None), "s", "--blank"),
        ("s", 1, (0, "NA"), "s", "--blank"),
        ("s", "Dead", ("Alive", None), "s", "--blank"),
        ("CNSR", 0, (1, None), "CNSR", "--blank"),
        ("s", 2, (1, None), "s == 2", "--blank"),
        ("s", "Cancer", ("Other", None), "s == 'Cancer'", "--blank"),
    ],
)
def test_the_remedy_for_a_doubtful_status_works(name, event, censored, written, flag, tmp_path):
    data, model = (
        DATA.assign(**{name: marks(event, censored)}),
        f"Surv(time, {written}) ~ arm + age",
    )
    found = run(data, tmp_path, model, run(data, tmp_path, model).offered(flag))
    assert (found.effect(), found.warnings) == (cox(), [])


@pytest.mark.parametrize(
    ("change", "written", "message"),
    [
        ({"time": DATA["time"].where(DIED)}, "died", r"blank for (\d+) of the \1 censored rows"),
        ({"time": DATA["time"].where(DIED), "died": marks("Y", None)}, "died", "censored rows"),
        ({"time": DATA["time"].mask(DIED)}, "died", r"blank for (\d+) of the \1 events"),
        ({"died": marks((1, 2), None)}, "died == 1", "no level stands for censoring"),
        ({"CNSR": marks(None, 1)}, "CNSR", "No row has the event"),
        ({"died": marks(2, 1)}, "1 - died", "needs 0 and 1"),
        ({"died": marks("Dead", "Alive")}, "died > 0", "compares numbers"),
    ],
)
def test_rows_do_not_vanish_for_their_status(change, written, message):
    with pytest.raises(InputError, match=message):
        prepare(DATA.assign(**change), Options(f"Surv(time, {written}) ~ arm", "arm"))


def test_a_code_for_missing_does_not_let_the_censored_vanish():
    data = DATA.assign(s=marks("Y", None).mask(DATA.index == 0, "U"))
    with pytest.raises(InputError, match="no level stands for censoring"):
        prepare(data, Options("Surv(time, s) ~ arm", "arm", missing=["U"]))


def test_a_few_blank_times_get_a_warning():
    data = DATA.assign(time=DATA["time"].mask(DATA.index == DIED.argmin()))
    (warning,) = prepare(data, Options("Surv(time, died) ~ arm", "arm")).warnings
    assert f"blank for 1 of the {(~DIED).sum()} censored rows" in warning


def test_swapped_arguments_are_put_right(tmp_path):
    said = run(DATA, tmp_path, "Surv(died, time) ~ arm + age").said
    outcome = re.search(r"look swapped.*(Surv\(.*\))", said)[1]
    assert run(DATA, tmp_path, f"{outcome} ~ arm + age").effect() == cox()


def test_strata_and_a_column_that_is_in_the_model_too(tmp_path):
    strata = DATA.groupby(["region", "stage"]).ngroup().to_numpy()
    for right in ("strata(region, stage)", "region + strata(stage) + strata(region)"):
        found = run(DATA, tmp_path, f"Surv(time, died) ~ arm + age + {right}")
        assert (found.effect(), found.warnings) == (cox(strata=strata), [])
    assert "'region' is in strata(), so it has no coefficient" in found.said
    found = run(DATA, tmp_path, "Surv(time, died) ~ arm*region + strata(region)")
    crossed = DATA.assign(west=DATA["arm"] * (DATA["region"] == "west"))
    assert found.effect() == cox(crossed, ("arm", "west"), strata=DATA["region"].to_numpy())
    assert found.estimates["term"].tolist() == ["arm", "arm:region[west]"]


def test_strata_may_be_cut_from_a_number(tmp_path):
    found = run(DATA, tmp_path, "Surv(time, died) ~ arm + strata(age)", "--bins age=55,65")
    assert found.effect() == cox(columns=["arm"], strata=np.digitize(DATA["age"], [55, 65]))


def test_a_missing_stratum_is_one_more_and_may_be_left_out(tmp_path):
    data = DATA.assign(stage=DATA["stage"].mask(DATA.index < 30))
    model = "Surv(time, died) ~ arm + age + strata(stage)"
    found = run(data, tmp_path, model)
    assert found.effect() == cox(strata=data["stage"].fillna(0).to_numpy())
    without = run(data, tmp_path, model, found.offered("--where"))
    assert without.effect() == cox(DATA[30:], strata=DATA["stage"][30:].to_numpy())


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("Surv(time, died) ~ arm + strata(arm)", "out of strata"),
        ("Surv(time, died) ~ arm + strata(copy)", "No stratum of copy has two arms"),
        ("Surv(time, died) ~ arm*gappy + strata(gappy)", "has missing values"),
        ("died ~ arm + strata(stage)", "not available for logistic"),
    ],
)
def test_strata_that_cannot_serve(model, message):
    data = DATA.assign(copy=DATA["arm"], gappy=DATA["region"].mask(KIND))
    with pytest.raises(InputError, match=message):
        prepare(data, Options(model, "arm"))
