"""The searches for the smoothest line of a given number of stations."""
