"""Lines that are built in one go, without a search."""
