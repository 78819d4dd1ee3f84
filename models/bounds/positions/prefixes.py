"""A bound on hazard and demand that knows either-or groups.

A weighted sum of positions is the sum, over all k, of the weight that is still on the product
after k tasks. At any price for a task, a linear program bounds what the first tasks can weigh
beyond their price; in it, a task is done at most as much as those of a group together. The bound
is worked out from the dual values, so it is valid however inexact the program is.
"""

from collections.abc import Generator
from itertools import pairwise

import numpy as np

from dlbp.models.bounds.linear_program import new_linear_solver
from dlbp.models.bounds.positions.pairs import Sequencing
from dlbp.product.precedence import Precedence
from dlbp.search.clock import Clock

_MOST_PRICES = 24
_NEGLIGIBLE = 1e-9


def order_by_prefixes(
    precedence: Precedence, weights: np.ndarray, clock: Clock
) -> Generator[int, None, Sequencing]:
    """A prefix is the share of each task that is done. Each price splits the widest span of two."""
    count, unit = len(weights), float(weights.max())
    weights, program = weights / unit, _Program(precedence)
    heaviest = np.append(0, np.sort(weights)[:0:-1].cumsum())
    prefixes = [np.zeros(count), np.ones(count)]
    spans = [(prefixes[0], prefixes[1])]
    for _ in range(_MOST_PRICES):
        if not spans or clock.expired:
            break
        spans.sort(key=lambda span: span[1].sum() - span[0].sum())
        short, long = spans.pop()
        price = weights @ (long - short) / (long - short).sum()
        if not (solved := program.best(weights - price, clock)):
            break
        prefix, surplus = solved
        heaviest = np.minimum(heaviest, surplus + price * np.arange(count))
        if short.sum() + 0.5 < prefix.sum() < long.sum() - 0.5:
            prefixes.append(prefix)
            spans += [(short, prefix), (prefix, long)]
        yield 100 * count
    steps = pairwise(sorted(prefixes, key=np.sum))
    places = np.sum([(after - before) * (after + before).sum() / 2 for before, after in steps], 0)
    bound = (weights.sum() - heaviest).sum() * unit
    return Sequencing(float(bound) * (1 - _NEGLIGIBLE), places.tolist())


class _Program:
    def __init__(self, precedence: Precedence) -> None:
        self._solver = solver = new_linear_solver()
        solver.Objective().SetMaximization()
        self._done = [solver.NumVar(0, 1, "") for _ in precedence.before]
        self._rows = []
        for task, done in enumerate(self._done):
            for group in precedence.groups(task):
                others = list(set(group) - {task})
                row = solver.Constraint(-solver.infinity(), 0)
                row.SetCoefficient(done, 1)
                for other in others:
                    row.SetCoefficient(self._done[other], -1)
                self._rows.append((row, task, others))

    def best(self, gains: np.ndarray, clock: Clock) -> tuple[np.ndarray, float] | None:
        """The prefix that gains most, and what none can exceed."""
        for done, gain in zip(self._done, gains.tolist(), strict=True):
            self._solver.Objective().SetCoefficient(done, gain)
        self._solver.SetTimeLimit(max(1, int(1000 * min(clock.left, 2))))
        if self._solver.Solve() != self._solver.OPTIMAL:
            return None
        reduced = gains.copy()
        for row, task, others in self._rows:
            if (dual := row.dual_value()) > 0:
                reduced[task] -= dual
                reduced[others] += dual
        prefix = np.array([done.solution_value() for done in self._done])
        return prefix, float(reduced[reduced > 0].sum())
