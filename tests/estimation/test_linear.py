import numpy as np

from rctimpute.estimation.linear import draw_normal


def test_a_normal_draw_is_that_of_numpys_solvers():
    rng = np.random.default_rng(1)
    design, (target, noise) = rng.normal(size=(9, 4, 3)), rng.normal(size=(2, 4, 3))
    precision = np.einsum("cif,cjf->ijf", design, design)
    drawn = draw_normal(precision, target, 0.5, noise)
    for fit in range(3):
        whole = precision[..., fit] + 0.5 * np.eye(4)
        spread = np.linalg.solve(np.linalg.cholesky(whole).T, noise[:, fit])
        np.testing.assert_allclose(drawn[:, fit], np.linalg.solve(whole, target[:, fit]) + spread)
