"""What a workbook holds beside its values: errors, formats, merged cells and hidden rows."""

import io
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from html import unescape

from dlbp.instances.tables.cells.grid import Lost, column_index

Place = tuple[int, int]
UNCOMPUTED = Lost(
    "#UNCOMPUTED",
    "this formula was never computed; open the file in a spreadsheet and save it again",
)
_CELL = re.compile(rb'<(?:\w+:)?c( [^<>]*?\br="([A-Z]{1,3})(\d{1,7})"[^<>]*)(?<!/)>')
_FORMULA = re.compile(rb"<(?:\w+:)?f\b[^<>]*(?:/>|>[^<>]*</(?:\w+:)?f>)(?:<(?:\w+:)?v>([^<>]*))?")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<>]*)")
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)\b(?!-)([^<>]*)>")
_ODS_TEXT = re.compile(rb"\s*<text:p[^<>]*>([^<>]*)")
_BUILT_IN_FORMATS = {9: "0%", 10: "0.00%", 18: "h:mm", 20: "h:mm"}


def error(shown: str) -> Lost:
    return Lost(shown, f"the cell holds the error {shown}; mend its formula")


@dataclass
class Notes:
    """Of one sheet. Rows and columns count from 0; `merged` has the corners of each block."""

    cells: int = 0
    lost: dict[Place, Lost] = field(default_factory=dict)
    formats: dict[Place, str] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)


def _attribute(tag: bytes, key: bytes) -> str:
    found = re.search(rb"[\s:]" + key + rb'="([^"]*)"', tag)
    return unescape(found[1].decode()) if found else ""


def _tags(name: bytes, xml: bytes) -> list[bytes]:
    return re.findall(rb"<(?:\w+:)?" + name + rb"\b[^<>]*>", xml)


def _is_telling(code: str) -> bool:
    """A format with a text in it, a percentage, or one of hours and minutes."""
    return bool(re.search(r'"|%|\\[^\W\d]|h\]?:mm?(?!m|:s)', code))


def _xlsx_formats(styles: bytes) -> dict[bytes, str]:
    codes = {
        int(_attribute(t, b"numFmtId")): _attribute(t, b"formatCode")
        for t in _tags(b"numFmt", styles)
    }
    listed = re.search(rb"cellXfs\b.*cellXfs>", styles, re.DOTALL)
    used = [
        int(_attribute(tag, b"numFmtId") or 0) for tag in _tags(b"xf", listed[0] if listed else b"")
    ]
    formats = {
        b"%d" % style: (_BUILT_IN_FORMATS | codes).get(id, "") for style, id in enumerate(used)
    }
    return {style: code for style, code in formats.items() if _is_telling(code)}


def of_xlsx(parts: Mapping[str, bytes]) -> dict[str, Notes]:
    book = parts.get("xl/workbook.xml", b"")
    links = _tags(b"Relationship", parts.get("xl/_rels/workbook.xml.rels", b""))
    targets = {_attribute(link, b"Id"): _attribute(link, b"Target") for link in links}
    formats = _xlsx_formats(parts.get("xl/styles.xml", b""))
    # A program that writes formulas without computing them leaves zeros, and asks for this.
    stale = re.search(rb'fullCalcOnLoad="(1|true)"', book) is not None
    notes = {}
    for tag in _tags(b"sheet", book):
        path = targets.get(_attribute(tag, b"id"), "").removeprefix("/").removeprefix("xl/")
        notes[_attribute(tag, b"name")] = _xlsx_sheet(parts.get(f"xl/{path}", b""), formats, stale)
    return notes


def _xlsx_sheet(xml: bytes, formats: dict[bytes, str], stale: bool) -> Notes:
    notes, rows, letters = Notes(), 0, {b"A"}
    plain = not formats and not re.search(rb'<(?:\w+:)?f\b|t="e"', xml)
    for cell in _CELL.finditer(xml):
        column, row = cell[2], int(cell[3])
        rows = max(rows, row)
        letters.add(column)
        if plain:
            continue
        place, formula = (row - 1, column_index(column.decode())), _FORMULA.match(xml, cell.end())
        if b't="e"' in cell[1]:
            shown = formula or _VALUE.match(xml, cell.end())
            notes.lost[place] = error(((shown and shown[1]) or b"#ERROR!").decode())
        elif (
            formula
            and b't="str"' not in cell[1]
            and (not formula[1] or (stale and formula[1] == b"0"))
        ):
            notes.lost[place] = UNCOMPUTED
        elif formats and (code := formats.get(_attribute(cell[1], b"s").encode())):
            notes.formats[place] = code
    notes.cells = rows * (1 + max(column_index(column.decode()) for column in letters))
    for tag in re.findall(rb'<(?:\w+:)?row [^<>]*hidden="(?:1|true)"[^<>]*>', xml):
        notes.hidden_rows.add(int(_attribute(tag, b"r") or 0) - 1)
    for a, top, b, bottom in re.findall(
        r"([A-Z]+)(\d+):([A-Z]+)(\d+)", b"".join(_tags(b"mergeCell", xml)).decode()
    ):
        notes.merged.append(((int(top) - 1, column_index(a)), (int(bottom) - 1, column_index(b))))
    return notes


def of_ods(xml: bytes) -> dict[str, Notes]:
    found: dict[str, Notes] = {}
    notes, row, next_row, column, widest = Notes(), 0, 0, 0, 0
    for part in _ODS_PART.finditer(xml):
        kind, tag = part.groups()
        repeated = int(_attribute(tag, rb"number-\w+-repeated") or 1) if b"repeated" in tag else 1
        if kind == b"table":
            notes, next_row, widest = found.setdefault(_attribute(tag, b"name"), Notes()), 0, 0
        elif kind == b"table-row":
            row, next_row, column = next_row, next_row + repeated, 0
            if _attribute(tag, b"visibility") in ("collapse", "filter"):
                notes.hidden_rows.update(range(row, min(next_row, row + 100_000)))
        else:
            if b"value-type" in tag or b"formula" in tag:
                widest = max(widest, column + repeated)
                notes.cells = next_row * widest
                text = None if tag.endswith(b"/") else _ODS_TEXT.match(xml, part.end())
                places = [
                    (r, c)
                    for r in range(row, next_row)[:100]
                    for c in range(column, column + repeated)[:100]
                ]
                _note_ods_cell(notes, tag, unescape(text[1].decode()) if text else "", places)
            column += repeated
    return found


def _note_ods_cell(notes: Notes, tag: bytes, shown: str, places: list[Place]) -> None:
    if b"rows-spanned" in tag:
        row, column = places[0]
        notes.merged.append(
            (places[0], (row + int(_attribute(tag, b"number-rows-spanned")) - 1, column))
        )
    if b'value-type="error"' in tag or (b"formula" in tag and re.match(r"#[A-Z]|Err:", shown)):
        notes.lost.update(dict.fromkeys(places, error(shown or "#ERROR!")))
    elif b"value-type" not in tag and not shown and tag.endswith(b"/"):
        notes.lost.update(dict.fromkeys(places, UNCOMPUTED))
    elif b'value-type="time"' in tag and re.fullmatch(r"\d+:\d\d", shown):
        stored = re.search(r"(\d+)H(\d+)M", _attribute(tag, b"time-value"))
        if stored and list(map(int, stored.groups())) == list(map(int, shown.split(":"))):
            notes.formats.update(dict.fromkeys(places, "h:mm"))
    elif b'value-type="float"' in tag and (unit := re.fullmatch(r"[\d.,]+\s*(\D+)", shown)):
        notes.formats.update(dict.fromkeys(places, f'0 "{unit[1]}"'))


def of_xls(content: bytes) -> dict[str, Notes]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    codes = [book.format_map[xf.format_key].format_str or "" for xf in book.xf_list]
    found = {}
    for sheet in book.sheets():
        notes = found[sheet.name] = Notes(sheet.nrows * sheet.ncols)
        notes.merged = [((a, c), (b - 1, d - 1)) for a, b, c, d in sheet.merged_cells]
        notes.hidden_rows = {row for row, info in sheet.rowinfo_map.items() if info.hidden}
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    shown = xlrd.error_text_from_code.get(cell.value, "#ERROR!")
                    notes.lost[row, column] = error(shown)
                elif _is_telling(codes[cell.xf_index]):
                    notes.formats[row, column] = codes[cell.xf_index]
    return found
