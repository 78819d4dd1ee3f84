"""Threads and compiled code."""
