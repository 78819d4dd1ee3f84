"""Turns an order of the tasks into a line that keeps the rules, and leaves the order but little."""

from bisect import insort
from collections.abc import Sequence

import numpy as np

from dlbp.models.dp.ruled_deadlines import spread_deadlines
from dlbp.models.dp.ruled_preparation import LedGroups
from dlbp.search.line import Line
from dlbp.search.open_station import OpenStation
from dlbp.search.problem import Problem
from dlbp.search.traits import Trait

HOLDS_FOR = Trait.RULES | Trait.TYPES | Trait.LIMITS | Trait.CHANCE | Trait.SLOWED | Trait.EITHER_OR
# The shares and lookaheads that are worth a try.
WAYS = ((1, 3), (1, 5), (0.9, 4), (0.7, 8))


def following(
    problem: Problem, groups: LedGroups, order: Sequence[int], share: float, lookahead: int
) -> Line:
    """It may still break a rule. `share` is as for `spread_deadlines`.

    A station is closed when none of the next `lookahead` tasks fits.
    """
    led, reserve, forced = groups
    extras = led.extras
    assert extras
    due = spread_deadlines(led, share).tolist()
    amounts = led.padded_amounts.copy()
    amounts[:, 0] = np.where(forced, 0, amounts[:, 0] + reserve - led.sizes)
    station, ranks = OpenStation(led.fit, extras, amounts), np.argsort(order).tolist()
    ready, held, number, numbers = list[int](), list[int](), 1, np.zeros(len(led), np.int64)

    def is_early(task: int) -> bool:
        return task in extras.allowed and (extras.allowed[task].first_from(number) or 0) > number

    def suits(task: int) -> bool:
        clashes = any(extras.clash(task, other) for other in held)
        return not held or (not clashes and station.takes(task, station.stations))

    def choose() -> int | None:
        if urgent := [task for task in ready if forced[task] or due[task] <= number]:
            return next((task for task in urgent if forced[task] or suits(task)), None)
        able = [task for task in ready if not is_early(task)] or ready * (not held)
        return next(filter(suits, able[:lookahead]), None)

    def take() -> int | None:
        nonlocal number
        if not ready:
            return None
        while (task := choose()) is None:
            number += 1
            held.clear()
            station.clear()
        ready.remove(task)
        held.append(task)
        station.add(task)
        numbers[task] = number
        return task

    sequence = led.precedence.walk(lambda task: insort(ready, task, key=ranks.__getitem__), take)
    return problem.line_at(np.array(sequence), 2 * numbers)
