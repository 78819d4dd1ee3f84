"""Lower bounds on hazard and demand, which are weighted sums of positions."""
