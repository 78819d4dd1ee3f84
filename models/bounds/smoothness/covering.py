"""The dual prices of a linear program that covers the tasks with loads, at the least cost.

No load costs less than its tasks' prices plus the price of its station. The caller's search for the
cheapest loads sets that last price, so it holds however inexact or unfinished the program is.
"""

from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

import numpy as np

from dlbp.kernels.jit import Floats
from dlbp.models.bounds.linear_program import new_linear_solver
from dlbp.search.arrays import Ints

_MOST_ROUNDS = 60
# Of the best prices so far in those that are tried next, which keeps them from swinging.
_DAMPING = 0.5


class Loads(NamedTuple):
    """Cheap loads for one kind of station. No other costs less than `least` above its prices."""

    tasks: Ints
    costs: Floats
    least: float


class Duals(NamedTuple):
    tasks: Floats
    stations: Floats


class Covering:
    """Of `counts` tasks of each kind, by so many `stations` of each kind.

    Missing or surplus tasks can be bought, which keeps the first prices near the `guess`.
    """

    def __init__(self, counts: Ints, stations: Sequence[int], guess: Floats, sizes: Ints) -> None:

        self._counts, self._stations, self._guess = counts, stations, guess
        self._solver = new_linear_solver()
        self._rows = [self._solver.Constraint(n, n) for n in (*counts.tolist(), *stations)]
        prices = [*guess.tolist(), *(0 for _ in stations)]
        reaches = [*(3.0 * sizes + 10).tolist(), *(1e6 for _ in stations)]
        for row, price, reach in zip(self._rows, prices, reaches, strict=True):
            for sign in (1, -1):
                row.SetCoefficient(self._column(sign * price + reach), sign)

    def prices(
        self,
        cheapest: Callable[[Floats], Sequence[Loads]],
        is_close: Callable[[float, float], bool],
        work: int,
    ) -> Generator[int, None, Duals]:
        """Until the bound `is_close` to the program's value. Each round takes this `work`."""
        aim, best = Duals(self._guess, np.full(len(self._stations), np.inf)), None
        for _ in range(_MOST_ROUNDS):
            found = cheapest(aim.tasks)
            tried = Duals(aim.tasks, np.array([loads.least for loads in found]))
            best = max(best or tried, tried, key=self._value)
            for kind, loads in enumerate(found):
                paying = loads.costs - loads.tasks @ aim.tasks < aim.stations[kind] - 1e-6
                for tasks, cost in zip(loads.tasks[paying], loads.costs[paying], strict=True):
                    self._add(kind, tasks, float(cost))
            yield work
            solved = self._solve()
            if solved is None or is_close(self._value(best), self._value(solved)):
                break
            pairs = zip(best, solved, strict=True)
            aim = Duals(*(_DAMPING * old + (1 - _DAMPING) * new for old, new in pairs))
        assert best
        return best

    def _value(self, duals: Duals) -> float:
        return float(duals.tasks @ self._counts + duals.stations @ self._stations)

    def _column(self, cost: float) -> object:
        column = self._solver.NumVar(0, self._solver.infinity(), "")
        self._solver.Objective().SetCoefficient(column, cost)
        return column

    def _add(self, kind: int, load: Ints, cost: float) -> None:
        column = self._column(cost)
        self._rows[len(self._counts) + kind].SetCoefficient(column, 1)
        for task in np.flatnonzero(load).tolist():
            self._rows[task].SetCoefficient(column, int(load[task]))

    def _solve(self) -> Duals | None:
        if self._solver.Solve() != self._solver.OPTIMAL:
            return None
        duals = np.array([row.dual_value() for row in self._rows])
        return Duals(*np.split(duals, [len(self._counts)]))
