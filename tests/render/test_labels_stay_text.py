import pandas as pd
import pytest

import rctimpute
from rctimpute.files import ROOT, csv_text, write_json
from rctimpute.render import formats
from rctimpute.render.style import save
from rctimpute.render.table import Section, Table, number
from rctimpute.render.typeset import typeset
from support.programs import pdf_text, pdflatex
from support.trials import worded_trial

HOSTILE = [r"\input{x} 5% & $_$", "#panic() *b* @c", "<b>x</b>", "[1] ~^", "beta_t"]
TABLE = Table(
    HOSTILE[0], ["a", HOSTILE[1]], [Section("", [[t, t] for t in HOSTILE])], notes=HOSTILE
)


def test_latex(tmp_path):
    text = pdf_text(pdflatex([formats.to_latex(TABLE, "t")], tmp_path))
    for piece in ("input{x} 5% & $", "#panic() *b* @c", "<b>x</b>", "[1]"):
        assert piece in text


def test_typst(tmp_path):
    write_json(tmp_path / "t.json", [formats.to_typst_data(TABLE)])
    (tmp_path / "doc.typ").write_text('#import "template.typ": *\n#show-tables([T], "t")')
    sources = [tmp_path / "doc.typ", ROOT / "manuscript/template.typ"]
    typeset(sources, {}, [tmp_path / "t.json"], [], tmp_path / "doc.pdf")
    text = pdf_text(tmp_path / "doc.pdf")
    for label in HOSTILE:
        assert label in text


def test_notebook_and_plot(tmp_path):
    data = worded_trial().replace({"Mild": "<b>x</b>", "None": r"z $\bad{$"})
    found = rctimpute.analyze(data, "died ~ arm * pain", treatment="arm", methods="CCA")
    assert "<b>" not in found._repr_html_()
    assert "&lt;b&gt;x" in found._repr_html_()
    save(found.plot(), [tmp_path / "plot.svg"])
    assert r"\bad{" in (tmp_path / "plot.svg").read_text()


def test_spreadsheet():
    frame = pd.DataFrame({"=h": ["=1+1", "@a", "-1", "-x"], "n": -1.5})
    assert csv_text(frame) == "'=h,n\n'=1+1,-1.5\n'@a,-1.5\n-1,-1.5\n'-x,-1.5\n"


@pytest.mark.parametrize(
    ("value", "text"), [(-0.0001, "0.000"), (-1.2346, "−1.235"), (float("nan"), "–")]
)
def test_numbers(value, text):
    assert number(value) == text
