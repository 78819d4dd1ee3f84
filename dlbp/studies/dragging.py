"""Moves one task of a line by hand, and finds the places where it breaks nothing."""

from collections.abc import Iterator
from typing import NamedTuple

from dlbp.base.errors import InputError
from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.product.task import alternatives
from dlbp.results.placement import Placement, Workload
from dlbp.validation.moves import too_many_moves
from dlbp.validation.station_rules import broken_limits, broken_rules

Sides = list[tuple[list[str], list[str]]]


class Place(NamedTuple):
    """Counted from 0, without the task that moves. A `new` station comes before `station`."""

    station: int
    side: int = 0
    position: int = 0
    new: bool = False


def _without(placement: Placement, task: str) -> Sides:
    return [([t for t in a if t != task], [t for t in b if t != task]) for a, b in placement.sides]


def _placement(sides: Sides) -> Placement:
    return Placement([a + b for a, b in sides if a or b], [task for _, b in sides for task in b])


def _with(sides: Sides, task: str, place: Place | None) -> Sides:
    if place is None:
        return sides
    held = ([], []) if place.new else (list(sides[place.station][0]), list(sides[place.station][1]))
    held[place.side].insert(place.position, task)
    return [*sides[: place.station], held, *sides[place.station + (not place.new) :]]


def moved(placement: Placement, task: str, place: Place | None) -> Placement:
    """To no place at all, the task is left. A station that it leaves empty is closed."""
    if place and not (
        0 <= place.station < len(placement.stations) + place.new and place.side in (0, 1)
    ):
        raise InputError("the line has no such place")
    return _placement(_with(_without(placement, task), task, place))


def open_places(
    instance: Instance, model: Model, placement: Placement, task: str
) -> Iterator[Place | None]:
    """Where the task keeps precedence, fits and obeys the rules. Other faults may remain."""
    sides, own = _without(placement, task), instance.task(task)
    sequence = _placement(sides).sequence
    first, last = _window(instance, sequence, task)
    slowed = {one.id for one in instance.tasks if task in dict(one.slowed_by)}
    known = _broken(instance, placement)
    moved_too_many = any(too_many_moves(instance, placement.stations))

    def is_open(place: Place | None) -> bool:
        after = _with(sides, task, place)
        line = _placement(after)
        touched = [a + b for a, b in after if not slowed.isdisjoint(a + b)] if slowed else []
        touched += [[*after[place.station][0], *after[place.station][1]]] if place else []
        workload = Workload(instance, model, line)
        limited = not any(broken_limits(instance, touched[-1:] if place else []))
        limited &= not any(too_many_moves(instance, line.stations)) or moved_too_many
        return (
            limited
            and all(map(workload.fits, touched))
            and all(fault in known and task not in fault for fault in _broken(instance, line))
        )

    verdicts: dict[object, bool] = {}
    for place, position in _all_places(sides, model.layout == "u"):
        if first <= position <= last:
            # Only increments make the position within a station matter.
            key = place if slowed or own.slowed_by else (place.station, place.new)
            if key not in verdicts:
                verdicts[key] = is_open(place)
            if verdicts[key]:
                yield place
    optional = model.partial and not (own.hazardous or own.required)
    if optional and sequence and last > len(sequence) and is_open(None):
        yield None


def with_task_placed(instance: Instance, model: Model, line: Placement, task: str) -> Placement:
    """As late as it breaks nothing, and in a station of its own only if it must."""
    places = [place for place in open_places(instance, model, line, task) if place]
    last = max(places, key=lambda one: (not one.new, -one.side, one), default=None)
    return moved(line, task, last or Place(len(line.stations), new=True))


def _broken(instance: Instance, line: Placement) -> set[tuple[str | None, ...]]:
    if not instance.rules:
        return set()
    return {(one.task, *one.others) for one in broken_rules(instance, line.station_of)}


def _window(instance: Instance, sequence: tuple[str, ...], task: str) -> tuple[int, int]:
    """The first and last position in a sequence without the task; beyond its end means never."""
    positions, never = {id: position for position, id in enumerate(sequence)}, len(sequence) + 1

    def soonest(group: tuple[str, ...]) -> int:
        return min(positions.get(id, never) for id in group)

    groups = map(alternatives, instance.task(task).predecessors)
    waiting = (
        position
        for position, id in enumerate(sequence)
        for group in map(alternatives, instance.task(id).predecessors)
        if task in group and soonest(group) >= position
    )
    return max((soonest(group) + 1 for group in groups), default=0), next(waiting, never)


def _all_places(sides: Sides, u_line: bool) -> Iterator[tuple[Place, int]]:
    """Each with its position in the order of removal."""
    position = 0
    for side in range(1 + u_line):
        if side:
            yield Place(len(sides), side, 0, True), position
        for station in reversed(range(len(sides))) if side else range(len(sides)):
            count = len(sides[station][side])
            yield from ((Place(station, side, at), position + at) for at in range(count + 1))
            yield Place(station, side, 0, True), position + count * side
            position += count
        if not side:
            yield Place(len(sides), side, 0, True), position
