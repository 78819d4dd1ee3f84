"""How the number of stations changes with the cycle time, or with alpha."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

from dlbp.api.cycle import at_capacity
from dlbp.api.exact import exact
from dlbp.api.options import EXACT_SECONDS, instance_from, seconds_from
from dlbp.api.solve import OnProgress, prefixed
from dlbp.documents import header
from dlbp.errors import InfeasibleError, InputError, quoted
from dlbp.exact_numbers import Exact, plain, show, simplest, to_exact, to_precision
from dlbp.goal import Goal
from dlbp.instance import Instance
from dlbp.limits import DECIMALS
from dlbp.model import Model
from dlbp.result import Result, notebook_table

_MOST_POINTS = 1000
_ALPHA_STEP = Fraction(1, 10**DECIMALS)


@dataclass(frozen=True)
class SweepPoint:
    """`result` is None where a task fits no station. At a `breakpoint`, a station is saved."""

    value: Exact
    result: Result | None
    breakpoint: bool = False
    breakpoint_proved: bool = False

    @property
    def stations(self) -> int | None:
        return self.result.best.objectives.stations if self.result else None

    @property
    def proved(self) -> bool:
        """That no line has fewer stations here."""
        return self.result is None or self.result.bounds["stations"] == self.stations

    def to_dict(self) -> dict[str, Any]:
        best = self.result.best.to_dict() if self.result else {}
        return {
            "value": plain(self.value),
            "exact_value": str(self.value),
            "stations": self.stations,
            "proved": self.proved,
            "balance_efficiency": best.get("balance_efficiency"),
            "breakpoint": self.breakpoint,
            "breakpoint_proved": self.breakpoint_proved,
            "result": self.result.to_dict() if self.result else None,
        }


@dataclass(frozen=True)
class Sweep:
    """`parameter` is "cycle_time", which stands for the capacity under `model`, or "alpha"."""

    instance: Instance
    parameter: str
    model: str
    points: tuple[SweepPoint, ...]

    @property
    def breakpoints(self) -> tuple[SweepPoint, ...]:
        return tuple(point for point in self.points if point.breakpoint)

    def to_dict(self) -> dict[str, Any]:
        keys = ("value", "exact_value", "stations", "breakpoint_proved")
        points = [point.to_dict() for point in self.points]
        return {
            **header("dlbp-sweep"),
            "name": self.instance.name,
            "parameter": self.parameter,
            "model": self.model,
            "breakpoints": [{key: one[key] for key in keys} for one in points if one["breakpoint"]],
            "points": points,
        }

    def _repr_html_(self) -> str:
        rows = [(show(p.value), p.stations or "no line", "yes" * p.breakpoint) for p in self.points]
        return notebook_table(
            self.instance.name, (self.parameter, "Stations", "Saves a station"), rows
        )


def is_range(value: Any) -> bool:
    return isinstance(value, range) or (isinstance(value, str) and ":" in value)


def _grid(span: Any, option: str, default_step: Exact) -> list[Exact]:
    if isinstance(span, range) and span:
        span = f"{span[0]}:{span[-1]}:{span.step}"
    parts = [to_exact(part, f"in {option}, the value") for part in str(span).split(":")]
    if len(parts) not in (2, 3) or parts[0] > parts[1] or min(parts) < 0 or parts[2:] == [0]:
        raise InputError(
            f"{option} {quoted(span)} must be FROM:TO or FROM:TO:STEP, rising, as in 18:40"
        )
    first, last = parts[:2]
    step = (
        parts[2]
        if len(parts) == 3
        else default_step
        * 10 ** max(0, math.ceil(math.log10(max(1, (last - first) / default_step / 50))))
    )
    if (last - first) / step > _MOST_POINTS:
        raise InputError(f"{option} {span} has more than {_MOST_POINTS} points; use a larger step")
    steps = [simplest(first + step * count) for count in range((last - first) // step + 1)]
    return sorted({*steps, last})


class _Sweeper:
    """Shares the time limit among the solves that are still to come."""

    def __init__(
        self,
        instance: Instance,
        seconds: float | None,
        solves: int,
        progress: OnProgress | None,
        options: dict[str, Any],
    ) -> None:
        self._instance, self._progress, self._options = instance, progress, options
        self._seconds, self._solves = math.inf if seconds is None else seconds, solves
        self.interrupted = False

    def solve(self, label: str, **problem: Any) -> Result | None:
        share = max(0.0, self._seconds) / max(3, self._solves)
        self._solves -= 1
        try:
            result = exact(
                self._instance,
                time_limit=share,
                progress=prefixed(self._progress, label),
                **{**self._options, **problem},
            )
        except InfeasibleError:
            return None
        self._seconds -= result.seconds
        self.interrupted |= result.interrupted
        return result

    def over_cycle_times(self, grid: list[Exact], model: Model) -> list[SweepPoint]:
        longest = max(model.size(task.time) for task in self._instance.tasks)
        points: list[SweepPoint] = []
        for value in sorted({*grid, *([longest] if grid[0] < longest < grid[-1] else [])}):
            if not self.interrupted:
                cycle = at_capacity(self._instance, model, value).cycle_time
                before = points[-1].result if points else None
                result = self.solve(
                    f"at {show(value)}", model=model, cycle_time=cycle, start=before
                )
                points.append(SweepPoint(value, result))
        found = {point.value: point for point in points}
        for left, right in pairwise(points):
            stations = (left.stations or 0) - 1
            while stations >= (right.stations or 0) and not self.interrupted:
                point = self._shortest(stations, model, left, right)
                found[point.value], stations = point, min(stations, point.stations or 0) - 1
        return [found[value] for value in sorted(found)]

    def _shortest(
        self, stations: int, model: Model, left: SweepPoint, right: SweepPoint
    ) -> SweepPoint:
        result = self.solve(f"{stations} stations", model=model, stations=stations)
        if result and result.cycle_search:
            value = model.size(result.instance.cycle_time)
            if left.value < value <= right.value:
                return SweepPoint(value, result, True, result.cycle_search.proved)
        return replace(right, breakpoint=True)

    def over_alphas(self, grid: list[Exact]) -> list[SweepPoint]:
        points = [self._at_alpha(value) for value in grid if not self.interrupted]
        found = {point.value: point for point in points}
        for pair in pairwise(points):
            if pair[0].result and pair[1].result:
                fewer, more = sorted(pair, key=lambda point: point.stations or 0)
                while (fewer.stations or 0) < (more.stations or 0) and not self.interrupted:
                    edge, fewer = self._edge(fewer, more)
                    found[edge.value] = edge
        return [found[value] for value in sorted(found)]

    def _at_alpha(self, alpha: Exact, **goal: Any) -> SweepPoint:
        model = Model("alpha-cut", alpha)
        return SweepPoint(alpha, self.solve(f"alpha {show(alpha)}", model=model, **goal))

    def _edge(self, inside: SweepPoint, outside: SweepPoint) -> tuple[SweepPoint, SweepPoint]:
        """The last alpha towards `outside` with as few stations as `inside`, and the point past it.

        A line fits on an interval of alphas, whose end is a ratio of times. Just beyond it, a new
        solve either finds another line and the walk goes on, or shows that the station is needed.
        """
        up = outside.value > inside.value
        while True:
            assert inside.result is not None
            ends = _reach(inside.result, up)
            end = min(ends, outside.value) if up else max(ends, outside.value)
            last = to_precision(end, up=not up)
            step = last + (_ALPHA_STEP if up else -_ALPHA_STEP)
            passed = step >= outside.value if up else step <= outside.value
            beyond = (
                outside
                if passed
                else self._at_alpha(step, priority="stations", objective=None, weights=None)
            )
            if (
                passed
                or self.interrupted
                or not beyond.result
                or (beyond.stations or 0) > (inside.stations or 0)
            ):
                break
            inside = beyond
        line = self._at_alpha(last, start=inside.result.best)
        return SweepPoint(
            simplest(end), line.result, True, beyond.proved
        ), beyond if beyond.result else outside


def _reach(result: Result, up: bool) -> Exact:
    """The last alpha in one direction at which every station of the line still fits."""
    instance, limits = result.instance, [Fraction(int(up))]
    cycle = instance.cycle_time
    for time in map(instance.time_of, result.best.stations):
        # The overrun is linear in alpha: `at_zero` there, and `at_one` at 1.
        at_zero, at_one = time.high - cycle.high, time.mode - cycle.mode
        if (at_one if up else at_zero) > 0:
            limits.append(Fraction(at_zero, at_zero - at_one))
    return min(limits) if up else max(limits)


def sweep(
    instance: Any,
    *,
    cycle_time: Any = None,
    alpha: Any = None,
    model: str | None = None,
    time_limit: float | None = EXACT_SECONDS,
    progress: OnProgress | None = None,
    **options: Any,
) -> Sweep:
    """One of `cycle_time` and `alpha` is a range: "18:40", "0:1:0.1".

    `time_limit` covers the whole sweep. `options` are those of `exact`; the goal must put the
    number of stations first.
    """
    if is_range(cycle_time) == is_range(alpha):
        raise InputError("give one range to sweep: --cycle-time 18:40, or --alpha 0:1:0.1")
    goal = Goal.of(*(options.get(name) for name in ("objective", "priority", "weights")))
    if goal.kind != "lexicographic" or goal.priority[0] != "stations":
        raise InputError("a sweep counts stations, so they must come first in --priority")
    if is_range(alpha):
        grid = _grid(alpha, "--alpha", Fraction(1, 10))
        for value in grid:
            Model.of(model, value)
        product = instance_from(instance, cycle_time)
        sweeper = _Sweeper(
            product,
            seconds_from(time_limit),
            2 * len(grid),
            progress,
            {**options, "cycle_time": cycle_time},
        )
        return Sweep(product, "alpha", "alpha-cut", tuple(sweeper.over_alphas(grid)))
    grid, chosen, product = (
        _grid(cycle_time, "--cycle-time", 1),
        Model.of(model, alpha),
        instance_from(instance),
    )
    if not grid[0]:
        raise InputError("the cycle time must be above zero")
    work = chosen.size(product.total_time)
    breaks = min(len(product), math.ceil(work / grid[0] - work / grid[-1]))
    sweeper = _Sweeper(product, seconds_from(time_limit), len(grid) + breaks, progress, options)
    return Sweep(product, "cycle_time", str(chosen), tuple(sweeper.over_cycle_times(grid, chosen)))
