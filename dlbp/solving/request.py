"""The options of a solve, parsed and checked once, and handed on whole."""

import math
import os
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict

from dlbp.base import machine
from dlbp.base.errors import InputError, check_whole, list_faults, nearest, notify, quoted
from dlbp.base.exact_numbers import Number
from dlbp.instances.current import CurrentGiven
from dlbp.instances.reading import load, with_changes
from dlbp.options import CHANGES, GOAL
from dlbp.product.changeovers import ColumnsGiven
from dlbp.product.fuzzy import Time
from dlbp.product.instance import Instance
from dlbp.product.mix import MixGiven
from dlbp.product.model import Model
from dlbp.product.operators import CostsGiven, OperatorsGiven
from dlbp.product.station_limits import LimitsGiven
from dlbp.results.goal import Goal
from dlbp.results.objectives import FURTHER, Objectives, further_objectives
from dlbp.results.tolerances import Within
from dlbp.solving.plans import Lines

if TYPE_CHECKING:
    from dlbp.models.cpsat.user_line import LineModel

EXACT_SECONDS, HDABC_SECONDS = 60.0, 10.0
_MOST_WORKERS, _MOST_MEMORY = 1024, 4 * 2**30
_UNITS = {"k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}

# An instance, a bundled name or a path.
Source = Instance | str | os.PathLike[str]


class Progress(NamedTuple):
    """A snapshot of a running solve. `bound` is on `criterion`, the first that is still open.

    Args:
        phase: The search that is running.
        seconds: Since the solve began.
        seconds_left: Until its limit.
        best: The best objectives so far.
        criterion: The first objective that is not proved.
        bound: The bound on it.
        front: The points of the front so far.

    Example:
        >>> seen = []
        >>> result = dlbp.hdabc("laptop47", time_limit=0.3, progress=seen.append)
        >>> all(isinstance(now, dlbp.Progress) for now in seen)
        True
    """

    phase: str
    seconds: float
    seconds_left: float
    best: Objectives
    criterion: str
    bound: float
    front: int


OnProgress = Callable[[Progress], None]


# Gets a `LineModel`, and adds to its CP-SAT model.
Constraints = Callable[["LineModel"], object]


class Options(TypedDict, total=False):
    """The keywords of `exact` that the studies pass on, with their types."""

    partial: bool
    station_cost: Number | None
    mix: MixGiven | None
    fit: str | None
    layout: str | None
    parallel: int | None
    most_total: LimitsGiven | None
    most_kinds: LimitsGiven | None
    operators: OperatorsGiven | None
    operator_cost: CostsGiven | None
    changeover: LimitsGiven | None
    count_changes: ColumnsGiven | None
    current: CurrentGiven | None
    most_moves: int | None
    stay: str | Sequence[str | int] | None
    most_stations: int | None
    objective: str | None
    weights: str | Sequence[Number] | None
    priority: str | Sequence[str] | None
    within: Within | None
    stations: int | None
    start: Lines | None
    workers: int | None


class ProblemOptions(Options, total=False):
    """With those that a sweep may make a range of."""

    model: str | Model | None
    alpha: Number | None
    confidence: Number | None
    cycle_time: Time | None


def default_memory(processes: int = 1) -> int:
    """Half of what there is, since the rest of a solve needs memory too."""
    return min(_MOST_MEMORY, machine.memory() // (2 * processes))


@dataclass(frozen=True)
class Budget:
    seconds: float | None
    iterations: int | None
    workers: int
    seed: int
    memory_limit: int | None
    # Searches of the portfolio that an ablation switches off.
    without: frozenset[str] = frozenset()

    @cached_property
    def memory(self) -> int:
        return self.memory_limit or default_memory()

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Budget":
        iterations, workers = options.get("iterations"), options.get("workers")
        if iterations is not None:
            check_whole("the number of iterations", iterations, 1, 10**15)
        if workers is not None:
            check_whole("the number of workers", workers, 1, _MOST_WORKERS)
        check_whole("the seed", options.get("seed", 0), 0)
        return cls(
            _seconds(options.get("time_limit")),
            iterations and int(iterations),
            int(workers or machine.cores()),
            int(options.get("seed", 0)),
            None if options.get("memory_limit") is None else _bytes(options["memory_limit"]),
        )


@dataclass(frozen=True)
class Request:
    """`cycle_time` and `stations` each replace the instance's own cycle time."""

    model: Model
    goal: Goal
    budget: Budget
    cycle_time: Time | None = None
    stations: int | None = None
    start: Lines | None = None
    progress: OnProgress | None = None
    constraints: Constraints | None = None
    minimize: Constraints | None = None
    # What replaces the instance's own, such as its mix.
    changes: Mapping[str, Any] = field(default_factory=dict)
    # The goal's options, until a product has shown which objectives there are.
    wanted: Mapping[str, Any] | None = None

    @classmethod
    def of(cls, options: Mapping[str, Any], seconds: float | None = None) -> "Request":
        """From a public function's arguments. `seconds` stands in where they set no limit."""
        get = options.get
        if get("time_limit") is None and get("iterations") is None:
            options = {**options, "time_limit": seconds}
        if get("stations") is not None:
            check_whole("the number of stations", get("stations"), 1)
        for name in ("constraints", "minimize"):
            if get(name) is not None and not callable(get(name)):
                raise InputError(f"{name} must be a function that takes the line's model")
        if get("minimize") and (get("weights") or get("objective") not in (None, "lexicographic")):
            raise InputError("minimize= goes with a priority, not with weights or a front")
        if get("stations") is not None and get("most_stations") is not None:
            raise InputError("give --stations for the shortest cycle, or --most-stations; not both")
        model = Model.among(options)
        wanted: dict[str, Any] = {name: get(name) for name in GOAL}
        wanted["may_be_empty"] = get("minimize") is not None
        # Which of them apply shows only with the product.
        further = [name for name in FURTHER if name != "copies" or model.parallel > 1]
        if not isinstance(get("weights") or "=", Mapping) and "=" not in str(get("weights") or "="):
            further = [name for name in further if name != "profit" or model.partial]
        provisional = {**wanted, "priority": None} if get("weights") else wanted
        goal = Goal.of(**provisional, further=further)
        return cls(
            model,
            goal,
            Budget.of(options),
            get("cycle_time"),
            get("stations"),
            get("start"),
            get("progress"),
            get("constraints"),
            get("minimize"),
            changes_among(options),
            wanted,
        )

    @property
    def given(self) -> dict[str, bool]:
        """For a result's settings: what was set for this solve, not taken from the product."""
        cycle = self.cycle_time is not None or self.stations is not None
        return {"cycle_time_given": cycle, **{f"{name}_given": True for name in self.changes}}

    def on(self, source: Source, needs_cycle: bool = True) -> tuple[Instance, "Request"]:
        """The product with this request's changes, and the request as it applies to that."""
        needs_cycle &= self.stations is None
        instance = instance_from(source, self.cycle_time, needs_cycle, **self.changes)
        model, goal, changes = self.model.on(instance), self.goal, dict(self.changes)
        check_suits(instance, model)
        check_station_cost(instance, model, changes)
        stations = self.stations
        if needs_cycle and instance.cycle_guessed and not self.goal.most_stations:
            stations = instance.default_stations
        if self.wanted is not None:
            goal = Goal.of(**self.wanted, further=further_objectives(instance, model))
        if "current" in changes:
            changes["current"] = instance.current
        return instance, replace(
            self, model=model, goal=goal, changes=changes, wanted=None, stations=stations
        )

    def with_budget(self, **budget: Any) -> "Request":
        return replace(self, budget=replace(self.budget, **budget))

    def labelled(self, label: str) -> "Request":
        """For a solve that is one of many."""
        if (tell := self.progress) is None:
            return self
        return replace(self, progress=lambda now: tell(now._replace(phase=f"{label}, {now.phase}")))


def refuse_constraints(function: str, keywords: Collection[str]) -> None:
    for name in {"constraints", "minimize"}.intersection(keywords):
        raise InputError(f"{function} cannot take {name}, which only CP-SAT sees; use exact")


def check_keywords(function: str, given: Mapping[str, object], *known: str) -> None:
    """What **options does not know is refused, never ignored."""
    able = {*Options.__annotations__, *known}
    for name in given.keys() - able:
        refuse_constraints(function, [name])
        close = nearest(name, able, 0.7)
        raise TypeError(f"{function}() takes no {name}" + f"; did you mean {close}?" * bool(close))


def changes_among(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in CHANGES if options.get(name) is not None}


def check_station_cost(instance: Instance, model: Model, changes: Collection[str]) -> None:
    if "station_cost" in changes and not model.earns(instance):
        raise InputError("--station-cost goes with --partial, or with ways that have revenues")


def check_suits(instance: Instance, model: Model) -> None:
    """Neither an option nor a column goes unused in silence."""
    if model.fit != "each" and not instance.mix:
        raise InputError(f"--fit goes with a mix, and {instance.name} has one time for each task")
    if model.name == "chance" and instance.unread_spreads:
        raise InputError(list_faults(instance.name, instance.unread_spreads))
    varying = (task.stated_variance or not task.is_crisp for task in instance.tasks)
    if model.name == "chance" and not any(varying):
        notify(f"{instance.name} has no deviations and no fuzzy times, so every task is certain")
    if (model.partial or instance.ways) and instance.unread:
        raise InputError(list_faults(instance.name, instance.unread))
    has_aim = any(task.revenue or task.required for task in instance.tasks if instance.has_work)
    if model.partial and not has_aim and not any(task.revenue for task in instance.tasks):
        notify(
            f"{instance.name} has no revenues, so no task pays for itself; see the column revenue"
        )
    elif not model.earns(instance) and instance.has_economics:
        notify(
            f"{instance.name}: every task is done; with --partial, revenues and costs decide which"
        )


def instance_from(
    source: Source, cycle_time: Time | None = None, needs_cycle: bool = True, **changes: Any
) -> Instance:
    """An instance as it is, or loaded by name or path. Whether its tasks fit is checked later."""
    if isinstance(source, Instance):
        return with_changes(source, cycle_time=cycle_time, **changes)
    return load(source, cycle_time=cycle_time, check_fit=False, needs_cycle=needs_cycle, **changes)


def _seconds(limit: object) -> float | None:
    if limit is None or limit == math.inf:
        return None
    if isinstance(limit, bool) or not isinstance(limit, Real) or not float(limit) >= 0:
        raise InputError(f"the time limit must be zero or more seconds, not {quoted(limit)}")
    return float(limit)


def _bytes(limit: object) -> int:
    """A bare number is gigabytes."""
    found = re.fullmatch(r"(\d{1,6}\.?\d*|\.\d+)\s*(?:([kmgt])i?b?)?", str(limit).strip().lower())
    if not found or not float(found[1]):
        raise InputError(f"the memory limit {quoted(limit)} must look like 4GB or 500MB")
    return int(float(found[1]) * _UNITS[found[2] or "g"])
