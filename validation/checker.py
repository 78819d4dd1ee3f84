"""Checks a line against an instance, and recomputes its objectives.

It shares no arithmetic with the solvers, not even the models' rules, so that it can catch them.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from dlbp.base.errors import InternalError, some
from dlbp.base.exact_numbers import Exact, plain, show
from dlbp.product.fuzzy import Triangular
from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.product.task import Task, alternatives
from dlbp.results.objectives import OBJECTIVES, Objectives, further_objectives
from dlbp.results.placement import Placement
from dlbp.results.solution import Solution
from dlbp.validation.moves import matched, moved_but_fixed, too_many_moves
from dlbp.validation.station_rules import broken_limits, broken_rules
from dlbp.validation.variances import Variances, variances_in
from dlbp.validation.violation import Naming, Violation
from dlbp.validation.work import (
    WayChecker,
    broken_staffing,
    changeover_time,
    changes_in,
    operators_by_task,
    time_by,
)

Time = Sequence[int]
# For each product type, the time of every task that it has.
Times = dict[str, dict[str, Time]]


def _sum(times: Sequence[Time]) -> list[int]:
    return [sum(parts) for parts in zip((0, 0, 0), *times, strict=True)]


class _Load(NamedTuple):
    size: int
    squared_margin: Any
    kind: str

    def fits(self, capacity: int) -> bool:
        return self.size <= capacity and (capacity - self.size) ** 2 >= self.squared_margin

    @property
    def shown(self) -> float:
        return self.size + math.sqrt(self.squared_margin)


class Checker:
    """Prepared once for an instance and a model, since a front brings hundreds of lines."""

    def __init__(self, instance: Instance, model: Model) -> None:
        self._instance, self._model, tasks = instance, model, instance.tasks
        quantities = dict(instance.mix) or {"": 1}
        steps = math.lcm(*(quantity.denominator for quantity in quantities.values()))
        self._counts = {kind: int(quantity * steps) for kind, quantity in quantities.items()}
        self._batch = sum(self._counts.values())
        cycle = self._seen(instance.cycle_time, is_mean=True)
        self._ways = WayChecker(instance, model.partial)
        times = {
            (operator, kind): {
                task.id: self._seen(time, (task.deviation, task.variance) != (None, None))
                for task in tasks
                if (time := time_by(instance, task, kind, operator))
            }
            for operator in (None, *(one.name for one in instance.operators))
            for kind in quantities
        }
        extras = {(t.id, other): self._seen(extra) for t in tasks for other, extra in t.slowed_by}
        setups = instance.setups.forward, instance.setups.backward, dict(instance.changeover)
        every = [
            cycle,
            *extras.values(),
            *(time for own in times.values() for time in own.values()),
            *(own.values() for own in setups),
        ]
        self._scale = math.lcm(*{part.denominator for time in every for part in time})

        def whole(time: Sequence[Any]) -> Time:
            return [part.numerator * (self._scale // part.denominator) for part in time]

        self._cycle = whole(cycle)
        self._by_operator = {k: {id: whole(t) for id, t in own.items()} for k, own in times.items()}
        self._times: Times = {kind: self._by_operator[None, kind] for kind in quantities}
        self._extras = {pair: whole(extra) for pair, extra in extras.items()}
        self._groups = {task.id: self._groups_of(task) for task in tasks}

    def _groups_of(self, task: Task) -> list[tuple[str, ...]]:
        groups = [
            tuple(dict.fromkeys(way for id in group for way in self._ways.standing_for(id)))
            for group in map(alternatives, task.predecessors)
        ]
        return [*groups, *filter(None, [tuple(self._ways.yielders_for(task.id))])]

    def _seen(self, time: Triangular, is_mean: bool = False) -> tuple[Any, ...]:
        if self._model.name == "chance":
            return (time.mode if is_mean else Fraction(time.low + time.mode + time.high, 3),) * 3
        if self._model.name == "deterministic":
            return (time.mode,) * 3
        if self._model.name == "alpha-cut":
            return (self._model.alpha * time.mode + (1 - self._model.alpha) * time.high,) * 3
        return tuple(time)

    def _quarters(self, time: Time) -> int:
        """Four times what counts against the capacity."""
        return time[0] + 2 * time[1] + time[2] if self._model.name == "ranked" else 4 * time[2]

    def _paid(self, sequence: Sequence[str]) -> list[tuple[str, str]]:
        """The increments for tasks that are still in the way."""
        position = {task: index for index, task in enumerate(sequence)}
        return [
            (task, other)
            for task, other in self._extras
            if task in position
            and all(
                position.get(o, math.inf) > position[task] for o in self._ways.standing_for(other)
            )
        ]

    def _times_in(self, placement: Placement) -> Times:
        """By each task's operator, with its increments.

        A station's last task has its changeovers.
        """
        if not self._extras and not self._instance.has_work:
            return self._times
        times = {kind: dict(own) for kind, own in self._times.items()}
        for kind, own in times.items():
            for task, operator in operators_by_task(placement).items():
                if task in own and (operator, kind) in self._by_operator:
                    own[task] = self._by_operator[operator, kind][task]
            for task, other in self._paid(placement.sequence):
                if task in own and other in own:
                    own[task] = _sum([own[task], self._extras[task, other]])
        for held in ([*entrance, *back] for entrance, back in placement.sides):
            if steps := int(changeover_time(self._instance, held) * self._scale):
                for own in times.values():
                    own[held[-1]] = _sum([own.get(held[-1], (0, 0, 0)), (steps,) * 3])
        return times

    def _batch_time(self, times: Times, tasks: Sequence[str]) -> list[int]:
        """Of one product of each count in the mix: the mean, times `_batch`."""
        own = {kind: _sum([held[t] for t in tasks if t in held]) for kind, held in times.items()}
        return _sum([[count * part for part in own[kind]] for kind, count in self._counts.items()])

    def _sizes(self, times: Times, tasks: Sequence[str]) -> dict[str, int]:
        """Those that must fit, in quarters of a batch, by the type that they are of."""
        if self._model.fit == "average":
            return {"": self._quarters(self._batch_time(times, tasks))}
        sums = {kind: _sum([held[t] for t in tasks if t in held]) for kind, held in times.items()}
        return {kind: self._batch * self._quarters(time) for kind, time in sums.items()}

    def _loads(self, times: Times, variances: Variances, tasks: Sequence[str]) -> list["_Load"]:
        unit = (self._model.z or 0) * 4 * self._scale * self._batch
        return [
            _Load(
                size, unit**2 * sum(variances[kind].get(t, 0) for t in tasks) if unit else 0, kind
            )
            for kind, size in self._sizes(times, tasks).items()
        ]

    def _parallel(self, loads: Sequence["_Load"]) -> int:
        """The fewest stations that hold these loads; one more than allowed if none do."""
        capacity, most = self._batch * self._quarters(self._cycle), self._model.parallel
        counts = range(1, most + 1)
        return next((k for k in counts if all(one.fits(k * capacity) for one in loads)), most + 1)

    def _variances_in(self, placement: Placement) -> Variances:
        if self._model.name != "chance":
            return {}
        paid = self._paid(placement.sequence)
        return variances_in(self._instance, paid, operators_by_task(placement))

    def _in_parallel(self, placement: Placement, times: Times, variances: Variances) -> list[int]:
        most = self._model.parallel
        return [
            min(most, self._parallel(self._loads(times, variances, held))) if most > 1 else 1
            for held in placement.stations
        ]

    def violations(self, placement: Placement, names: Sequence[str] = ()) -> list[Violation]:
        """Messages call the stations by their `names`, or else by their numbers."""

        def name(number: int) -> str:
            return names[number - 1] if names else str(number)

        stations, sequence = placement.stations, placement.sequence
        found: dict[str, list[int]] = {}
        for number, station in enumerate(stations, 1):
            for task in station:
                found.setdefault(task, []).append(number)
        station_of, times = {task: own[0] for task, own in found.items()}, self._times_in(placement)
        variances, instance = self._variances_in(placement), self._instance
        parallel = self._in_parallel(placement, times, variances) if instance.operators else []
        return [
            *self._each_task_once(found, name),
            *self._sides(placement, station_of),
            *self._station_count(stations, times, list(found), name),
            *self._stations_fit(stations, times, variances, name),
            *self._ways.violations(station_of),
            *broken_staffing(instance, placement, parallel, name),
            *self._precedence(sequence, station_of, name),
            *broken_rules(self._instance, station_of, name),
            *broken_limits(self._instance, stations, name),
            *moved_but_fixed(instance, stations),
            *too_many_moves(self._instance, stations),
        ]

    def _each_task_once(self, found: Mapping[str, list[int]], name: Naming) -> Iterator[Violation]:
        for task, stations in found.items():
            if task not in self._groups:
                text = f"task {task} in station {name(stations[-1])} is not in the instance"
                yield Violation(5, text, task, stations[-1])
            elif len(stations) > 1:
                where = some(map(name, stations))
                text = f"task {task} appears {len(stations)} times, in stations {where}"
                yield Violation(5, text, task, stations[-1])
        for left in (t for t in self._instance.tasks if t.id not in found and not t.takes_apart):
            if not self._model.partial:
                yield Violation(5, f"task {left.id} is in no station", left.id)
            elif left.hazardous or left.required:
                why = "hazardous" if left.hazardous else "required"
                yield Violation(5, f"task {left.id} is {why}, and cannot be left", left.id)

    def _sides(self, placement: Placement, station_of: Mapping[str, int]) -> Iterator[Violation]:
        for task in placement.exit_side:
            if task not in station_of:
                yield Violation(5, f"task {task} is on the exit side, but in no station", task)
            elif self._model.layout != "u":
                text = f"task {task} is on the exit side, which a straight line does not have"
                yield Violation(8, text, task, station_of[task])

    def _station_count(
        self, stations: Sequence[Sequence[str]], times: Times, done: list[str], name: Naming
    ) -> Iterator[Violation]:
        may_leave = self._model.partial or self._instance.ways
        work = max(self._sizes(times, done if may_leave else list(self._groups)).values())
        least = max(1, -(-work // max(1, self._batch * self._quarters(self._cycle))))
        if len(stations) * self._model.parallel < least:
            yield Violation(6, f"the work needs at least {least} stations, not {len(stations)}")
        if len(stations) > (most := len(self._groups)):
            yield Violation(6, f"{len(stations)} stations are more than the {most} tasks")
        for number, station in enumerate(stations, 1):
            if not station:
                yield Violation(6, f"station {name(number)} is empty", station=number)

    def _stations_fit(
        self, stations: Sequence[Sequence[str]], times: Times, variances: Variances, name: Naming
    ) -> Iterator[Violation]:
        most = self._model.parallel
        capacity = most * self._batch * self._quarters(self._cycle)

        def overruns(tasks: Sequence[str]) -> bool:
            return self._parallel(self._loads(times, variances, tasks)) > most

        for number, station in enumerate(stations, 1):
            if not overruns(station):
                continue
            key = partial(lambda own, end: overruns(own[: end + 1]), station)
            first = station[bisect_left(range(len(station)), True, key=key)]
            load, kind = max(
                (one.shown, one.kind) for one in self._loads(times, variances, station)
            )
            taken, allowed = (
                show(value / (4 * self._scale * self._batch)) for value in (load, capacity / most)
            )
            whose = f" for type {kind}" if kind else " on average" * bool(self._instance.mix)
            text = (
                f"station {name(number)} overruns from task {first} on: its "
                f"{self._model.size_name} {taken}{whose} is above {f'{most} times ' * (most > 1)}"
                f"the cycle's {allowed} (tasks {some(station)})"
            )
            yield Violation(7, text, first, number)

    def _precedence(
        self, sequence: Sequence[str], station_of: Mapping[str, int], name: Naming
    ) -> Iterator[Violation]:
        removed: set[str] = set()
        for task in dict.fromkeys(sequence):
            for group in self._groups.get(task, ()):
                if removed.isdisjoint(group):
                    nowhere = (
                        "left" if self._model.partial or self._instance.ways else "station none"
                    )
                    needed = " or ".join(
                        f"{other} (station {name(station_of[other])})"
                        if other in station_of
                        else f"{other} ({nowhere})"
                        for other in group
                    )
                    own = name(station_of[task])
                    text = f"task {task} in station {own} must come after task {needed}"
                    yield Violation(8, text, task, station_of[task], others=group)
            removed.add(task)

    def _profit(self, done: Sequence[str], stations: int, wages: Exact) -> float:
        earned = Fraction(0)
        for task in map(self._instance.task, done):
            having = sum(
                count for kind, count in self._counts.items() if task.id in self._times[kind]
            )
            earned += (task.revenue - task.cost) * having
        return plain(earned / self._batch - self._instance.station_cost * stations - wages)

    def measure(self, placement: Placement) -> Solution:
        """The objectives and measures of a line whose tasks are the instance's."""
        stations, sequence = [(*a, *b) for a, b in placement.sides], placement.sequence
        low, mode, high = (self._batch * part for part in self._cycle)
        actual, scale = self._times_in(placement), self._scale * self._batch
        times = [self._batch_time(actual, station) for station in stations]
        parallel = self._in_parallel(placement, actual, self._variances_in(placement))
        idle = [
            (max(0, k * low - s[2]), max(0, k * mode - s[1]), max(0, k * high - s[0]))
            for k, s in zip(parallel, times, strict=True)
        ]
        columns = list(zip((0, 0, 0), *idle, strict=True))
        squares = [sum(value * value for value in column) / scale**2 for column in columns]
        index = Triangular(*map(math.sqrt, squares))
        tasks = list(map(self._instance.task, sequence))
        hazard = sum(position for position, task in enumerate(tasks, 1) if task.hazardous)
        demand = sum(position * task.demand for position, task in enumerate(tasks, 1))
        efficiency = [
            min(1.0, part / (sum(parallel) * cycle)) if cycle and stations else 1.0
            for part, cycle in zip(_sum(times), (high, mode, low), strict=True)
        ]
        values = dict(
            zip(OBJECTIVES, (sum(parallel), index.rank, hazard, plain(demand)), strict=True)
        )
        current, costs = self._instance.current, {o.name: o.cost for o in self._instance.operators}
        moves, formerly = matched(current, stations, self._instance.stay) if current else (None, ())
        staffed = zip(placement.operators, parallel, strict=False)
        wages, work = sum(k * costs.get(name, 0) for name, k in staffed), _sum(times)
        further: dict[str, Callable[[], Any]] = {
            "profit": lambda: self._profit(sequence, sum(parallel), wages),
            "copies": lambda: sum(parallel) - len(stations),
            "moves": lambda: moves,
            "operator_cost": lambda: plain(wages),
            "work_content": lambda: plain(Fraction(sum(work) + work[1], 4 * scale)),
            "changes": lambda: changes_in(self._instance, sequence),
        }
        values |= {
            name: further[name]() for name in further_objectives(self._instance, self._model)
        }
        done, back = set(sequence), set(placement.exit_side)
        return Solution(
            stations=tuple(stations),
            objectives=Objectives.of(values),
            squared_idle=Triangular(*squares),
            balance_delay=Triangular(*(sum(column) / scale for column in columns)),
            smoothness_index=index,
            balance_efficiency=Triangular(*efficiency),
            left=tuple(task for task in self._groups if task not in done),
            exit_side=tuple(task for task in sequence if task in back),
            layout=self._model.layout,
            parallel=tuple(parallel),
            formerly=formerly,
            operators=tuple(placement.operators) if costs else (),
        )

    def certify(self, placement: Placement, claimed: Objectives) -> Solution:
        """The way out of every solver."""
        violations = self.violations(placement)
        if not violations:
            solution = self.measure(placement)
            violations = misstated(claimed.named(), solution.objectives)
            if not violations:
                return solution
        raise InternalError(f"a solver returned an invalid line: {some(violations, 5, '; ')}")


def misstated(stated: Mapping[str, float], true: Objectives) -> list[Violation]:
    """The stated objectives that are wrong, allowing for printing to six decimals."""
    return [
        Violation(None, f"{name} is stated as {show(stated[name], 6)} but is {show(value, 6)}")
        for name, value in true.named().items()
        if name in stated and not math.isclose(stated[name], value, rel_tol=1e-12, abs_tol=1e-6)
    ]
