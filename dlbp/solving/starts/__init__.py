"""Lines to start from: those that the user gives, and those of neighbouring problems."""
