"""Refusing a design whose keys do not go together."""

from collections.abc import Iterable, Mapping

import numpy as np

from rctimpute.errors import InputError
from rctimpute.estimation.factors import Factor
from rctimpute.estimation.families import FAMILIES
from rctimpute.estimation.families.options import check_options
from rctimpute.methods.registry import METHODS
from rctimpute.methods.tally import MOST_CELLS
from rctimpute.option_names import called_by
from rctimpute.sampling import stream
from rctimpute.simulation import laws
from rctimpute.simulation.estimands import Analyst
from rctimpute.simulation.laws import Design
from rctimpute.simulation.on_units.population import Population
from rctimpute.simulation.on_units.randomization import arm_sizes, scheme_of
from rctimpute.simulation.on_units.visits import check_visits
from rctimpute.simulation.population import describe
from rctimpute.simulation.routes import Route, cells
from rctimpute.simulation.variables import CLUSTER, EVENT, OUTCOME, TREATMENT, Grid

MOST_UNITS = 100_000
_LARGEST_LOG = 30
_TRIED = 2_000


def check_design(analyst: Analyst, route: Route, methods: Iterable[str]) -> None:
    design = analyst.design
    laws.check_order(design, analyst.grid)
    check_visits(design, analyst.grid.covariates)
    _check_family(analyst)
    _check_methods(design, route, methods)
    _check_clusters(design, analyst.grid)
    if route.drawn_as_units:
        _check_loglinear(design, analyst.grid)
        _check_draws(analyst)
    else:
        describe(design)


def _check_family(analyst: Analyst) -> None:
    design, name = analyst.design, analyst.family
    family = FAMILIES[name]
    for other, kind in FAMILIES.items():
        for key in kind.drawn_with.keys() & design.keys() - family.drawn_with.keys():
            raise InputError(
                f"{key} is for `family: {other}`, and the outcome is {name}. Change one of them."
            )
    with called_by("config"):
        check_options(name, analyst.formula, design)
    if "clusters" in design and design.get("se") == "model":
        raise InputError("`clusters` gives robust standard errors. Leave out `se`.")
    robust = design.get("se", "robust" if family.robust or "clusters" in design else "model")
    if design["interval"] == "profile" and (robust == "robust" or family.estimates_dispersion):
        raise InputError(
            f"`interval: profile` is not available for {family.regression}"
            f"{' with robust errors' * (not family.estimates_dispersion)}. Leave it out."
        )
    for term in design["outcome"].keys() - {"Intercept", *analyst.grid.covariates}:
        if term.strip("()").casefold() in ("intercept", "constant", "const", "_cons", "1"):
            raise InputError(f"outcome.{term}: write it as Intercept.")
    for key in ("outcome", "missingness_effects") if family.ratio else ():
        for term, value in design.get(key, {}).items():
            if abs(value) > _LARGEST_LOG:
                raise InputError(
                    f"{key}.{term}: {value:g} is a {family.coefficient}, and must be within "
                    f"±{_LARGEST_LOG}. Give the logarithm, or another `family`."
                )
    if (np.diff(design.get("cuts", [])) <= 0).any():
        raise InputError("cuts: each must be above the one before it.")
    if design["impute_outcome"] and "missing_outcomes" not in design:
        raise InputError("impute_outcome: no outcome is missing. Give `missing_outcomes` too.")
    if family.holds == "times" and EVENT in analyst.grid.covariates:
        raise InputError(f"{EVENT} is the column of events, so rename the variable.")


def _check_methods(design: Design, route: Route, methods: Iterable[str]) -> None:
    obstacle, model = route.obstacle, route.imputation_model
    if obstacle and model == "saturated":
        raise InputError(
            f"imputation_model: the saturated model cannot serve, since {obstacle}. "
            "Give chained, or leave the key out."
        )
    for name in methods:
        method = METHODS[name]
        if obstacle and method.on_units is None:
            raise InputError(
                f"{name} works on tables of counts only, and {obstacle}. Give it a function "
                "`on_units` in the registry, or take it out of this study's methods."
            )
        chained = method.on_units and (obstacle or model == "chained")
        if chained and method.multiple and design["restriction"] == "mar-onestep":
            raise InputError(
                "restriction: mar-onestep is a formula for the saturated model, and this setting "
                "is imputed by chained regressions. Give `restriction: mar`."
            )
    if route.one_by_one and design["n"] > MOST_UNITS:
        raise InputError(
            f"n: these trials are held unit by unit, and the limit for that is {MOST_UNITS:,}. "
            "Lower it."
        )


def _check_clusters(design: Design, grid: Grid) -> None:
    """What belongs to a whole cluster needs clusters, and may depend on nothing that varies."""
    count, missingness = design.get("clusters", {}).get("count", 0), design["missingness"]
    chances = dict(missingness) if isinstance(missingness, Mapping) else {}
    whole = {
        name: (f"{key}.{name}", law)
        for key in laws.VARIABLE_KEYS
        for name, law in design.get(key, {}).items()
        if "per" in laws.spelt_out(law)[0]
    }
    add = "Give the design `clusters`, as in {count: 16, icc: 0.05}."
    for name, law in (chances | {OUTCOME: design.get("missing_outcomes", 0)}).items():
        if (lost := laws.spelt_out(law)[0].get("clusters", -1)) >= count:
            advice = f"Give fewer than the {count} that there are." if count else add
            raise InputError(f"{name} is missing in {lost} clusters. {advice}")
    for name, (key, law) in whole.items():
        if not count:
            raise InputError(f"{key}.per: there are no clusters. {add}")
        needed = laws.depends_on(grid, law) | laws.depends_on(grid, chances.get(name, 0))
        for other in sorted(needed - {*whole, TREATMENT, "missing"}):
            raise InputError(
                f"{key}: neither it nor its being missing can depend on {other}, which varies "
                f"within a cluster. Let {other} depend on {name} instead."
            )
    if not count:
        return
    if CLUSTER in grid.covariates:
        raise InputError(f"{CLUSTER} is the column of clusters, so rename the variable.")
    if count > design["n"] or arm_sizes(laws.allocation(design), count).min() < 2:
        raise InputError("clusters.count: each arm needs two clusters, and each cluster a unit.")
    if whole and not isinstance(missingness, Mapping):
        raise InputError("missingness: with `per: cluster`, give each variable its own chance.")
    scheme = scheme_of(design)
    for name in set(() if isinstance(scheme, str) else scheme.get("strata", ())) - set(whole):
        raise InputError(
            f"randomization.strata: clusters are randomized, so {name} needs `per: cluster`."
        )


def _check_loglinear(design: Design, grid: Grid) -> None:
    if not design.get("loglinear"):
        return
    others = [key for key in ("unmeasured", "auxiliary") if key in design]
    in_clusters = any("per" in laws.spelt_out(law)[0] for law in design["covariates"].values())
    if 0 in grid.levels or others or in_clusters or cells(design) > MOST_CELLS:
        raise InputError(
            f"`loglinear` describes a table of up to {MOST_CELLS:,} cells, so it takes `covariates`"
            " that are categories of the unit, and no other variables. Give `loglinear: {}` if it "
            "is inherited, and each covariate its chance: `missingness: {x1: {log_odds: {x2: 1}}}`."
        )


def _check_draws(analyst: Analyst) -> None:
    """Draw a trial, which reads every law of the design."""
    design, formula = analyst.design, analyst.formula
    population = Population(design)
    for name in design.get("random_effects", {}):
        if not analyst.grid.size(name, "random_effects"):
            raise InputError(f"random_effects.{name}: it is a number. Name a variable with levels.")
    if population.table and scheme_of(design) != "simple":
        by_arm = sum(population.table.values()) / laws.allocation(design)
        if not np.allclose(by_arm, by_arm[..., :1]):
            raise InputError(
                "randomization: `loglinear` makes this design's covariates differ by arm, which "
                "no randomization does. Leave out one of the two."
            )
    sample, _ = population.baseline(design["n"], stream(0, "check"))
    forms = [piece.form for product in analyst.model.columns for piece in product]
    for form in (form for form in (*forms, formula.offset) if isinstance(form, Factor)):
        sample.transformed(form, "model")
    trial = population.draw(max(_TRIED, design["n"]), stream(0, "check"))
    for name in trial.missing.keys() & set(formula.outcome_columns) - {OUTCOME}:
        raise InputError(f"missingness.{name}: a stratum or an exposure cannot be missing.")
    for name in trial.missing.keys() & design.get("unmeasured", {}).keys():
        raise InputError(f"missingness.{name}: it is unmeasured, so never seen. Take it out.")
    if np.any([np.isnan(trial.seen(x)) for x in design["covariates"]], axis=0).all():
        raise InputError(laws.NO_COMPLETE_CASES)
    if np.isnan(trial.seen(OUTCOME)).all():
        raise InputError("missing_outcomes: this leaves no outcome. Lower it.")
    if not np.ptp(trial.values[OUTCOME]):
        raise InputError(
            f"outcome: {len(trial.values[OUTCOME]):,} units all had the same one. Move its "
            "Intercept, and mind that a number's term is not centred."
        )
