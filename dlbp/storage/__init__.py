"""Saving, and opening what was saved."""
