"""The stages of a setting on units. Scripts load them by name, so that jobs on counts do not."""
