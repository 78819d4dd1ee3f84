"""The independent checker of constraints (5) to (8)."""
