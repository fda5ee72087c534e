"""What a report tells of a trial beside its estimates."""
