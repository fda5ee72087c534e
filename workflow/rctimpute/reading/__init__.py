"""From a file to a DataFrame, with one module for each format."""
