"""Solves the points of a sweep, and finds where between them a station is saved."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

from dlbp.base.errors import InfeasibleError
from dlbp.base.exact_numbers import Exact, plain, show, simplest
from dlbp.base.limits import DECIMALS, LARGEST_SQUARE_SUM
from dlbp.product.instance import Instance
from dlbp.product.misfits import quickest
from dlbp.results.placement import Workload
from dlbp.results.result import Result
from dlbp.search.clock import Clock
from dlbp.solving.engines import Engines
from dlbp.solving.feasibility.cycle import at_capacity
from dlbp.solving.path import run
from dlbp.solving.request import Request

OF_MONEY = ("profit", "operator_cost")
_GRACE, _PERCENT_STEP = 0.25, Fraction(1, 100)


@dataclass(frozen=True)
class SweepPoint:
    """`result` is None where no line exists, for that `reason`. A `breakpoint` saves a station."""

    value: Exact
    result: Result | None
    breakpoint: bool = False
    breakpoint_proved: bool = False
    reason: str = ""

    @property
    def stations(self) -> int | None:
        return self.result.best.objectives.stations if self.result else None

    @property
    def proved(self) -> bool:
        """That no line has fewer stations here; or is better in money, if that comes first."""
        if self.result and self.result.goal.priority[0] in OF_MONEY:
            return self.result.proofs[self.result.goal.priority[0]].proved
        return self.result is None or self.result.bounds["stations"] == self.stations

    def to_dict(self) -> dict[str, Any]:
        best = self.result.best.to_dict() if self.result else {}
        return {
            "value": plain(self.value),
            "exact_value": str(self.value),
            "stations": self.stations,
            **{
                name: best["objectives"][name]
                for name in OF_MONEY
                if name in best.get("objectives", ())
            },
            "proved": self.proved,
            "balance_efficiency": best.get("balance_efficiency"),
            "breakpoint": self.breakpoint,
            "breakpoint_proved": self.breakpoint_proved,
            "result": self.result.to_dict() if self.result else None,
            **({"reason": self.reason} if self.reason else {}),
        }


@dataclass
class PointSolver:
    """Shares the time that is left among the `solves` that are likely still to come."""

    instance: Instance
    clock: Clock
    solves: int
    request: Request
    engines: Engines
    # The seconds that a solve takes beyond its search, to set up and to validate; None before any.
    overhead: float | None = None
    # Why the last solve had no line.
    failure: InfeasibleError | None = None

    @property
    def over(self) -> bool:
        """The first point is always solved, so that there is a line to show."""
        if self.overhead is None:
            return False
        return (
            self.clock.interrupted or self.clock.elapsed + self.overhead > self.clock.limit + _GRACE
        )

    def solve(self, label: str, **problem: Any) -> Result | None:
        share, started = self.clock.left / max(3, self.solves), self.clock.elapsed
        self.solves -= 1
        request = replace(self.request, **problem).with_budget(
            seconds=share if share < math.inf else None
        )
        try:
            result = run(self.instance, request.labelled(label), self.engines)
        except InfeasibleError as error:
            self.failure = error
            return None
        self.overhead = max(self.overhead or 0, self.clock.elapsed - started - share)
        return result

    def point(self, value: Exact, result: Result | None) -> SweepPoint:
        reason = "" if result else str(self.failure).removeprefix(f"{self.instance.name}: ")
        return SweepPoint(value, result, reason=reason)

    def settled(self, point: SweepPoint) -> bool:
        """Of the last point: without a line and without a proof, it stays open."""
        return bool(point.result or (self.failure and self.failure.proved))

    @property
    def most_stations(self) -> int:
        return len(self.instance) * self.request.model.parallel

    @property
    def counts_stations(self) -> bool:
        return self.request.goal.priority[0] == "stations"

    def at_alpha(self, alpha: Exact, **goal: Any) -> SweepPoint:
        model = self.request.model.under("alpha-cut", alpha=alpha)
        return self.point(alpha, self.solve(f"alpha {show(alpha)}", model=model, **goal))

    def at_confidence(self, percent: Exact, **more: Any) -> SweepPoint:
        model = self.request.model.under("chance", confidence=Fraction(percent, 100))
        return self.point(percent, self.solve(f"at {show(percent)}%", model=model, **more))


def _count(point: SweepPoint) -> float:
    return point.stations or math.inf


def over_cycle_times(solver: PointSolver, grid: list[Exact]) -> list[SweepPoint]:
    model, shares = solver.request.model, solver.instance.shares
    tasks = (quickest(solver.instance, model, task) or task for task in solver.instance.tasks)
    longest = max(model.task_size(task, shares) for task in tasks)
    longest = simplest(Fraction(longest, model.parallel))
    found: dict[Exact, SweepPoint] = {}
    result = None
    for value in sorted(
        {*grid, *([longest] if grid[0] < longest < grid[-1] and not model.partial else [])}
    ):
        if not solver.over:
            cycle = at_capacity(solver.instance, model, value).cycle_time
            result = solver.solve(f"at {show(value)}", model=model, cycle_time=cycle, start=result)
            if solver.settled(point := solver.point(value, result)):
                found[value] = point
    for left, right in pairwise(list(found.values()) * solver.counts_stations):
        # After a point without a line, the first to have one saves no station, but is listed.
        saves, stations = bool(left.result), (left.stations or solver.most_stations + 1) - 1
        while stations >= _count(right) and not solver.over:
            point = replace(right, breakpoint=saves)
            result = solver.solve(
                f"{stations} stations", model=model, stations=stations, start=right.result
            )
            if result and result.cycle_search:
                value = model.capacity(result.instance.cycle_time).size
                if left.value < value <= right.value:
                    point = SweepPoint(value, result, saves, saves and result.cycle_search.proved)
            found[point.value], saves = point, True
            stations = min(stations, point.stations or stations) - 1
    return [found[value] for value in sorted(found)]


def over_confidences(solver: PointSolver, grid: list[Exact]) -> list[SweepPoint]:
    """Each breakpoint is the highest confidence, to a hundredth of a percent, for its stations."""
    points = (solver.at_confidence(value) for value in grid if not solver.over)
    found = {point.value: point for point in points if solver.settled(point)}
    for inside, outside in pairwise(list(found.values()) * solver.counts_stations):
        while inside.result and _count(inside) < _count(outside) and not solver.over:
            line, beyond = inside.result, inside
            while beyond.result and _count(beyond) <= _count(inside) and not solver.over:
                line, last = beyond.result, _last_confidence(beyond, outside.value)
                beyond = outside
                if last + _PERCENT_STEP < outside.value:
                    beyond = solver.at_confidence(
                        last + _PERCENT_STEP, goal=line.goal.only("stations")
                    )
            if solver.over:
                break
            proved, saves = beyond.proved and solver.settled(beyond), bool(beyond.result)
            result = solver.at_confidence(last, start=line.best).result
            found[last], inside = SweepPoint(last, result, saves, saves and proved), beyond
    return [found[value] for value in sorted(found)]


def _last_confidence(point: SweepPoint, end: Exact) -> Exact:
    """Below `end`, up to which the point's line keeps its stations."""
    assert point.result
    result, own = point.result, point.result.best

    def fails(steps: int) -> bool:
        model = result.model.under("chance", confidence=(point.value + steps * _PERCENT_STEP) / 100)
        workload = Workload(result.instance, model, own.placement)
        counts = tuple(map(workload.parallel, own.stations))
        return counts != own.parallel or not all(map(workload.fits, own.stations))

    steps = bisect_left(range(math.ceil((end - point.value) / _PERCENT_STEP)), True, 1, key=fails)
    return simplest(point.value + (steps - 1) * _PERCENT_STEP)


def over_alphas(solver: PointSolver, grid: list[Exact]) -> list[SweepPoint]:
    points = (solver.at_alpha(value) for value in grid if not solver.over)
    found = {point.value: point for point in points if solver.settled(point)}
    for pair in pairwise(list(found.values()) * solver.counts_stations):
        fewer, more = sorted(pair, key=_count)
        while _count(fewer) < _count(more) and not solver.over:
            edge, fewer = _edge(solver, fewer, more)
            found[edge.value] = edge
    return [found[value] for value in sorted(found)]


def _edge(
    solver: PointSolver, inside: SweepPoint, outside: SweepPoint
) -> tuple[SweepPoint, SweepPoint]:
    """The last alpha towards `outside` with as few stations as `inside`, and the point past it.

    A line fits on an interval of alphas, whose end is a ratio of times. Just beyond it, a new
    solve either finds another line and the walk goes on, or shows that the station is needed.
    """
    sign = 1 if outside.value > inside.value else -1
    step, beyond = sign * _finest_step(solver.instance), inside
    while beyond.result and _count(beyond) <= _count(inside):
        inside, line = beyond, beyond.result
        end = sign * min(sign * _reach(line, sign > 0), sign * outside.value)
        last = inside.value + math.floor((end - inside.value) / step) * step
        if solver.over or sign * (last + step) >= sign * outside.value:
            beyond = outside
        else:
            beyond = solver.at_alpha(last + step, goal=line.goal.only("stations"))
    proved = beyond.proved and solver.settled(beyond) and not solver.over
    result = line if solver.over else solver.at_alpha(last, start=line.best).result
    saves = bool(beyond.result)
    return SweepPoint(simplest(end), result, saves, saves and proved), beyond


def _finest_step(instance: Instance) -> Fraction:
    """Each decimal of alpha makes the numbers ten times as large, and they have a limit."""
    scale = math.lcm(instance.time_steps, *(part.denominator for part in instance.cycle_time))
    room = math.isqrt(LARGEST_SQUARE_SUM // len(instance)) / (instance.cycle_time.high * scale)
    return Fraction(1, 10 ** max(0, min(DECIMALS, math.floor(math.log10(room)))))


def _reach(result: Result, up: bool) -> Exact:
    """The last alpha in one direction at which every station of the line still fits."""
    instance, limits = result.instance, [Fraction(int(up))]
    places = zip(
        result.best.parallel, map(result.workload().binding, result.best.stations), strict=True
    )
    for time, cycle in ((t, instance.cycle_time.scaled(k)) for k, times in places for t in times):
        # The overrun is linear in alpha: `at_zero` there, and `at_one` at 1.
        at_zero, at_one = time.high - cycle.high, time.mode - cycle.mode
        if (at_one if up else at_zero) > 0:
            limits.append(Fraction(at_zero, at_zero - at_one))
    return min(limits) if up else max(limits)
