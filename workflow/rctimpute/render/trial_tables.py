"""The name under which the tests of format version 1 import a trial's tables."""

from rctimpute.render.trial.tables import printed_tables

__all__ = ["printed_tables"]
