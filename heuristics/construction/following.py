"""Turns an order of the tasks into a line that keeps the rules, and leaves the order but little."""

from bisect import insort
from collections.abc import Sequence

import numpy as np

from dlbp.models.dp import scope
from dlbp.models.preprocessing.groups import LedGroups
from dlbp.search.line import Line
from dlbp.search.open_station import OpenStation
from dlbp.search.problem import Problem
from dlbp.search.traits import Trait

ENFORCES = scope.OPEN_STATION | Trait.SLOWED | Trait.EITHER_OR
# The lookaheads that are worth a try, for each share that is given to `spread_deadlines`.
LOOKAHEADS = {1.0: (3, 5), 0.9: (4,), 0.7: (8,)}


def following(
    problem: Problem, groups: LedGroups, order: Sequence[int], due: Sequence[int], lookahead: int
) -> Line:
    """It may still break a rule. A station closes when none of the next `lookahead` tasks fits."""
    led, reserve, forced = groups
    assert led.extras
    amounts = led.padded_amounts.copy()
    amounts[:, 0] = np.where(forced, 0, amounts[:, 0] + reserve - led.sizes)
    station, ranks = OpenStation(led.fit, led.extras, amounts), np.argsort(order).tolist()
    ready, number, numbers = list[int](), 1, np.zeros(len(led), np.int64)

    def choose() -> int | None:
        if urgent := [task for task in ready if forced[task] or due[task] <= number]:
            return next((task for task in urgent if forced[task] or station.may_join(task)), None)
        able = [task for task in ready if not station.is_too_early(task, number)]
        if not able and not station.tasks:
            able = ready
        return next(filter(station.may_join, able[:lookahead]), None)

    def take() -> int | None:
        nonlocal number
        if not ready:
            return None
        while (task := choose()) is None:
            number += 1
            station.clear()
        ready.remove(task)
        station.push(task)
        numbers[task] = number
        return task

    sequence = led.precedence.walk(lambda task: insort(ready, task, key=ranks.__getitem__), take)
    return problem.line_at(np.array(sequence), 2 * numbers)
