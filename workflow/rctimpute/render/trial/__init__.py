"""A trial's findings as tables, figures and a report."""
