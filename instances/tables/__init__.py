"""Turns a grid of cells, from any file format, into tasks."""
