"""What a simulation of the user's own trial found, as tables and sentences.

The pilot is described by counts alone, so no participant's row can reach a report or a log.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
import pandas as pd

from rctimpute.errors import listed, plural
from rctimpute.estimation.families import family_of
from rctimpute.methods.registry import METHODS
from rctimpute.render import formats
from rctimpute.render.table import Section, Table, number, percent, significant
from rctimpute.simulation.performance import performance, summary
from rctimpute.simulation.pilot import Pilot
from rctimpute.simulation.pilot_power import PowerCurve, with_interval
from rctimpute.units import Meaning

_MEASURES = ("power", "bias", "mc_sd", "se", "coverage")
_MOST_FAILURES = 0.01
_HANDLED = {
    "MI-RY": "multiple imputation from all arms together, given the outcome (MI-RY)",
    "MI-NRY": "multiple imputation within each arm, given the outcome (MI-NRY)",
    "CCA": "an analysis of the complete cases",
    "Indicator": "the missing-indicator method",
}


@dataclass(frozen=True)
class Outlook:
    replications: pd.DataFrame  # by `effect`, `n` and `method`, as `performance` takes them
    power: float  # that is wanted
    allocation: float
    confidence: float
    meaning: Meaning  # of the effect
    primary: str
    names: dict[str, str]  # of the methods, as they are shown
    rationale: str  # what the primary method estimates and assumes
    model: str
    regression: str
    event: str  # as in "died = yes", if the outcome has one
    pilot: Pilot
    imputations: int
    restriction: str
    dropout: str
    title: str
    file: str
    made_by: str
    doubts: int  # how many warnings reading gave. They may quote values, so they are not kept.

    @cached_property
    def effect(self) -> float:
        return max(self.replications["effect"].unique(), key=abs)

    @cached_property
    def sizes(self) -> list[int]:
        return sorted(map(int, self.replications["n"].unique()))

    @cached_property
    def measures(self) -> pd.DataFrame:
        """A row for each effect, size and method. Where the effect is 0, `power` is the error."""
        measured = performance(self.replications, ["effect", "n"])
        return summary(measured, _MEASURES).drop(columns=["coefficient", "true_value"])

    @cached_property
    def curves(self) -> dict[str, PowerCurve]:
        stated = self.replications[self.replications["effect"] != 0]
        return {name: PowerCurve(stated[stated["method"] == name]) for name in self.names}

    @cached_property
    def _resampled(self) -> dict[str, np.ndarray]:
        return {name: curve.sizes_for(self.power) for name, curve in self.curves.items()}

    @cached_property
    def needed(self) -> pd.DataFrame:
        """Each method's sample size for the power that is wanted, the primary method's first."""
        order = sorted(self.names, key=lambda name: name != self.primary)
        rows = [(name, *with_interval(self._resampled[name])) for name in order]
        found = pd.DataFrame(rows, columns=["method", "n", "n_low", "n_high"])
        return found.assign(
            extrapolated=~found["n"].between(self.sizes[0], self.sizes[-1]),
            primary=found["method"] == self.primary,
        )

    def label(self, method: str) -> str:
        return self.names[method] + " (primary)" * (method == self.primary)

    @property
    def stated(self) -> str:
        """As in "a log odds ratio of −0.7 (odds ratio 0.50)"."""
        ratio = self.meaning.ratio
        text = f"a {self.meaning.measure} of {significant(self.effect, 6)}"
        return text + (f" ({ratio} {math.exp(self.effect):.3g})" if ratio else "")

    @property
    def source(self) -> str:
        """Whom the trials are drawn from."""
        pilot, units = self.pilot, self.pilot.units
        text = f"The file has {pilot.enrolled:,} participants"
        text += f" in {pilot.clusters:,} clusters" * bool(pilot.clusters)
        text += f", with {len(units.visits.labels)} visits." if units.visits else "."
        if lacking := pilot.enrolled - int((~units.outcome.missing).sum()):
            at = " at the main visit" * bool(units.visits)
            fate = "are left out" if pilot.enrolled > len(units) else "are kept"
            also = " or a cluster" * bool(pilot.clusters)
            also += " or an exposure" * (units.outcome.offset is not None)
            text += f" Those without an outcome{at}{also} ({lacking:,}) {fate}."
        gaps = [f"{x.name} ({x.missing.mean():.0%})" for x in units.covariates if x.missing.any()]
        text += f" Values are missing in {listed(gaps)}." if gaps else " No covariate is missing."
        if (events := family_of(units.outcome).events()) is not None:
            text += f" There are {int(np.nansum(events)):,} events ({self.event})."
        return text

    def _participants(self, method: str) -> str:
        n, low, high = with_interval(self._resampled[method])
        clusters = self.pilot.clusters and f" in {self.pilot.randomized(int(n)):,} clusters"
        beyond = "; extrapolated" * (not self.sizes[0] <= n <= self.sizes[-1])
        limits = f"95% Monte Carlo interval {_size(low)} to {_size(high)}{beyond}"
        return f"{_size(n)} participants{clusters or ''} ({limits})"

    def verdict(self) -> list[str]:
        """The answer, in up to three sentences."""
        name, ours = self.names[self.primary], self._resampled[self.primary]
        if not math.isfinite(ours[0]):
            return [f"No sample size was found that gives {name} {percent(self.power)} power."]
        found = [
            f"The primary method is {name}. For {percent(self.power)} power to detect "
            f"{self.stated}, it needs {self._participants(self.primary)}."
        ]
        theirs = self._resampled.get("CCA")
        if self.primary != "CCA" and theirs is not None and np.isfinite([ours, theirs]).all():
            gain, least, most = with_interval(theirs - ours)
            found.append(
                f"That is {_size(abs(gain))} {'fewer' if gain >= 0 else 'more'} than complete "
                f"cases need (a saving of {_size(least)} to {_size(most)})."
            )
        elif not self.pilot.units.incomplete and len(self.names) == 1:
            found.append("No covariate is missing, so there is nothing to gain by imputing one.")
        _, least, most = with_interval(ours)
        by_chance = math.log(most / least) / 2
        factor = math.exp(min(math.hypot(1.96 * self.pilot.relative_error, by_chance), 20))
        low, high = (_size(float(f"{ours[0] * each:.2g}")) for each in (1 / factor, factor))
        return [
            *found,
            f"The file is itself a sample, so the true need may be from about {low} to {high}.",
        ]

    def warnings(self) -> Iterator[str]:
        level, runs = 1 - self.confidence, self.replications
        if self.needed["extrapolated"][0] and math.isfinite(n := self.needed["n"][0]):
            yield f"The sample size is extrapolated. To check it, simulate a size near {_size(n)}."
        for method, name in self.names.items():
            errors, count = self._type_1_error(method)
            if count and errors > level + 3 * math.sqrt(level * (1 - level) / count):
                yield (
                    f"{name} has a type I error of {errors:.1%}, so its power and its sample size "
                    "flatter it."
                )
            failed = runs[runs["method"] == method]["estimate"].isna().mean()
            if failed > _MOST_FAILURES:
                yield (
                    f"{name} failed in {failed:.0%} of the trials. Its figures leave those out, "
                    "so they flatter it."
                )
        if self.meaning.at_reference:
            yield (
                "The model lets the effect vary, so this is the power for the effect where its "
                "modifiers are at their reference levels, or at 0."
            )
        if self.dropout != "mar":
            yield (
                f"The stated effect is that of staying in an arm. The bias under {self.dropout} is "
                "how much of it that assumption discounts."
            )

    def _type_1_error(self, method: str) -> tuple[float, int]:
        """Over all sizes, and in how many trials."""
        rows = self.measures.query("effect == 0 and method == @method and n_used > 1")
        count = int(rows["n_used"].sum())
        return (rows["power"] * rows["n_used"]).sum() / max(count, 1), count

    def plan(self) -> str:
        """A paragraph for the analysis plan."""
        method, units, share = self.primary, self.pilot.units, Fraction(self.allocation)
        text = f"The model {self.model} will be fitted by {self.regression}"
        text += (
            ", with standard errors that allow for the clusters." if self.pilot.clusters else "."
        )
        if units.visits:
            main = units.visits.labels[units.visits.main]
            text += f" The visits are {listed(units.visits.labels)}, and {main} is the main one."
        if units.incomplete or METHODS[method].multiple:
            what = "baseline covariates" if units.incomplete else "outcomes"
            text += f" Missing {what} will be handled by {_HANDLED.get(method, method)}."
        text += (
            f" {self.rationale} Power was found by simulating {self.trials_each:,} trials at each "
            f"size from the data of {self.pilot.enrolled:,} participants, without reading their "
            f"arms ({self.made_by})."
        )
        if math.isfinite(self._resampled[method][0]):
            odds = (share / (1 - share)).limit_denominator(20)
            text += (
                f" With {odds.numerator}:{odds.denominator} allocation and a two-sided test at the "
                f"{percent(1 - self.confidence)} level, {self._participants(method)} give "
                f"{percent(self.power)} power to detect {self.stated}. That number allows for "
                "missing values as often as in those data."
            )
        error, count = self._type_1_error(method)
        spread = math.sqrt(error * (1 - error) / max(count, 1))
        return f"{text} The type I error was {error:.1%} (Monte Carlo standard error {spread:.1%})."

    @property
    def trials_each(self) -> int:
        return int(self.replications["replication"].max())

    def size_table(self) -> Table:
        rows = [
            [self.label(name), _size(n) + "*" * beyond, f"{_size(low)} to {_size(high)}"]
            for name, n, low, high, beyond, _ in self.needed.itertuples(index=False)
        ]
        return Table(
            f"Participants to randomize for {percent(self.power)} power.",
            ["Method", "Participants", "95% Monte Carlo interval"],
            [Section("", rows)],
            notes=["* Extrapolated beyond the sizes that were simulated."]
            * bool(self.needed["extrapolated"].any()),
        )

    def performance_table(self) -> Table:
        cells = self.measures.set_index(["effect", "n", "method"])
        typical = self.measures["mc_sd"].median()
        digits = max(2 - math.floor(math.log10(typical)), 0) if typical > 0 else 3

        def row(n: int, method: str) -> list[str]:
            null, stated = (cells.loc[effect, n, method] for effect in (0, self.effect))
            return [
                self.label(method),
                _with_error(null, "power", 1, 100),
                _with_error(stated, "power", 1, 100),
                _with_error(stated, "bias", digits),
                number(stated["mc_sd"], digits),
                number(stated["se"], digits),
                _with_error(stated, "coverage", 1, 100),
                f"{null['n_failed'] + stated['n_failed']:.0f}",
            ]

        sections = [
            Section(f"{n:,} participants", [row(n, method) for method in self.needed["method"]])
            for n in self.sizes
        ]
        notes = [
            f"Each row is from {self.trials_each:,} trials with the effect, and as many without it "
            "for the type I error. Monte Carlo standard errors are in brackets. SD is the spread "
            "of the estimates, and SE their typical standard error."
        ]
        if any(METHODS[name].multiple for name in self.names):
            under = self.restriction.upper()
            notes.append(f"The MI methods draw {plural(self.imputations, 'imputation')} ({under}).")
        header = ["Method", "Type I, %", "Power, %", "Bias", "SD", "SE", "Coverage, %", "Failed"]
        return Table(f"How each method does with {self.stated}.", header, sections, notes=notes)

    def text(self) -> str:
        tables = map(formats.to_text, (self.performance_table(), self.size_table()))
        return "\n".join([*tables, formats.wrap(" ".join(self.verdict())).replace("−", "-"), ""])


def _size(n: float) -> str:
    return f"{n:,.0f}".replace("-", "−") if math.isfinite(n) else "none"


def _with_error(row: pd.Series, measure: str, digits: int, scale: float = 1) -> str:
    value, error = (number(scale * row[key], digits) for key in (measure, f"{measure}_mcse"))
    return f"{value} ({error})"
