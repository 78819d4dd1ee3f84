"""Seeded test products. They draw only on `random.random`, which no Python version changes."""

import math
import operator
import random
from dataclasses import replace
from fractions import Fraction
from numbers import Real
from typing import Any

from dlbp.base.docstrings import documented
from dlbp.base.errors import InputError, check_whole, quoted
from dlbp.base.exact_numbers import Exact
from dlbp.base.limits import MOST_TASKS
from dlbp.product.attributes import Attributes
from dlbp.product.fuzzy import Time, Triangular
from dlbp.product.instance import Instance, longest_time
from dlbp.product.mix import Mix, MixGiven, parse_mix
from dlbp.product.precedence import Precedence
from dlbp.product.task import Task

_MOST_DEMAND, _STATION_COST = 9, 20
_TASKS_PER_STATION = 4.5


def _check_shares(**shares: Any) -> None:
    for name, value in shares.items():
        if not isinstance(value, Real) or not 0 <= float(value) <= 1:
            raise InputError(f"--{name.replace('_', '-')} must be from 0 to 1, not {quoted(value)}")


def apriori(tasks: int, *, directions: bool = False) -> Instance:
    """McGovern and Gupta's benchmark, whose optimum is (tasks / 4, 0, 1, 2) by design.

    With `directions` it has their column Direction, in which the optimum has one change.

    Args:
        tasks: Their number, a multiple of 4.
        directions: Whether it has the column Direction.

    Example:
        >>> len(dlbp.apriori(8))
        8
    """
    check_whole("the N of apriori-N", tasks, 4, MOST_TASKS)
    if tasks % 4:
        raise InputError(f"the N of apriori-N must be a multiple of 4, not {tasks}")
    times = [time for time in (3, 5, 7, 11) for _ in range(tasks // 4)]
    listed = [
        Task(number, time, demand=int(number == 3 * tasks // 4), hazardous=number == tasks)
        for number, time in enumerate(times, 1)
    ]
    if directions:
        values = ("-x" if index % (tasks // 4) else "+x" for index in range(tasks))
        listed = [
            replace(t, attributes=Attributes({"Direction": v}))
            for t, v in zip(listed, values, strict=True)
        ]
    source = "McGovern and Gupta's benchmark with a known optimum"
    return Instance(listed, 26, f"apriori-{tasks}", source)


@documented
def generate(
    tasks: int,
    *,
    order_strength: float = 0.4,
    fuzziness: float = 0.25,
    hazardous: float = 0.25,
    demanded: float = 0.5,
    cycle_time: Time | None = None,
    seed: int = 0,
    partial: bool = False,
    mix: MixGiven | None = None,
) -> Instance:
    """A random product: many short tasks and a few long ones, about four to a station.

    With `partial` it has revenues and costs, and with a `mix` times for each of its types.

    Args:
        tasks: Their number.
        order_strength: The share of all pairs of tasks whose order is fixed.
        fuzziness: How far low and high times lie from the most likely one, as a share of it.
        hazardous: The share of the tasks that are hazardous.
        demanded: The share of the tasks whose part has a demand.
        partial: Whether tasks get revenues and costs.

    Example:
        >>> len(dlbp.generate(30, seed=1))
        30
    """
    check_whole("the number of tasks", tasks, 1, MOST_TASKS)
    check_whole("the seed", seed, 0)
    _check_shares(
        order_strength=order_strength, fuzziness=fuzziness, hazardous=hazardous, demanded=demanded
    )
    rng = random.Random(int(seed))
    before = _graph(tasks, order_strength, rng).before
    modes = [round(3 * 30 ** (rng.random() ** 1.2)) for _ in range(tasks)]
    crisp = [
        Task(t + 1, modes[t], predecessors=[o + 1 for o in sorted(before[t])]) for t in range(tasks)
    ]
    cycle = max(*modes, round(_TASKS_PER_STATION * sum(modes) / tasks))
    shares = {"fuzziness": fuzziness, "hazardous": hazardous, "demanded": demanded}
    product = _fuzzy_version(Instance(crisp, cycle), rng, **shares)
    settings = ", ".join(f"{name} {value}" for name, value in shares.items())
    source = f"Generated: order strength {order_strength}, {settings}, seed {seed}"
    instance = Instance(product.tasks, product.cycle_time, f"random-{tasks}-{seed}", source)
    return _extended(instance.with_cycle_time(cycle_time), rng, partial, mix)


@documented
def fuzzify(
    instance: Instance,
    *,
    fuzziness: float = 0.25,
    hazardous: float = 0.25,
    demanded: float = 0.5,
    seed: int = 0,
    partial: bool = False,
    mix: MixGiven | None = None,
) -> Instance:
    """A disassembly version of a crisp instance. Its times become the modes.

    Hazard and demand are drawn only where the instance has none of its own.

    Args:
        fuzziness: How far low and high times lie from the most likely one, as a share of it.
        hazardous: The share of the tasks that become hazardous.
        demanded: The share of the tasks that get a demand.
        instance: An Instance with crisp times.

    Example:
        >>> dlbp.fuzzify(dlbp.apriori(8)).is_crisp
        False
    """
    check_whole("the seed", seed, 0)
    _check_shares(fuzziness=fuzziness, hazardous=hazardous, demanded=demanded)
    if not all(task.time.is_crisp for task in instance.tasks):
        raise InputError(f"{instance.name} has fuzzy times already")
    if instance.mix:
        raise InputError(f"{instance.name} is a mix; only a single product can be made fuzzy")
    rng = random.Random(int(seed))
    product = _fuzzy_version(instance, rng, fuzziness, hazardous, demanded)
    source = f"{instance.name} with fuzziness {fuzziness}, seed {seed}. {instance.source}".strip()
    fuzzy = replace(
        instance,
        tasks=product.tasks,
        cycle_time=product.cycle_time,
        name=f"{instance.name}-fuzzy",
        source=source,
    )
    return _extended(fuzzy, rng, partial, mix)


def _extended(
    instance: Instance, rng: random.Random, partial: bool, mix: MixGiven | None
) -> Instance:
    """Drawn last, so that a seed gives the same graph and times with and without."""
    if partial:
        instance = _with_economics(instance, rng)
    return _with_types(instance, parse_mix(mix), rng) if mix else instance


def _with_economics(instance: Instance, rng: random.Random) -> Instance:
    """A third of the parts are worth more than their time costs, and the rest less."""
    tasks = []
    for task in instance.tasks:
        rent = _STATION_COST * task.time.mode / instance.cycle_time.high
        worth = (1 + 4 * rng.random()) if rng.random() < 1 / 3 else 0.8 * rng.random()
        revenue, cost = (
            Fraction(round(100 * rent * share), 100) for share in (worth, 0.3 * rng.random())
        )
        tasks.append(replace(task, revenue=revenue, cost=cost))
    return replace(instance, tasks=tuple(tasks), station_cost=_STATION_COST)


def _with_types(instance: Instance, mix: Mix, rng: random.Random) -> Instance:
    """The first type keeps its times. Another lacks one task in seven, and differs by up to 40%."""
    tasks: list[Task] = []
    for task in instance.tasks:
        times = {mix[0][0]: task.time}
        for kind, _ in mix[1:]:
            factor = 0.6 + 0.8 * rng.random()
            if rng.random() > 1 / 7 or not tasks:
                time = Triangular(*(round(part * factor) or part for part in task.time))
                fits = time.low <= time.mode <= time.high and all(
                    map(operator.le, time, instance.cycle_time)
                )
                times[kind] = time if fits else task.time
        tasks.append(replace(task, time=times))  # type: ignore[arg-type]
    return replace(instance, tasks=tuple(tasks), mix=mix)


def _some_of(count: int, share: float, rng: random.Random) -> set[int]:
    return set(sorted(range(count), key=lambda _: rng.random())[: round(share * count)])


def _fuzzy_version(
    instance: Instance, rng: random.Random, fuzziness: float, hazardous: float, demanded: float
) -> Instance:
    """On average a time reaches `fuzziness` above its mode, and two thirds of that below."""

    def spread(mode: Exact, below: float, above: float) -> Triangular:
        steps = 1 if mode.denominator == 1 else 100
        low = mode - Fraction(math.floor(mode * min(1, below) * steps + 0.5), steps)
        return Triangular(
            max(0, low), mode, mode + Fraction(math.ceil(mode * above * steps), steps)
        )

    count = len(instance)
    risky, wanted = _some_of(count, hazardous, rng), _some_of(count, demanded, rng)
    has_hazard = any(task.hazardous for task in instance.tasks)
    has_demand = any(task.demand for task in instance.tasks)
    tasks = [
        replace(
            task,
            time=spread(
                task.time.mode,
                fuzziness * (1 + 2 * rng.random()) / 3,
                fuzziness * (0.5 + rng.random()),
            ),
            hazardous=task.hazardous if has_hazard else index in risky,
            demand=task.demand
            if has_demand
            else (index in wanted) * (1 + int(_MOST_DEMAND * rng.random())),
        )
        for index, task in enumerate(instance.tasks)
    ]
    cycle = spread(instance.cycle_time.mode, fuzziness / 3, fuzziness)
    return Instance(tasks, replace(cycle, high=max(cycle.high, longest_time(tasks).high)))


def _graph(tasks: int, order_strength: float, rng: random.Random) -> Precedence:
    """Each task follows up to two earlier ones: more often, then nearer, as `density` rises to
    2.
    """
    draws = [[(rng.random(), rng.random()) for _ in range(2)] for _ in range(tasks)]

    def graph_at(density: float) -> Precedence:
        reach = tasks ** min(1, 2 - density)
        return Precedence.of(
            [
                (task - 1 - int(place * min(task, reach)),)
                for keep, place in own
                if task and keep < density
            ]
            for task, own in enumerate(draws)
        )

    best, low, high = graph_at(2.0 * (order_strength > 0.5)), 0.0, 2.0
    for _ in range(14):
        middle = (low + high) / 2
        graph = graph_at(middle)
        low, high = (middle, high) if graph.order_strength < order_strength else (low, middle)
        best = min(best, graph, key=lambda one: abs(one.order_strength - order_strength))
    return best
