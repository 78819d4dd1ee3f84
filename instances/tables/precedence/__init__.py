"""Precedence, wherever in a file it stands."""
