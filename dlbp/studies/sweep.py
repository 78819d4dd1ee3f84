"""How the number of stations changes with the cycle time, with alpha, or with the confidence."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Unpack

from dlbp.base.docstrings import documented
from dlbp.base.errors import InputError, quoted
from dlbp.base.exact_numbers import Exact, Number, plain, show, simplest, to_exact
from dlbp.base.stopping import stoppable
from dlbp.product.confidence import to_confidence
from dlbp.product.documents import header
from dlbp.product.fuzzy import Time
from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.product.takt import duration_of, is_plain_time
from dlbp.product.task import Task
from dlbp.results.result import frame_of, notebook_table
from dlbp.search.clock import Clock
from dlbp.search.extras import is_extended
from dlbp.search.posing import pose
from dlbp.solving.engines import Engines
from dlbp.solving.request import (
    EXACT_SECONDS,
    Constraints,
    OnProgress,
    Options,
    Request,
    Source,
    check_keywords,
)
from dlbp.solving.runtime import compilation
from dlbp.studies.breakpoints import (
    OF_MONEY,
    PointSolver,
    SweepPoint,
    over_alphas,
    over_confidences,
    over_cycle_times,
)

if TYPE_CHECKING:
    import pandas

_MOST_POINTS = 1000
_MOST_DEFAULT_POINTS = 50


@dataclass(frozen=True)
class Sweep:
    """`parameter` is "cycle_time", which stands for the capacity under `model`; "alpha"; or
    "confidence", in percent.

    Where it was `stopped_by` a limit or an interrupt, the values in `open` were not reached.

    Args:
        instance: The product.
        parameter: What was varied.
        model: The model's name.
        points: Each value with its result.
        open: The values that were not reached.
        stopped_by: What ended it early, if anything.

    Example:
        >>> [point.value for point in dlbp.sweep("apriori-8", cycle_time="26:60:34").breakpoints]
        [52]
    """

    instance: Instance
    parameter: str
    model: str
    points: tuple[SweepPoint, ...]
    open: tuple[Exact, ...] = ()
    stopped_by: str | None = None

    @property
    def breakpoints(self) -> tuple[SweepPoint, ...]:
        return tuple(point for point in self.points if point.breakpoint)

    @property
    def by_profit(self) -> bool:
        return any(one.result and one.result.goal.priority[0] == "profit" for one in self.points)

    @property
    def by_money(self) -> bool:
        """Whether profit or the operators' cost comes before the stations."""
        return any(one.result and one.result.goal.priority[0] in OF_MONEY for one in self.points)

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
            "open": list(map(plain, self.open)),
            "stopped_by": self.stopped_by,
        }

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each point, with the objectives of its line."""
        return frame_of(
            {self.parameter: plain(point.value)}
            | (point.result.best.objectives.named() if point.result else {})
            | {"proved": point.proved, "breakpoint": point.breakpoint}
            for point in self.points
        )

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
    step = parts[2] if len(parts) == 3 else default_step
    while len(parts) == 2 and (last - first) / step > _MOST_DEFAULT_POINTS:
        step *= 10
    if (last - first) / step > _MOST_POINTS:
        raise InputError(f"{option} {span} has more than {_MOST_POINTS} points; use a larger step")
    steps = [simplest(first + step * count) for count in range((last - first) // step + 1)]
    return sorted({*steps, last})


def _grid_of(parameter: str, span: Any, product: Instance, model: Model) -> list[Exact]:
    if parameter == "alpha":
        return [
            model.under("alpha-cut", alpha=one).alpha
            for one in _grid(span, "--alpha", Fraction(1, 10))
        ]
    if parameter == "confidence":
        parts = [part.strip("% ") for part in span.split(":")] if isinstance(span, str) else []
        shares = bool(parts) and to_exact(parts[0], "in --confidence, the value") < 1
        grid = _grid(":".join(parts) or span, "--confidence", Fraction(5, 100 if shares else 1))
        return [simplest(100 * to_confidence(value)) for value in grid]
    if isinstance(span, str):
        span = ":".join(
            show(duration_of(part.strip(), product.timescale)) if not is_plain_time(part) else part
            for part in span.split(":")
        )
    if not (grid := _grid(span, "--cycle-time", 1))[0]:
        raise InputError("the cycle time must be above zero")
    return grid


def _check_goal(request: Request) -> None:
    goal, leading = request.goal, ("stations", *OF_MONEY)
    if goal.kind != "lexicographic" or goal.priority[0] not in leading:
        raise InputError("a sweep counts stations, so they must come first in --priority")
    if any(tolerance.objective == "stations" for tolerance in goal.within):
        raise InputError("a sweep finds the fewest stations, so --within cannot name them")
    if goal.most_stations:
        raise InputError("a sweep finds the fewest stations, so --most-stations cannot apply")


_SEARCHES = {"cycle_time": over_cycle_times, "alpha": over_alphas, "confidence": over_confidences}


class SweepOptions(Options, total=False):
    constraints: Constraints | None
    engine: str
    memory_limit: str | float | None
    seed: int


@documented
def sweep(
    instance: Source,
    *,
    cycle_time: Time | range | None = None,
    alpha: Number | range | None = None,
    confidence: Number | range | None = None,
    model: str | None = None,
    time_limit: float | None = EXACT_SECONDS,
    progress: OnProgress | None = None,
    **options: Unpack[SweepOptions],
) -> Sweep:
    """One of `cycle_time`, `alpha` and `confidence` is a range: "18:40", "0:1:0.1", "50:99".

    `time_limit` covers the whole sweep. `options` are those of `exact`; the goal must put the
    number of stations first, or else profit: then it has no points between those of the range.

    Example:
        >>> [point.stations for point in dlbp.sweep("apriori-8", cycle_time="26:52:26").points]
        [2, 1]
    """
    values = {"cycle_time": cycle_time, "alpha": alpha, "confidence": confidence}
    ranges = [name for name, value in values.items() if is_range(value)]
    if len(ranges) != 1:
        raise InputError(
            "give one range to sweep: --cycle-time 18:40, --alpha 0:1:0.1 or --confidence 50:99"
        )
    check_keywords("sweep", options, *SweepOptions.__annotations__)
    parameter, engines = ranges[0], Engines(options.get("engine", "auto"))
    stand_in = {"cycle_time": None, "alpha": 0, "confidence": 50}[parameter]
    request = Request.of({**locals(), **options, parameter: stand_in})
    product, request = request.on(instance, needs_cycle=parameter != "cycle_time")
    if request.stations is not None and options.get("stations") is None:
        raise InputError(
            f"{product.name} gives stations and no cycle time; set one with --cycle-time"
        )
    _check_goal(request)
    grid = _grid_of(parameter, values[parameter], product, request.model)
    solves = 2 * len(grid)
    if parameter == "cycle_time":
        work = request.model.size(product.total_time)
        solves = len(grid) + min(len(product), math.ceil(work / grid[0] - work / grid[-1]))
    with stoppable(hold=True) as stop:
        extended = is_extended(product, request.model) or bool(request.constraints)
        posed = pose(
            Instance([Task("a", 1)], 1),
            Model(layout="u" if extended else "straight"),
            request.constraints,
        )
        compilation.prepare(engines.modules(posed), stop, request.budget.workers)
        solver = PointSolver(
            product, Clock(request.budget.seconds, stop=stop), solves, request, engines
        )
        points = _SEARCHES[parameter](solver, grid)
    first = {"alpha": "alpha-cut", "confidence": "chance"}.get(parameter, request.model.words[0])
    names = parameter, ", ".join([first, *request.model.words[1:]])
    unsolved = tuple(sorted(set(grid) - {point.value for point in points}))
    end = "interrupt" if stop.requested else "time limit" if solver.over or unsolved else None
    return Sweep(product, *names, tuple(points), unsolved, end)
