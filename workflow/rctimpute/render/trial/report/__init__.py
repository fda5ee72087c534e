"""The report on one trial, made from its findings alone."""
