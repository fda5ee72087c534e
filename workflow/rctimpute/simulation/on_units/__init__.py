"""Designs whose trials are drawn, or analyzed, unit by unit."""
