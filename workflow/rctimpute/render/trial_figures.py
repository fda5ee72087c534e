"""The name under which the tests of format version 1 import the forest plot."""

from rctimpute.render.trial.figures import trial_figure

__all__ = ["trial_figure"]
