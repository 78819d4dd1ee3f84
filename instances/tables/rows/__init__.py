"""Which rows of a table are tasks."""
