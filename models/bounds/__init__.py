"""Bounds, each in a file that is named for what it bounds, and gated by traits."""

ENGINE = "bounds"
