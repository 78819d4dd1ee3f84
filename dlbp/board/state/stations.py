"""What a station on the board has beside its tasks, and how it keeps that when the line changes."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from dlbp.product.current import CurrentLine
from dlbp.product.instance import Instance
from dlbp.results.placement import Placement
from dlbp.validation.moves import matched


class Station(NamedTuple):
    # The user's own.
    name: str = ""
    # Which station of today's line it is.
    formerly: str | None = None
    # How many it may have in parallel; 0 until its load has decided that.
    parallel: int = 1
    operator: str = ""
    # If its operator is fixed: the task that a solve keeps there with them.
    fixed_with: str = ""

    @classmethod
    def of(cls, stored: list[object]) -> "Station":
        station = cls(*stored)  # type: ignore[arg-type]
        texts = station.name, station.formerly or "", station.operator, station.fixed_with
        if not all(isinstance(text, str) for text in texts) or type(station.parallel) is not int:
            raise ValueError("a station is names and a number")
        return station


def stations_for(line: Placement, names: Sequence[str] = ()) -> list[Station]:
    """Of a line from elsewhere, with what that says of them."""
    blank = [""] * len(line.stations)
    pairs = zip(names or blank, [*line.operators, *blank], strict=False)
    return [Station(name, None, 0, operator) for name, operator in pairs]


def names_of(stations: Sequence[Station], has_today: bool) -> list[str]:
    """The user's; else today's; else "new 2" against today's line, or its number."""
    own = [one.name or one.formerly for one in stations]
    taken = set(own)
    spare = (name for number in count(1) if (name := f"new {number}") not in taken)
    return [
        name or (next(spare) if has_today or str(number) in taken else str(number))
        for number, name in enumerate(own, 1)
    ]


def aligned(
    stations: Sequence[Station], before: Placement, after: Placement, moved: str = ""
) -> list[Station]:
    """After an edit by hand: each station is the one of its tasks that were not `moved`."""
    was_in, found = before.station_of, []
    for number, held in enumerate(after.stations, 1):
        origins = (was_in[task] for task in held if task != moved and task in was_in)
        is_still_alone = len(before.stations) == len(after.stations) and was_in.get(moved) == number
        origin = next(origins, number if is_still_alone else None)
        found.append(stations[origin - 1] if origin else Station())
    return found


def inherited(
    stations: Sequence[Station], line: Placement, old: Sequence[Station], old_line: Placement
) -> list[Station]:
    """For a line that was made anew: with the names and fixed operators of the one before."""
    if not any(one.name or one.fixed_with for one in old):
        return list(stations)
    keys = tuple(map(str, range(len(old))))
    alike = matched(CurrentLine(keys, tuple(map(tuple, old_line.stations))), line.stations)[1]
    by_origin = {one.formerly: one for one in old if one.formerly is not None}
    found = []
    for station, key, held in zip(stations, alike, line.stations, strict=True):
        earlier = Station() if key is None else old[int(key)]
        if station.formerly is not None or earlier.formerly is not None:
            earlier = by_origin.get(station.formerly or "", Station())
        fixed = (
            o.fixed_with for o in old if o.fixed_with in held and o.operator == station.operator
        )
        found.append(station._replace(name=earlier.name, fixed_with=next(fixed, "")))
    return found


def against_today(
    stations: Sequence[Station], line: Placement, instance: Instance
) -> list[Station]:
    """Matched anew if today's line is another. One put in where one has closed is that one."""
    if not (today := instance.current):
        return [one._replace(formerly=None) for one in stations]
    order = {name: index for index, name in enumerate(today.names)}
    names = [one.formerly for one in stations]
    if not any(names) or not order.keys() >= set(filter(None, names)):
        names = list(matched(today, line.stations, instance.stay)[1])
    taken, last = set(names), -1
    for index, name in enumerate(names):
        following = today.names[last + 1 : last + 2]
        if name is None and following and following[0] not in taken:
            name = names[index] = following[0]
        last = last if name is None else order[name]
    return [one._replace(formerly=name) for one, name in zip(stations, names, strict=True)]


def is_home_of(instance: Instance, station: Station, id: str) -> bool:
    homes = instance.current.homes if instance.current else {}
    return id in homes and homes[id] == station.formerly


def anchor(instance: Instance, station: Station, held: Sequence[str]) -> str:
    """The task that keeps a fixed operator there: one that is pinned, else a long one at home."""

    def merit(id: str) -> tuple[bool, bool, bool, bool, float]:
        task = instance.task(id)
        return (
            instance.done_by(task, station.operator) is not None,
            id == station.fixed_with,
            id in instance.stay or bool(task.allowed_stations),
            is_home_of(instance, station, id),
            float(task.time.mode),
        )

    return max(held, key=merit)
