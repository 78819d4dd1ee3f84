"""Today's line as it runs, and the moves that lead from it to a new one."""

import math
from collections.abc import Iterable, Mapping
from itertools import count
from typing import NamedTuple

from dlbp.product.current import CurrentLine
from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.results.placement import Placement
from dlbp.results.solution import Solution


class Move(NamedTuple):
    """`origin` is the name of a station of today, or None for a task that has none."""

    task: str
    origin: str | None
    station: int


def as_it_runs(instance: Instance, model: Model) -> Placement:
    """An order within stations and sides that are not known keep precedence, if any can."""
    current, precedence, ids = instance.current, instance.precedence, list(instance.numbers)
    assert current
    home, back = current.station_of, set(current.exit_side if model.layout == "u" else ())
    if current.ordered:
        return Placement(current.stations, [task for task in current.exit_side if task in back])
    if model.layout == "u":
        # What can be done on the way in is; the rest waits for the way back.
        entrance = _entrance_side(instance, home)
        back = {task for task in home if task not in entrance}
    listed = {task: rank for rank, task in enumerate(home)}
    keys = [
        (id in back, home[id] * (-1 if id in back else 1), listed[id]) if id in home else (-1, 0, 0)
        for id in ids
    ]
    rank = {ids[task]: place for place, task in enumerate(precedence.order(keys))}
    stations = [sorted(held, key=lambda t: (t in back, rank[t])) for held in current.stations]
    return Placement(stations, [task for held in stations for task in held if task in back])


def _entrance_side(instance: Instance, home: Mapping[str, int]) -> set[str]:
    precedence, ids, entrance = instance.precedence, list(instance.numbers), set[str]()
    for task in precedence.order([home.get(id, -1) for id in ids]):
        own = home.get(ids[task], math.inf)
        if all(
            any(ids[o] in entrance and home.get(ids[o], -1) <= own for o in group)
            for group in precedence.groups(task)
        ):
            entrance.add(ids[task])
    return entrance


def moves_to(current: CurrentLine, line: Solution) -> list[Move]:
    """The tasks that change their station, and those that have none today."""
    origins = current.homes
    return [
        Move(task, origins.get(task), number)
        for number, (held, formerly) in enumerate(zip(line.stations, line.formerly, strict=True), 1)
        for task in held
        if formerly is None or origins.get(task) != formerly
    ]


def station_names(line: Solution) -> list[str]:
    """The plant's own where a station is still there; else its number, or "new 2"."""
    return names_after(line.formerly) or [str(n) for n in range(1, len(line.stations) + 1)]


def names_after(formerly: Iterable[str | None]) -> list[str]:
    added = count(1)
    return [f"new {next(added)}" if name is None else name for name in formerly]
