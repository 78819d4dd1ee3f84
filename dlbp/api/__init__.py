"""Wires the solvers together and validates all that leaves them."""
