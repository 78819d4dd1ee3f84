"""What the ways that must still be chosen take at least, and selections of ways to start from."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from dlbp.search.arrays import Ints
from dlbp.search.problem import Problem
from dlbp.search.traits import SUMMED_CAPACITY, holds_for


def least_to_finish(problem: Problem, amounts: Ints) -> list[int]:
    """For each subassembly, from the smallest up. The sums of several that are present add up."""
    ways = problem.ways
    assert ways
    own, may_stay = amounts.tolist(), [not urgent for urgent in ways.urgent]
    return ways.cheapest(own.__getitem__, may_stay, add_up=ways.is_tree)[0]


@holds_for(SUMMED_CAPACITY, otherwise=lambda _: 0)
def least_sum(problem: Problem, amounts: Ints) -> int:
    """That any line has of these amounts."""
    extras, ways = problem.extras, problem.ways
    needed = int(amounts[extras.needed].sum() if extras else amounts.sum())
    if not ways:
        return needed
    least = least_to_finish(problem, amounts)
    return needed + sum(least[one] for one in ways.roots)


def _selection(problem: Problem, weights: Sequence[float], may_leave: bool) -> Ints:
    """The ways of least weight and all other tasks that can then be done, in a feasible order."""
    ways, fits = problem.ways, problem.possible
    assert ways and problem.extras
    may_stay = [may_leave and not urgent for urgent in ways.urgent]
    chosen = ways.cheapest(lambda way: weights[way] if fits[way] else math.inf, may_stay)[1]
    wanted = (np.array(ways.of_task) < 0) & fits
    if may_leave:
        wanted &= problem.extras.needed | (np.array(weights) < 0)
    wanted[[way for way in chosen if way is not None]] = True
    wanted &= fits
    ready: list[int] = []
    order = problem.precedence.walk(
        lambda task: ready.append(task) if wanted[task] else None,
        lambda: ready.pop() if ready else None,
    )
    return np.array(order, np.int64)


def selections_of_ways(problem: Problem) -> Iterator[Ints]:
    """Those that pay best, the quickest, and the first ones; each once, and only if it is valid."""
    extras, seen = problem.extras, set[bytes]()
    assert extras
    rent = extras.station_cost + (int(extras.staff.costs.min()) if extras.staff else 0)
    losses = (rent + 1e-6) * problem.sizes / problem.capacity - extras.gains
    sizes = extras.type_sizes.max(axis=1)
    tries = [(losses, True), (losses, False)] if extras.earns else []
    tries += [(sizes, False), (problem.works, False), (sizes * 0, False)]
    for weights, may_leave in tries:
        tasks = _selection(problem, weights.tolist(), may_leave)
        is_done = np.isin(np.arange(len(problem)), tasks)
        is_valid = len(tasks) and is_done[extras.needed].all() and extras.obeys_ways(is_done)
        if is_valid and is_done.tobytes() not in seen:
            seen.add(is_done.tobytes())
            yield tasks
