"""Lengthens a line until the tasks that came too early have the station numbers that they need."""

from itertools import chain

import numpy as np

from dlbp.search.line import LEFT, Line
from dlbp.search.problem import Problem


def with_places_put_in(problem: Problem, line: Line) -> Line | None:
    """Each new place gets a task from the nearest one before it. None if no valid line results."""
    extras, sides = problem.extras, line.sides(len(problem))
    assert extras
    if (sides[sides != LEFT] & 1).any():
        return None
    places = [own.tolist() for own in np.split(line.sequence, line.ends[: line.places - 1])]
    # The places before `settled` would break a rule if they got a higher number.
    number, settled = 1, 0
    while number <= len(places):
        allowed = [extras.allowed[task] for task in places[number - 1] if task in extras.allowed]
        if any(own.first_from(number) is None for own in allowed):
            return None
        if all(number in own for own in allowed):
            settled = number if allowed else settled
        elif not _put_in(problem, places, settled, number - 1):
            return None
        number += 1
    for place, held in enumerate(places):
        sides[held] = 2 * place
    longer = problem.line_at(np.array([*chain(*places)]), sides)
    return longer if problem.admits(longer) else None


def _put_in(problem: Problem, places: list[list[int]], first: int, last: int) -> bool:
    """A new place with an index from `first` to `last`, for a task without rules of place."""
    assert problem.extras
    tied = {*problem.extras.together.ravel().tolist(), *problem.extras.allowed}
    for source in reversed(range(last)):
        target, held = max(first, source + 1), places[source]
        relied_on = {
            other
            for task in chain(*places[source:target])
            for group in problem.precedence.groups(task)
            for other in group
        }
        free = [task for task in held if task not in tied and task not in relied_on]
        if free and len(held) > 1:
            held.remove(free[-1])
            places.insert(target, [free[-1]])
            return True
    return False
