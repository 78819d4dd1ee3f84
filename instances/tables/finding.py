"""Finds the table of tasks on a sheet: by its header, or else by what its cells show."""

from itertools import islice

from dlbp.base.errors import InputError
from dlbp.instances.assembly import Reading
from dlbp.instances.tables.cells.grid import Sheet, at, column_letters, filled, is_figure, text_of
from dlbp.instances.tables.columns.choices import area_of, inside_range
from dlbp.instances.tables.columns.formulas import formula_in
from dlbp.instances.tables.columns.headers import Header, find_header, plausible_header
from dlbp.instances.tables.columns.ids import unique_columns
from dlbp.instances.tables.columns.layout import sample_of
from dlbp.instances.tables.columns.time_evidence import (
    lone_time_column,
    station_columns,
    total_column,
)
from dlbp.instances.tables.columns.titles import LINKS, TIMES, title_of
from dlbp.instances.tables.settings.statements import mix_on
from dlbp.product.mix import parse_mix


def task_header(sheet: Sheet, reading: Reading, with_ids: bool = True) -> Header | None:
    """Without a title for the ids, it must have only words, and figures below its time."""
    inside = inside_range(sheet, reading)

    def is_wanted(header: Header) -> bool:
        if with_ids or not header.has(*TIMES):
            return header.lists_tasks
        time = next(header.roles[role][0] for role in TIMES if header.has(role))
        rows = sample_of(inside, header)[:2]
        worded = [not is_figure(title) for title in header.titles if title]
        is_formula = any(formula_in(name, header.titles) for name in reading.columns.values())
        timed = len(rows) == 2 and (is_formula or all(is_figure(at(row, time)) for row in rows))
        is_wide_enough = len(worded) > 1 or all(len(filled(row)) == 1 for row in rows)
        # As "Product, Cycle time" does.
        is_cycle = header.title(time).role == "cycle" and not reading.columns.get("time")
        lists_cycles = is_cycle and not header.has(*LINKS) and unique_columns(inside, header)
        return timed and is_wide_enough and all(worded) and not lists_cycles

    return find_header(inside, reading.columns, is_wanted, area_of(reading), _types(sheet, reading))


def any_header(sheet: Sheet, reading: Reading) -> Header | None:
    return task_header(sheet, reading) or task_header(sheet, reading, with_ids=False)


def has_table(sheet: Sheet, reading: Reading) -> bool:
    return any_header(sheet, reading) is not None


def _types(sheet: Sheet, reading: Reading) -> list[str]:
    stated = mix_on(sheet)
    try:
        mix = reading.mix or (";".join(stated.values) if stated else None)
        return list(dict(parse_mix(mix))) if mix else []
    except InputError as error:
        place = f"{sheet.place(*stated.origin)}: " if stated and not reading.mix else ""
        raise InputError(f"{reading.file}: {place}{error}") from None


def lies_on_its_side(sheet: Sheet, reading: Reading) -> bool:
    """Whether the titles of tasks and times head rows, and no row has them side by side."""
    rows = (filled(cells) for cells in islice(inside_range(sheet, reading).rows.values(), 60))
    long_rows = [list(cells.values()) for cells in rows if len(cells) > 2]
    roles = {title_of(text_of(cells[0])).role: cells[1:] for cells in long_rows}
    times = next((roles[role] for role in (*TIMES, "overall time") if role in roles), [])
    if not times or not all(map(is_figure, times)):
        return False
    header = any_header(sheet, reading)
    # Among tasks with letters, T passes for the title of a time.
    return not header or all(len(at(header.titles, c)) == 1 for c in header.roles.get("time", []))


def time_from_cells(sheet: Sheet, reading: Reading) -> tuple[str, str] | None:
    """Where no header names a time: what to read as one, as --columns would say it, and why."""
    inside = inside_range(sheet, reading)
    if not inside.rows or reading.mix or reading.columns.keys() & set(TIMES):
        return None
    header = plausible_header(inside)
    if not header.rows:
        shapes = {tuple(filled(cells)) for cells in inside.rows.values()}
        is_bare = len(shapes) == 1 and len(columns := shapes.pop()) == 1 and len(inside.rows) > 1
        if is_bare and all(is_figure(cells[columns[0]]) for cells in inside.rows.values()):
            return column_letters(columns[0]), "its only column is read as the times"
    elif stations := station_columns(inside, header):
        first, last = stations[0], stations[-1]
        return (
            f"{header.argument(first)}:{header.argument(last)}",
            f"each time stands under its station, from {header.name(first)} to "
            f"{header.name(last)}; for today's line, give this file as --current too",
        )
    elif total := total_column(inside, header):
        return total.formula, f"the time is {total.formula}, as in {header.name(total.column)}"
    elif (column := lone_time_column(inside, header)) is not None:
        return header.argument(column), f"{header.name(column)} is read as the time"
    return None
