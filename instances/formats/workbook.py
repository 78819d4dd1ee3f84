"""Spreadsheets: .xlsx, .xls and .ods are read, .xlsx is written."""

import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from html import unescape
from xml.parsers import expat

from dlbp.errors import InputError
from dlbp.instances.tables.grid import Sheet, sheet_of
from dlbp.limits import MOST_CELLS, MOST_UNPACKED_BYTES

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]{1,3})(\d{1,7})"[^<>]*(?<!/)>')
# The reader gives an error, or a formula that was never computed, as an empty cell.
_NO_VALUE = re.compile(rb"><f[^<>]*>[^<>]*</f>(?:<v ?/>|<v></v>)?</c>")
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)\b(?!-)([^<>]*)>")
_LONGEST_TEXT = 32_767


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def read_workbook(content: bytes, name: str) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    try:
        broken = _inspect(content, name) if content.startswith(_ZIP) else {}
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids = {
            title: workbook.get_sheet_by_name(title).to_python(skip_empty_area=False)
            for title in workbook.sheet_names
        }
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A panic of the reader's native code is no Exception.
        cause = (
            "is protected by a password"
            if "password" in str(error).lower()
            else "is damaged, or no workbook"
        )
        raise InputError(f"{name} {cause}; save it again as .xlsx or CSV") from None
    for title, cells in broken.items():
        grid = grids.get(title, [])
        for row, column in cells:
            grid += [[] for _ in range(row + 1 - len(grid))]
            grid[row] += [""] * (column + 1 - len(grid[row]))
            grid[row][column] = "#ERROR!"
    return [sheet_of(enumerate(rows, 1), title) for title, rows in grids.items()]


def _inspect(content: bytes, name: str) -> dict[str, list[tuple[int, int]]]:
    """Refuse what would fill the memory, and find the cells of each sheet that have no value."""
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
    cells, broken = _ods_extent(parts.get("content.xml", b"")), dict[str, list[tuple[int, int]]]()
    for title, path in _xlsx_sheets(parts).items():
        rows = columns = 0
        broken[title] = []
        for cell in _CELL.finditer(parts.get(path, b"")):
            row, column = int(cell[2]), 0
            for letter in cell[1]:
                column = 26 * column + letter - ord("A") + 1
            rows, columns = max(rows, row), max(columns, column)
            if b't="e"' in cell[0] or _NO_VALUE.match(cell.string, cell.end() - 1):
                broken[title].append((row - 1, column - 1))
        cells += rows * columns
    if cells > MOST_CELLS:
        raise InputError(
            f"{name} spans {cells:,} cells; the limit is {MOST_CELLS:,}. Delete stray cells "
            "far from the table"
        )
    return broken


def _check_xml(part: bytes) -> None:
    """The reader never returns from some XML that is cut short, and it expands runs of spaces."""
    spaces = sum(map(int, re.findall(rb'<text:s [^<>]*?c="(\d+)"', part)))
    if b"<!ENTITY" in part or spaces > MOST_UNPACKED_BYTES:
        raise ValueError("the XML would expand without bound")
    expat.ParserCreate().Parse(part, True)


def _attribute(tag: bytes, key: bytes) -> str:
    found = re.search(rb"[\s:]" + key + rb'="([^"]*)"', tag)
    return unescape(found[1].decode()) if found else ""


def _xlsx_sheets(parts: Mapping[str, bytes]) -> dict[str, str]:
    links = re.findall(
        rb"<(?:\w+:)?Relationship [^<>]*>", parts.get("xl/_rels/workbook.xml.rels", b"")
    )
    targets = {_attribute(link, b"Id"): _attribute(link, b"Target") for link in links}
    return {
        _attribute(tag, b"name"): "xl/"
        + targets.get(_attribute(tag, b"id"), "").removeprefix("/").removeprefix("xl/")
        for tag in re.findall(rb"<(?:\w+:)?sheet [^<>]*>", parts.get("xl/workbook.xml", b""))
    }


def _ods_extent(xml: bytes) -> int:
    """Rows x columns up to the last cell with a value, over all sheets."""
    total = rows = columns = row = column = 0
    for kind, attributes in (found.groups() for found in _ODS_PART.finditer(xml)):
        repeated = (
            _attribute(attributes, rb"number-\w+-repeated") if b"repeated" in attributes else ""
        )
        if kind == b"table":
            total, rows, columns, row = total + rows * columns, 0, 0, 0
        elif kind == b"table-row":
            row, column = row + int(repeated or 1), 0
        else:
            column += int(repeated or 1)
            if b"value-type" in attributes:
                rows, columns = row, max(columns, column)
    return total + rows * columns


def write_workbook(sheets: Mapping[str, Sequence[Sequence[object]]], header_row: int = 0) -> bytes:
    """Text is written as text, so nothing that a user typed can become a formula or a link."""
    import xlsxwriter

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True, "bottom": 1})
        text = workbook.add_format({"num_format": "@"})
        for title, rows in sheets.items():
            sheet = workbook.add_worksheet(title)
            for column in range(max(map(len, rows))):
                cells = [row[column] for row in rows[header_row:] if column < len(row)]
                # A text format keeps a spreadsheet from turning a typed "4,5" into a number.
                is_text = all(isinstance(cell, str) for cell in cells)
                width = min(60, max([8, *(len(str(cell)) for cell in cells)])) + 3
                sheet.set_column(column, column, width, text if is_text else None)
            for number, row in enumerate(rows):
                for column, cell in enumerate(row):
                    style = bold if number == header_row else None
                    if not isinstance(cell, str):
                        sheet.write_number(number, column, cell, style)
                    elif cell.startswith("<r>") and cell.endswith("</r>"):
                        # The writer would take this for ready-made markup.
                        sheet.write_rich_string(
                            number, column, cell[:1], cell[1:2], cell[2:_LONGEST_TEXT]
                        )
                    elif cell:
                        sheet.write_string(number, column, cell[:_LONGEST_TEXT], style)
            sheet.freeze_panes(header_row + 1, 0)
    return output.getvalue()
