"""The common form: all that a solver sees of an instance, in integers."""

import math
from bisect import bisect_right
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from dlbp.base.errors import InfeasibleError, InputError, InternalError, list_faults
from dlbp.base.exact_numbers import Exact
from dlbp.base.limits import LARGEST_DEMAND_INDEX, LARGEST_SQUARE_SUM
from dlbp.product.capacity import Capacity
from dlbp.product.fuzzy import Triangular, total
from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.product.precedence import Precedence
from dlbp.product.rules import Rule
from dlbp.product.task import Task
from dlbp.results.objectives import COSTS, OBJECTIVES, Costs
from dlbp.results.placement import Placement
from dlbp.search.extras import Extras, is_extended
from dlbp.search.extras import Ints as Ints
from dlbp.search.line import LEFT
from dlbp.search.line import Line as Line
from dlbp.search.traits import Trait

_NOTHING = Triangular.crisp(0)
_VERY_BAD = 10**18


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

    @classmethod
    def of(
        cls,
        instance: Instance,
        model: Model,
        constraints: Callable[[Any], object] | None = None,
        rules: Sequence[Rule] | None = None,
    ) -> "Problem":
        """With all of the instance's rules, unless some are named."""
        count, shares = len(instance), instance.shares
        if faults := model.misfits(instance.tasks, instance.cycle_time, shares, instance.needed):
            raise InfeasibleError(list_faults(instance.name, [fault.text for fault in faults]))
        rules = instance.rules if rules is None else rules
        by_type = [_work(instance, rules, kind) for kind in shares]
        means = (
            by_type[0]
            if len(shares) == 1
            else [
                total(map(Triangular.scaled, row, shares.values()))
                for row in zip(*by_type, strict=True)
            ]
        )
        given = [instance.cycle_time, *means]
        times, time_scale = _whole([part for time in given for part in model.time(time)])
        binding = by_type if model.fit == "each" else [means]
        sizes, size_scale = _whole([model.size(t) for own in ([given[0]], *binding) for t in own])
        demands, demand_scale = _whole([task.demand for task in instance.tasks])
        _check_numbers(instance, model, sizes[0], times[2], time_scale, demands)
        # Loads are multiples of the sizes' common divisor, so the capacity may be rounded down.
        step = math.gcd(*sizes[1:])
        if not 0 < step <= sizes[0]:
            step = math.gcd(step, sizes[0])
        columns = _undominated(np.array(sizes[1:], np.int64).reshape(len(binding), -1) // step)
        rows, extras = np.array(times[3:], np.int64).reshape(-1, 3), None
        if constraints or is_extended(instance, model):
            extras = Extras.of(instance, model, rules, columns, rows[count:], constraints)
        return cls(
            times=rows[:count],
            sizes=columns[:count, 0].copy(),
            hazards=np.array([task.hazardous for task in instance.tasks], np.int64),
            demands=np.array(demands, np.int64),
            cycle=np.array(times[:3], np.int64),
            capacity=sizes[0] // step,
            precedence=instance.precedence,
            time_scale=time_scale,
            demand_scale=demand_scale,
            size_unit=Fraction(step, size_scale),
            extras=extras if extras and extras.traits else None,
        )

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
        return (*OBJECTIVES, *["profit"] * (Trait.PARTIAL in self.traits))

    @property
    def fit(self) -> Capacity:
        return Capacity(self.capacity)

    @cached_property
    def is_crisp(self) -> bool:
        times = self.longest_times
        return bool(self.cycle[0] == self.cycle[2] and (times[:, 0] == times[:, 2]).all())

    @cached_property
    def longest_times(self) -> Ints:
        """With every increment."""
        if not self.extras:
            return self.times
        return _with_paid(self.times, self.extras.slowed[:, 0], self.extras.extra_times)

    @property
    def relaxed(self) -> "Problem":
        """The plain problem of the same tasks."""
        return replace(self, extras=None)

    @property
    def unconstrained(self) -> "Problem":
        """Without a user's own constraints."""
        extras = self.extras and replace(self.extras, constraints=None)
        return replace(self, extras=extras if extras and extras.traits else None)

    @cached_property
    def padded_type_sizes(self) -> Ints:
        """A column for each type, in which every task has room for all its increments."""
        if not (extras := self.extras):
            return self.sizes[:, None]
        sizes = _with_paid(extras.type_sizes, extras.slowed[:, 0], extras.extra_sizes)
        return np.minimum(sizes, self.capacity)

    @property
    def padded(self) -> "Problem":
        """The plain problem of the first type, with those sizes."""
        if not self.extras:
            return self
        return replace(self, sizes=self.padded_type_sizes[:, 0].copy(), extras=None)

    @cached_property
    def no_line(self) -> Line:
        """Stands in while none is known: any line is better in every objective."""
        worst = Costs(len(self) + 1, *[_VERY_BAD] * (COSTS - 1))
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
        claimed: Collection[float] | None = None,
    ) -> Line:
        """Score a line. A search passes what it `claimed`, so that its mistakes come out."""
        tasks, cuts, extras = np.array(sequence, np.int64), np.array(ends, np.int64), self.extras
        times, loss = self.times, 0.0
        if extras:
            paid = extras.paid(tasks)
            times = _with_paid(times, extras.slowed[paid, 0], extras.extra_times[paid])
        loads = self._by_station(times, tasks, cuts)
        if extras and extras.partial:
            earned = int(extras.gains[tasks].sum()) - extras.station_cost * len(loads)
            loss = -earned / extras.profit_scale
        squared = tuple((np.maximum(0, self.cycle - loads[:, ::-1]) ** 2).sum(axis=0).tolist())
        positions = np.arange(1, len(tasks) + 1)
        hazard, demand = (int(positions @ own[tasks]) for own in (self.hazards, self.demands))
        own = Costs(len(loads), self.smoothness(squared), hazard, demand / self.demand_scale, loss)
        if claimed is not None and not all(map(math.isclose, claimed, own)):
            raise InternalError(f"a search scored a line {tuple(claimed)}, not {own}")
        return Line(tasks, cuts, own, squared)

    def line_at(
        self, sequence: Ints, sides: Ints, claimed: Collection[float] | None = None
    ) -> Line:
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

    def _sizes_in(self, sequence: Ints) -> Ints:
        """A column for each type, with the increments that this sequence pays."""
        if not (extras := self.extras):
            return self.sizes[:, None]
        paid = extras.paid(sequence)
        return _with_paid(extras.type_sizes, extras.slowed[paid, 0], extras.extra_sizes[paid])

    def heaviest(self, line: Line) -> int:
        return int(self._by_station(self._sizes_in(line.sequence), line.sequence, line.ends).max())

    def admits(self, line: Line) -> bool:
        """Whether a line in a feasible order fits and obeys. A user's constraints are not seen."""
        if not self.fit.holds(self.heaviest(line)):
            return False
        if not (extras := self.extras):
            return True
        station_of = line.sides(len(self)) >> 1
        complete = bool((station_of >= 0)[extras.needed].all())
        return not extras.constraints and complete and extras.obeys_rules(station_of)

    def fill(self, sequence: Sequence[int] | Ints) -> Line:
        """Cut a sequence into the fewest stations: close one only when the next task is too big.

        This heeds no rule, so ask whether the problem `admits` the line.
        """
        tasks = np.array(sequence, np.int64)
        sizes = self._sizes_in(tasks)[tasks]
        running, ends = np.vstack((0 * sizes[:1], sizes.cumsum(axis=0))).T.tolist(), [0]
        while ends[-1] < len(tasks):
            fitting = (bisect_right(own, own[ends[-1]] + self.capacity) - 1 for own in running)
            ends.append(max(ends[-1] + 1, min(fitting)))
        back = [len(tasks)] * (len(ends) - 1) if Trait.U_LINE in self.traits else []
        return self.line(tasks, [*ends[1:], *back])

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


def tiny_problem(layout: str = "straight") -> Problem:
    """For calling a kernel once, which compiles or loads it."""
    return Problem.of(Instance([Task("a", 1), Task("b", 1)], 1), Model(layout=layout))


def _work(instance: Instance, rules: Sequence[Rule], kind: str) -> list[Triangular]:
    """A product type's time for each task, and then for each increment."""
    times = [task.time_for(kind) or _NOTHING for task in instance.tasks]
    for rule in (rule for rule in rules if rule.kind == "slowed_by"):
        times.append(instance.increment(rule.task, rule.other, kind) or _NOTHING)
    return times


def _with_paid(amounts: Ints, tasks: Ints, extra: Ints) -> Ints:
    amounts = amounts.copy()
    np.add.at(amounts, tasks, extra)
    return amounts


def _undominated(rows: Ints) -> Ints:
    """As columns, the heaviest first. A type that is nowhere slower than another always fits."""
    kept: list[Ints] = []
    for row in rows[np.argsort(-rows.sum(axis=1), kind="stable")]:
        if not any((row <= other).all() for other in kept):
            kept.append(row)
    return np.ascontiguousarray(np.array(kept).T)


def _check_numbers(
    instance: Instance, model: Model, capacity: int, cycle: int, scale: int, demands: list[int]
) -> None:
    if not capacity:
        raise InputError(f"{instance.name}: the cycle's {model.size_name} must be above zero")
    if len(instance) * cycle**2 > LARGEST_SQUARE_SUM:
        shares = ", rounder quantities in the mix" * (len(instance.mix) > 1)
        raise InputError(
            f"{instance.name}: the cycle time is {cycle:,} steps of 1/{scale:,}, and "
            f"{len(instance):,} tasks allow {math.isqrt(LARGEST_SQUARE_SUM // len(instance)):,}"
            f"; use fewer decimals in the times or in alpha{shares}, or a larger unit"
        )
    if len(instance) * sum(demands) > LARGEST_DEMAND_INDEX:
        raise InputError(f"{instance.name}: the demands are too large; use a larger unit")


def _whole(values: Sequence[Exact]) -> tuple[list[int], int]:
    scale = math.lcm(*{value.denominator for value in values})
    return [value.numerator * (scale // value.denominator) for value in values], scale
