"""Finding the Foos-Gilardi columns by the paper's description.

This is the one computation that reads a published number: the complete-case estimate picks among
the candidates, so Table 4's complete-case row is then no independent check.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import yaml

from rctimpute.errors import InputError
from rctimpute.estimation.linear import CellDesign
from rctimpute.estimation.logistic import Binomial, fit
from rctimpute.paper.candidates import Candidate, candidates, coded_columns
from rctimpute.paper.roles import DESCRIPTIONS, VARIABLES, Role, Roles, content, recode

ROUNDING = 0.00051
MOST_MAPPINGS = 50_000
_MOST_SHOWN = 3  # of each role, so that the message fits a screen
Candidates = Mapping[str, Sequence[Candidate]]


class _Tried(NamedTuple):
    roles: Roles
    estimate: float
    se: float


def search(data: pd.DataFrame, given: Roles, estimate: float, se: float = math.nan) -> Roles:
    """The single mapping that gives the published estimate. Roles that are `given` stay.

    With nine events, other mappings may match by chance. So one that also gives `se` goes first,
    and then one that cuts fewer scales.
    """
    columns = list(coded_columns(data))
    found = {
        name: [candidate for coded in columns for candidate in candidates(coded, name)]
        for name in VARIABLES
        if name not in given
    }
    cut = [c.role for some in found.values() for c in some if c.is_cut and not c.misfit]

    def doubt(match: _Tried) -> tuple[bool, int]:
        return abs(match.se - se) > ROUNDING, sum(role in cut for role in match.roles.values())

    tried: list[_Tried] = []
    matches: list[_Tried] = []
    for cutting in (False, True):
        options = {name: [role] for name, role in given.items()} | {
            name: _fitting(some, cutting) for name, some in found.items()
        }
        recoded = [_distinct(data, name, options[name]) for name in VARIABLES]
        if math.prod(map(len, recoded)) > MOST_MAPPINGS:
            if matches:
                break
            raise _stop("Too many mappings to try for", found, tried, estimate)
        tried = list(_try_each(recoded))
        matches = [t for t in tried if abs(t.estimate - estimate) <= ROUNDING]
        least = min(map(doubt, matches), default=None)
        matches = [match for match in matches if doubt(match) == least]
        if least == (False, 0):
            break
    if len(matches) != 1:
        raise _stop(f"{len(matches)} mappings give", found, tried, estimate)
    return matches[0].roles


def _fitting(some: Sequence[Candidate], cutting: bool) -> list[Role]:
    uncut_first = sorted(some, key=lambda candidate: candidate.is_cut)
    return [c.role for c in uncut_first if not c.misfit and (cutting or not c.is_cut)]


def _distinct(data: pd.DataFrame, name: str, roles: list[Role]) -> list[tuple[Role, np.ndarray]]:
    """A variable that is stored twice, say as words and as 0/1, is one candidate."""
    first: dict[bytes, tuple[Role, np.ndarray]] = {}
    for role in roles:
        values = recode(data, name, role)
        first.setdefault(content(name, values), (role, values))
    return list(first.values())


def _try_each(recoded: list[list[tuple[Role, np.ndarray]]]) -> Iterator[_Tried]:
    for mapping in itertools.product(*recoded):
        roles, columns = zip(*mapping, strict=True)
        if len({role["column"] for role in roles}) < len(roles):
            continue
        table = np.column_stack(columns)
        outcome, *predictors = table[~np.isnan(table).any(axis=1)].T
        design = np.column_stack([*predictors, np.ones(len(outcome))])[..., None]
        fitted = fit(Binomial(CellDesign(design), outcome[:, None], np.ones((len(outcome), 1))))
        if fitted.estimable[0, 0]:
            se = math.sqrt(fitted.variance[0, 0])
            yield _Tried(dict(zip(VARIABLES, roles, strict=True)), fitted.beta[0, 0], se)


def _stop(count: str, found: Candidates, tried: list[_Tried], estimate: float) -> InputError:
    tried = sorted(tried, key=lambda t: abs(t.estimate - estimate))
    lines = [f"{count} the published complete-case estimate, {estimate}, where exactly one must."]
    if tried:
        lines.append(f"The nearest gives {tried[0].estimate:.3f}, with the first of each below.")
    for name, some in found.items():
        fitting = sum(not candidate.misfit for candidate in some)
        lines.append(f"{name}: the paper has {DESCRIPTIONS[name]}. Readings that fit: {fitting}.")
        lines += map(_line, _nearest(some, [t.roles[name] for t in tried]))
    lines.append("Choose by the deposit's codebook, and set foos_gilardi.columns in config.yaml.")
    return InputError("\n".join(lines))


def _nearest(some: Sequence[Candidate], best_first: list[Role]) -> list[Candidate]:
    ranks: dict[int, int] = {}
    for role in best_first:
        ranks.setdefault(id(role), len(ranks))
    return sorted(some, key=lambda c: (c.misfit, ranks.get(id(c.role), len(ranks))))[:_MOST_SHOWN]


def _line(candidate: Candidate) -> str:
    role = yaml.safe_dump(
        candidate.role, default_flow_style=True, sort_keys=False, allow_unicode=True, width=math.inf
    )
    return f"  {role.strip()}  # {candidate.ones:.1%} ones, {candidate.missing:.1%} missing"
