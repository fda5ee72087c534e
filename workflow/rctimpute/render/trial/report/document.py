"""A trial's report, put together and typeset."""

import json
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from rctimpute.files import ROOT
from rctimpute.methods.roles import SUPPORTING
from rctimpute.render import sheet, style
from rctimpute.render.lettering import Lettering, lettering
from rctimpute.render.sheet import Band
from rctimpute.render.table import Table, percent
from rctimpute.render.trial.effects import Effect, scans, shown_effects
from rctimpute.render.trial.figures import forests, grids
from rctimpute.render.trial.report import figures, tables
from rctimpute.render.trial.report.methods import methods, references
from rctimpute.render.trial.rows import records, run_label, shown_rows
from rctimpute.render.trial.tables import cautions, effect_tables, p_value, scan_table, visit_tables
from rctimpute.render.trial.visit_figures import over_visits
from rctimpute.render.trial.visits import further_groups
from rctimpute.render.typeset import typeset
from rctimpute.trials.findings import Findings
from rctimpute.trials.summary.contents import Summary

SOURCES = [ROOT / "manuscript/trial.typ", ROOT / "manuscript/template.typ"]
_JOINED = 4.0  # inches, up to which short forest plots make one figure


@style.styled
def write_report(
    findings: Findings,
    out: Path,
    title: str = "",
    source: str = "",
    sources: Sequence[Path] = SOURCES,
) -> str:
    """Write the PDF, and return any notice of missing glyphs. `source` replaces the file's name."""
    stored = [findings.as_json(), title, source]
    letters = lettering(json.dumps(stored, ensure_ascii=False))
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
    """Plain data, with every text in it changed."""
    if isinstance(value, dict):
        return {change(key): _mapped(change, item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_mapped(change, item) for item in value]
    return change(value) if isinstance(value, str) else value


def _figures(findings: Findings, letters: Lettering) -> dict[str, list[Band]]:
    assert findings.summary
    runs = findings.summary["checks"]
    compared = [run for run in runs if run["histograms"]]
    return {
        "forest": sheet.joined(forests(findings, letters), _JOINED),
        "visits": over_visits(findings, letters),
        "grid": grids(findings, letters),
        "imputed": figures.comparisons(compared, findings.treatment) if compared else [],
        "chains": [band for run in runs if run["traces"] for band in figures.chains(run)],
    }


def _data(findings: Findings, letters: Lettering) -> dict[str, Any]:
    """All that manuscript/trial.typ sets, but the figures."""
    summary = findings.summary
    assert summary
    (shown, rest), paragraphs = shown_effects(findings), methods(findings)
    described = {
        "baseline": (
            "Baseline covariates of those analyzed, before imputation.",
            summary["baseline"],
        ),
        "outcomes": (
            f"The outcome{' and its auxiliaries' * bool(summary['auxiliaries'])}, as observed.",
            summary["outcomes"],
        ),
    }
    listed: dict[str, Iterable[Table]] = {
        "flow": tables.flow(findings, summary),
        "estimates": effect_tables(findings, shown) + tables.further(findings, rest),
        "seen": tables.seen(findings, summary),
        "visits": visit_tables(findings, [effect.term for effect in shown]),
        "grid": map(scan_table, scans(findings)),
        "samplers": tables.samplers(findings),
    } | {
        name: tables.summaries(caption, findings, summary, columns)
        for name, (caption, columns) in described.items()
    }
    traced = [run for run in summary["checks"] if run["traces"]]
    setters = {name: version(name) for name in ("matplotlib", "typst")}
    origin = summary["origin"]
    return {
        "model": findings.model,
        "level": percent(findings.confidence),
        "summary": _summary(findings, summary),
        "warnings": [text.removeprefix("Warning: ") for text in cautions(findings)]
        + [letters.notice] * bool(letters.missing),
        "notes": findings.notes,
        "arms": [f"{findings.treatment} = {arm}" for arm in findings.arms],
        "patterns": summary["patterns"],
        "analyzed": sum(summary["flow"]["analyzed"]),
        "listed": {name: list(map(asdict, each)) for name, each in listed.items()},
        "maps": [scan.plane is not None for scan in scans(findings)],
        "ratios": any(effect.is_ratio for effect in shown),
        "traced": [run_label(run["method"], run["restriction"]) for run in traced],
        "methods": paragraphs,
        "references": references(paragraphs),
        "origin": origin | {"seed": str(origin["seed"]), "versions": origin["versions"] | setters},
        "fonts": list(letters.fonts),
    }


def _summary(findings: Findings, summary: Summary) -> dict[str, Any]:
    """The box that opens the report: who was analyzed, and each effect's primary row."""
    flow = summary["flow"]
    rows, analyzed = sum(flow["rows"]), sum(flow["analyzed"])
    lacking = [
        f"{n:,} ({n / analyzed:.1%}) lacked {what}"
        for what, n in (
            ("a covariate", sum(flow["lacking_covariate"])),
            (
                "the outcome" + " at the main visit" * bool(findings.visits),
                sum(flow["lacking_outcome"]),
            ),
        )
        if n
    ]
    lead = f"All {rows:,}" if analyzed == rows else f"Of {rows:,} participants, {analyzed:,}"
    lead += f"{' participants' * (analyzed == rows)} were analyzed. "
    lead += f"Among them, {' and '.join(lacking) or 'none lacked a value'}. "
    by_sentence: dict[str, list[list[str]]] = {}
    for effect in shown_effects(findings)[0]:
        for row in records(shown_rows(findings, effect.term))[:1]:
            sentence = findings.primary.get(effect.term, f"These are by {row.method}.")
            by_sentence.setdefault(sentence, []).append(_result(findings, effect, row))
    return {
        "lead": f"{lead}The outcome is {summary['outcome']}.",
        "results": list(by_sentence.items()),
        "verdicts": [
            f"The {scan.axis} was moved {scan.span}, and {scan.method} gave the "
            f"{scan.effect.measure} for {scan.effect.contrast}. {scan.verdict}"
            for scan in scans(findings)
            if len(scan.rows)
        ],
    }


def _result(findings: Findings, effect: Effect, row: Any) -> list[str]:
    """The effect's title, its estimate in this row, and what the supporting rows gave."""
    p = "< 0.001" if row.p_value < 0.001 else f"= {p_value(row.p_value)}"
    found = f"{effect.value(row.estimate)} ({effect.ci} {effect.interval(row)}, p {p})"
    others = [
        effect.value(other.estimate)
        for other in records(shown_rows(findings, effect.term).sort_values("estimate"))
        if other.role == SUPPORTING and not np.isnan(other.estimate)
    ]
    spread = " to ".join(dict.fromkeys(others[:1] + others[-1:]))
    groups = further_groups(findings, effect.term)[1:] if findings.visits else []
    assumed = [f" {r.name}: {effect.value(r.estimate)}." for _, g in groups for r in records(g)[1:]]
    return [
        effect.title,
        "no finite estimate" if np.isnan(row.estimate) else found.replace(" ", "\xa0"),
        f"Supporting analys{'e' if len(others) > 1 else 'i'}s: {spread}." * bool(others)
        + "".join(assumed),
    ]
