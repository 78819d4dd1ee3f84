"""The common form: all that a solver sees of an instance, in integers."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dlbp.base.errors import InternalError
from dlbp.product.capacity import Capacity
from dlbp.product.precedence import Precedence
from dlbp.results.objectives import COSTS, FURTHER, MOVES, OBJECTIVES, Costs
from dlbp.results.placement import Placement
from dlbp.search.arrays import Ints as Ints
from dlbp.search.extras import Extras
from dlbp.search.line import LEFT, sides_of
from dlbp.search.line import Line as Line
from dlbp.search.open_station import OpenStation
from dlbp.search.traits import Trait

_VERY_BAD = 10**18
_NOT_BY_SIZES = Trait.LIMITS | Trait.CHANCE | Trait.PARALLEL


@dataclass(frozen=True, eq=False)
class Problem:
    """Tasks are numbered as the instance lists them. `times` has a row (low, mode, high) each.

    In a mix the times are the means, and the sizes those of the slowest type. The plain problem,
    with or without either-or, has no `extras`.
    """

    times: Ints
    sizes: Ints
    hazards: Ints
    demands: Ints
    cycle: Ints
    capacity: int
    precedence: Precedence
    time_scale: int
    demand_scale: int
    size_unit: Fraction
    extras: Extras | None = None

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def traits(self) -> Trait:
        own = self.extras.traits if self.extras else Trait.NONE
        return own | Trait.EITHER_OR if self.precedence.has_choices else own

    def suits(self, holds_for: Trait) -> bool:
        return self.traits in holds_for

    @property
    def objectives(self) -> tuple[str, ...]:
        further = {"profit": Trait.PROFIT, "copies": Trait.PARALLEL, "moves": Trait.CURRENT}
        return (*OBJECTIVES, *(name for name in FURTHER if further[name] in self.traits))

    @property
    def fit(self) -> Capacity:
        extras = self.extras
        return Capacity(self.capacity, *((extras.parallel, extras.safety) if extras else ()))

    @property
    def most_stations(self) -> int:
        return len(self) * self.fit.parallel

    @cached_property
    def possible(self) -> NDArray[np.bool_]:
        """Whether each task fits a place of its own. Only one that may be left need not."""
        if not self.extras or self.extras.needed.all():
            return np.ones(len(self), bool)
        station = OpenStation(self.fit, self.extras, self.extras.amounts)
        return np.array([station.has_room(task, self.fit.parallel) for task in range(len(self))])

    @cached_property
    def is_crisp(self) -> bool:
        times = self.longest_times
        return bool(self.cycle[0] == self.cycle[2] and (times[:, 0] == times[:, 2]).all())

    @cached_property
    def longest_times(self) -> Ints:
        """With every increment."""
        if not self.extras:
            return self.times
        return with_paid(self.times, self.extras.slowed[:, 0], self.extras.extra_times)

    @property
    def relaxed(self) -> "Problem":
        """The plain problem of the same tasks."""
        return replace(self, extras=None)

    @property
    def turned(self) -> "Problem":
        """From the last station to the first. Station numbers are not turned."""
        extras = self.extras
        if extras and (today := extras.today):
            sides = np.where(today.sides >= 0, 2 * (today.stations - 1 - today.homes), LEFT)
            extras = replace(extras, today=today._replace(sides=sides))
        return replace(self, precedence=self.precedence.reversed(), extras=extras)

    def by_sizes(self, capacity: int) -> "Problem":
        """With sizes for times, which is all that the count of stations depends on."""
        if extras := self.extras:
            extras = replace(extras, extra_times=np.repeat(extras.extra_sizes[:, :1], 3, axis=1))
        times, cycle = np.repeat(self.sizes[:, None], 3, axis=1), np.full(3, capacity)
        return replace(
            self, times=times, cycle=cycle, capacity=capacity, time_scale=1, extras=extras
        )

    @property
    def unconstrained(self) -> "Problem":
        """Without a user's own constraints."""
        extras = self.extras and replace(self.extras, constraints=None)
        return replace(self, extras=extras if extras and extras.traits else None)

    @cached_property
    def padded_amounts(self) -> Ints:
        """As `Extras.amounts`, where every task has room for all its increments."""
        assert self.extras
        return with_paid(self.extras.amounts, self.extras.slowed[:, 0], self.extras.extra_amounts)

    @property
    def padded(self) -> "Problem":
        """The plain problem of the first type, with those sizes."""
        if not self.extras:
            return self
        return replace(
            self, sizes=np.minimum(self.padded_amounts[:, 0], self.capacity), extras=None
        )

    @cached_property
    def no_line(self) -> Line:
        """Stands in while none is known: any line is better in every objective."""
        worst = Costs(self.most_stations + 1, *[_VERY_BAD] * (COSTS - 1))
        return Line(np.zeros(0, np.int64), np.zeros(0, np.int64), worst, (0, 0, 0))

    def smoothness(self, squared_idle: Sequence[int]) -> float:
        low, mode, high = map(math.sqrt, squared_idle)
        return (low + 2 * mode + high) / (4 * self.time_scale)

    def _by_station(self, amounts: Ints, sequence: Ints, ends: Ints) -> Ints:
        running = np.cumsum(np.vstack((0 * amounts[:1], amounts[sequence])), axis=0)
        loads = np.diff(running[np.concatenate(([0], ends))], axis=0)
        if Trait.U_LINE not in self.traits:
            return loads
        return loads[: len(ends) // 2] + loads[: len(ends) // 2 - 1 : -1]

    def line(
        self,
        sequence: Sequence[int] | Ints,
        ends: Sequence[int] | Ints,
        claimed: Any = None,
    ) -> Line:
        """Score a line. A search passes what it `claimed`, so that its mistakes come out."""
        tasks, cuts, extras = np.array(sequence, np.int64), np.array(ends, np.int64), self.extras
        times, loss, moves, formerly = self.times, 0.0, 0, cuts[:0]
        if extras:
            paid = extras.paid(tasks)
            times = with_paid(times, extras.slowed[paid, 0], extras.extra_times[paid])
        loads = self._by_station(times, tasks, cuts)
        parallel = np.ones(len(loads), np.int64)
        if Trait.PARALLEL in self.traits:
            parallel = np.clip(-(-self.needs(tasks, cuts) // self.capacity), 1, self.fit.parallel)
        idle = np.maximum(0, parallel[:, None] * self.cycle - loads[:, ::-1])
        squared, stations = tuple((idle**2).sum(axis=0).tolist()), int(parallel.sum())
        positions = np.arange(1, len(tasks) + 1)
        hazard, demand = (int(positions @ own[tasks]) for own in (self.hazards, self.demands))
        if extras and extras.partial:
            earned = int(extras.gains[tasks].sum()) - extras.station_cost * stations
            loss = -earned / extras.profit_scale
        if extras and extras.today:
            station_of = sides_of(tasks, cuts, len(loads), len(self)) >> 1
            moves, formerly = extras.today.match(station_of, len(loads))
        four = stations, self.smoothness(squared), hazard, demand / self.demand_scale
        own = Costs(*four, loss, stations - len(loads), moves)
        # A search counts moves under its own matching, which need not be the best.
        if claimed is not None and not (
            all(map(math.isclose, claimed[:MOVES], own)) and claimed[MOVES] >= moves
        ):
            raise InternalError(f"a search scored a line {tuple(claimed)}, not {own}")
        return Line(tasks, cuts, own, squared, formerly)

    def line_at(self, sequence: Ints, sides: Ints, claimed: Any = None) -> Line:
        """From each task's side, as `Line.sides` has it. Empty stations are left out."""
        done = sequence[sides[sequence] != LEFT]
        counts = np.bincount(sides[done], minlength=sides.max() + 2 & ~1).reshape(-1, 2)
        entrance, back = counts[counts.any(axis=1)].T
        segments = (
            np.concatenate((entrance, back[::-1]))
            if Trait.U_LINE in self.traits
            else entrance + back
        )
        return self.line(done, segments.cumsum(), claimed)

    def line_of(self, placement: Placement, numbers: dict[str, int]) -> Line:
        sides, back = np.full(len(self), LEFT), set(placement.exit_side)
        for station, held in enumerate(placement.stations):
            for task in held:
                sides[numbers[task]] = 2 * station + (task in back)
        return self.line_at(np.array([numbers[task] for task in placement.sequence], int), sides)

    def whole_sequence(self, line: Line) -> Ints:
        """The line's sequence, and then the tasks that it leaves in a feasible order."""
        if len(line.sequence) == len(self):
            return line.sequence
        ranks = np.full(len(self), len(self))
        ranks[line.sequence] = np.arange(len(line.sequence))
        return np.array(self.precedence.order(ranks.tolist()))

    def plain_part(self, tasks: Ints) -> "Problem":
        """The padded problem of tasks that can be done first, numbered in their order."""
        return self.padded.part(self.whole_sequence(self.fill(tasks)), 0, len(tasks))

    def line_from_stations(self, station_of: Sequence[int] | Ints) -> Line:
        """The line with these stations, each in some feasible order. Empty ones are left out."""
        stations = np.asarray(station_of)
        return self.line_at(np.array(self.precedence.order(stations.tolist())), 2 * stations)

    def amounts_in(self, sequence: Ints) -> Ints:
        """As `Extras.amounts`, with the increments that this sequence pays."""
        if not (extras := self.extras):
            return self.sizes[:, None]
        paid = extras.paid(sequence)
        return with_paid(extras.amounts, extras.slowed[paid, 0], extras.extra_amounts[paid])

    def needs(self, sequence: Ints, ends: Ints) -> Ints:
        """The capacity that each place needs."""
        sums = self._by_station(self.amounts_in(sequence), sequence, ends)
        types = self.extras.type_sizes.shape[1] if self.extras else 1
        if Trait.CHANCE not in self.traits:
            return sums[:, :types].max(axis=1)
        variances = sums[:, types : 2 * types]
        roots = np.sqrt(float(self.fit.safety) * variances)
        margins = np.ceil(roots).astype(np.int64)
        # Only next to a whole number could a float decide wrongly.
        for index in map(tuple, np.argwhere(abs(roots - np.rint(roots)) < 1e-12 * roots)):
            margins[index] = self.fit.steps_needed(0, int(variances[index]))
        return (sums[:, :types] + margins).max(axis=1)

    def heaviest(self, line: Line) -> int:
        return int(self.needs(line.sequence, line.ends).max())

    def admits(self, line: Line) -> bool:
        """Whether a line in a feasible order fits and obeys. A user's constraints are not seen."""
        if not self.fit.holds(self.heaviest(line)):
            return False
        if not (extras := self.extras):
            return True
        station_of = line.sides(len(self)) >> 1
        complete = bool((station_of >= 0)[extras.needed].all())
        if extras.constraints or not complete or not extras.obeys_rules(station_of):
            return False
        if extras.most_moves is not None and line.costs.moves > extras.most_moves:
            return False
        tasks = line.sequence[np.argsort(station_of[line.sequence])]
        held = np.split(tasks, np.flatnonzero(np.diff(station_of[tasks])) + 1)
        return all(map(extras.limits.hold, held if extras.limits.most else ()))

    def fill(self, sequence: Sequence[int] | Ints) -> Line:
        """Cut a sequence into stations: close one only when the next task is too big.

        This heeds no rule, so ask whether the problem `admits` the line.
        """
        tasks = np.array(sequence, np.int64)
        ends = (
            self._ends_by_trying(tasks)
            if self.traits & _NOT_BY_SIZES
            else self._ends_by_sizes(tasks)
        )
        back = [len(tasks)] * len(ends) if Trait.U_LINE in self.traits else []
        return self.line(tasks, [*ends, *back])

    def _ends_by_sizes(self, tasks: Ints) -> list[int]:
        sizes = self.amounts_in(tasks)[tasks]
        running, ends = np.vstack((0 * sizes[:1], sizes.cumsum(axis=0))).T.tolist(), [0]
        while ends[-1] < len(tasks):
            fitting = (bisect_right(own, own[ends[-1]] + self.capacity) - 1 for own in running)
            ends.append(max(ends[-1] + 1, min(fitting)))
        return ends[1:]

    def _ends_by_trying(self, tasks: Ints) -> list[int]:
        assert self.extras
        station, ends = OpenStation(self.fit, self.extras, self.amounts_in(tasks)), []
        for position, task in enumerate(tasks.tolist()):
            if position and not station.has_room(task, station.stations):
                ends.append(position)
                station.clear()
            station.push(task)
        return [*ends, len(tasks)]

    def part(self, sequence: Ints, start: int, end: int) -> "Problem":
        """The problem of `sequence[start:end]` alone, its tasks numbered in that order."""
        tasks = sequence[start:end]
        return replace(
            self,
            times=self.times[tasks],
            sizes=self.sizes[tasks],
            hazards=self.hazards[tasks],
            demands=self.demands[tasks],
            precedence=self.precedence.within(sequence.tolist(), start, end),
            extras=self.extras and self.extras.among(tasks),
        )


def with_paid(amounts: Ints, tasks: Ints, extra: Ints) -> Ints:
    amounts = amounts.copy()
    np.add.at(amounts, tasks, extra)
    return amounts
