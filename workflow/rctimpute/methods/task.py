"""What every method is given, and how one is called by name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np

from rctimpute.completed import Model
from rctimpute.counts import Counts
from rctimpute.imputation_models.restrictions import Restriction


@dataclass(frozen=True, eq=False)
class Task:
    counts: Counts
    model: Model
    restriction: Restriction
    imputations: int
    rng: np.random.Generator


def method_function(function: str) -> Callable[..., Any]:
    """The "module.function" of this package. Only that module is imported."""
    module, name = function.rsplit(".", 1)
    return getattr(import_module(f"rctimpute.methods.{module}"), name)


def run_method(function: str, options: Mapping[str, Any], task: Any) -> Any:
    return method_function(function)(task, **options)
