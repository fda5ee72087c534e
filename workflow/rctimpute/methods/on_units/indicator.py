"""The missing-indicator method."""

from dataclasses import replace

import numpy as np

from rctimpute.methods.indicator import unsupported
from rctimpute.methods.on_units.task import UnitTask
from rctimpute.units import ARM, Filled, Piece, Product, evaluate


def expand(task: UnitTask) -> Filled:
    """Fill each covariate with its mean, and let its indicator enter every term that it does.

    The result then does not depend on the value filled in (Zhao & Ding, arXiv:2108.00152).
    Only where marginal effects need the `unsupported` terms to be left out does the mean matter.
    """
    units, columns = task.units, list(task.model.columns)
    codes, draws = [column.codes for column in units.variables], {}
    for index in units.incomplete:
        covariate = units.covariates[index]
        seen, size = covariate.codes[~covariate.missing], covariate.size
        flag = Piece(index, "missing", np.append(np.zeros(size), 1))
        filled = {
            piece.label: replace(piece, lookup=np.append(piece.lookup, piece.lookup[seen].mean()))
            for piece in task.model.pieces_of(index)
        }
        freed: dict[frozenset[tuple[int, str]], Product] = {}
        for place, column in enumerate(columns):
            others = tuple(piece for piece in column if piece.variable != index)
            if len(others) < len(column):
                own = (filled[piece.label] for piece in column if piece.variable == index)
                columns[place] = (*others, *own)
                freed[frozenset((p.variable, p.label) for p in others)] = (*others, flag)
        columns += freed.values()
        codes[index] = np.where(covariate.missing, size, covariate.codes)
        draws[index] = np.full((1, len(units) - len(seen)), size)

    terms = len(task.model.columns)
    if task.model.groups and (added := columns[terms:]):
        arms, rows = np.arange(units.arm.size), ~units.complete_cases
        matrix = evaluate(added, [*(each[rows] for each in codes[:ARM]), arms[:, None]])
        received = 1.0 * (units.arm.codes[rows, None] == arms)
        idle = unsupported(matrix.transpose(2, 0, 1), received[..., None])[:, 0]
        columns[terms:] = (column for column, drop in zip(added, idle, strict=True) if not drop)
    return Filled(units, replace(task.model, columns=tuple(columns)), draws, actual=False)
