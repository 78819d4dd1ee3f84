"""Checks who does the tasks and which ways are chosen, and adds up the changeovers."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

from dlbp.base.errors import quoted, some
from dlbp.base.exact_numbers import Exact
from dlbp.base.limits import DECIMALS
from dlbp.base.text import counted
from dlbp.product.fuzzy import Triangular
from dlbp.product.instance import Instance
from dlbp.product.task import Task
from dlbp.results.placement import Placement
from dlbp.validation.violation import Naming, Violation


def operators_by_task(placement: Placement) -> dict[str, str]:
    pairs = zip(placement.stations, placement.operators, strict=False)
    return {task: operator for held, operator in pairs for task in held}


def _at_rating(instance: Instance, value: Exact, rating: Exact) -> Exact:
    exact = Fraction(value) / rating
    return (
        Fraction(math.ceil(exact * 10**DECIMALS), 10**DECIMALS)
        if instance.rounds_ratings
        else exact
    )


def time_by(instance: Instance, task: Task, kind: str, operator: str | None) -> Triangular | None:
    """The standard time stands in where the operator cannot do it."""
    time, skill = task.time_for(kind), dict(task.skills).get(operator or "")
    if time is None or skill is None:
        return time
    if isinstance(skill, Triangular):
        return skill
    return Triangular(*(_at_rating(instance, part, skill) for part in time))


def variance_by(instance: Instance, task: Task, operator: str | None) -> Exact | None:
    stated = task.variance if task.deviation is None else task.deviation * task.deviation
    skill = dict(task.skills).get(operator or "")
    if stated is None or skill is None or isinstance(skill, Triangular) or skill == 1:
        return stated
    return _at_rating(instance, stated, skill * skill)


def broken_staffing(
    instance: Instance, placement: Placement, parallel: Sequence[int], name: Naming
) -> Iterator[Violation]:
    known, used = {one.name: one for one in instance.operators}, Counter[str]()
    if not known:
        return
    for number, held in enumerate(placement.stations, 1):
        operator = placement.operators[number - 1] if number <= len(placement.operators) else ""
        if operator not in known:
            has = f"the unknown operator {quoted(operator)}" if operator else "no operator"
            text = f"station {name(number)} has {has}; name one of {some(known)}"
            yield Violation(None, text, station=number, rule="operators")
            continue
        for task in (instance.task(id) for id in held if id in instance.numbers):
            if dict(task.skills).get(operator) is None:
                text = f"{operator} at station {name(number)} cannot do task {task.id}"
                yield Violation(None, text, task.id, number, "operators")
        used[operator] += parallel[number - 1]
        if (most := known[operator].available) is not None and used[operator] > most:
            text = (
                f"with station {name(number)}, {operator} is needed "
                f"{counted(used[operator], 'time')}, but {most} {'is' if most == 1 else 'are'} "
                "available"
            )
            yield Violation(None, text, station=number, rule="operators")


def _differ(instance: Instance, column: str, first: str, second: str) -> bool:
    one, other = (instance.task(id).attributes.kinds(column) for id in (first, second))
    return one.keys() != other.keys()


def changeover_time(instance: Instance, held: Sequence[str]) -> Exact:
    own = [id for id in held if id in instance.numbers] if instance.has_changeovers else []
    if not own:
        return 0
    by_column = sum(
        time
        for pair in pairwise([*own, own[0]])
        for column, time in instance.changeover
        if _differ(instance, column, *pair)
    )
    forward = sum(instance.setups.forward.get(pair, 0) for pair in pairwise(own))
    return by_column + forward + instance.setups.backward.get((own[-1], own[0]), 0)


def changes_in(instance: Instance, sequence: Sequence[str]) -> int:
    columns = instance.count_changes
    return sum(_differ(instance, one, *pair) for pair in pairwise(sequence) for one in columns)


class WayChecker:
    """It reads the tasks' own columns, not the graph that the solvers get."""

    def __init__(self, instance: Instance, partial: bool) -> None:
        self._tasks, self._partial = {task.id: task for task in instance.tasks}, partial
        self._ways: dict[str, list[str]] = {}
        self._yielders: dict[str, list[str]] = {}
        for task in instance.tasks:
            if task.takes_apart:
                self._ways.setdefault(task.takes_apart, []).append(task.id)
            for inner in task.yields:
                self._yielders.setdefault(inner, []).append(task.id)

    def standing_for(self, id: str) -> list[str]:
        return self._ways.get(self._tasks[id].takes_apart, [id])

    def yielders_for(self, id: str) -> list[str]:
        return self._yielders.get(self._tasks[id].takes_apart, [])

    def _holds_what_must_come_out(self, subassembly: str) -> bool:
        waiting, seen = [subassembly], {subassembly}
        while waiting:
            for way in map(self._tasks.__getitem__, self._ways.get(waiting.pop(), ())):
                if way.hazardous or way.required:
                    return True
                waiting += [inner for inner in way.yields if inner not in seen]
                seen.update(way.yields)
        return False

    def violations(self, station_of: Mapping[str, int]) -> Iterator[Violation]:
        """That a way comes after a task that yields its subassembly is part of precedence."""
        for subassembly, ways in self._ways.items():
            done, yielders = (
                [way for way in ways if way in station_of],
                self._yielders.get(subassembly),
            )
            if len(done) > 1:
                text = f"{quoted(subassembly)} is taken apart in several ways: tasks {some(done)}"
                yield Violation(5, text, done[-1], station_of[done[-1]], others=tuple(done[:-1]))
            is_present = not yielders or any(task in station_of for task in yielders)
            if done or not is_present:
                continue
            if not self._partial or self._holds_what_must_come_out(subassembly):
                text = f"{quoted(subassembly)} is not taken apart; do one of the tasks {some(ways)}"
                yield Violation(5, text, ways[0])
