"""A bound with changeovers, from a list of all the loads that a station can have.

Where stations hold only a few tasks, changeovers decide which can share one. The dual prices of a
linear program that covers all tasks with such loads are then a far stronger measure than sizes.
"""

from collections.abc import Generator

import numpy as np

from dlbp.models.bounds.stations.changeovers import links_among
from dlbp.models.bounds.stations.packing import Measure
from dlbp.models.bounds.stations.windows import as_matrix
from dlbp.product.precedence import Precedence
from dlbp.search.arrays import Ints
from dlbp.search.problem import Problem

_MOST_TASKS, _MOST_PATHS, _WORK_OF_A_PATH, _STEPS = 300, 80_000, 60, 10**6
_COLUMNS_AT_ONCE, _MOST_ROUNDS = 300, 40


def _loads(problem: Problem, kept: Ints) -> Generator[int, None, set[int] | None]:
    """As bit sets, from all orders that keep precedence. None if there are too many."""
    forward, backward = links_among(problem, kept).tolist()
    arcs = np.argwhere(as_matrix(problem.precedence.descendants)[kept][:, kept]).tolist()
    precedence = Precedence.of_arcs(len(kept), [(first, second) for first, second in arcs])
    sizes, capacity = problem.sizes[kept].tolist(), problem.capacity
    ancestors, descendants = precedence.ancestors, precedence.descendants
    onward = [sorted((own[t] + size, t) for t, size in enumerate(sizes)) for own in forward]
    # By the set, its first and its last task: the least load, and all its ancestors and
    # descendants.
    paths = {(1 << t, t, t): (size, ancestors[t], descendants[t]) for t, size in enumerate(sizes)}
    loads, count = set(), 0
    while paths:
        longer: dict[tuple[int, int, int], tuple[int, int, int]] = {}
        for (held, first, last), (load, before, after) in paths.items():
            if load + backward[last][first] <= capacity:
                loads.add(held)
            for more, task in onward[last]:
                if load + more > capacity:
                    break
                # A station also holds all that lies between two of its tasks.
                if (held | before) >> task & 1 or ancestors[task] & after & ~held:
                    continue
                key = held | 1 << task, first, task
                if key not in longer or load + more < longer[key][0]:
                    longer[key] = load + more, before | ancestors[task], after | descendants[task]
            if (count := count + 1) + len(longer) > _MOST_PATHS:
                return None
            if count % 2000 == 0:
                yield 2000 * _WORK_OF_A_PATH
        paths = longer
    return loads


def measure_of_loads(problem: Problem) -> Generator[int, None, Measure | None]:
    """For a straight line of single stations, on which every task is done.

    Where all tasks make too many loads, the small ones get no price.
    """
    best = None
    for part in (4, 8, np.inf) if len(problem) <= _MOST_TASKS else ():
        kept = np.flatnonzero(problem.sizes >= problem.capacity / part)
        if not len(kept):
            continue
        if not (loads := (yield from _loads(problem, kept))):
            break
        prices, limit = yield from _prices(_flags(loads, len(kept)))
        best = Measure(np.zeros(len(problem), np.int64), limit)
        best.weights[kept] = prices
    return best


def _prices(held: np.ndarray) -> Generator[int, None, Measure]:
    from scipy.optimize import linprog

    # The first columns are the single tasks, at a cost that no cover needs.
    tasks = held.shape[1]
    columns, weights, costs = list(np.eye(tasks)), np.zeros(tasks), [2.0] * tasks
    for _ in range(_MOST_ROUNDS):
        cover = linprog(costs, A_ub=-np.array(columns).T, b_ub=-np.ones(tasks))
        weights = np.maximum(0, -cover.ineqlin.marginals)
        sums = held @ weights.astype(np.float32)
        best = [one for one in np.argsort(-sums)[:_COLUMNS_AT_ONCE] if sums[one] > 1 + 1e-5]
        yield 200_000
        if not best:
            break
        columns, costs = columns + list(held[best]), costs + [1.0] * len(best)
    whole = np.floor(weights * _STEPS).astype(np.int64)
    # The limit is measured, so the bound holds whatever the program has rounded.
    return Measure(whole, max(1, int((held @ whole.astype(float)).max())))


def _flags(loads: set[int], tasks: int) -> np.ndarray:
    octets = b"".join(load.to_bytes(tasks // 8 + 1, "little") for load in loads)
    table = np.frombuffer(octets, np.uint8).reshape(len(loads), -1)
    return np.unpackbits(table, axis=1, count=tasks, bitorder="little").astype(np.float32)
