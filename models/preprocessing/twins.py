"""Arcs between equally long tasks, which spare a search from trying both of their orders."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from dlbp.models.bounds.stations.windows import MOST_TASKS_FOR_PAIRS
from dlbp.results.goal import Goal
from dlbp.results.objectives import DEMAND, HAZARD
from dlbp.search.line import Line
from dlbp.search.problem import Problem
from dlbp.search.traits import Trait

HOLDS_FOR = Trait.EITHER_OR | Trait.CHANGEOVERS | Trait.CHANGES
_MOST_COMPARED = 40


def _kinds(problem: Problem) -> list[list[int]]:
    """In a mix, tasks of one mean time may differ in size."""
    further = [problem.extras.counted] if problem.extras else []
    further += [problem.changeovers.classes] if problem.changeovers else []
    return np.column_stack((problem.times, problem.sizes, *further)).tolist()


def with_twin_arcs(problem: Problem, goal: Goal) -> Problem:
    """The problem with fewer lines, but the same optima and the same front.

    Task i leads task j if both have the same time, i has no ancestor that j lacks and every
    descendant of j, and i has at least j's hazard and demand where these count. If j comes first
    in a line, swapping the two keeps precedence and every station's time, and raises neither
    index: so the rule holds for all four objectives at once. Each swap undoes an inversion of one
    fixed order, so all arcs can be met together. A task that has or serves an either-or group is
    left alone, because the swap could take away the alternative that a line relies on.
    """
    precedence = problem.precedence
    if len(problem) > MOST_TASKS_FOR_PAIRS or not problem.suits(HOLDS_FOR):
        return problem
    hazards = (problem.hazards * (HAZARD in goal.counted)).tolist()
    demands = (problem.demands * (DEMAND in goal.counted)).tolist()
    ancestors, descendants = precedence.ancestors, precedence.descendants
    alike = defaultdict(list)
    for task, time in enumerate(_kinds(problem)):
        if task not in precedence.in_choices:
            alike[tuple(time)].append(task)

    def leads(first: int, second: int) -> bool:
        return (
            hazards[first] >= hazards[second]
            and demands[first] >= demands[second]
            and not ancestors[first] & ~ancestors[second]
            and not descendants[second] & ~descendants[first]
        )

    def rank(task: int) -> tuple[int, ...]:
        reach = ancestors[task].bit_count() - descendants[task].bit_count()
        return reach, -hazards[task], -demands[task]

    arcs = []
    for tasks in alike.values():
        tasks.sort(key=rank)
        implied = {task: ancestors[task] for task in tasks}
        for place, second in enumerate(tasks):
            for first in reversed(tasks[max(0, place - _MOST_COMPARED) : place]):
                if not implied[second] >> first & 1 and leads(first, second):
                    arcs.append((first, second))
                    implied[second] |= implied[first] | 1 << first
    return replace(problem, precedence=precedence.with_arcs(arcs)) if arcs else problem


def obeying(problem: Problem, line: Line) -> Line:
    """`line` with twins swapped until it meets the arcs that `with_twin_arcs` gave `problem`."""
    if not problem.suits(HOLDS_FOR):
        return line
    position = np.argsort(line.sequence)
    times = _kinds(problem)
    arcs = [
        (first, second)
        for second, before in enumerate(problem.precedence.before)
        for first in before
        if times[first] == times[second]
    ]
    swapped = True
    while swapped:
        swapped = False
        for first, second in arcs:
            if position[first] > position[second]:
                position[first], position[second], swapped = position[second], position[first], True
    return problem.line(np.argsort(position), line.ends)
