"""Plain problems next to one with extras. Their lines are starts, and some of their bounds hold."""

from collections.abc import Iterator

import numpy as np

from dlbp.models.bounds.profit import paying_sequences
from dlbp.models.bounds.simple import post_least_stations, post_simple_bounds
from dlbp.results.goal import Goal
from dlbp.results.objectives import OBJECTIVES
from dlbp.search.line import LEFT
from dlbp.search.problem import Ints, Line
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.traits import ONE_CAPACITY, ONLY_FORBID, Trait

_STATIONS_ONLY = Goal(priority=("stations",))


class Relaxation(Scoreboard):
    """The plain problem of some `tasks`, which come in a feasible order. It reports to `real`."""

    def __init__(self, real: Scoreboard, tasks: Ints, goal: Goal) -> None:
        self._real, self._tasks = real, tasks
        problem = real.problem.plain_part(tasks)
        super().__init__(problem, goal, real.clock, problem.fill(np.arange(len(tasks))))
        post_simple_bounds(self)

    def offer(self, line: Line) -> None:
        super().offer(line)
        real, sides = self._real, np.full(len(self._real.problem), LEFT)
        sides[self._tasks] = line.sides(len(self._tasks))
        draft = real.problem.line_at(self._tasks[line.sequence], sides)
        if real.problem.admits(draft):
            real.offer(draft)
        elif line is self.best:
            real.draft = draft

    def report_bounds(self) -> None:
        real = self._real
        if not real.problem.suits(ONLY_FORBID):
            return
        post_least_stations(real, self.least_stations, self.bounds["stations"].engine)
        if self.goal is real.goal:
            real.take_bounds_of(self)


def relaxations(scoreboard: Scoreboard, stations_only: bool) -> Iterator[Relaxation]:
    """Of all tasks; or of those that pay, at one price of room after another."""
    problem, goal = scoreboard.problem, scoreboard.goal
    if Trait.PARTIAL in problem.traits:
        for tasks in paying_sequences(problem):
            yield Relaxation(scoreboard, tasks, _STATIONS_ONLY)
    else:
        usable = (
            not stations_only
            and problem.suits(ONE_CAPACITY)
            and not goal.limits
            and goal.objectives == OBJECTIVES
        )
        yield Relaxation(
            scoreboard,
            np.array(problem.precedence.natural_order),
            goal if usable else _STATIONS_ONLY,
        )
