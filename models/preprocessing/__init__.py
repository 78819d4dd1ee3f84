"""Changes to a problem that make it easier to search."""
