"""A line that moves few tasks from today's, without compiled code."""

from itertools import pairwise
from typing import Any

import numpy as np

from dlbp.models.bounds.moves import out_of_order, today_segments
from dlbp.search.arrays import Ints
from dlbp.search.line import Line
from dlbp.search.open_station import OpenStation
from dlbp.search.problem import Problem

_MOST_STATIONS_TRIED = 400


def close_to_today(problem: Problem, *, may_overrun: bool = False) -> Line:
    """It keeps precedence and, by opening stations, the cycle time. It may break a rule."""
    extras = problem.extras
    assert extras and extras.today
    today, precedence = extras.today, problem.precedence
    last = today.stations * (2 if extras.u_line else 1) - 1
    segments = today_segments(today)
    segments[out_of_order(problem)] = -1
    placing = _Placing(problem, segments, last)
    for task in precedence.natural_order:
        if segments[task] < 0:
            placing.put(task)
    if not may_overrun:
        placing.relieve()
    order = np.array(precedence.order((placing.segments * len(problem) + today.ranks).tolist()))
    # Whatever is still out of order waits for the station of the task before it.
    segments = np.empty_like(segments)
    segments[order] = np.maximum.accumulate(placing.segments[order])
    back = segments >= today.stations
    line = problem.line_at(order, np.where(back, 2 * (last - segments) + 1, 2 * segments))
    return line if extras.u_line or may_overrun else _split(problem, line)


class _Placing:
    """Moves single tasks within the segments that precedence leaves them, by their sizes alone."""

    def __init__(self, problem: Problem, segments: Ints, last: int) -> None:
        assert problem.extras and problem.extras.today
        self._problem, self.segments, self._last = problem, segments, last
        self._stations = problem.extras.today.stations
        self._rooms = np.full(self._stations, problem.fit.parallel * problem.capacity)
        np.subtract.at(
            self._rooms, self._station(segments[segments >= 0]), problem.sizes[segments >= 0]
        )
        # The last segment of each task's descendants that is fixed from the start.
        self._latest = np.where(segments >= 0, segments, last)
        for task in reversed(problem.precedence.natural_order):
            if segments[task] < 0:
                self._latest[task] = min(
                    self._latest[list(problem.precedence.after[task])], default=last
                )

    def _station(self, segments: Any) -> Any:
        return np.where(segments < self._stations, segments, self._last - segments)

    def _window(self, task: int) -> Ints:
        precedence, segments = self._problem.precedence, self.segments
        first = max(
            (min(segments[o] for o in group) for group in precedence.groups(task)), default=0
        )
        after = (
            segments[o] if segments[o] >= 0 else self._latest[o] for o in precedence.after[task]
        )
        first = max(0, first)
        return np.arange(first, max(first, min(after, default=self._last)) + 1)[
            :_MOST_STATIONS_TRIED
        ]

    def _best(self, task: int) -> tuple[int, int]:
        """The segment that it fits most closely, else the roomiest; and the room that is left."""
        window = self._window(task)
        left = self._rooms[self._station(window)] - self._problem.sizes[task]
        best = np.argmin(np.where(left >= 0, left, self._problem.capacity * 200 - left))
        return int(window[best]), int(left[best])

    def put(self, task: int) -> None:
        if self.segments[task] >= 0:
            self._rooms[self._station(self.segments[task])] += self._problem.sizes[task]
        self.segments[task] = self._best(task)[0]
        self._rooms[self._station(self.segments[task])] -= self._problem.sizes[task]

    def relieve(self) -> None:
        """Each station that overruns gives away a task that ends that, or else its largest."""
        sizes = self._problem.sizes
        for station in np.flatnonzero(self._rooms < 0).tolist():
            while self._rooms[station] < 0:
                held = np.flatnonzero(self._station(self.segments) == station).tolist()
                options = [
                    (max(0, -self._rooms[station] - sizes[task]), left, task)
                    for task in held
                    if sizes[task] and (left := self._best(task)[1]) >= 0
                ]
                if not options:
                    break
                self.put(min(options)[2])


def _split(problem: Problem, line: Line) -> Line:
    """A station that still overruns becomes several."""
    assert problem.extras
    station, ends = OpenStation(problem.fit, problem.extras, problem.amounts_in(line.sequence)), []
    for start, end in pairwise([0, *line.ends.tolist()]):
        station.clear()
        for position, task in enumerate(line.sequence[start:end].tolist(), start):
            if position > start and not station.has_room(task, problem.fit.parallel):
                ends.append(position)
                station.clear()
            station.push(task)
        ends.append(end)
    return problem.line(line.sequence, ends)
