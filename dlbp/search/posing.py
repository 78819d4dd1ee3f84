"""Turns an instance and a model into a `Problem`, exactly."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import cycle as cycle_through
from itertools import starmap, zip_longest
from typing import Any

import numpy as np

from dlbp.base.errors import InfeasibleError, InputError, list_faults
from dlbp.base.exact_numbers import Exact
from dlbp.base.limits import LARGEST_DEMAND_INDEX, LARGEST_SQUARE_SUM
from dlbp.product.capacity import Capacity
from dlbp.product.fuzzy import Triangular, total
from dlbp.product.instance import Instance
from dlbp.product.misfits import misfits
from dlbp.product.model import Model
from dlbp.product.rules import Rule
from dlbp.product.station_limits import Limit
from dlbp.product.task import Task
from dlbp.search.arrays import Ints, whole
from dlbp.search.changeovers import Changeovers, amounts_of
from dlbp.search.extras import Extras, Loads, is_extended
from dlbp.search.problem import Problem
from dlbp.search.staff import UNLIMITED, Staff

_NOTHING = Triangular.crisp(0)
# Compiled code compares a squared margin modulo 2**64, once floats have shown that it is close.
_LARGEST_SQUARED_MARGIN = 10**31


def pose(
    instance: Instance,
    model: Model,
    constraints: Callable[[Any], object] | None = None,
    conditions: Sequence[Rule | Limit] | None = None,
) -> Problem:
    """With all of the instance's conditions, unless some are named."""
    count, shares = len(instance), instance.shares
    if faults := misfits(instance, model):
        raise InfeasibleError(list_faults(instance.name, [fault.text for fault in faults]))
    conditions = instance.conditions if conditions is None else conditions
    slowed = [one for one in conditions if isinstance(one, Rule) and one.kind == "slowed_by"]
    # The rows of all tables: the tasks as each operator does them, the increments, the changeovers.
    operators = [one for one in instance.operators if one.available != 0]
    names = [one.name for one in operators] or [""]
    done = [instance.done_by(task, name) for name in names for task in instance.tasks]
    tasks = [one or task for one, task in zip(done, cycle_through(instance.tasks), strict=False)]
    by_type = [_work(instance, model, tasks, slowed, kind) for kind in shares]
    means = by_type[0]
    if len(shares) > 1:
        rows = zip(*by_type, strict=True)
        means = [total(map(Triangular.scaled, row, shares.values())) for row in rows]
    cycle = model.cycle(instance.cycle_time)
    times, time_scale = whole([*cycle, *(part for time in means for part in model.time(time))])
    demands, demand_scale = whole([task.demand for task in instance.tasks])
    _check_numbers(instance, model, times[2], time_scale, demands)
    binding = by_type if model.fit == "each" else [means]
    sizes, variances, fit, size_unit = _loads(instance, model, tasks, binding)
    tables = np.array(times[3:], np.int64).reshape(-1, 3), sizes, variances
    cuts = len(tasks), len(tasks) + len(slowed)
    own, increments, changeovers = starmap(
        Loads, zip(*(np.split(t, cuts) for t in tables), strict=True)
    )
    extras, staff = None, None
    if operators:
        counts = np.array([one.available or UNLIMITED for one in operators])
        able = np.array([one is not None for one in done]).reshape(-1, count)
        by_operator = [table.reshape(len(names), count, table.shape[1]) for table in own]
        staff = Staff(tuple(names), counts, 0 * counts, able, *by_operator)
        own = Loads(*map(staff.least, by_operator))
    if constraints or is_extended(instance, model):
        between = None
        if instance.has_changeovers:
            between = Changeovers.of(instance, changeovers.sizes[:, 0], changeovers.times[:, 0])
        further = {"constraints": constraints, "staff": staff, "changeovers": between}
        extras = Extras.of(
            instance, model, conditions, (own, increments), safety=fit.safety, **further
        )
    return Problem(
        times=own.times,
        sizes=own.sizes[:, 0].copy(),
        hazards=np.array([task.hazardous for task in instance.tasks], np.int64),
        demands=np.array(demands, np.int64),
        cycle=np.array(times[:3], np.int64),
        capacity=fit.size,
        precedence=instance.precedence,
        time_scale=time_scale,
        demand_scale=demand_scale,
        size_unit=size_unit,
        extras=extras if extras and extras.traits else None,
    )


def tiny_problem(layout: str = "straight") -> Problem:
    """For calling a kernel once, which compiles or loads it."""
    return pose(Instance([Task("a", 1), Task("b", 1)], 1), Model(layout=layout))


def _work(
    instance: Instance, model: Model, tasks: list[Task], slowed: Sequence[Rule], kind: str
) -> list[Triangular]:
    """A product type's time in each row."""
    times = [model.own_time(task, kind) or _NOTHING for task in tasks]
    times += [instance.increment(rule.task, rule.other, kind) or _NOTHING for rule in slowed]
    return times + list(map(Triangular.crisp, amounts_of(instance)))


def _loads(
    instance: Instance, model: Model, tasks: list[Task], binding: list[list[Triangular]]
) -> tuple[Ints, Ints, Capacity, Fraction]:
    """The sizes and the variances, the capacity, and the size of one of its steps."""
    fit = model.capacity(instance.cycle_time)
    sizes, scale = whole([fit.size, *(model.size(time) for own in binding for time in own)])
    variances, variance_scale = whole(
        _variances(instance, model, tasks, binding) if fit.safety else []
    )
    # Loads are multiples of the sizes' common divisor, so one capacity may be rounded down to it.
    step = math.gcd(*sizes[1:])
    if not 0 < step <= sizes[0] or any(variances) or model.parallel > 1:
        step = math.gcd(step, sizes[0])
    unit, capacity, types = Fraction(step, scale), sizes[0] // step, len(binding)
    rows = np.array([size // step for size in sizes[1:]], np.int64).reshape(types, -1)
    if not any(variances):
        kept = _undominated(rows)
        return _columns(rows[kept]), _columns(rows[:0]), Capacity(capacity, 1, Fraction(0)), unit
    safety = fit.safety / (variance_scale * unit**2)
    if (
        sum(variances) > 2**61
        or (fit.parallel * capacity) ** 2 * safety.denominator > _LARGEST_SQUARED_MARGIN
    ):
        raise InputError(f"{instance.name}: the deviations are too fine; use fewer decimals")
    spreads = np.array(variances, np.int64).reshape(types, -1)
    kept = _undominated(rows, spreads)
    return _columns(rows[kept]), _columns(spreads[kept]), Capacity(capacity, 1, safety), unit


def _variances(
    instance: Instance, model: Model, tasks: list[Task], by_type: list[list[Triangular]]
) -> list[Exact]:
    return [
        model.variance(time, task if task and task.time_for(kind) else None)
        for kind, times in zip(instance.shares, by_type, strict=True)
        for time, task in zip_longest(times, tasks)
    ]


def _columns(rows: Ints) -> Ints:
    return np.ascontiguousarray(rows.T)


def _undominated(sizes: Ints, *more: Ints) -> list[int]:
    """The types to check, the heaviest first. One that is nowhere slower always fits."""
    rows, kept = np.hstack((sizes, *more)), list[int]()
    for row in np.argsort(-sizes.sum(axis=1), kind="stable").tolist():
        if not any((rows[row] <= rows[other]).all() for other in kept):
            kept.append(row)
    return kept


def _check_numbers(
    instance: Instance, model: Model, cycle: int, scale: int, demands: list[int]
) -> None:
    if not model.capacity(instance.cycle_time).size:
        raise InputError(f"{instance.name}: the cycle's {model.size_name} must be above zero")
    if len(instance) * (model.parallel * cycle) ** 2 > LARGEST_SQUARE_SUM:
        shares = ", rounder quantities in the mix" * (len(instance.mix) > 1)
        most = math.isqrt(LARGEST_SQUARE_SUM // len(instance)) // model.parallel
        raise InputError(
            f"{instance.name}: the cycle time is {cycle:,} steps of 1/{scale:,}, and "
            f"{len(instance):,} tasks allow {most:,}; use fewer decimals in the times or in "
            f"alpha{shares}, or a larger unit"
        )
    if len(instance) * sum(demands) > LARGEST_DEMAND_INDEX:
        raise InputError(f"{instance.name}: the demands are too large; use a larger unit")
