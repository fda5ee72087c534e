"""The laws that missing covariates and outcomes are drawn from."""
