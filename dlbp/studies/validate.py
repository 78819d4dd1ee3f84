"""Checks a line that comes from outside."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from dlbp.base.docstrings import documented
from dlbp.base.errors import notify
from dlbp.base.exact_numbers import Number
from dlbp.instances.current import CurrentGiven
from dlbp.product.changeovers import ColumnsGiven
from dlbp.product.fuzzy import Time
from dlbp.product.instance import Instance
from dlbp.product.mix import MixGiven
from dlbp.product.model import Model
from dlbp.product.operators import CostsGiven, OperatorsGiven
from dlbp.product.station_limits import LimitsGiven
from dlbp.product.takt import to_cycle_time
from dlbp.results.placement import Placement
from dlbp.results.solution import Solution
from dlbp.results.today import names_after
from dlbp.solving.plans import OneLine, Plan, plan_from
from dlbp.solving.request import (
    Source,
    changes_among,
    check_station_cost,
    check_suits,
    instance_from,
)
from dlbp.validation.checker import Checker, misstated
from dlbp.validation.moves import matched
from dlbp.validation.violation import OF_THE_FRONT, Violation


@dataclass(frozen=True)
class Validation:
    """True when valid.

    `solution` has the recomputed objectives if the best line meets (5) to (8).

    Args:
        instance: The product.
        model: What the line was checked under.
        violations: All that is wrong.
        solution: The measured line, or None.
        lines: How many were checked.
        placement: The best line as it was given.
        names: The plant's own for its stations.

    Example:
        >>> bool(dlbp.validate("phone25", dlbp.exact("phone25")))
        True
    """

    instance: Instance
    model: Model
    violations: tuple[Violation, ...]
    solution: Solution | None
    lines: int
    placement: Placement | None = None
    names: Sequence[str] = ()

    @property
    def valid(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.valid

    def to_dict(self) -> dict[str, Any]:
        return {
            "valid": self.valid,
            "model": str(self.model),
            "cycle_time": [float(part) for part in self.instance.cycle_time],
            "lines": self.lines,
            "violations": [vars(violation) for violation in self.violations],
            "best": self.solution.to_dict() if self.solution else None,
        }


def _product_for(
    instance: Source, plan: Plan, cycle_time: Time | None, changes: dict[str, Any]
) -> Instance:
    """At the caller's cycle time; else at the one that the line was made for."""
    product = instance_from(
        instance, plan.chosen_cycle_time if cycle_time is None else cycle_time, **changes
    )
    if cycle_time is None and plan.cycle_time is not None:
        made_for = to_cycle_time(plan.cycle_time)
        if made_for != product.cycle_time:
            notify(
                f"{plan.name} was made for the cycle time {made_for}, but the instance's "
                f"{product.cycle_time} is used; see --cycle-time"
            )
    return product


@documented
def validate(
    instance: Source,
    result: OneLine,
    *,
    model: str | Model | None = None,
    alpha: Number | None = None,
    cycle_time: Time | None = None,
    partial: bool = False,
    station_cost: Number | None = None,
    mix: MixGiven | None = None,
    fit: str | None = None,
    layout: str | None = None,
    confidence: Number | None = None,
    parallel: int | None = None,
    most_total: LimitsGiven | None = None,
    most_kinds: LimitsGiven | None = None,
    current: CurrentGiven | None = None,
    most_moves: int | None = None,
    stay: str | Sequence[str | int] | None = None,
    operators: OperatorsGiven | None = None,
    operator_cost: CostsGiven | None = None,
    changeover: LimitsGiven | None = None,
    count_changes: ColumnsGiven | None = None,
) -> Validation:
    """Check a Result, a Solution, a list of stations or a file, with every line of its front.

    Args:
        result: The line to check.

    Example:
        >>> dlbp.validate("phone25", [["1", "2"]]).valid
        False
    """
    plan = plan_from(result, lambda: instance_from(instance, cycle_time))
    used = Model.among(locals(), plan.setting)
    given = changes_among(locals())
    changes = plan.changes | given
    product = _product_for(instance, plan, cycle_time, changes)
    used = used.on(product)
    check_station_cost(product, used, given)
    if used.partial or used.fit != "each" or used.name == "chance":
        check_suits(product, used)
    # Objectives that were stated under another model or cycle time are not comparable.
    comparable = (
        plan.model in (None, used)
        and changes == plan.changes
        and (plan.cycle_time is None or to_cycle_time(plan.cycle_time) == product.cycle_time)
    )
    checker, violations, best = Checker(product, used), [], None
    for number, placement in enumerate(plan.lines):
        names = plan.names
        if product.current:
            names = names_after(matched(product.current, placement.stations, product.stay)[1])
        found = checker.violations(placement, names)
        if not found:
            solution = checker.measure(placement)
            best = solution if number == 0 else best
            if plan.stated and comparable:
                found = misstated(plan.stated[number], solution.objectives)
        where = f"{OF_THE_FRONT} {number}: " if number else ""
        violations += [replace(one, message=where + one.message) for one in found]
    return Validation(
        product, used, tuple(violations), best, len(plan.lines), plan.best, plan.names
    )
