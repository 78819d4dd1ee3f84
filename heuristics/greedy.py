"""Lines that need no compiled code, so that every solve has an answer from its first moment."""

from bisect import bisect_left, insort
from collections import defaultdict
from itertools import islice, permutations

import numpy as np

from dlbp.heuristics.rebalancing import close_to_today
from dlbp.models.bounds.positions import Blend, blend_for, blocks
from dlbp.models.bounds.profit import paying_sequences
from dlbp.models.bounds.station_windows import MOST_TASKS_FOR_PAIRS, as_matrix
from dlbp.results.goal import Goal
from dlbp.search.extras import Extras
from dlbp.search.open_station import OpenStation
from dlbp.search.problem import Ints, Line, Problem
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


class _RuledStation(_Station):
    """It also heeds the other types, and the rules that putting a task off can meet."""

    def __init__(self, problem: Problem, extras: Extras) -> None:
        super().__init__(problem)
        self._open = OpenStation(problem.fit, extras, problem.padded_amounts)
        self._allowed, self._zones = extras.allowed, extras.zones.tolist()
        self._sizes = problem.padded_amounts[:, 0].tolist()
        self._avoids: dict[int, list[int]] = defaultdict(list)
        for pair in extras.apart.tolist():
            for task, other in permutations(pair):
                self._avoids[task].append(other)
        self._clear()

    def _clear(self) -> None:
        self._open.clear()
        self._is_empty = True
        self._zone, self._barred = 0, set[int]()

    def open_next(self) -> None:
        super().open_next()
        self._clear()

    def choose(self, ready: Ready) -> int:
        tried = range(super().choose(ready), -1, -1)[:_MOST_TRIES]
        return next((index for index in tried if self._takes(ready[index][1])), -1)

    def _takes(self, task: int) -> bool:
        zone = self._zones[task]
        mixes_zones = zone and self._zone and zone != self._zone
        # A task that is too long for a station of its own gets several, or else overruns it.
        fits = self._is_empty or self._open.takes(task, self._open.stations)
        return fits and not (mixes_zones or task in self._barred or self._is_too_early(task))

    def _is_too_early(self, task: int) -> bool:
        allowed, number = self._allowed.get(task), self.number + 1
        return allowed is not None and (allowed.first_from(number) or 0) > number

    def add(self, size: int, task: int) -> None:
        stations, self._is_empty = self._open.stations, False
        self._open.add(task)
        self._room += (self._open.stations - stations) * self._capacity - self._sizes[task]
        self._zone = self._zone or self._zones[task]
        self._barred.update(self._avoids.get(task, ()))


def largest_first(problem: Problem) -> Line:
    """Fill each station with the largest ready task that it can take."""
    station = _RuledStation(problem, problem.extras) if problem.extras else _Station(problem)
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
    if problem.traits & (Trait.RULES | Trait.PARALLEL):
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
    lines = [largest_first(problem)]
    if Trait.CURRENT in problem.traits:
        lines.append(close_to_today(problem))
    if goal.led_by_positions:
        lines.append(urgent_first(problem, blend_for(problem, goal)))
    if Trait.PARTIAL in problem.traits:
        for tasks in islice(paying_sequences(problem), 1):
            lines.append(problem.fill(tasks[largest_first(problem.plain_part(tasks)).sequence]))
    return list(filter(problem.admits, lines)) if problem.extras else lines


def listed_order(problem: Problem, _goal: Goal) -> list[Line]:
    """A valid line that makes no attempt to be good."""
    return [problem.fill(problem.precedence.natural_order)]
