"""Spreadsheets: .xlsx, .xls and .ods are read, .xlsx is written."""

import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from xml.parsers import expat

from dlbp.base.errors import InputError
from dlbp.base.limits import MOST_CELLS, MOST_UNPACKED_BYTES
from dlbp.instances.formats import cell_notes
from dlbp.instances.formats.cell_notes import Notes
from dlbp.instances.tables.cells.grid import (
    Cell,
    HoursAndMinutes,
    Measured,
    Percent,
    Row,
    Sheet,
    at,
    filled,
    is_empty,
    sheet_of,
)
from dlbp.instances.tables.cells.quantities import as_duration
from dlbp.instances.tables.columns.titles import LINKS, title_of

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_LONGEST_TEXT = 32_767
_MOST_LINK_COLUMNS = 100


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def read_workbook(content: bytes, name: str) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        notes = _inspect(content, name) if content.startswith(_ZIP) else None
        _check_extent(notes or {}, name)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if notes is None:
            _check_extent(notes := cell_notes.of_xls(content), name)
        return [
            _sheet(
                workbook.get_sheet_by_name(about.name).to_python(skip_empty_area=False),
                about.name,
                notes.get(about.name, Notes()),
                hidden=about.visible != SheetVisibleEnum.Visible,
            )
            for about in workbook.sheets_metadata
        ]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A panic of the reader's native code is no Exception.
        cause = (
            "is protected by a password"
            if "password" in str(error).lower()
            else "is damaged, or no workbook"
        )
        raise InputError(f"{name} {cause}; save it again as .xlsx or CSV") from None


def _sheet(grid: list[Row], title: str, notes: Notes, hidden: bool) -> Sheet:
    def put(row: int, column: int, cell: Cell) -> None:
        grid.extend([] for _ in range(row + 1 - len(grid)))
        grid[row] += [""] * (column + 1 - len(grid[row]))
        grid[row][column] = cell

    for (row, column), code in notes.formats.items():
        if row < len(grid):
            put(row, column, _as_shown(at(grid[row], column), code))
    for place, lost in notes.lost.items():
        put(*place, lost)
    continued, empty = set(), {n for n, row in enumerate(grid) if notes.merged and not filled(row)}
    for (top, column), (bottom, _) in notes.merged:
        for row in range(top + 1, min(bottom + 1, len(grid))):
            if row not in empty and not is_empty(at(grid[top], column)):
                put(row, column, grid[top][column])
                continued.add((row + 1, column))
    joined_upward = {row - 1 for row, _ in continued}
    for (top, left), (_, right) in notes.merged:
        # One title over several columns of predecessors, with no second row of titles.
        above = at(grid[top], left) if top < len(grid) and top + 1 not in joined_upward else ""
        if isinstance(above, str) and title_of(above).role in LINKS:
            for column in range(left + 1, min(right, left + _MOST_LINK_COLUMNS) + 1):
                put(top, column, above)
    hidden_rows = {row + 1 for row in notes.hidden_rows}
    sheet = sheet_of(enumerate(grid, 1), title)
    return replace(sheet, hidden=hidden, hidden_rows=hidden_rows, continued=continued)


def _as_shown(cell: Cell, code: str) -> Cell:
    if (duration := as_duration(cell)) is not None:
        without_seconds = re.search(r"h\]?:mm?(?!m|:s)", code)
        return HoursAndMinutes(seconds=duration.total_seconds()) if without_seconds else cell
    if type(cell) in (int, float) and code.partition(";")[0].endswith("%"):
        return Percent(cell)
    texts = re.findall(r'"([^"]*)"|\\(.)', code.partition(";")[0])
    unit = "".join(a or b for a, b in texts).strip()
    if type(cell) in (int, float) and title_of(f"time ({unit})").unit():
        cell = Measured(cell)
        cell.unit = unit
    return cell


def _inspect(content: bytes, name: str) -> dict[str, Notes]:
    """Refuses what would fill the memory, before the reader sees it."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise InputError(
                f"{name} unpacks to more than {MOST_UNPACKED_BYTES // 2**20} MB, which is the limit"
            )
        # Reading stops at the declared size and fails on a wrong one, so the sum above holds.
        parts = {entry.filename: archive.read(entry) for entry in archive.infolist()}
    for path, part in parts.items():
        if path.endswith((".xml", ".rels")) and part:
            _check_xml(part)
    return cell_notes.of_ods(parts.get("content.xml", b"")) | cell_notes.of_xlsx(parts)


def _check_extent(notes: dict[str, Notes], name: str) -> None:
    if (cells := sum(own.cells for own in notes.values())) > MOST_CELLS:
        raise InputError(
            f"{name} spans {cells:,} cells; the limit is {MOST_CELLS:,}. Delete stray cells "
            "far from the table"
        )


def _check_xml(part: bytes) -> None:
    """The reader never returns from some XML that is cut short, and it expands runs of spaces."""
    spaces = sum(map(int, re.findall(rb'<text:s [^<>]*?c="(\d+)"', part)))
    if b"<!ENTITY" in part or spaces > MOST_UNPACKED_BYTES:
        raise ValueError("the XML would expand without bound")
    expat.ParserCreate().Parse(part, True)


class Alert(str):
    """A first row that warns of what follows. The titles then stand below it."""


def write_workbook(sheets: Mapping[str, Sequence[Sequence[object]]], header_row: int = 0) -> bytes:
    """Text is written as text, so nothing that a user typed can become a formula or a link."""
    import xlsxwriter

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True, "bottom": 1})
        text = workbook.add_format({"num_format": "@"})
        alarming = workbook.add_format({"bold": True, "font_color": "#C43C00", "font_size": 14})
        for title, rows in sheets.items():
            sheet = workbook.add_worksheet(title)
            has_alert = any(isinstance(cell, Alert) for cell in rows[0])
            titles_at = header_row + 1 if has_alert else header_row
            if has_alert:
                sheet.repeat_rows(0, titles_at)
            for column in range(max(map(len, rows))):
                cells = [row[column] for row in rows[titles_at:] if column < len(row)]
                # A text format keeps a spreadsheet from turning a typed "4,5" into a number.
                is_text = all(isinstance(cell, str) for cell in cells)
                width = min(60, max([8, *(len(str(cell)) for cell in cells)])) + 3
                sheet.set_column(column, column, width, text if is_text else None)
            for number, row in enumerate(rows):
                for column, cell in enumerate(row):
                    style = bold if number == titles_at else None
                    style = alarming if isinstance(cell, Alert) else style
                    if not isinstance(cell, str):
                        sheet.write_number(number, column, cell, style)
                    elif cell.startswith("<r>") and cell.endswith("</r>"):
                        # The writer would take this for ready-made markup.
                        sheet.write_rich_string(
                            number, column, cell[:1], cell[1:2], cell[2:_LONGEST_TEXT]
                        )
                    elif cell:
                        sheet.write_string(number, column, cell[:_LONGEST_TEXT], style)
            sheet.freeze_panes(titles_at + 1, 0)
    return output.getvalue()
