"""Lower bounds on smoothness."""
