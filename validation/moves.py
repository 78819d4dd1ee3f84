"""Counts the tasks that leave their station of today."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from dlbp.product.current import CurrentLine
from dlbp.product.instance import Instance
from dlbp.validation.violation import Violation


def matched(
    current: CurrentLine, stations: Sequence[Sequence[str]], stay: Collection[str] = ()
) -> tuple[int, tuple[str | None, ...]]:
    """The moves, and each station's name today, under the best matching that keeps the order."""
    home = current.station_of
    # One task that must stay outweighs all others.
    heavy = sum(map(len, stations)) + 1
    # Chains of matches, with ever later stations of today and ever more tasks that stay.
    ends: list[int] = [-1]
    chains: list[tuple[int, Any]] = [(0, None)]
    for new, held in enumerate(stations):
        shared = Counter(home[task] for task in held if task in home)
        for task in filter(stay.__contains__, held):
            shared[home[task]] += heavy
        for old in sorted(shared, reverse=True):
            start = bisect_left(ends, old)
            staying = chains[start - 1][0] + shared[old]
            if ends[start : start + 1] == [old] and chains[start][0] >= staying:
                continue
            end = start
            while end < len(ends) and chains[end][0] <= staying:
                end += 1
            ends[start:end], chains[start:end] = (
                [old],
                [(staying, (new, old, chains[start - 1][1]))],
            )
    staying, link = chains[-1]
    names: list[str | None] = [None] * len(stations)
    later = len(stations), len(current.names)
    while True:
        new, old, rest = link or (-1, -1, None)
        # A station that keeps none of its tasks is still the same one, if it lies between.
        for step in range(not link, min(later[0] - new, later[1] - old)):
            names[new + step] = current.names[old + step]
        if not link:
            placed = sum(task in home for held in stations for task in held)
            return placed - staying % heavy, tuple(names)
        later, link = (new, old), rest


def moved_but_fixed(instance: Instance, stations: Sequence[Sequence[str]]) -> Iterator[Violation]:
    if not (current := instance.current) or not instance.stay:
        return
    formerly = matched(current, stations, instance.stay)[1]
    for number, held in enumerate(stations, 1):
        for task in filter(instance.stay.__contains__, held):
            if (home := current.names[current.station_of[task]]) != formerly[number - 1]:
                text = f"task {task} must stay in {home}, which its station cannot be matched to"
                yield Violation(None, text, task, number, "stay")


def too_many_moves(instance: Instance, stations: Sequence[Sequence[str]]) -> Iterator[Violation]:
    if instance.current and instance.most_moves is not None:
        moves = matched(instance.current, stations, instance.stay)[0]
        if moves > instance.most_moves:
            text = f"{instance.conditions[-1]}, but {moves} do"
            yield Violation(None, text, rule="most_moves")
