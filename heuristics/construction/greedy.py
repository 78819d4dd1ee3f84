"""Lines that need no compiled code, so that every solve has an answer from its first moment."""

from bisect import bisect_left, insort
from itertools import islice

import numpy as np

from dlbp.heuristics.construction.rebalancing import close_to_today
from dlbp.models.bounds.positions.forest import Blend, blend_for, blocks
from dlbp.models.bounds.profit import paying_sequences
from dlbp.models.bounds.stations.windows import MOST_TASKS_FOR_PAIRS, as_matrix
from dlbp.results.goal import Goal
from dlbp.search.arrays import Ints
from dlbp.search.extras import Extras
from dlbp.search.line import Line
from dlbp.search.open_station import OpenStation
from dlbp.search.problem import Problem
from dlbp.search.traits import Trait

# How many ready tasks are tried before a station is closed.
_MOST_TRIES = 40
# The ready tasks as (size, task), the smallest first.
Ready = list[tuple[int, int]]


class _Station:
    """The station that is being filled."""

    def __init__(self, problem: Problem) -> None:
        self._capacity = self._room = problem.capacity
        self.number = 0

    def open_next(self) -> None:
        self._room, self.number = self._capacity, self.number + 1

    def choose(self, ready: Ready) -> int:
        """The index of the largest task that it can take, or -1."""
        return bisect_left(ready, (self._room + 1,)) - 1

    def add(self, size: int, task: int) -> None:
        self._room -= size


class _GeneralStation(_Station):
    """It also heeds the other types, and the rules that putting a task off can meet."""

    def __init__(self, problem: Problem, extras: Extras) -> None:
        super().__init__(problem)
        self._open = OpenStation(problem.fit, extras, problem.padded_amounts)
        self._sizes = problem.padded_amounts[:, 0].tolist()

    def open_next(self) -> None:
        super().open_next()
        self._open.clear()

    def choose(self, ready: Ready) -> int:
        tried = range(super().choose(ready), -1, -1)[:_MOST_TRIES]
        return next((index for index in tried if self._takes(ready[index][1])), -1)

    def _takes(self, task: int) -> bool:
        return self._open.may_join(task) and not self._open.is_too_early(task, self.number + 1)

    def add(self, size: int, task: int) -> None:
        stations = self._open.stations
        self._open.push(task)
        self._room += (self._open.stations - stations) * self._capacity - self._sizes[task]


def largest_first(problem: Problem) -> Line:
    """Fill each station with the largest ready task that it can take."""
    station = _GeneralStation(problem, problem.extras) if problem.extras else _Station(problem)
    sizes, station_of = problem.padded.sizes.tolist(), [0] * len(problem)
    ready: Ready = []

    def take() -> int | None:
        if not ready:
            return None
        if (index := station.choose(ready)) < 0:
            station.open_next()
            index = station.choose(ready)
        size, task = ready.pop(index)
        station.add(size, task)
        station_of[task] = station.number
        return task

    sequence = problem.precedence.walk(lambda task: insort(ready, (sizes[task], task)), take)
    if problem.traits & (Trait.RULES | Trait.PARALLEL | Trait.CHANGEOVERS):
        return problem.line_at(np.array(sequence), 2 * np.array(station_of))
    return problem.fill(sequence)


def urgent_first(problem: Problem, blend: Blend) -> Line:
    """Head for the hazardous and demanded parts, whatever that does to the stations."""
    ranks = np.argsort([block.head for block in blocks(problem, blend)])
    if len(problem) <= MOST_TASKS_FOR_PAIRS:
        ranks += len(problem) * _batches(problem, blend)
    return problem.fill(problem.precedence.order(ranks.tolist()))


def _batches(problem: Problem, blend: Blend) -> Ints:
    """Again and again, take the task that pays best for itself and the ancestors it still needs."""
    weights = blend[0] / sum(blend) * problem.hazards + blend[1] / sum(blend) * problem.demands
    opens = as_matrix(problem.precedence.descendants) | np.eye(len(problem), dtype=bool)
    gains, lengths = weights @ opens, opens.sum(axis=0)
    batches = np.full(len(problem), -1)
    while (waiting := batches < 0).any():
        target = np.argmax(np.where(waiting, gains / np.maximum(1, lengths), -np.inf))
        taken = waiting & opens[:, target]
        batches[taken] = batches.max() + 1
        gains, lengths = gains - weights[taken] @ opens[taken], lengths - opens[taken].sum(axis=0)
    return batches


def first_lines(problem: Problem, goal: Goal) -> list[Line]:
    """Of a problem with rules, there may be none."""
    lines = [] if problem.ways else [largest_first(problem)]
    if Trait.CURRENT in problem.traits:
        lines.append(close_to_today(problem))
    if goal.led_by_positions:
        lines.append(urgent_first(problem, blend_for(problem, goal)))
    if Trait.OPTIONAL in problem.traits:
        for tasks in islice(paying_sequences(problem), None if problem.ways else 1):
            lines.append(problem.fill(tasks[largest_first(problem.plain_part(tasks)).sequence]))
    return list(filter(problem.admits, lines)) if problem.extras else lines


def listed_order(problem: Problem, _goal: Goal) -> list[Line]:
    """A valid line that makes no attempt to be good."""
    return [problem.fill(problem.precedence.natural_order)]
