"""Finds the rows that only sum up others, such as a total or a project's summary rows."""

import math
import re
from bisect import bisect_left
from itertools import pairwise
from typing import NamedTuple

from dlbp.instances.tables.cells.grid import Cell, text_of

_SHORTEST_SERIES, _FAR_STEPS = 4, 20


class Sums(NamedTuple):
    """Rows that are surely no tasks, those that may well be none, and those that could be."""

    certain: list[int]
    likely: list[int]
    possible: list[int]


def headings_by_outline(levels: dict[int, Cell]) -> list[int]:
    """Those that the next row is nested in, by its level 3 or its number 1.2.1."""
    texts = {row: text_of(cell) for row, cell in levels.items()}
    if any("." in text for text in texts.values()):
        return [a for a, b in pairwise(texts) if texts[b].startswith(texts[a] + ".")]
    levels = {row: int(text) for row, text in texts.items() if text.isdecimal() and len(text) < 4}
    nested = len(set(levels.values())) < len(levels) or max(levels.values(), default=0) < 3
    return [a for a, b in pairwise(levels) if nested and levels[b] == levels[a] + 1]


def _runs(rows: list[int], amounts: dict[int, float], unlinked: set[int]) -> dict[int, int]:
    """Each unlinked row whose time is that of the rows just before it here, and their number."""
    found, running = {}, [0.0]
    for row in rows:
        start = bisect_left(running, running[-1] - amounts[row] * (1 + 1e-4))
        equal = start < len(running) - 1 and math.isclose(
            running[-1] - running[start], amounts[row], rel_tol=1e-4
        )
        if row in unlinked and amounts[row] > 0 and equal:
            found[row] = len(running) - 1 - start
        else:
            running.append(running[-1] + amounts[row])
    return found


def out_of_series(ids: dict[int, str]) -> set[int]:
    """The row whose id does not belong with the others, which count up evenly: 99 after 1 to 8."""
    parts = {row: re.fullmatch(r"(\D*)(\d{1,9})", id) for row, id in ids.items()}
    numbers = {row: int(found[2]) for row, found in parts.items() if found}
    if len(numbers) < max(_SHORTEST_SERIES + 1, len(ids)):
        return set()
    prefixed = {row for row, found in parts.items() if found and found[1]}
    for alike in (prefixed, numbers.keys() - prefixed):
        if len(alike) == 1:
            return alike
    lowest, *middle, highest = sorted(numbers, key=numbers.__getitem__)
    for row, others in ((lowest, [*middle, highest]), (highest, [lowest, *middle])):
        series = [numbers[other] for other in others]
        steps = {after - before for before, after in pairwise(series)}
        step, distance = min(steps), min(abs(numbers[row] - number) for number in series)
        # A routing that counts in tens starts at 10.
        is_before_the_start = numbers[row] == 0 and step > 1
        if len(steps) == 1 and (distance > _FAR_STEPS * step or is_before_the_start):
            return {row}
    return set()


def sums_among(
    amounts: dict[int, float], unlinked: set[int], odd: set[int], set_apart: set[int]
) -> Sums:
    """Small numbers often add up by chance, so a sum alone neither drops nor refuses a row.

    `odd` rows have an id of another kind than the others. Those that are `set_apart` have a weaker
    sign: their label, an id out of series, or a gap.
    """
    rows = [row for row, amount in amounts.items() if amount >= 0]
    above, below = (_runs(order, amounts, unlinked) for order in (rows, rows[::-1]))
    runs = {row: max(above.get(row, 0), below.get(row, 0)) for row in {*above, *below}}
    sums = {row for row, length in runs.items() if length > 1}
    whole = sum(amounts[row] for row in rows)
    totals = {
        row
        for row in {*rows[:1], *rows[-1:]} & unlinked
        if whole and len(rows) > 3 and math.isclose(2 * amounts[row], whole, rel_tol=1e-4)
    }
    certain = totals & odd
    long_totals = totals if len(rows) > 4 else set()
    # Precedence names every other row, and the sums take in most of those or clearly exceed them.
    others = [amounts[row] for row in rows if row not in runs]
    are_only_unlinked = unlinked <= runs.keys() and len(others) > 2
    stand_out = are_only_unlinked and (
        len(others) <= 1.25 * sum(runs.values())
        or all(amounts[row] > 1.1 * max(others) for row in runs)
    )
    striking = long_totals | sums if stand_out else long_totals
    likely = (sums & odd) | (striking & (odd | set_apart))
    possible = long_totals | (sums & set_apart)
    if stand_out and len(sums) > 1 and sums == unlinked:
        possible |= sums
    return Sums(sorted(certain), sorted(likely - certain), sorted(possible - certain))
