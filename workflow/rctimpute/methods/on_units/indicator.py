"""The missing-indicator method."""

from dataclasses import replace

import numpy as np

from rctimpute.methods.on_units.task import UnitTask
from rctimpute.units import Filled, Piece, Product


def expand(task: UnitTask) -> Filled:
    """Fill each covariate with 0, and let its indicator enter every term that it does.

    The result then does not depend on the value filled in (Zhao & Ding, arXiv:2108.00152).
    """
    units, columns = task.units, list(task.model.columns)
    draws = {}
    for index in units.incomplete:
        covariate = units.covariates[index]
        flag = Piece(index, "missing", np.append(np.zeros(covariate.size), 1))
        freed: dict[frozenset[tuple[int, str]], Product] = {}
        for place, column in enumerate(columns):
            others = tuple(piece for piece in column if piece.variable != index)
            if len(others) < len(column):
                own = (piece for piece in column if piece.variable == index)
                columns[place] = (
                    *others,
                    *(replace(p, lookup=np.append(p.lookup, 0)) for p in own),
                )
                freed[frozenset((p.variable, p.label) for p in others)] = (*others, flag)
        columns += freed.values()
        draws[index] = np.full((1, covariate.missing.sum()), covariate.size)
    return Filled(units, replace(task.model, columns=tuple(columns)), draws, actual=False)
