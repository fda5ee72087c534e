"""Finding the Foos-Gilardi columns by the paper's description.

This is the one computation that reads a published number: the complete-case estimate picks among
the candidates, so Table 4's complete-case row is then no independent check.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
import yaml

from rctimpute.errors import InputError
from rctimpute.estimation.linear import Design
from rctimpute.estimation.logistic import Likelihood, fit
from rctimpute.paper.roles import VARIABLES, Role, Roles, as_yaml, fits_description, recode
from rctimpute.reading.labels import fold, tidy
from rctimpute.trials import coding

ROUNDING = 0.00051
MOST_MAPPINGS = 50_000
_MOST_CODES = 2  # for "don't know" and the like


def candidates(data: pd.DataFrame, name: str) -> Iterator[Role]:
    """The binary readings of any column that have the shares that the paper gives."""
    names = [fold(column) for column in data.columns]
    for index, column in enumerate(map(tidy, data.columns)):
        if not column or names.count(fold(column)) > 1:
            continue
        try:
            coded = coding.code(column, data.iloc[:, index], [])
        except InputError:  # Lists, or numbers that read two ways, are no binary variable.
            continue
        if not 2 <= len(coded.keys) <= 2 + _MOST_CODES:
            continue
        for kept in itertools.combinations(range(len(coded.keys)), 2):
            pair = coded.reordered(kept)
            labels = (coding.no_before_yes(pair) or pair).labels
            missing = [label for label in coded.labels if label not in labels]
            # Which level of a covariate counts as 1 changes no estimate of the treatment's effect.
            for one in labels[1:] if name in ("x1", "x2") else labels:
                role = {"column": column, "ones": [one], "missing": missing}
                if fits_description(name, recode(data, name, role)):
                    yield role


def _complete_case_estimate(columns: list[np.ndarray]) -> float:
    table = np.column_stack(columns)
    outcome, *predictors = table[~np.isnan(table).any(axis=1)].T
    design = np.column_stack([*predictors, np.ones(len(outcome))])[..., None]
    fitted = fit(Likelihood(Design(design), outcome[:, None], np.ones((len(outcome), 1))))
    return fitted.beta[0, 0] if fitted.estimable[0, 0] else np.nan


def search(data: pd.DataFrame, given: Roles, published_estimate: float) -> Roles:
    """The single mapping that gives the published estimate. Roles that are `given` stay."""
    options = {n: [given[n]] if n in given else list(candidates(data, n)) for n in VARIABLES}
    recoded = [[(role, recode(data, n, role)) for role in roles] for n, roles in options.items()]
    too_many = math.prod(map(len, recoded)) > MOST_MAPPINGS
    matches = []
    for mapping in () if too_many else itertools.product(*recoded):
        roles, columns = zip(*mapping, strict=True)
        distinct = len({role["column"] for role in roles}) == len(roles)
        if (
            distinct
            and abs(_complete_case_estimate(list(columns)) - published_estimate) <= ROUNDING
        ):
            matches.append(dict(zip(VARIABLES, roles, strict=True)))
    if len(matches) == 1:
        return matches[0]
    count = "Too many mappings to try for" if too_many else f"{len(matches)} mappings give"
    raise InputError(
        f"{count} the published complete-case estimate, where exactly one must. "
        "Set foos_gilardi.columns in config.yaml. The candidates for each role are:\n"
        + yaml.safe_dump(options, sort_keys=False, default_flow_style=None, allow_unicode=True)
        + (f"The first that gives it is:\n{as_yaml(matches[0])}" if matches else "")
    )
