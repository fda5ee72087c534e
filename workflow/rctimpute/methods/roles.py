"""The rule that picks each effect's primary row. docs/choosing.md gives its reasons.

It reads the model, the methods that were asked for and which values are missing. It never reads
an outcome's value, so it can be written into an analysis plan.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from rctimpute.estimation.families import FAMILIES
from rctimpute.methods.registry import METHODS, Aim
from rctimpute.units import ARM, UnitModel, Units

PRIMARY, SUPPORTING, COMPARISON = "primary", "supporting", "comparison"
MATERIAL = 0.05
"""From this share of missing outcomes on, those who have one do not count as randomized."""

Row = tuple[str, str]
"""A method and its restriction, which is "" if it uses none."""
Case = Literal["complete", "dropout", "average", "conditional"]
# The first that was asked for is primary.
PREFERRED: dict[Case, tuple[str, ...]] = {
    "complete": ("CCA", "Indicator", "Mean-R"),
    "dropout": ("MI-NRY", "MI-RY", "MI-NR", "MI-R", "CCA", "Indicator"),
    "average": ("Indicator", "Mean-R", "MI-RY", "MI-NRY"),
    "conditional": ("MI-RY", "MI-NRY", "CCA"),
}


@dataclass(frozen=True)
class Choice:
    """The roles of the rows of one effect. Rows that are not named here are for comparison."""

    case: Case
    aim: Aim | None  # None where no covariate is incomplete, so that no method is unsound
    primary: Row
    supporting: tuple[Row, ...]

    def role(self, row: Row) -> str:
        return (
            PRIMARY if row == self.primary else SUPPORTING if row in self.supporting else COMPARISON
        )


def choose_rows(
    model: UnitModel, units: Units, rows: Sequence[Row], outcomes_left_out: int = 0
) -> dict[str, Choice]:
    """The choice for each of the model's quantities that is about the treatment.

    `rows` are those asked for, with the restrictions in the user's order. `outcomes_left_out`
    counts the randomized participants who are not among the `units` for lack of an outcome.
    """
    imputed = int(units.outcome.missing.sum())
    lacking = (imputed + outcomes_left_out) / (len(units) + outcomes_left_out)
    if units.visits:
        # The MMRM allows for dropout, unless that depends on a covariate that many lack.
        imputed, lacking = 0, min(lacking, 1 - units.complete_cases.mean())
    found = {}
    for name, aim in _aims(model, units).items():
        case: Case = "average" if aim == "average" else "conditional"
        if not aim:
            case = "dropout" if imputed else "complete"
        elif lacking >= MATERIAL:
            case = "dropout"
        found[name] = _choose(
            case, aim, [row for row in rows if not METHODS[row[0]].before_deletion]
        )
    return found


def _aims(model: UnitModel, units: Units) -> dict[str, Aim | None]:
    """An effect is an average if it can be defined without the incomplete covariates' values."""
    incomplete, collapsible = set(units.incomplete), FAMILIES[units.outcome.family].collapsible
    terms = ({piece.variable for piece in column} for column in model.columns)
    modified = any(ARM in term and term & incomplete for term in terms)
    found: dict[str, Aim | None] = {}
    for name, meaning in zip(model.quantities, model.meanings, strict=True):
        if meaning.kind == "marginal":
            average = not (meaning.group and model.modifier in incomplete)
        else:
            average = meaning.kind != "slope" and collapsible and not modified
        if meaning.kind != "other":
            found[name] = None if not incomplete else "average" if average else "interaction"
    return found


def _choose(case: Case, aim: Aim | None, rows: Sequence[Row]) -> Choice:
    """A supporting row differs from the primary one in its method or its restriction, not both."""
    preferred = PREFERRED[case]

    def rank(row: Row) -> tuple[bool, int, bool, int]:
        method = METHODS[row[0]]
        place = preferred.index(row[0]) if row[0] in preferred else len(preferred)
        listed = list(METHODS).index(row[0])
        return aim in method.unsound_for, place, aim not in method.recommended_for, listed

    primary, *others = sorted(rows, key=rank)
    single = next((name for name, restriction in others if not restriction), "")
    first = next((restriction for _, restriction in rows if restriction), "")

    def supports(name: str, restriction: str) -> bool:
        if not aim:  # Only the outcomes can be missing, so there is just one other analysis.
            return case == "dropout" and name == single
        return name == primary[0] or (
            aim in METHODS[name].recommended_for and restriction in (first, "")
        )

    return Choice(case, aim, primary, tuple(row for row in others if supports(*row)))
