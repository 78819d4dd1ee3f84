"""Where each task of a line is, and what that makes of the stations' times."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from dlbp.base.exact_numbers import Exact
from dlbp.product.changeovers import Changeover
from dlbp.product.fuzzy import Triangular, total
from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.product.task import Task


class Placement(NamedTuple):
    """On a U-line, `exit_side` has the tasks that are done on the product's way back.

    `operators` has a name for each station, where the product has any.
    """

    stations: Sequence[Sequence[str]]
    exit_side: Sequence[str] = ()
    operators: Sequence[str] = ()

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
    """For reports and studies. A product without types has the one type "".

    `parallel` gives the places their stations, where these are not for the load to decide.
    """

    def __init__(
        self, instance: Instance, model: Model, placement: Placement, parallel: Sequence[int] = ()
    ) -> None:
        pairs = zip(placement.stations, parallel, strict=False)
        self._parallel = {tuple(held): stations for held, stations in pairs}
        self._instance, self._model, self.placement = instance, model, placement
        self.shares: dict[str, Exact] = instance.shares
        self.capacity = model.capacity(instance.cycle_time)
        self._times: dict[tuple[str, ...], dict[str, Triangular]] = {}
        self._loads: dict[tuple[str, ...], dict[str, tuple[Exact, Exact]]] = {}

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {task: position for position, task in enumerate(self.placement.sequence)}

    def in_the_way(self, id: str) -> list[tuple[str, Triangular]]:
        """The increments that a task pays, since their tasks come later or are left."""
        pairs = self._instance.task(id).slowed_by
        if not pairs or id not in self._positions:
            return []
        return [pair for pair in pairs if self._position_of(pair[0]) > self._positions[id]]

    def _position_of(self, id: str) -> int:
        """Of whichever way is done."""
        return min(
            self._positions.get(one, len(self._positions)) for one in self._instance.alike(id)
        )

    @cached_property
    def operator_of(self) -> dict[str, str]:
        pairs = zip(self.placement.stations, self.placement.operators, strict=False)
        return {task: operator for held, operator in pairs for task in held}

    def task(self, id: str) -> Task:
        """As its operator does it; with its standard time if there is none who can."""
        task = self._instance.task(id)
        return self._instance.done_by(task, self.operator_of.get(id)) or task

    @cached_property
    def changeovers(self) -> dict[str, list[Changeover]]:
        """By the task that they follow."""
        found: dict[str, list[Changeover]] = {}
        for entrance, back in self.placement.sides:
            for one in self._instance.changeovers([*entrance, *back]):
                found.setdefault(one.after, []).append(one)
        return found

    def changeover_time(self, tasks: Sequence[str]) -> Exact:
        return sum(one.time for id in tasks for one in self.changeovers.get(id, ()))

    def own_time(self, id: str, kind: str | None = None) -> Triangular:
        """For one type or else the mean, without the changeovers that follow it."""
        time = self.mean([id]) if kind is None else self.by_type([id])[kind]
        return time - Triangular.crisp(self.changeover_time([id]))

    def pieces(self, id: str, kind: str) -> list[Triangular]:
        """A task's own time and its increments; none if the type lacks the task."""
        task = self.task(id)
        extra = (self._instance.increment(task, other, kind) for other, _ in self.in_the_way(id))
        return [piece for piece in (self._model.own_time(task, kind), *extra) if piece is not None]

    def variance(self, tasks: Sequence[str], kind: str) -> Exact:
        """0 unless the model has a chance."""
        return sum(
            self._model.variance(piece, None if index else self.task(id))
            for id in (tasks if self._model.name == "chance" else ())
            for index, piece in enumerate(self.pieces(id, kind))
        )

    def by_type(self, tasks: Sequence[str]) -> dict[str, Triangular]:
        """With the changeovers that follow these tasks."""
        if (key := tuple(tasks)) not in self._times:
            changeovers = Triangular.crisp(self.changeover_time(tasks))
            self._times[key] = {
                kind: changeovers + total(piece for id in tasks for piece in self.pieces(id, kind))
                for kind in self.shares
            }
        return self._times[key]

    def mean(self, tasks: Sequence[str]) -> Triangular:
        times = self.by_type(tasks)
        if len(times) == 1:
            return next(iter(times.values()))
        return total(time.scaled(self.shares[kind]) for kind, time in times.items())

    def deciding_time(self, tasks: Sequence[str], station: Sequence[str]) -> Triangular:
        """Of some of a station's tasks, for the type that sets its load; or else the mean."""
        if self._model.fit != "each" or len(self.shares) == 1:
            return self.mean(tasks)
        loads = self.loads(station)
        return self.by_type(tasks)[max(loads, key=lambda kind: self.capacity.needed(*loads[kind]))]

    def binding(self, tasks: Sequence[str]) -> list[Triangular]:
        """The times that must fit."""
        return (
            list(self.by_type(tasks).values()) if self._model.fit == "each" else [self.mean(tasks)]
        )

    def loads(self, tasks: Sequence[str]) -> dict[str, tuple[Exact, Exact]]:
        """Each type's size and variance."""
        if (key := tuple(tasks)) not in self._loads:
            times = self.by_type(tasks).items()
            self._loads[key] = {k: (self._model.size(t), self.variance(tasks, k)) for k, t in times}
        return self._loads[key]

    def _binding_loads(self, tasks: Sequence[str]) -> list[tuple[Exact, Exact]]:
        if self._model.fit == "each":
            return list(self.loads(tasks).values())
        return [(self._model.size(self.mean(tasks)), 0)]

    def fits(self, tasks: Sequence[str]) -> bool:
        stations = self.parallel(tasks)
        return all(self.capacity.holds(*load, stations) for load in self._binding_loads(tasks))

    def parallel(self, tasks: Sequence[str]) -> int:
        """The stations of a place: the fewest that hold it, or else the most that it may have."""
        if self._parallel or self._model.parallel == 1:
            return self._parallel.get(tuple(tasks), 1)
        needed = max(self.capacity.stations_for(*load) for load in self._binding_loads(tasks))
        return min(needed, self._model.parallel)

    def needed(self, tasks: Sequence[str]) -> Any:
        """The cycle time that this place would need."""
        most = max(self.capacity.needed(*load) for load in self._binding_loads(tasks))
        return most / Fraction(self.parallel(tasks))

    def load(self, tasks: Sequence[str]) -> Any:
        """As a share of its capacity."""
        return self.needed(tasks) / self.capacity.size

    def overrunning(self, tasks: Sequence[str]) -> list[str]:
        stations, loads = self.parallel(tasks), self.loads(tasks).items()
        return [kind for kind, load in loads if not self.capacity.holds(*load, stations)]

    def chances(self, tasks: Sequence[str]) -> dict[str, float]:
        """For each type, that this place finishes in time."""
        stations, loads = self.parallel(tasks), self.loads(tasks).items()
        return {kind: self.capacity.chance(*load, stations) for kind, load in loads}

    def chance(self, tasks: Sequence[str]) -> float:
        """Over the products of a mix."""
        return sum(float(self.shares[kind]) * own for kind, own in self.chances(tasks).items())

    def chance_of_line(self) -> float:
        """That a product is done in time at every station."""
        each = list(map(self.chances, self.placement.stations))
        return sum(
            float(s) * math.prod(own[kind] for own in each) for kind, s in self.shares.items()
        )
