"""A setting's replications in one process, with the numbers that the workflow's jobs give."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from rctimpute.counts import Floats
from rctimpute.estimation.intervals import Inference
from rctimpute.estimation.on_counts import estimate
from rctimpute.sampling import stream
from rctimpute.simulation.blocks import BLOCK
from rctimpute.simulation.estimands import analysis_model
from rctimpute.simulation.laws import Design
from rctimpute.simulation.on_counts import complete_block
from rctimpute.simulation.on_units.trials import Trials
from rctimpute.simulation.on_units.truth import true_values
from rctimpute.simulation.performance import replication_rows
from rctimpute.simulation.population import describe
from rctimpute.simulation.routes import inference_on_counts, method_on_counts


def simulate(
    design: Design,
    methods: Sequence[str],
    replications: int,
    seeds: Sequence[Any] = (1,),
    *,
    coefficients: Mapping[str, str] | None = None,
    method_options: Mapping[str, Mapping[str, Any]] | None = None,
    truth: Sequence[float] | None = None,
) -> pd.DataFrame:
    """Run methods on a design's trials. `performance(result, [])` measures how they did.

    The result has a row for each method, coefficient and replication, with `true_value`,
    `estimate`, `se`, `ci_low` and `ci_high`. The design is a setting's, with its defaults filled
    in. `coefficients` maps labels to quantities of the model, and by default names those that
    compare arms. `truth` saves finding the true values again: it has one for each quantity.
    """
    trials, frames = Trials(design, seeds), []
    model = trials.analyst.model
    true = dict(zip(model.quantities, truth or true_values(trials.analyst), strict=True))
    for method in methods:
        options = (method_options or {}).get(method, {})
        if trials.route.one_by_one:
            parts = [trials.estimates(method, options, range(replications))]
        else:
            parts = list(_on_counts(trials, method, options, replications))
        rows = replication_rows(parts, true, coefficients or trials.analyst.effects, replications)
        frames.append(pd.DataFrame({"method": method}, rows.index).join(rows))
    return pd.concat(frames, ignore_index=True)


def _on_counts(
    trials: Trials, method: str, options: Mapping[str, Any], replications: int
) -> Iterator[dict[str, Floats]]:
    design, seed, names = trials.design, trials.seed, trials.names
    population, asked = describe(design), method_on_counts(design, method, options)
    model = analysis_model(design, population.grid)
    inference = Inference(**inference_on_counts(design, method))
    for block in range(-(-replications // BLOCK)):
        full = population.draw(design["n"], BLOCK, stream(seed, *names, "data", block))
        rows = complete_block(full, model, asked, stream(seed, *names, method, block))
        yield vars(estimate(rows, model, inference))
