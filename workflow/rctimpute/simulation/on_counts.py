"""One method on a block of simulated tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rctimpute.completed import Model, Rows
from rctimpute.counts import Counts, Ints, Pattern, delete
from rctimpute.imputation_models.restrictions import RESTRICTIONS
from rctimpute.methods.task import Task, run_method


def complete_block(
    full: dict[Pattern, Ints], model: Model, method: Mapping[str, Any], rng: np.random.Generator
) -> Rows:
    """Delete what is missing from `full`, and apply the method that `method_on_counts` gave."""
    counts = delete(full)
    if method["before_deletion"]:
        counts = Counts({counts.complete_pattern: np.sum(list(full.values()), axis=0)})
    restriction = RESTRICTIONS[method.get("restriction", "icin")]
    task = Task(counts, model, restriction, method.get("imputations", 1), rng)
    return run_method(method["function"], method["options"], task).rows
