"""The families of outcome. docs/extending.md says how to add one."""

from rctimpute.estimation.families.base import Family
from rctimpute.estimation.families.binary import Binary
from rctimpute.estimation.families.continuous import Continuous
from rctimpute.estimation.families.count import Count
from rctimpute.estimation.families.negative_binomial import NegativeBinomial
from rctimpute.estimation.families.ordinal import Ordinal
from rctimpute.estimation.families.survival import Survival
from rctimpute.units import Outcome

FAMILIES: dict[str, type[Family]] = {
    "binary": Binary,
    "continuous": Continuous,
    "count": Count,
    "negative-binomial": NegativeBinomial,
    "ordinal": Ordinal,
    "survival": Survival,
}


def family_of(outcome: Outcome) -> Family:
    return FAMILIES[outcome.family](outcome)
