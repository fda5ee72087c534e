"""The laws from which missing covariates are drawn: saturated, or by chained regressions."""
