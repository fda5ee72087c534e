"""Marginal effects on units, by averaging each one's predicted mean under every arm."""

import numpy as np

from rctimpute.counts import Floats
from rctimpute.estimation.families.base import Canonical
from rctimpute.estimation.stacked import Stacked


def marginal_effects(
    family: Canonical, arms: list[Stacked], groups: list[Floats], beta: Floats
) -> tuple[Floats, Floats, Floats]:
    """The effects, their gradients, and what each unit adds by being one of those averaged over.

    Axes are (batch, effect), with the parameter or the unit last. Effects are in the order of
    `UnitModel.effects`. No offset is added, so a rate is per unit of exposure.
    """
    means = [family.mean(design.times(beta)) for design in arms]
    effects = []
    with np.errstate(divide="ignore", invalid="ignore"):
        for member in groups:
            weight = member / member.sum(axis=1, keepdims=True)
            averages = []
            for design, mean in zip(arms, means, strict=True):
                average = (weight * mean).sum(axis=1, keepdims=True)
                gradient = design.transposed_times(weight * family.variance(mean))
                parts = (average, gradient, weight * (mean - average))
                averages.append([part * family.scale for part in parts])
            logs = [[np.log(a), gradient / a, own / a] for a, gradient, own in averages]
            for arm in range(1, len(arms)):
                for scale in (averages, logs)[: len(family.marginal)]:
                    effects.append([a - b for a, b in zip(scale[arm], scale[0], strict=True)])
    values, gradients, direct = (np.stack(part, axis=1) for part in zip(*effects, strict=True))
    return values[..., 0], np.nan_to_num(gradients), np.nan_to_num(direct)
