"""Lower bounds on the number of stations, and on where a task can be."""
