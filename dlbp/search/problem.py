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
from dlbp.product.ways import Ways
from dlbp.results.objectives import COSTS, MOVES, OBJECTIVES, Costs
from dlbp.results.placement import Placement
from dlbp.search.arrays import Ints as Ints
from dlbp.search.changeovers import Changeovers
from dlbp.search.extras import Extras
from dlbp.search.line import LEFT
from dlbp.search.line import Line as Line
from dlbp.search.open_station import OpenStation
from dlbp.search.places import Places, Timed, quarters, with_paid
from dlbp.search.staff import Staff
from dlbp.search.traits import Trait

_VERY_BAD = 10**18
_NOT_BY_SIZES = Trait.LIMITS | Trait.CHANCE | Trait.PARALLEL | Trait.CHANGEOVERS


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
        return (*OBJECTIVES, *(self.extras.objectives if self.extras else ()))

    @property
    def staff(self) -> Staff | None:
        return self.extras.staff if self.extras else None

    @property
    def changeovers(self) -> Changeovers | None:
        return self.extras.changeovers if self.extras else None

    @property
    def ways(self) -> Ways | None:
        return self.extras.ways if self.extras else None

    @property
    def fit(self) -> Capacity:
        extras = self.extras
        return Capacity(self.capacity, *((extras.parallel, extras.safety) if extras else ()))

    @property
    def most_stations(self) -> int:
        most = len(self) * self.fit.parallel
        return min(most, int(self.staff.counts.sum())) if self.staff else most

    @cached_property
    def possible(self) -> NDArray[np.bool_]:
        """Whether each task fits a place of its own. Only one that may be left need not."""
        if not self.extras or self.extras.needed.all():
            return np.ones(len(self), bool)
        stations = (
            OpenStation(self.fit, self.extras, one) for one in self.extras.amounts_by_operator
        )
        fits = [[one.has_room(t, self.fit.parallel) for t in range(len(self))] for one in stations]
        return np.any(fits & self.staff.able if self.staff else fits, axis=0)

    @cached_property
    def is_crisp(self) -> bool:
        tables = [self.cycle, self.longest_times, *([self.staff.times] if self.staff else [])]
        return all((times[..., 0] == times[..., 2]).all() for times in tables)

    @cached_property
    def longest_times(self) -> Ints:
        """By the slowest operator, with every increment and the longest changeover."""
        if not self.extras:
            return self.times
        times = self.staff.most(self.staff.times) if self.staff else self.times
        if changeovers := self.changeovers:
            times = times + changeovers.longest(changeovers.times)[:, None]
        return with_paid(times, self.extras.slowed[:, 0], self.extras.extra_times)

    @property
    def works(self) -> Ints:
        """The least that each task adds to the work content, in quarters of a step."""
        return quarters(self.times)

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
        if extras and extras.changeovers:
            extras = replace(extras, changeovers=extras.changeovers.turned)
        return replace(self, precedence=self.precedence.reversed(), extras=extras)

    def by_sizes(self, capacity: int) -> "Problem":
        """With sizes for times, which is all that the count of stations depends on."""
        if extras := self.extras:
            extras = replace(extras, extra_times=np.repeat(extras.extra_sizes[:, :1], 3, axis=1))
        if extras and (staff := extras.staff):
            extras = replace(extras, staff=replace(staff, times=staff.sizes[:, :, [0, 0, 0]]))
        if extras and (changeovers := extras.changeovers):
            extras = replace(extras, changeovers=replace(changeovers, times=changeovers.sizes))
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

    def line(
        self,
        sequence: Sequence[int] | Ints,
        ends: Sequence[int] | Ints,
        claimed: Any = None,
        operators: Ints | None = None,
    ) -> Line:
        """Score a line. A search passes what it `claimed`, so that its mistakes come out.

        Without `operators`, those are chosen who fit, cost least and are quickest.
        """
        tasks, cuts, extras = np.array(sequence, np.int64), np.array(ends, np.int64), self.extras
        places, formerly, moves = self._places(tasks, cuts), cuts[:0], 0
        if not self.staff:
            operators = cuts[:0]
        elif operators is None or not len(operators):
            operators = places.best_operators()
        loads, parallel = places.times(operators), places.parallel(operators)
        idle = np.maximum(0, parallel[:, None] * self.cycle - loads[:, ::-1])
        squared, stations = tuple((idle**2).sum(axis=0).tolist()), int(parallel.sum())
        positions = np.arange(1, len(tasks) + 1)
        hazard, demand = (int(positions @ own[tasks]) for own in (self.hazards, self.demands))
        own = Costs(stations, self.smoothness(squared), hazard, demand / self.demand_scale)
        if extras:
            if extras.today:
                moves, formerly = extras.today.match(places.station_of, len(loads))
            wages = int(extras.staff.costs[operators] @ parallel) if extras.staff else 0
            earned = int(extras.gains[tasks].sum()) - extras.station_cost * stations - wages
            has_work = "work_content" in extras.objectives
            own = own._replace(
                loss=-earned / extras.profit_scale if extras.earns else 0.0,
                copies=stations - len(loads),
                moves=moves,
                operator_cost=wages / extras.profit_scale,
                work_content=int(quarters(loads).sum()) / (4 * self.time_scale) if has_work else 0,
                changes=int(np.count_nonzero(np.diff(extras.counted[tasks], axis=0))),
            )
        # A search counts moves under its own matching, which need not be the best.
        if claimed is not None and not (
            all(map(math.isclose, claimed[:MOVES], own)) and claimed[MOVES] >= moves
        ):
            raise InternalError(f"a search scored a line {tuple(claimed)}, not {own}")
        return Line(tasks, cuts, own, squared, formerly, operators, parallel)

    def _places(self, sequence: Ints, ends: Ints) -> Places:
        return Places(Timed(self.times, self.sizes, self.fit, self.extras), sequence, ends)

    def rescored(self, line: Line) -> Line:
        """The line of a problem with the same tasks and operators."""
        return self.line(line.sequence, line.ends, operators=line.operators)

    def line_at(
        self, sequence: Ints, sides: Ints, claimed: Any = None, operators: Ints | None = None
    ) -> Line:
        """From each task's side, as `Line.sides` has it. Empty stations are left out.

        `operators` has one for each station that is not empty.
        """
        done = sequence[sides[sequence] != LEFT]
        counts = np.bincount(sides[done], minlength=sides.max() + 2 & ~1).reshape(-1, 2)
        entrance, back = counts[counts.any(axis=1)].T
        segments = (
            np.concatenate((entrance, back[::-1]))
            if Trait.U_LINE in self.traits
            else entrance + back
        )
        return self.line(done, segments.cumsum(), claimed, operators)

    def line_of(self, placement: Placement, numbers: dict[str, int]) -> Line:
        sides, back = np.full(len(self), LEFT), set(placement.exit_side)
        for station, held in enumerate(placement.stations):
            for task in held:
                sides[numbers[task]] = 2 * station + (task in back)
        names, operators = self.staff.names if self.staff else (), None
        if placement.operators and set(placement.operators) <= set(names):
            staffed = zip(placement.stations, placement.operators, strict=False)
            operators = np.array([names.index(name) for held, name in staffed if held])
        sequence = np.array([numbers[task] for task in placement.sequence], int)
        return self.line_at(sequence, sides, operators=operators)

    def placement(self, line: Line, ids: Sequence[str]) -> Placement:
        return line.placement(ids, self.staff.names if self.staff else ())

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

    def needs(self, line: Line) -> Ints:
        """The capacity that each place needs."""
        return self._places(line.sequence, line.ends).needs(line.operators)

    def heaviest(self, line: Line) -> int:
        return int(self.needs(line).max())

    def is_staffed(self, line: Line, parallel: Ints) -> bool:
        """Whether its operators can do their tasks, and are enough for so many stations."""
        if not (staff := self.staff):
            return True
        operators = line.operators[line.sides(len(self))[line.sequence] >> 1]
        are_enough = (staff.used(line.operators, parallel) <= staff.counts).all()
        return bool(are_enough and staff.able[operators, line.sequence].all())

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
        if not extras.obeys_ways(station_of >= 0) or not self.is_staffed(line, line.parallel):
            return False
        if extras.today and not extras.today.are_kept(station_of, line.formerly):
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
