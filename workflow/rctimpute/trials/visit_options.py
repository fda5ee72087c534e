"""What a trial with visits may be combined with, and how its model is read."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NoReturn

from rctimpute.errors import InputError
from rctimpute.estimation.factors import quoted
from rctimpute.estimation.formula import Formula, Term
from rctimpute.option_names import option
from rctimpute.reading.labels import fold
from rctimpute.units import UnitModel, Units

if TYPE_CHECKING:
    from rctimpute.trials.options import Options

MOST_VISITS = 30
BASELINE = "baseline"
"""In a long file that has no such column, the model's name for the outcome at the baseline."""
DROPOUT = ("mar",)
VISIT_METHODS = ("MI-NRY", "CCA", "Indicator")


def refuse_family(why: str, otherwise: str = "") -> NoReturn:
    raise InputError(
        f"Visits need a continuous outcome without clusters, but {why}.{otherwise} Else give the "
        "data one row per participant, analyze the main visit, and let the earlier ones help to "
        f"impute it, with {option('impute_outcome', True)} and {option('auxiliary')}."
    )


def check_visits(options: "Options") -> None:
    """Refuse each combination that would otherwise run as something else."""
    wide, long = option("visits"), f"{option('id')} with {option('visit')}"
    if bool(options.id) != bool(options.visit) or (options.visits and options.visit):
        raise InputError(
            f"Give {wide} for a file with a column for each visit, or {long} for one with a row "
            "for each."
        )
    if not options.has_visits:
        if tuple(options.dropout) != DROPOUT or options.dropout_variance != "anchored":
            raise InputError(f"Assumptions on dropout need visits. Give {wide}, or {long}.")
        return
    if options.visits and not 2 <= len(options.visits) <= MOST_VISITS:
        raise InputError(f"{wide} takes 2 to {MOST_VISITS} columns, not {len(options.visits):,}.")
    formula = options.formula
    for why, given in (
        (f"{option('cluster')} is given", options.cluster),
        (f"the family is {options.family}", options.family not in (None, "continuous")),
        ("the outcome is a time to an event", formula.event),
        ("the outcome has an event or an order", options.event is not None or options.order),
        ("the model has an offset", formula.offset),
    ):
        if given:
            refuse_family(why)
    frequentist = option("dropout_variance", "frequentist")
    centre = "Centre the covariates that interact with the arm, and its own term is the average."
    for name, given, remedy in (
        ("auxiliary", options.auxiliary, "Put a baseline in the model; other visits help already."),
        ("se", options.se == "robust", f"The jackknife is robust: give {frequentist}."),
        ("interval", options.interval == "profile", "Leave it out: the intervals are Student's."),
        ("marginal", options.marginal, centre),
        ("modifier", options.modifier, f"Analyze each subgroup, with {option('where')}."),
    ):
        if given:
            value = [getattr(options, name)] * (name in ("se", "interval"))
            raise InputError(f"{option(name, *value)} cannot be used with visits. {remedy}")


def split_visit(formula: Formula, visit: str) -> tuple[Formula, Formula]:
    """The model without the visit, and the part of that which is crossed with the visit."""
    named = [f for term in formula.terms for f in term if fold(f.name) == fold(visit)]
    if not named:
        return formula, formula
    for factor in (factor for factor in named if factor.function):
        raise InputError(
            f"The visits are levels, so {factor.label} cannot be used. Write it plain."
        )
    rests = [tuple(f for f in term if f not in named) for term in formula.terms]
    if () not in rests:
        raise InputError(f"The model has no term for {visit!r} alone. Add '+ {quoted(visit)}'.")
    crossed = [rest for rest, term in zip(rests, formula.terms, strict=True) if () != rest != term]
    distinct = {frozenset(rest): rest for rest in reversed(rests) if rest}
    terms = tuple(sorted(dict.fromkeys(distinct[frozenset(r)] for r in rests if r), key=len))
    return replace(formula, terms=terms), replace(formula, terms=tuple(crossed))


def over_visits(
    model: UnitModel, crossed: Sequence[Term], units: Units
) -> tuple[UnitModel, str, list[str]]:
    """The model with its shared columns, a note on them, and a warning if an arm's is one.

    A column is shared if no crossed term spans it. As in R, a:b also spans b if a is a factor.
    """
    factors = {column.name for column in units.variables if column.named_by_level}
    terms = [{factor.label for factor in term} for term in crossed]
    shared = {}
    for place, column in enumerate(model.columns):
        labels = [p.label if p.form else units.variables[p.variable].name for p in column]
        if labels and not any(term - factors <= set(labels) <= term for term in terms):
            shared[place] = ":".join(labels)
    but = f", except {', '.join(dict.fromkeys(shared.values()))}" if shared else ""
    doubts = [
        f"The model gives {units.arm.name!r} one effect at all visits, and so does the MMRM. Rows "
        "with imputed outcomes analyze each visit alone. For the effect at each visit, cross the "
        "arm with the visit."
    ] * (units.arm.name in shared.values())
    note = f"Each term has a coefficient at every visit{but}."
    return replace(model, shared=tuple(shared)), note, doubts
