import numpy as np
import pytest

from rctimpute.counts import delete
from rctimpute.imputation_models.saturated import posterior
from rctimpute.simulation.population import describe
from support.trials import paper_design


def counts():
    return delete(describe(paper_design()).draw(5000, 2, np.random.default_rng(1)))


@pytest.mark.parametrize(("strata", "cells"), [("none", 9), ("arm", 18), ("arm-outcome", 36)])
def test_the_prior_is_the_papers(strata, cells):
    observed = counts().within(strata)
    for pattern, parameters in posterior(counts(), strata).items():
        np.testing.assert_allclose(parameters - observed[pattern], 1 / cells)


def test_a_pattern_that_nobody_has_takes_no_part_in_that_replication():
    drawn = counts()
    drawn.by_pattern[True, True][..., 0] = 0
    found = posterior(drawn, "none")
    assert found[True, True][..., 0] == 0
    assert found[False, False][0, 0, 0, 0] % 1 == pytest.approx([1 / 8, 1 / 9])
