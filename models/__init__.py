"""Bounds and the two exact engines."""
