"""A bound on smoothness, from idle time that is spread as evenly as it can be."""

import numpy as np

from dlbp.search.problem import Problem
from dlbp.search.traits import ONE_CAPACITY, SUMMED_CAPACITY, holds_for


@holds_for(SUMMED_CAPACITY, otherwise=lambda _: [0, 0, 0])
def least_squared_idle(problem: Problem, stations: int) -> list[int]:
    """A bound on each component of A, for `stations` or more.

    The idle times add up to at least stations x cycle - work, and their squares are least when
    they are even. A task above half the capacity has a station to itself among such tasks, and
    caps its idle time; the others must then take more. A further station adds a whole cycle of
    idle time and can take no more than that, so the bound holds for longer lines too.
    The work is taken at its most: with every task and every increment. Parallel stations gather
    their idle time in fewer places, which only raises the squares; but no task caps it there.
    """
    needed = problem.extras.needed & problem.suits(ONE_CAPACITY) if problem.extras else True
    big = problem.times[(2 * problem.sizes > problem.capacity) & needed]
    least = []
    for part, cycle in enumerate(problem.cycle.tolist()):
        free = max(stations, len(big))
        idle, squares = free * cycle - int(problem.longest_times[:, 2 - part].sum()), 0
        for cap in np.sort(np.maximum(0, cycle - big[:, 2 - part])).tolist():
            if cap * free >= idle:
                break
            squares, idle, free = squares + cap * cap, idle - cap, free - 1
        if idle > 0 and free:
            level, extra = divmod(idle, free)
            squares += free * level * level + extra * (2 * level + 1)
        least.append(squares)
    return least
