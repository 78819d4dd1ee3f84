"""Compiled building blocks that the exact and the heuristic searches share."""
