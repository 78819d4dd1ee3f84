"""Moves one task of a line by hand, and finds the places where it breaks nothing."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dlbp.base.errors import InputError
from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.product.task import alternatives
from dlbp.results.placement import Placement, Workload
from dlbp.validation.moves import moved_but_fixed, too_many_moves
from dlbp.validation.station_rules import broken_limits, broken_rules

Sides = list[tuple[list[str], list[str]]]


class Place(NamedTuple):
    """Counted from 0, without the task that moves. A `new` station comes before `station`."""

    station: int
    side: int = 0
    position: int = 0
    new: bool = False


class Outcome(NamedTuple):
    """What a task at some place makes of that station."""

    is_open: bool
    load: float
    changeovers: float


def _without(placement: Placement, task: str) -> Sides:
    return [([t for t in a if t != task], [t for t in b if t != task]) for a, b in placement.sides]


def _placement(sides: Sides, operators: Sequence[str] = ()) -> Placement:
    staffed = [name for name, (a, b) in zip(operators, sides, strict=False) if a or b]
    back = [task for _, b in sides for task in b]
    return Placement([a + b for a, b in sides if a or b], back, staffed or ())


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


def spare_operator(instance: Instance, used: Counter[str], tasks: Sequence[str]) -> str:
    """Of those who are still available, the one who can do most of these tasks, and soonest."""

    def effort(name: str) -> tuple[int, float]:
        done = [instance.done_by(instance.task(id), name) for id in tasks]
        return done.count(None), sum(float(task.time.mode) for task in done if task)

    free = (o.name for o in instance.operators if o.available is None or used[o.name] < o.available)
    return min(free, key=effort, default="")


class _Trials:
    """One task at each place in turn. `parallel` has the most stations that each place may have."""

    def __init__(
        self, instance: Instance, model: Model, line: Placement, task: str, parallel: Sequence[int]
    ) -> None:
        self._instance, self._model, self._task = instance, model, task
        self.sides, self._operators, self._parallel = _without(line, task), line.operators, parallel
        self._slowed = {one.id for one in instance.tasks if task in dict(one.slowed_by)}
        self._has_increments = any(one.slowed_by for one in instance.tasks)
        self._known = self._broken(line)
        staying = _placement(self.sides, line.operators).operators
        self._spare = spare_operator(instance, Counter(staying), [task])
        own = instance.task(task)
        self.position_matters = bool(self._slowed or own.slowed_by or instance.has_changeovers)

    def _broken(self, line: Placement) -> set[tuple[str | None, ...]]:
        instance = self._instance
        rules = broken_rules(instance, line.station_of) if instance.rules else ()
        moves = *moved_but_fixed(instance, line.stations), *too_many_moves(instance, line.stations)
        return {(one.task, *one.others) for one in (*rules, *moves)}

    def _keeps_the_rules(self, sides: Sides) -> bool:
        if not (self._instance.rules or self._instance.stay) and self._instance.most_moves is None:
            return True
        faults = self._broken(_placement(sides))
        return all(fault in self._known and self._task not in fault for fault in faults)

    def at(self, place: Place | None) -> Outcome:
        instance, sides = self._instance, _with(self.sides, self._task, place)
        operators, most = list(self._operators), list(self._parallel)
        if place and place.new and operators:
            operators.insert(place.station, self._spare)
        if place and place.new and most:
            most.insert(place.station, 1)
        touched = [n for n, (a, b) in enumerate(sides) if not self._slowed.isdisjoint(a + b)]
        touched += [place.station] if place else []
        # Only increments depend on the other stations.
        among = range(len(sides)) if self._has_increments else touched
        line = _placement([sides[n] for n in among], [operators[n] for n in among if operators])
        workload = Workload(instance, self._model, line)

        def load(number: int) -> tuple[bool, float]:
            held = [*sides[number][0], *sides[number][1]]
            needed = workload.parallel(held)
            given = min(needed, most[number]) if most else needed
            fits = given == needed and workload.fits(held)
            return fits, float(workload.load(held)) * needed / given

        loads = list(map(load, touched))
        is_open = all(fits for fits, _ in loads) and self._keeps_the_rules(sides)
        if place is None:
            return Outcome(is_open, 0, 0)
        held = [*sides[place.station][0], *sides[place.station][1]]
        operator = operators[place.station] if operators else None
        is_able = (
            operator != "" and instance.done_by(instance.task(self._task), operator) is not None
        )
        is_open = is_open and is_able and not any(broken_limits(instance, [held]))
        return Outcome(is_open, loads[-1][1], float(workload.changeover_time(held)))


def outcomes(
    instance: Instance, model: Model, placement: Placement, task: str, parallel: Sequence[int] = ()
) -> Iterator[tuple[Place | None, Outcome]]:
    """For each place that keeps precedence. Without `parallel`, a place doubles as it needs."""
    trials, own = _Trials(instance, model, placement, task, parallel), instance.task(task)
    sequence = _placement(trials.sides).sequence
    first, last = _window(instance, sequence, task)
    found: dict[object, Outcome] = {}
    for place, position in _all_places(trials.sides, model.layout == "u"):
        if first <= position <= last:
            key = place if trials.position_matters else (place.station, place.new)
            if key not in found:
                found[key] = trials.at(place)
            yield place, found[key]
    optional = model.partial and not (own.hazardous or own.required)
    if optional and sequence and last > len(sequence):
        yield None, trials.at(None)


def open_places(
    instance: Instance, model: Model, placement: Placement, task: str
) -> Iterator[Place | None]:
    """Where the task keeps precedence, fits and obeys the rules. Other faults may remain."""
    tried = outcomes(instance, model, placement, task)
    return (place for place, outcome in tried if outcome.is_open)


def place_for(
    instance: Instance, model: Model, line: Placement, task: str, parallel: Sequence[int] = ()
) -> Place:
    """As late as it breaks nothing, and in a station of its own only if it must."""
    tried = {place: own for place, own in outcomes(instance, model, line, task, parallel) if place}

    def merit(place: Place) -> tuple[bool, bool, int, Place]:
        return tried[place].is_open, not place.new, -place.side, place

    return max(tried, key=merit, default=Place(len(line.stations), new=True))


def _groups(instance: Instance, id: str) -> list[tuple[str, ...]]:
    """Those of which one each must come before it."""
    if not instance.ways:
        return list(map(alternatives, instance.task(id).predecessors))
    groups = instance.precedence.groups(instance.numbers[id])
    return [tuple(instance.tasks[other].id for other in group) for group in groups]


def _window(instance: Instance, sequence: tuple[str, ...], task: str) -> tuple[int, int]:
    """The first and last position in a sequence without the task; beyond its end means never."""
    positions, never = {id: position for position, id in enumerate(sequence)}, len(sequence) + 1

    def soonest(group: tuple[str, ...]) -> int:
        return min(positions.get(id, never) for id in group)

    waiting = (
        position
        for position, id in enumerate(sequence)
        for group in _groups(instance, id)
        if task in group and soonest(group) >= position
    )
    first = max((soonest(group) + 1 for group in _groups(instance, task)), default=0)
    return first, next(waiting, never)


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
