"""Where each task of a line is, and what that makes of the stations' times."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from dlbp.base.exact_numbers import Exact
from dlbp.product.fuzzy import Triangular, total
from dlbp.product.instance import Instance
from dlbp.product.model import Model


class Placement(NamedTuple):
    """On a U-line, `exit_side` has the tasks that are done on the product's way back."""

    stations: Sequence[Sequence[str]]
    exit_side: Sequence[str] = ()

    @property
    def sides(self) -> list[tuple[list[str], list[str]]]:
        """Each station's entrance tasks and its exit tasks."""
        back = set(self.exit_side)
        return [
            ([t for t in held if t not in back], [t for t in held if t in back])
            for held in self.stations
        ]

    @property
    def station_of(self) -> dict[str, int]:
        """Of each task that is done, counted from 1."""
        return {task: number for number, held in enumerate(self.stations, 1) for task in held}

    @property
    def sequence(self) -> tuple[str, ...]:
        sides = self.sides
        ways = (*(entrance for entrance, _ in sides), *(exit for _, exit in reversed(sides)))
        return tuple(task for way in ways for task in way)


class Workload:
    """For reports and studies. A product without types has the one type ""."""

    def __init__(self, instance: Instance, model: Model, placement: Placement) -> None:
        self._instance, self._model, self.placement = instance, model, placement
        self.shares: dict[str, Exact] = instance.shares

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {task: position for position, task in enumerate(self.placement.sequence)}

    def in_the_way(self, id: str) -> list[tuple[str, Triangular]]:
        """The increments that a task pays, since their tasks come later or are left."""
        pairs = self._instance.task(id).slowed_by
        if not pairs or id not in self._positions:
            return []
        return [
            pair
            for pair in pairs
            if self._positions.get(pair[0], len(self._positions)) > self._positions[id]
        ]

    def pieces(self, id: str, kind: str) -> list[Triangular]:
        """A task's own time and its increments; none if the type lacks the task."""
        task = self._instance.task(id)
        extra = (self._instance.increment(task, other, kind) for other, _ in self.in_the_way(id))
        return [piece for piece in (task.time_for(kind), *extra) if piece is not None]

    def by_type(self, tasks: Sequence[str]) -> dict[str, Triangular]:
        return {
            kind: total(piece for id in tasks for piece in self.pieces(id, kind))
            for kind in self.shares
        }

    def mean(self, tasks: Sequence[str]) -> Triangular:
        times = self.by_type(tasks)
        if len(times) == 1:
            return next(iter(times.values()))
        return total(time.scaled(self.shares[kind]) for kind, time in times.items())

    def binding(self, tasks: Sequence[str]) -> list[Triangular]:
        """The times that must fit."""
        return (
            list(self.by_type(tasks).values()) if self._model.fit == "each" else [self.mean(tasks)]
        )

    def load(self, tasks: Sequence[str]) -> Fraction:
        """As a share of the capacity."""
        size = self._model.size
        return Fraction(max(map(size, self.binding(tasks)))) / size(self._instance.cycle_time)

    def overrunning(self, tasks: Sequence[str]) -> list[str]:
        size, holds = self._model.size, self._model.capacity(self._instance.cycle_time).holds
        return [kind for kind, time in self.by_type(tasks).items() if not holds(size(time))]
