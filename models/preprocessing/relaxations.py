"""Simpler problems next to one with extras.

Their lines are starts, and some of their bounds hold.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dlbp.models.bounds.profit import paying_sequences
from dlbp.models.bounds.simple import post_least_stations, post_simple_bounds
from dlbp.models.bounds.stations.windows import MOST_TASKS_FOR_PAIRS, as_matrix, with_window_arcs
from dlbp.models.preprocessing.subproblems import subproblem
from dlbp.results.goal import Goal
from dlbp.results.objectives import OBJECTIVES
from dlbp.search.arrays import Ints
from dlbp.search.line import LEFT, Line
from dlbp.search.problem import Problem
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.traits import ADD_TIME, ONE_CAPACITY, ONLY_FORBID, Trait

STATIONS_ONLY = Goal(priority=("stations",))


class Relaxation(Scoreboard):
    """The plain problem of some `tasks`, which come in a feasible order. It reports to `real`."""

    def __init__(
        self, real: Scoreboard, tasks: Ints, goal: Goal, stand_in: Problem | None = None
    ) -> None:
        self._real, self._tasks = real, tasks
        problem = self._simpler(stand_in or real.problem)
        filled = problem.fill(np.arange(len(tasks)))
        is_valid = not problem.extras or problem.admits(filled)
        super().__init__(problem, goal, real.clock, filled if is_valid else problem.no_line)
        post_simple_bounds(self)

    def _simpler(self, problem: Problem) -> Problem:
        return problem.plain_part(self._tasks)

    def offer(self, line: Line) -> None:
        super().offer(line)
        if not len(line.sequence):
            return
        real, sides = self._real, np.full(len(self._real.problem), LEFT)
        sides[self._tasks] = line.sides(len(self._tasks))
        draft = real.problem.line_at(self._tasks[line.sequence], sides, operators=line.operators)
        if real.problem.admits(draft):
            real.offer(draft)
        elif line is self.best:
            real.draft = draft

    def report_bounds(self) -> None:
        real = self._real
        if not real.problem.suits(ONLY_FORBID | ADD_TIME):
            return
        post_least_stations(real, self.least_stations, self.bounds["stations"].engine)
        if self.goal is real.goal or (
            real.problem.traits == Trait.CHANGES and real.goal.criteria[:-1] == self.goal.criteria
        ):
            real.take_bounds_of(self)


class Selected(Relaxation):
    """The problem in which just these tasks are done, under all its other rules."""

    def _simpler(self, problem: Problem) -> Problem:
        rest = np.setdiff1d(np.arange(len(problem)), self._tasks)
        part = subproblem(problem, np.concatenate((self._tasks, rest)), 0, len(self._tasks))
        return part if part.extras and part.extras.traits else part.relaxed


def avoiding_increments(problem: Problem) -> Problem:
    """With an arc in place of each increment that one can avoid, the longest increments first."""
    extras, precedence = problem.extras, problem.precedence
    if not extras or not len(extras.slowed) or len(problem) > MOST_TASKS_FOR_PAIRS:
        return problem
    chosen = precedence.choosing(np.argsort(precedence.natural_order).tolist())
    follows, avoided = as_matrix(chosen.ancestors), np.zeros(len(extras.slowed), bool)
    np.fill_diagonal(follows, True)
    for index in np.argsort(-extras.extra_sizes[:, 0], kind="stable"):
        payer, obstacle = extras.slowed[index]
        avoided[index] = not follows[obstacle, payer]
        if avoided[index] and not follows[payer, obstacle]:
            follows[follows[:, payer]] |= follows[obstacle]
    fields = ("slowed", "extra_times", "extra_sizes", "extra_variances")
    extras, arcs = (
        replace(extras, **{f: getattr(extras, f)[~avoided] for f in fields}),
        extras.slowed[avoided, ::-1],
    )
    return replace(problem, extras=extras, precedence=precedence.with_arcs(arcs.tolist()))


def relaxations(scoreboard: Scoreboard, stations_only: bool) -> Iterator[Relaxation]:
    """Of all tasks; or of those that pay, at one price of room after another."""
    problem, goal = scoreboard.problem, scoreboard.goal
    if Trait.OPTIONAL in problem.traits:
        for tasks in paying_sequences(problem):
            selected = Selected(scoreboard, tasks, STATIONS_ONLY)
            # The tasks that it leaves in the way may make another too long.
            if selected.problem.fit.holds(int(selected.problem.sizes.max())):
                yield selected
    else:
        usable = (
            not stations_only
            and problem.suits(ONE_CAPACITY & ~ADD_TIME)
            and not goal.limits
            and goal.objectives == OBJECTIVES
        )
        if problem.traits == Trait.CHANGES and goal.criteria[-1] == "changes" and goal.criteria[1:]:
            # Its lines are the real ones, and only the last objective is unknown to it.
            usable, goal = not goal.limits, Goal(priority=goal.priority[:-1])
        if goal.criteria[0] == "stations":
            stand_in = avoiding_increments(problem)
        else:
            stand_in = replace(problem, precedence=with_window_arcs(problem))
        tasks = np.array(stand_in.precedence.natural_order)
        yield Relaxation(scoreboard, tasks, goal if usable else STATIONS_ONLY, stand_in)
