"""From completed data to estimates: formulas, outcome families, fits, variances and pooling."""
