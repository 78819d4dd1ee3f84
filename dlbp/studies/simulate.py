"""The risk of a line, if its fuzzy times are read as probability distributions."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from dlbp.base.docstrings import documented
from dlbp.base.errors import InputError, check_whole, list_faults, notify
from dlbp.base.exact_numbers import Exact, Number, show, to_exact
from dlbp.base.stopping import stoppable
from dlbp.options import WORK
from dlbp.product.documents import header
from dlbp.product.fuzzy import Triangular
from dlbp.product.instance import Instance
from dlbp.product.mix import MixGiven
from dlbp.product.model import Model
from dlbp.product.operators import OperatorsGiven
from dlbp.product.station_limits import LimitsGiven
from dlbp.product.takt import is_plain_time, to_cycle_time
from dlbp.product.task import Task
from dlbp.results.placement import Placement, Workload
from dlbp.results.result import notebook_table
from dlbp.solving.plans import Lines, Plan, plans_in
from dlbp.solving.request import Source, instance_from
from dlbp.solving.runtime import compilation
from dlbp.validation.checker import Checker

ASSUMPTION = (
    "This assumes that task times are independent and follow triangular distributions. A fuzzy "
    "time says what is possible, not how often it happens."
)
_NORMAL_ASSUMPTION = (
    "This assumes that task times are independent. A task with a deviation follows its normal "
    "distribution, cut at 0, and any other its triangle."
)
_LEVEL = 0.95
_Z = NormalDist().inv_cdf((1 + _LEVEL) / 2)
_DRAWS_AT_ONCE = 250_000
_MOST_PRODUCTS = 20_000_000
_PRODUCTS, _DRAWS_FOR_A_REPORT = 100_000, 10_000_000
_OPTIONAL = ("parallel", "names", "violations")
OnDrawn = Callable[[int, int], None]


class Estimate(NamedTuple):
    """A value with its 95% confidence interval."""

    value: float
    low: float
    high: float


class LineRisk(NamedTuple):
    """`curve` holds (takt time, chance that a product overruns it) for drawing.

    `parallel` is empty unless a place has several stations; it then has so many takts' time.
    `names` are the plant's own for the stations, if it has any. `violations` are those of the line
    at the cycle time that it was made for.
    """

    name: str
    model: str | None
    stations: list[list[str]]
    station_overruns: list[Estimate]
    overrun: Estimate
    takt_95: Estimate
    curve: list[tuple[float, float]]
    parallel: tuple[int, ...] = ()
    names: tuple[str, ...] = ()
    violations: tuple[str, ...] = ()

    @property
    def station_count(self) -> int:
        return sum(self.parallel) or len(self.stations)


@dataclass(frozen=True)
class Simulation:
    """The risk of some lines, from the same random products.

    Args:
        instance: The product.
        takt: The time that was allowed at each station.
        products: How many were drawn.
        seed: Of the draws.
        lines: The risk of each line.
        assumption: What the draws take for granted.

    Example:
        >>> dlbp.simulate("phone25", dlbp.exact("phone25"), takt=20, products=500).products
        500
    """

    instance: Instance
    takt: float
    products: int
    seed: int
    lines: tuple[LineRisk, ...]
    assumption: str = ASSUMPTION

    def to_dict(self) -> dict[str, Any]:
        return {
            **header("dlbp-simulation"),
            "name": self.instance.name,
            "assumption": self.assumption,
            "takt": self.takt,
            "products": self.products,
            "seed": self.seed,
            "lines": [
                {
                    **{k: value for k, value in line._asdict().items() if k not in _OPTIONAL},
                    **{key: list(value) for key in _OPTIONAL if (value := getattr(line, key))},
                    "station_overruns": [one._asdict() for one in line.station_overruns],
                    "overrun": line.overrun._asdict(),
                    "takt_95": line.takt_95._asdict(),
                }
                for line in self.lines
            ],
        }

    def _repr_html_(self) -> str:
        rows = [
            (one.name, one.station_count, f"{one.overrun.value:.2%}", show(one.takt_95.value, 2))
            for one in self.lines
        ]
        return notebook_table(
            self.assumption,
            ("Line", "Stations", f"Overruns {show(self.takt)}", "Takt for 95%"),
            rows,
        )


def _share(count: int, total: int) -> Estimate:
    """Wilson's interval, which stays honest when nothing overruns."""
    centre = (count + _Z**2 / 2) / (total + _Z**2)
    half = _Z * math.sqrt(count * (total - count) / total + _Z**2 / 4) / (total + _Z**2)
    return Estimate(
        count / total, centre - half if count else 0.0, centre + half if count < total else 1.0
    )


def _quantile(ordered: np.ndarray, share: float) -> Estimate:
    """The interval comes from the ranks, and assumes no distribution."""
    rank, half = share * len(ordered), _Z * math.sqrt(len(ordered) * share * (1 - share))
    ranks = np.clip(
        np.ceil([rank, rank - half, rank + half + 1]).astype(int) - 1, 0, len(ordered) - 1
    )
    return Estimate(*ordered[ranks].tolist())


def _piece(time: Triangular | None, variance: Exact | None = None) -> tuple[Any, ...]:
    if time is None or variance is None:
        return (*(time or (0, 0, 0)), 0)
    return time.mode, time.mode, time.mode, math.sqrt(variance)


def _pieces(instance: Instance, plans: list[Plan]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Every task, increment and changeover: its time for each type, and its station in each line.

    Stations are numbered through all lines, from the first number of each; -1 is none. A task
    counts anew for each operator who does it in some line.
    """
    kinds = list(instance.shares)

    def of_task(task: Task) -> list[tuple[Any, ...]]:
        return [_piece(task.time_for(kind), task.stated_variance) for kind in kinds]

    times: dict[object, Any] = {(task.id,): of_task(task) for task in instance.tasks}
    for task in instance.tasks:
        for other, _ in task.slowed_by:
            times[task.id, other] = [
                _piece(instance.increment(task, other, kind)) for kind in kinds
            ]
    firsts, placed = np.cumsum([0, *(len(plan.best.stations) for plan in plans)]), []
    for line, plan in enumerate(plans):
        workload = Workload(instance, plan.setting, plan.best)
        for number, held in enumerate(plan.best.stations, firsts[line]):
            keys: list[object] = [
                (id, other) for id in held for other, _ in workload.in_the_way(id)
            ]
            for id in held:
                keys.append(
                    (id, "by", workload.operator_of.get(id)) if instance.operators else (id,)
                )
                times[keys[-1]] = of_task(workload.task(id))
            if between := workload.changeover_time(held):
                keys.append(number)
                times[number] = [_piece(Triangular.crisp(between))] * len(kinds)
            placed += [(line, key, number) for key in keys]
    numbers, stations = (
        {key: index for index, key in enumerate(times)},
        np.full((len(plans), len(times)), -1),
    )
    for line, key, number in placed:
        stations[line, numbers[key]] = number
    return np.array(list(times.values()), float), stations, firsts


def _parallel(instance: Instance, plan: Plan) -> list[int]:
    """At the cycle time that the line was made for."""
    product = instance.with_cycle_time(plan.cycle_time)
    workload = Workload(product, plan.setting.on(product), plan.best)
    return list(map(workload.parallel, plan.best.stations))


def _send(
    instance: Instance,
    plans: list[Plan],
    in_parallel: list[list[int]],
    threshold: float,
    products: int,
    seed: int,
    progress: OnDrawn | None,
) -> tuple[list[np.ndarray], np.ndarray]:
    """Each station's overruns, and each product's slowest station, for every line."""
    times, stations, firsts = _pieces(instance, plans)
    shares = np.array(list(instance.shares.values()), float)
    overruns, slowest = np.zeros(firsts[-1], np.int64), np.empty((len(plans), products))
    generator, done = np.random.default_rng(seed), 0
    normal = np.flatnonzero(times[:, :, 3].any(axis=1))
    parallel = np.concatenate(in_parallel)[:, None]
    with stoppable() as stop:
        compilation.prepare([compilation.SAMPLING], stop)
        from dlbp.kernels.sampling import add_up

        stop.holding = True
        while done < products and not (done and stop.requested):
            batch = min(max(1, _DRAWS_AT_ONCE // len(times)), products - done)
            loads, kinds = np.zeros((firsts[-1], batch)), np.zeros(batch, np.int64)
            if len(shares) > 1:
                kinds = generator.choice(len(shares), batch, p=shares)
            draws = generator.random((len(times), batch))
            draws[normal] = generator.standard_normal((len(normal), batch))
            add_up(times, kinds, draws, stations, loads)
            if parallel.max() > 1:
                loads /= parallel
            overruns += (loads > threshold).sum(axis=1)
            for line, own in enumerate(np.split(loads, firsts[1:-1])):
                slowest[line, done : done + batch] = own.max(axis=0)
            done += batch
            if progress:
                progress(done, products)
    if done < products:
        notify(f"interrupted after {done:,} of {products:,} products; the figures rest on those")
    return np.split(overruns, firsts[1:-1]), np.sort(slowest[:, :done])


def chances_of_finishing(
    instance: Instance, model: Model, placement: Placement
) -> tuple[int, list[float]]:
    """How many products were drawn; and the share that each station, then all, did in time."""
    products = min(_PRODUCTS, max(1000, _DRAWS_FOR_A_REPORT // len(instance)))
    threshold = _threshold(float(instance.cycle_time.mode))
    plan = Plan("line", [placement], model=model)
    (overruns,), (slowest,) = _send(
        instance, [plan], [_parallel(instance, plan)], threshold, products, 0, None
    )
    late = [*overruns.tolist(), int((slowest > threshold).sum())]
    return len(slowest), [1 - count / len(slowest) for count in late]


def _threshold(takt: float) -> float:
    """A station of crisp tasks that fills the takt exactly must not overrun by a rounding error."""
    return takt * (1 + 1e-12)


def _violations(instance: Instance, plan: Plan) -> tuple[str, ...]:
    """An overloaded station is what the simulation measures, so only the order must hold."""
    product = instance.with_cycle_time(plan.cycle_time)
    violations = Checker(product, plan.setting.on(product)).violations(plan.best, plan.names)
    faults = [
        str(one) for one in violations if one.breaks_order or (one.constraint == 6 and one.station)
    ]
    if faults:
        raise InputError(list_faults(f"{plan.name}, as a line for {instance.name},", faults))
    return tuple(one.message for one in violations)


@documented
def simulate(
    instance: Source,
    results: Lines,
    *,
    takt: Number | None = None,
    products: int = 100_000,
    seed: int = 0,
    mix: MixGiven | None = None,
    operators: OperatorsGiven | None = None,
    changeover: LimitsGiven | None = None,
    progress: OnDrawn | None = None,
) -> Simulation:
    """Send the same random products down each line: one result, solution or file, or several.

    A product overruns if any station needs longer than `takt`, which is by default the most
    likely cycle time. In a mix, its type is drawn by the shares.
    `progress` gets the products drawn so far, and their whole number.

    Args:
        results: One line or several: results, solutions or files.
        takt: The time that a product may take at a station.
        products: How many are drawn.

    Example:
        >>> dlbp.simulate("phone25", dlbp.exact("phone25"), takt=30).lines[0].overrun.value
        0.0
    """
    check_whole("the number of products", products, 1, _MOST_PRODUCTS)
    check_whole("the seed", seed, 0)
    plans = plans_in(results, lambda: instance_from(instance))
    changes: dict[str, Any] = {name: plans[0].changes.get(name) for name in ("mix", *WORK)}
    given: dict[str, Any] = {"mix": mix, "operators": operators, "changeover": changeover}
    product = instance_from(instance, **changes | {k: v for k, v in given.items() if v is not None})
    if product.unread_spreads:
        raise InputError(list_faults(product.name, list(product.unread_spreads)))
    violations = [_violations(product, plan) for plan in plans]
    if takt is None:
        cycle = product.with_cycle_time(plans[0].chosen_cycle_time).cycle_time
        takt = cycle.mode
        notify(
            f"no takt time was given, so the most likely cycle time, {show(takt)}, is used; "
            "see --takt"
        )
    if isinstance(takt, str) and ("/" in takt or not is_plain_time(takt)):
        takt = to_cycle_time(takt, product.timescale).mode
    limit = float(to_exact(takt, "the takt time"))
    if limit <= 0:
        raise InputError("the takt time must be above zero")

    threshold = _threshold(limit)
    in_parallel = [_parallel(product, plan) for plan in plans]
    overruns, slowest = _send(product, plans, in_parallel, threshold, products, seed, progress)
    products = slowest.shape[1]
    shares = np.linspace(0, 1, 101)
    lines = (
        LineRisk(
            plan.name,
            str(plan.model) if plan.model else None,
            list(map(list, plan.best.stations)),
            [_share(count, products) for count in counts.tolist()],
            _share(int((ordered > threshold).sum()), products),
            _quantile(ordered, 0.95),
            list(
                zip(
                    np.quantile(ordered, shares).round(6).tolist(),
                    (1 - shares).round(2).tolist(),
                    strict=True,
                )
            ),
            tuple(parallel) if plan.setting.parallel > 1 else (),
            tuple(plan.names),
            faults,
        )
        for plan, counts, ordered, faults, parallel in zip(
            plans, overruns, slowest, violations, in_parallel, strict=True
        )
    )
    is_normal = any(task.stated_variance is not None for task in product.tasks)
    assumption = _NORMAL_ASSUMPTION if is_normal else ASSUMPTION
    return Simulation(product, limit, int(products), int(seed), tuple(lines), assumption)
