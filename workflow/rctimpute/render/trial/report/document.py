"""A trial's report, put together and typeset."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from rctimpute.files import ROOT
from rctimpute.render import sheet, style
from rctimpute.render.lettering import Lettering, lettering
from rctimpute.render.sheet import Band
from rctimpute.render.table import Table
from rctimpute.render.trial.effects import (
    Effect,
    effect_of,
    run_label,
    shown_effects,
    shown_scans,
)
from rctimpute.render.trial.figures import forests, grids
from rctimpute.render.trial.labels import advised_rows
from rctimpute.render.trial.report import figures, tables
from rctimpute.render.trial.report.methods import methods, references, span
from rctimpute.render.trial.tables import cautions
from rctimpute.render.typeset import typeset
from rctimpute.trials.background import Background
from rctimpute.trials.findings import COMPARISON, RECOMMENDED, Findings

SOURCES = [ROOT / "manuscript/trial.typ", ROOT / "manuscript/template.typ"]
_JOINED = 4.0  # inches, up to which short forest plots make one figure
_ADVICE = {
    RECOMMENDED: ", the first method that is recommended for this trial",
    COMPARISON: ", which is for comparison only",
}


@style.styled
def write_report(
    findings: Findings,
    out: Path,
    title: str = "",
    source: str = "",
    sources: Sequence[Path] = SOURCES,
) -> str:
    """Returns what the user must be told of missing glyphs. `source` replaces the file's name."""
    stored = [findings.as_json(), title, source]
    letters = lettering("".join(_strings(stored)))
    legible, title, source = _mapped(letters.legible, stored)
    findings = Findings.from_json(legible)
    sheet.use(letters)
    with tempfile.TemporaryDirectory() as scratch:
        drawn: dict[str, list[Path]] = {}
        for name, bands in _figures(findings, letters).items():
            # A file for each band lets a long figure run over pages.
            drawn[name] = [Path(scratch, f"{name}-{index}.pdf") for index in range(len(bands))]
            for band, path in zip(bands, drawn[name], strict=True):
                style.save(sheet.stack([band]), [path])
        data = _data(findings, letters) | {
            "title": title,
            "source": source,
            "figures": {name: [path.name for path in paths] for name, paths in drawn.items()},
        }
        files = [path for paths in drawn.values() for path in paths]
        typeset(list(sources), data, [], files, out, list(letters.fonts.values()))
    return letters.notice


def _mapped(change: Callable[[str], str], value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _mapped(change, item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_mapped(change, item) for item in value]
    return change(value) if isinstance(value, str) else value


def _strings(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _strings(item)


def _figures(findings: Findings, letters: Lettering) -> dict[str, list[Band]]:
    assert findings.background
    runs = findings.background["runs"]
    compared = [run for run in runs if run["histograms"]]
    return {
        "forest": sheet.joined(forests(findings, letters), _JOINED),
        "grid": grids(findings, letters),
        "imputed": figures.comparisons(compared, findings.treatment) if compared else [],
        "chains": [band for run in runs if run["traces"] for band in figures.chains(run)],
    }


def _data(findings: Findings, letters: Lettering) -> dict[str, Any]:
    background = findings.background
    assert background
    (shown, rest), paragraphs = shown_effects(findings), methods(findings)
    further = [(effect, _leading(findings, effect)) for effect in rest if _has_rows(findings)]
    listed: dict[str, Iterable[Table]] = {
        "flow": tables.flow(background),
        "baseline": tables.summaries(
            "Baseline covariates of those analyzed, before imputation.",
            background,
            background["baseline"],
        ),
        "outcomes": tables.summaries(
            f"The outcome{' and its auxiliaries' * bool(background['auxiliaries'])}, as observed.",
            background,
            background["outcomes"],
        ),
        "estimates": [tables.estimates(findings, effect) for effect in shown]
        + ([tables.further(further)] if further else []),
        "grid": [tables.grid(scan, effect) for scan, effect in shown_scans(findings)],
        "samplers": tables.samplers(background),
    }
    traced = [run for run in background["runs"] if run["traces"]]
    setters = {name: version(name) for name in ("matplotlib", "typst")}
    origin = background["origin"]
    return {
        "model": findings.model,
        "summary": _summary(findings, background),
        "warnings": [text.removeprefix("Warning: ") for text in cautions(findings)]
        + [letters.notice] * bool(letters.missing),
        "notes": findings.notes,
        "arms": [f"{findings.treatment} = {arm}" for arm in background["arms"]],
        "outcome": background["outcome"],
        "patterns": background["patterns"],
        "analyzed": sum(background["flow"]["analyzed"]),
        "listed": {name: list(map(asdict, each)) for name, each in listed.items()},
        "ratios": any(effect.is_ratio for effect in shown),
        "doubtful": COMPARISON in findings.advice.values(),
        "traced": [run_label(run["method"], run["restriction"]) for run in traced],
        "methods": paragraphs,
        "references": references(paragraphs),
        "origin": origin | {"seed": str(origin["seed"]), "versions": origin["versions"] | setters},
        "fonts": list(letters.fonts),
    }


def _leading(findings: Findings, effect: Effect) -> Any:
    """The first row of the term's table."""
    return advised_rows(findings, effect.term)[0][1].iloc[0]


def _summary(findings: Findings, background: Background) -> dict[str, Any]:
    flow = background["flow"]
    rows, analyzed = sum(flow["rows"]), sum(flow["analyzed"])
    lacking = [
        f"{n:,} ({n / analyzed:.1%}) lacked {what}"
        for what, n in (
            ("a covariate", sum(flow["lacking_covariate"])),
            ("the outcome", sum(flow["lacking_outcome"])),
        )
        if n
    ]
    lead = f"All {rows:,}" if analyzed == rows else f"Of {rows:,} participants, {analyzed:,}"
    lead += f"{' participants' * (analyzed == rows)} were analyzed. "
    lead += f"Among them, {' and '.join(lacking) or 'none lacked a value'}. "
    lead += f"The outcome is {background['outcome']}."
    effects = [effect_of(findings, term) for term in findings.main_terms if _has_rows(findings)]
    if effects and not findings.nothing_missing:
        first = _leading(findings, effects[0])
        advice = _ADVICE.get(findings.advice.get(first.method, ""), "")
        lead += f" By {run_label(first.method, first.restriction)}{advice}:"
    return {
        "lead": lead,
        "results": [_result(findings, effect) for effect in effects],
        "verdicts": [
            f"The {scan.axis} was moved {span(scan)}, and {scan.method} gave the {effect.measure} "
            f"({effect.contrast}). {scan.verdict}"
            for scan, effect in shown_scans(findings)
            if len(scan.rows)
        ],
    }


def _has_rows(findings: Findings) -> bool:
    """Every method may have failed but that of a grid."""
    return not findings.rows(findings.main_terms[0]).empty


def _result(findings: Findings, effect: Effect) -> list[str]:
    """The contrast, its estimate, and what the other methods gave."""
    row, every = _leading(findings, effect), findings.rows(effect.term)["estimate"].dropna()
    p_value = "< 0.001" if row.p_value < 0.001 else f"= {tables.p_value(row.p_value)}"
    found = (
        "no finite estimate"
        if np.isnan(row.estimate)
        else f"{effect.measure} {effect.value(row.estimate)} (95% CI {effect.interval(row)}, "
        + f"p {p_value})".replace(" ", "\xa0")
    )
    spread = ""
    if len(every) > 1 and not findings.nothing_missing:
        least, most = effect.value(every.min()), effect.value(every.max())
        spread = f"lie from {least} to {most}" if most != least else f"are {least}"
        spread = f"The estimates of all {len(every)} analyses {spread}."
    return [effect.contrast, found, spread]
