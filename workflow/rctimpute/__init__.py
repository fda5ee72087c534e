"""Missing baseline covariates in randomized experiments.

The names in ``__all__`` are the public interface; the submodules may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rctimpute.errors import InputError, MethodError, RctimputeError

if TYPE_CHECKING:
    from rctimpute.api import Analysis, analyze
    from rctimpute.planning import Simulation, simulate

RELEASE = "0.3.0"
__all__ = [
    "Analysis",
    "InputError",
    "MethodError",
    "RctimputeError",
    "Simulation",
    "analyze",
    "simulate",
]

# Loaded on first use, so that hundreds of short simulation jobs do not each import pandas.
_LAZY = {"analyze": "rctimpute.api", "Analysis": "rctimpute.api"}
_LAZY |= {"simulate": "rctimpute.planning", "Simulation": "rctimpute.planning"}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return f"{RELEASE}+{import_module('rctimpute.version').source_digest()}"
    if name in _LAZY:
        return getattr(import_module(_LAZY[name]), name)
    raise AttributeError(f"module 'rctimpute' has no attribute {name!r}")
