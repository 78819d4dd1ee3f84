"""Makes a table plain: in one piece, with a column of ids and with its times worked out."""

import re
from typing import NamedTuple

from dlbp.base.errors import caught_notices, notify
from dlbp.instances.assembly import Reading, TableFound
from dlbp.instances.tables.cells.grid import Sheet, at, is_figure, text_of
from dlbp.instances.tables.columns.choices import area_of, inside_range
from dlbp.instances.tables.columns.computed import with_computed
from dlbp.instances.tables.columns.headers import NAMES, Header
from dlbp.instances.tables.columns.ids import id_column, unique_columns
from dlbp.instances.tables.columns.layout import check_named, sample_of
from dlbp.instances.tables.columns.proportions import elapsed_times
from dlbp.instances.tables.columns.time_evidence import total_column
from dlbp.instances.tables.columns.titles import ESTIMATES, TIMES
from dlbp.instances.tables.diagnosis import no_table
from dlbp.instances.tables.finding import any_header
from dlbp.instances.tables.rows.reshaping import in_one_piece, row_numbers, with_column


class PlainTable(NamedTuple):
    """The `reading` names the columns that were added to the `sheet`."""

    sheet: Sheet
    header: Header
    reading: Reading


def _found(sheet: Sheet, reading: Reading) -> PlainTable:
    if not (header := any_header(sheet, reading)):
        raise no_table([sheet], reading)
    return PlainTable(sheet, header, reading)


def made_plain(sheet: Sheet, reading: Reading) -> PlainTable:
    table = _found(sheet, reading)
    if reading.on_table:
        roles = {column: role for role, own in table.header.roles.items() for column in own}
        found = TableFound(sheet.name, table.header.rows, roles, is_transposed=sheet.is_transposed)
        reading.on_table(found)
    check_named(inside_range(sheet, reading), table.header, reading)
    for step in (_in_one_piece, _with_its_total, _with_formulas, _with_elapsed_times, _with_ids):
        table = step(table)
    return table


def _in_one_piece(table: PlainTable) -> PlainTable:
    sheet, header, reading = table
    plain = in_one_piece(sheet, header, area := area_of(reading))
    if plain is sheet:
        return table
    notify(f"{reading.file}: the header repeats, so its parts are read as one table")
    more = sum(bool(shift) for _, shift in plain.origins.values())
    wider = area and area._replace(rows=range(area.rows.start, area.rows.stop + more))
    return _found(plain, reading.filled_in(range=wider and str(wider)))


def _with_its_total(table: PlainTable) -> PlainTable:
    """A column that is the product or the sum of others in every row is the time."""
    sheet, header, reading = table
    is_settled = reading.columns.keys() & set(TIMES) or header.types or header.has(*ESTIMATES)
    total = None if is_settled else total_column(inside_range(sheet, reading), header)
    if total is None or header.roles.get("time") == [total.column]:
        return table
    others = [column for column in header.roles.get("time", []) if column != total.column]
    notify(
        f"{reading.file}: {header.name(total.column)} is {total.formula} in every row, so it is "
        "the time"
        + reading.remedy(
            f"; to read {header.name(others[0])}, give {{}}",
            columns={"time": header.argument(others[0])},
        )
    )
    lacks_the_unit = header.title(others[0]).unit() and not header.title(total.column).unit()
    time = total.formula if lacks_the_unit else header.argument(total.column)
    return _found(sheet, reading.filled_in(columns={"time": time}))


def _with_formulas(table: PlainTable) -> PlainTable:
    sheet, reading = with_computed(*table)
    return table if sheet is table.sheet else _found(sheet, reading)


def _with_elapsed_times(table: PlainTable) -> PlainTable:
    added = elapsed_times(
        inside_range(table.sheet, table.reading), table.header, table.reading.file
    )
    return _found(*with_column(*table, added)) if added else table


def own_ids(table: PlainTable) -> int | None:
    """The column of the ids, unless the rows are to be numbered."""
    sheet, header, reading = table
    if reading.columns.get("task") == "":
        return None
    with caught_notices():
        return id_column(inside_range(sheet, reading), header, reading)


def _with_ids(table: PlainTable) -> PlainTable:
    if own_ids(table) is not None:
        return table
    _, header, reading = table
    inside = inside_range(table.sheet, reading)
    text = f"{reading.file}: the tasks have no ids, so their rows are numbered from 1"
    unique = [] if "task" in reading.columns else unique_columns(inside, header)
    if unique:
        wording = f"; if {header.name(unique[0])} has them, give {{}}"
        text += reading.remedy(wording, columns={"task": header.argument(unique[0])})
    notify(text)
    first_row = next(iter(sample_of(inside, header)), [])
    if unique and not header.has(*NAMES) and not is_figure(at(first_row, unique[0])):
        described = reading.filled_in(columns={"description": header.argument(unique[0])})
        table = table._replace(reading=described)
    return _found(*with_column(*table, row_numbers(inside, header)))


def other_ids(sheet: Sheet, reading: Reading, has_second_sheet: bool) -> Reading | None:
    """What else the ids may be: row numbers in place of names, or a column of unknown title."""
    if "task" in reading.columns:
        return None
    table = _found(sheet, reading)
    inside, header, column = inside_range(sheet, reading), table.header, own_ids(table)
    if column is None:
        is_named_elsewhere = reading.precedence or has_second_sheet
        unique = unique_columns(inside, header) if is_named_elsewhere else []
        return reading.filled_in(columns={"task": header.argument(unique[0])}) if unique else None
    ids = [text_of(at(cells, column)) for cells in sample_of(inside, header)]
    codes = [id for id in ids if re.fullmatch(r"\D{0,6}[\d.]+\w?", id)]
    if 2 * len(codes) >= len(ids):
        return None
    names = {} if header.has("description") else {"description": header.argument(column)}
    return reading.filled_in(columns=names | dict(reading.columns) | {"task": ""})
