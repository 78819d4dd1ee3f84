"""Checks the station rules. A rule binds only tasks that are done."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from dlbp.base.errors import some
from dlbp.base.exact_numbers import show
from dlbp.product.instance import Instance
from dlbp.validation.violation import Naming, Violation


def broken_rules(
    instance: Instance, station_of: Mapping[str, int], name: Naming = str
) -> Iterator[Violation]:
    zoned: dict[int, tuple[str, str]] = {}
    for rule in instance.rules:
        task, other = rule.task, rule.other
        station, theirs = station_of.get(task.id), station_of.get(other)
        if station is None:
            continue
        fact = ""
        if rule.kind == "together_with" and theirs and theirs != station:
            fact = f"they are in stations {name(station)} and {name(theirs)}"
        elif rule.kind == "apart_from" and theirs == station:
            fact = f"both are in station {name(station)}"
        elif rule.kind == "allowed_stations" and station not in task.allowed_stations:
            fact = f"it is in station {name(station)}"
            fact += f", number {station} along the line" * (name(station) != str(station))
        elif rule.kind == "exclusive_zone":
            other, zone = zoned.setdefault(station, (task.id, task.exclusive_zone))
            if zone.casefold() != task.exclusive_zone.casefold():
                fact = f"it shares station {name(station)} with {other} of the zone {zone}"
        if fact:
            others = (other,) if other else ()
            yield Violation(None, f"task {rule}, but {fact}", task.id, station, rule.kind, others)


def broken_limits(
    instance: Instance, stations: Sequence[Sequence[str]], name: Naming = str
) -> Iterator[Violation]:
    for limit, (number, held) in product(instance.limits, enumerate(stations, 1)):
        own = [instance.task(id).attributes for id in held if id in instance.numbers]
        if limit.kind == "most_total":
            use, names = sum(values.amount(limit.column) for values in own), ""
        else:
            kinds = {
                key: kind for values in own for key, kind in values.kinds(limit.column).items()
            }
            use, names = len(kinds), f" ({some(kinds.values())})"
        if use > limit.most:
            text = f"{limit}, but station {name(number)} has {show(use)}{names}"
            yield Violation(None, text, station=number, rule=limit.kind)
