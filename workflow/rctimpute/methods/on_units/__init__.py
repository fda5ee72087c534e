"""The same methods on a trial that is held unit by unit. Each returns filled units."""
