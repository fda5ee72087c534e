"""Each quantity of a model says what it is."""

import numpy as np
import pytest

from rctimpute.estimation.design import build_model
from rctimpute.estimation.formula import parse
from rctimpute.units import Column, Meaning


def meanings(formula, arms=("a", "b", "c"), family="binary", **options):
    x = Column.of_numbers("x", np.arange(6.0))
    g = Column("g", np.arange(6) % 3, ("p", "q", "r"), named_by_level=True)
    arm = Column("arm", np.arange(6) % len(arms), arms, named_by_level=len(arms) > 2)
    model = build_model(parse(formula).terms, [x, g, arm], family, **options)
    return dict(zip(model.quantities, model.meanings, strict=True))


def test_without_the_covariate_alone_its_products_with_the_arm_are_slopes():
    found = meanings("y ~ arm + arm:x")
    slopes = {name: m.arm for name, m in found.items() if m.kind == "slope"}
    assert slopes == {"arm[a]:x": 0, "arm[b]:x": 1, "arm[c]:x": 2}
    assert meanings("y ~ arm + arm:x", arms=("a", "b"))["arm:x"].kind == "slope"


@pytest.mark.parametrize("formula", ["y ~ arm * x", "y ~ arm * g", "y ~ arm * (g / x)"])
def test_with_it_they_are_interactions(formula):
    found = meanings(formula)
    assert {m.kind for name, m in found.items() if "arm" in name and ":" in name} == {"interaction"}
    assert found["arm[c]"] == Meaning(
        "contrast", 2, "log odds ratio", "odds ratio", at_reference=True
    )


def test_marginal_effects_and_other_coefficients():
    found = meanings("y ~ arm + g", modifier="g")
    assert found["log risk ratio[c] | g=q"] == Meaning(
        "marginal", 2, "log risk ratio", "risk ratio", group="g=q"
    )
    assert found["risk difference[b]"] == Meaning("marginal", 1, "risk difference")
    assert (found["Intercept"].ratio, found["g[q]"].ratio) == (None, "odds ratio")
    assert not found["arm[b]"].at_reference


def test_strata_absorb_their_own_terms_and_leave_the_interaction():
    found = meanings("y ~ arm * g", ("a", "b"), "survival", absorbed=["g"])
    assert [(name, m.kind) for name, m in found.items()] == [
        ("arm", "contrast"),
        ("arm:g[q]", "interaction"),
        ("arm:g[r]", "interaction"),
    ]
