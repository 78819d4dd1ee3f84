"""Points out times that are out of all proportion to the others."""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import islice, pairwise

from dlbp.base.errors import notify, quoted, some
from dlbp.instances.tables.cells.grid import Cell, Sheet, at, filled, is_empty, text_of
from dlbp.instances.tables.cells.quantities import as_duration, rough_amount, unit_of
from dlbp.instances.tables.columns.headers import Header
from dlbp.instances.tables.rows.reshaping import Added

# Fewer plain numbers than this often rise by chance.
_SHORTEST_RISE, _FEWEST_COMPARED, _FAR = 7, 4, 20
_SECONDS_OF_A_LONG_TASK = 3600
_PADDED = re.compile(r"0\d+")


def only_rise(amounts: Sequence[float]) -> bool:
    steps = [later - earlier for earlier, later in pairwise(amounts)]
    return len(steps) > 1 and all(step > 0 for step in steps) and len(set(steps)) > 1


def _are_times_of_day(cells: Sequence[Cell]) -> bool:
    """Clock readings that rise by steps which are tiny beside them."""
    if not all(as_duration(cell) is not None or text_of(cell).count(":") == 2 for cell in cells):
        return False
    amounts = list(map(rough_amount, cells))
    if not only_rise(amounts) or amounts[0] < _SECONDS_OF_A_LONG_TASK:
        return False
    return amounts[0] > _FAR * max(later - earlier for earlier, later in pairwise(amounts))


def elapsed_times(sheet: Sheet, header: Header, file: str) -> Added | None:
    """The differences of times of day, if the clock's reading at the start stands above them."""
    if len(columns := header.roles.get("time", [])) != 1:
        return None
    rows = ((n, at(cells, columns[0])) for n, cells in sheet.rows.items() if n > header.row)
    readings = {number: cell for number, cell in rows if not is_empty(cell)}
    if not _are_times_of_day(list(readings.values())):
        return None
    above = islice(((n, cells) for n, cells in sheet.rows.items() if n < header.row), 200)
    starts = [
        (number, column)
        for number, cells in above
        for column, cell in filled(cells).items()
        if _are_times_of_day([cell, *readings.values()])
    ]
    if len(starts) != 1:
        return None
    notify(
        f"{file}: from {sheet.address(min(readings), columns[0])} on, {header.name(columns[0])} "
        f"has readings of a clock, so each time is counted from the one before, and the first "
        f"from {sheet.address(*starts[0])}"
    )
    amounts = map(rough_amount, (sheet.cell(*starts[0]), *readings.values()))
    steps = (round(later - earlier, 3) for earlier, later in pairwise(amounts))
    return Added(
        "time", "computed time (s)", dict(zip(readings, steps, strict=True)), (columns[0],)
    )


def _amounts(cells: dict[int, Cell]) -> dict[int, float]:
    """Those above zero; none if they differ in unit."""
    amounts, units = {}, set[Fraction | None]()
    for row, cell in cells.items():
        try:
            amount, unit = float(cell), None
        except (TypeError, ValueError):
            amount, unit = rough_amount(cell), unit_of(cell)
        if amount > 0:
            amounts[row] = amount
            units.add(unit)
    return amounts if len(units) == 1 else {}


def _outliers(cells: dict[int, Cell], amounts: dict[int, float]) -> list[int]:
    """The rows of those few that are far above all others, or that have lost a decimal point."""
    if 2 * sum(amount % 1 > 0 for amount in amounts.values()) > len(amounts):
        padded = [row for row in amounts if _PADDED.fullmatch(str(cells[row]))]
        if padded:
            return padded
    rows = sorted(amounts, key=amounts.__getitem__, reverse=True)
    for count in range(1, 2 + len(rows) // 10) if len(rows) >= _FEWEST_COMPARED else ():
        if amounts[rows[count - 1]] >= _FAR * amounts[rows[count]]:
            return sorted(rows[:count])
    return []


def notify_of_odd_times(
    sheet: Sheet, rows: Sequence[int], columns: Sequence[int], file: str
) -> None:
    for column in columns:
        cells = {row: sheet.cell(row, column) for row in rows}
        amounts = _amounts(cells)

        def where(row: int, column: int = column) -> str:
            return sheet.place(row) if column in sheet.added else sheet.address(row, column)

        rise = len(amounts) >= _SHORTEST_RISE and only_rise(list(amounts.values()))
        if rise or (amounts and _are_times_of_day([cells[row] for row in amounts])):
            notify(
                f"{file}: from {where(min(cells))} on, the times only rise, as readings of a clock "
                "do. Each is read as one task's own time; if it is not, give their differences"
            )
        elif odd := _outliers(cells, amounts):
            named = some(f"{quoted(text_of(cells[row]))} in {where(row)}" for row in odd)
            notify(f"{file}: out of all proportion to the other times, but read so: {named}")
