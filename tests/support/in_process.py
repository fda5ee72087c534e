"""A setting's replications in one process, with the numbers that the workflow's jobs give."""

import pandas as pd

from rctimpute.estimation.intervals import Inference
from rctimpute.estimation.on_counts import estimate
from rctimpute.sampling import stream
from rctimpute.simulation.blocks import BLOCK
from rctimpute.simulation.estimands import analysis_model
from rctimpute.simulation.on_counts import complete_block
from rctimpute.simulation.on_units.trials import Trials
from rctimpute.simulation.on_units.truth import true_values
from rctimpute.simulation.performance import replication_rows
from rctimpute.simulation.population import describe
from rctimpute.simulation.routes import inference_on_counts, method_on_counts


def simulate(plan, name, methods=None, replications=None, coefficients=None, truth=None):
    """A study of one setting, with a row for each method, coefficient and replication.

    The keywords replace the study's own. `truth` has a value for each quantity of the model.
    """
    study, frames = plan.studies[name], []
    setting, replications = study.settings["only"], replications or plan.replications_of(name)
    trials = Trials(setting.design, [plan.seed, *setting.seeded_by])
    true = dict(zip(trials.quantities, truth or true_values(trials.analyst), strict=True))
    for method in methods or study.methods:
        options = study.entry.get("method_options", {}).get(method, {})
        if trials.route.one_by_one:
            parts = [trials.estimates(method, options, range(replications))]
        else:
            parts = list(on_counts(trials, method, options, replications))
        rows = replication_rows(parts, true, coefficients or study.coefficients, replications)
        frames.append(pd.DataFrame({"method": method}, rows.index).join(rows))
    return pd.concat(frames, ignore_index=True)


def on_counts(trials, method, options, replications):
    design, seed, names = trials.design, trials.seed, trials.names
    population, asked = describe(design), method_on_counts(design, method, options)
    model = analysis_model(design, population.grid)
    inference = Inference(**inference_on_counts(design, method))
    for block in range(-(-replications // BLOCK)):
        full = population.draw(design["n"], BLOCK, stream(seed, *names, "data", block))
        rows = complete_block(full, model, asked, stream(seed, *names, method, block))
        yield vars(estimate(rows, model, inference))
