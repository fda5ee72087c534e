"""From a table's cells to the columns of an analysis."""
