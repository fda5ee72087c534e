import hashlib
import warnings

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

import rctimpute
from support.programs import pdf_text
from support.trials import gappy_trial, row, worded_trial

MARKUP = [r"$\bad{$ x^2", "#panic() *b* _i_", "<l> @c // d", "\"q\" 'r' -- \\n", "Плацебо Ελλάς"]


def analyze(data, model, **options):
    usual = {"methods": "MI-NRY", "imputations": 4, "restrictions": "mar"}
    return rctimpute.analyze(data, model, treatment="arm", **usual | options)


def test_it_has_every_part_with_the_runs_numbers(tmp_path):
    data, file = gappy_trial(), tmp_path / "trial.csv"
    data.to_csv(file)
    found = analyze(
        file, "Surv(days, died) ~ arm + pain + age", methods=["MI-RY", "Reg-NRY"], seed=2**64,
        sensitivity={"covariate": "pain", "odds_ratios": [4]},
    )  # fmt: skip
    digest = hashlib.sha256(file.read_bytes()).hexdigest()
    file.write_text("changed since")
    found.report(str(tmp_path / "new/report.pdf"))
    text = pdf_text(tmp_path / "new/report.pdf")
    fit = row(found, "arm", "MI-RY", "mar")
    ratio, low, high = np.exp(fit[["estimate", "ci_low", "ci_high"]].to_list())
    active = data[data["arm"] == "Active"]
    for piece in (
        f"Active against Placebo: {ratio:.2f} (95% CI {low:.2f} to {high:.2f}",
        "Left out: no arm",
        f"{active['age'].mean():.1f} ({active['age'].std():.1f})",
        f"{active['pain'].isna().sum()} ({active['pain'].isna().mean():.1%})",
        "Patterns of missing values",
        "Hazard ratio (95% CI)",
        "Imputed by MI-RY (MAR)",
        "Mean imputed age",
        "the interval neither gains nor loses 1",
        found.warnings[-1],
        "by Cox regression",
        f"seed {2**64}",
        f"numpy {np.__version__}",
        digest,
    ):
        assert piece in text


def test_labels_stay_text(tmp_path):
    data, long = worded_trial(), "a_name_" * 25
    data["arm"] = np.resize(MARKUP, len(data))
    data = data.rename(columns={"smoker": long}).replace({"Mild": MARKUP[0], "None": MARKUP[1]})
    with warnings.catch_warnings(action="error"):
        found = analyze(data, f"died ~ arm + pain + {long}", control=MARKUP[2])
        found.report(tmp_path / "report.pdf")
    text = pdf_text(tmp_path / "report.pdf")
    for label in MARKUP[:2] + MARKUP[3:]:
        assert f"arm = {label} against {MARKUP[2]}" in text
    assert long in text.replace(" ", "")  # pdftotext drops what runs off the page.


@pytest.fixture
def chinese():
    data = worded_trial().replace({"Active": "药", "Placebo": "剂"})
    return analyze(data, "died ~ arm", methods="CCA", control="剂")


def test_a_missing_glyph_is_said_and_labels_stay_distinct(chinese, tmp_path, monkeypatch):
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    with pytest.warns(UserWarning, match=r"No font .* <U\+5242> <U\+836F>"):
        chinese.report(tmp_path / "report.pdf")
    text = pdf_text(tmp_path / "report.pdf")
    assert "<U+836F> against <U+5242>" in text
    assert "No font here" in text
    with pytest.warns(UserWarning, match="No font"):
        figure = chinese.plot()
    assert "No font here" in figure.texts[-1].get_text()


def font_with(characters, path):
    pen, builder = TTGlyphPen(None), FontBuilder(1000)
    pen.moveTo((100, 0)), pen.lineTo((500, 700)), pen.lineTo((900, 0)), pen.closePath()
    names = [".notdef", *(f"u{ord(each)}" for each in characters)]
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap({ord(each): f"u{ord(each)}" for each in characters})
    builder.setupGlyf(dict.fromkeys(names, pen.glyph()))
    builder.setupHorizontalMetrics(dict.fromkeys(names, (1000, 100)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Made Up", "styleName": "Regular", "psName": "MadeUp"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return path


def test_an_installed_font_serves_where_the_usual_ones_cannot(chinese, tmp_path, monkeypatch):
    (tmp_path / "bad.ttf").write_text("no font")
    installed = [tmp_path / "bad.ttf", font_with("药剂", tmp_path / "made_up.ttf")]
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: installed)
    with warnings.catch_warnings(action="error"):
        chinese.report(tmp_path / "report.pdf")
        chinese.plot().savefig(tmp_path / "plot.png")
    assert "arm = 药 against 剂" in pdf_text(tmp_path / "report.pdf")
    assert b"MadeUp" in (tmp_path / "report.pdf").read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "options", "said"),
    [
        ("early ~ arm", {}, "The model has no covariate"),
        ("same ~ arm + smoker", {"methods": "CCA"}, "no finite estimate"),
        ("died ~ arm + smoker", {}, "No method here runs a Markov chain"),
        ("score ~ arm * C(site)", {"methods": "CCA"}, "The other terms"),
        ("score ~ arm + age", {"restrictions": "mar-onestep", "sensitivity": "age"}, "could not"),
    ],
)
def test_unusual_runs(model, options, said, tmp_path):
    data = gappy_trial()
    data["same"] = data["arm"] == "Active"
    found = analyze(data, model, **options)
    found.report(tmp_path / "report.pdf")
    found.plot().savefig(tmp_path / "plot.png")
    assert said in pdf_text(tmp_path / "report.pdf")


def test_python_never_overwrites_the_trial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    worded_trial().to_csv("trial.pdf")
    found = analyze("trial.pdf", "died ~ arm", methods="CCA")
    monkeypatch.chdir(tmp_path.parent)
    with pytest.raises(rctimpute.InputError, match="own file"):
        found.report(tmp_path / "trial.pdf")
