"""Finds the rows that only sum up others, such as a total or a project's summary rows."""

import math
from bisect import bisect_left
from itertools import pairwise
from typing import NamedTuple

from dlbp.instances.tables.grid import Cell, text_of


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


def sums_among(amounts: dict[int, float], unlinked: set[int], odd: set[int]) -> Sums:
    """Small numbers often add up by chance, so it takes more than the sum to drop or refuse a row.

    `odd` rows have an id that is unlike the others.
    """
    rows = [row for row, amount in amounts.items() if amount >= 0]
    above, below = (_runs(order, amounts, unlinked) for order in (rows, rows[::-1]))
    runs = {row: max(above.get(row, 0), below.get(row, 0)) for row in sorted({*above, *below})}
    sums = [row for row, length in runs.items() if length > 1]
    ends = {*rows[:1], *rows[-1:]} & unlinked
    whole = sum(amounts[row] for row in rows)
    totals = [
        r for r in sorted(ends) if whole and math.isclose(2 * amounts[r], whole, rel_tol=1e-4)
    ]
    certain = [row for row in totals if row in odd and len(rows) > 3]
    # Precedence names every other row, and the sums take in most of those or clearly exceed them
    # all.
    others = [amounts[row] for row in rows if row not in runs]
    telling = unlinked <= runs.keys() and len(others) > 2
    telling = telling and (
        len(others) <= 1.25 * sum(runs.values())
        or all(amounts[r] > 1.1 * max(others) for r in runs)
    )
    likely = [row for row in sums if telling or row in odd] + totals * (len(rows) > 4)
    possible = sums if 2 * len(unlinked) <= len(rows) else []
    return Sums(certain, sorted(set(likely) - set(certain)), sorted(set(possible) - set(certain)))
