"""The CP-SAT engine."""
