"""Real trials: from a DataFrame to findings."""
