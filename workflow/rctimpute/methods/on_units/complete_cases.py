"""Complete-case analysis."""

from rctimpute.completed import NO_COMPLETE_CASES
from rctimpute.errors import MethodError
from rctimpute.methods.on_units.task import UnitTask
from rctimpute.units import Filled


def keep(task: UnitTask) -> Filled:
    """Analyze only the units that have every covariate."""
    if not task.units.complete_cases.any():
        raise MethodError(f"{NO_COMPLETE_CASES}.")
    return Filled(task.units.take(task.units.complete_cases), task.model, actual=False)
