"""Selecting rows, and files that stack endpoints or visits, as CDISC's do."""

import re
import shlex

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import statsmodels.formula.api as smf
from statsmodels.duration.hazard_regression import PHReg

from rctimpute import InputError, analyze
from rctimpute.cli import main
from rctimpute.files import ROOT
from support.command import Result, run
from support.files import loaded
from support.trials import glm

rng, N = np.random.default_rng(1), 66
PEOPLE = pd.DataFrame(
    {
        "USUBJID": [f"01-{i:03}" for i in range(N)],
        "arm": ["Active", "Placebo"] * (N // 2),
        "BASE": rng.normal(20, 5, N).round(1),
        "SITEGR1": [str(701 + i // 6) for i in range(N)],
        "EFFFL": ["N"] * 3 + ["Y"] * (N - 3),
    }
)
ROWS = pd.DataFrame(
    [(code, f"Week {week}", week) for code in ("ACTOT", "ITEM") for week in (8, 16, 24)],
    columns=["PARAMCD", "AVISIT", "AVISITN"],
)
BDS = PEOPLE.merge(ROWS, how="cross").assign(ANL01FL="Y")
BDS = pd.concat([BDS, BDS[2:30:6].assign(ANL01FL="")], ignore_index=True)
BDS["CHG"] = rng.normal(size=len(BDS)).round(2)
MODEL = "CHG ~ arm + BASE"


def ols(data, model=MODEL):
    fit = smf.ols(model, data.assign(arm=(data["arm"] == "Active") * 1)).fit(cov_type="HC2")
    return pytest.approx([fit.params["arm"], fit.bse["arm"]])


SMALL = pd.DataFrame(
    {"y": 1, "arm": 1, "x": ["a", "A ", "b, c", None, "NA", "d"], "n": [8, 1, 8.1, 24, 24, None]}
)


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        ("x=a", [0, 1]),
        (" X == 'a' , d", [0, 1, 5]),
        ("x!=a", [2, 3, 4, 5]),
        ("x=b, c", [2]),
        ('x="b, c",d', [2, 5]),
        ("x=NA", [4]),
        ("n=", [5]),
        ("n!=", [0, 1, 2, 3, 4]),
        ("n=8,1", [0, 1]),
        (["n=24.0", "x!=NA"], [3]),
        ({"n": [24, None], "x": "d"}, [5]),
    ],
)
def test_the_rows_that_a_condition_keeps(where, rows):
    assert loaded(SMALL, "y ~ arm", where=where).whole().index.tolist() == rows


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("x=e", "No row has 'e' in 'x'.*Choose from 'a', 'b, c', 'd'"),
        ("x!=a,e", "No row has 'e'"),
        ("arm=", "No row has a blank"),
        ("z=1", "no column 'z'"),
        (["x=a", "x=d"], "No row meets 'x=a', 'x=d'"),
        ("n>=8", "takes COLUMN=A,B"),
        ("x", "takes COLUMN=A,B"),
        ({"x": []}, "No row meets"),
    ],
)
def test_a_condition_that_cannot_serve(where, message):
    with pytest.raises(InputError, match=message):
        loaded(SMALL, "y ~ arm", where=where)


def test_the_remedies_lead_from_a_whole_adam_file_to_one_row_a_participant(tmp_path):
    pyreadstat.write_xport(BDS, path := tmp_path / "adqs.xpt")
    flags, model = "--where EFFFL=Y", f"{MODEL} + SITEGR1"
    assert "cannot be pooled" in run(path, tmp_path, model, "--cluster USUBJID").said
    for remedy in ("PARAMCD=ACTOT", "AVISITN=24", "ANL01FL=Y"):
        offered = run(path, tmp_path, model, flags).offered("--where")
        assert offered == f"--where {remedy}"
        flags += f" {offered}"
    found = run(path, tmp_path, model, flags)
    right = BDS.query("EFFFL == 'Y' and PARAMCD == 'ACTOT' and AVISITN == 24 and ANL01FL == 'Y'")
    assert (found.effect(), found.warnings) == (ols(right, model), [])
    assert f"{3 * 6 + 3} rows that fail EFFFL=Y" in found.said
    assert "2 rows that fail ANL01FL=Y" in found.said


@pytest.mark.parametrize("name", ["PARAM", "QSTESTCD", "Endpoint", "outcome_name", "etype"])
def test_endpoints_are_not_pooled_unless_the_model_names_them(name):
    data = BDS.rename(columns={"PARAMCD": name})
    with pytest.raises(InputError, match=f"2 endpoints in '{name}'.*`where='{name}=ACTOT'`"):
        loaded(data, MODEL)
    assert not loaded(data, f"{MODEL} + {name} + AVISIT", cluster="USUBJID").warnings


@pytest.mark.parametrize("name", ["AVISIT", "visit", "Time point"])
def test_pooled_visits_are_warned_of_even_with_clusters(name):
    data = BDS.drop(columns="AVISITN").rename(columns={"AVISIT": name})
    (warning,) = loaded(data, MODEL, where="PARAMCD=ITEM", cluster="USUBJID").warnings
    assert f"`where='{name}=Week 24'`" in warning


def test_what_only_looks_stacked():
    once = BDS.query("PARAMCD == 'ITEM'").drop(columns=["PARAMCD", "AVISIT"])
    once = once.rename(columns={"AVISITN": "month"})
    last_seen = once[:: 3 + 1].drop_duplicates("USUBJID").assign(outcome=lambda d: d["CHG"] > 0)
    assert not loaded(last_seen, MODEL, cluster="SITEGR1").warnings
    eyes = once.drop(columns="month").assign(outcome=once["CHG"], test=once["CHG"] > 0)
    assert not loaded(eyes, MODEL, cluster="USUBJID").warnings
    crossover = once.assign(arm=once["month"] == 8, outcome=once["CHG"] > 0)
    assert not loaded(crossover, MODEL, cluster="USUBJID").warnings


def test_completed_data_keep_their_places_in_the_file():
    data = BDS.assign(BASE=BDS["BASE"].mask(BDS.index % 5 == 0))
    where = {"PARAMCD": "ITEM", "AVISITN": 16}
    found = analyze(data, MODEL, treatment="arm", where=where, methods="MI-R", imputations=2)
    completed = found.completed().query("`.imp` == 1")
    assert completed[".id"].tolist() == list(range(5, 6 * N, 6))
    assert completed["CHG"].tolist() == data["CHG"][completed[".id"] - 1].tolist()


@pytest.mark.parametrize("label", ["Screen Failure", "SCRNFAIL", "Not randomised"])
def test_an_arm_that_was_not_randomized_is_named(label, tmp_path):
    data = PEOPLE.assign(RESPFL=rng.choice(["Y", "N"], N))
    failures = data[:10].assign(USUBJID=range(10), arm=label, RESPFL="N")
    first = run(both := pd.concat([data, failures]), tmp_path, "RESPFL ~ arm + BASE")
    assert f"{label!r} does not look like a randomized arm" in first.said
    found = run(both, tmp_path, "RESPFL ~ arm + BASE", first.offered("--where"))
    coded = data.assign(arm=(data["arm"] == "Active") * 1, y=(data["RESPFL"] == "Y") * 1)
    assert found.effect()[0] == pytest.approx(glm("y ~ arm + BASE", coded).params["arm"], abs=1e-5)


def test_leaving_out_a_rare_arm_touches_no_other_column(tmp_path):
    data = PEOPLE.assign(arm=[0, 1] * 32 + [2, 2], BASE=np.arange(N) % 20, CHG=BDS["CHG"][:N])
    found = run(data, tmp_path, MODEL, run(data, tmp_path, MODEL).offered("--where"))
    assert found.effect() == ols(data[:64].assign(arm=["Placebo", "Active"] * 32))


def test_the_command_in_the_docs_takes_an_adam_file_to_a_result(tmp_path, monkeypatch, capsys):
    adtte = PEOPLE.merge(pd.DataFrame({"PARAMCD": ["OS", "PFS"]}), how="cross")
    adtte = adtte.rename(columns={"arm": "TRTP", "BASE": "AGE", "EFFFL": "ITTFL"}).assign(
        AVAL=rng.integers(1, 900, 2 * N), CNSR=rng.choice([0, 0, 1, 2], 2 * N)
    )
    pyreadstat.write_xport(adtte, tmp_path / "adtte.xpt")
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/files.md").read_text(encoding="utf-8")
    command = re.search(r"^./run rctimpute (analyze adtte\.xpt.*?)\n```", page, re.S | re.M)[1]
    assert main([*shlex.split(command.replace("\\\n", "")), "--format", "csv"]) == 0
    (tmp_path / "out.csv").write_text(capsys.readouterr().out, encoding="utf-8")
    rows = adtte.query("PARAMCD == 'OS' and ITTFL == 'Y'")
    design = np.column_stack([rows["TRTP"] == "Active", rows["AGE"]])
    fit = PHReg(rows["AVAL"], design, rows["CNSR"] == 0, strata=rows["SITEGR1"], ties="efron").fit()
    found = Result(pd.read_csv("out.csv").drop_duplicates("term"), "")
    assert found.effect("TRTP") == pytest.approx([fit.params[0], fit.bse[0]], abs=1e-5)
