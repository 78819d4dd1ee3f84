"""CSV, TSV, and tables pasted as text."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress

from dlbp.base.errors import InputError
from dlbp.base.exact_numbers import show
from dlbp.base.limits import MOST_CELLS
from dlbp.instances.formats import typeset
from dlbp.instances.tables.cells.grid import Row, Sheet, at, filled, is_figure, sheet_of
from dlbp.instances.tables.columns.titles import LINKS, title_of

_DELIMITERS = ("\t", ";", ",", "|")
_LATEX, _ALIGNED, _SPACED = "&", "  ", " "
_SAMPLE_ROWS = 220
_BARE_NUMBER = re.compile(r"\d*[.,:]?\d+")
_LONGEST_CELL = 2**20
# A spreadsheet would run these as a formula. A leading apostrophe keeps them text.
_FORMULA = re.compile(r"'*[\s]*[=+\-@]|'*[\t\r]")


def read_delimited(text: str, name: str, has_header: Callable[[Sheet], bool]) -> Sheet:
    """With the first delimiter under which the header is found; else with the commonest."""

    def rows(text: str, delimiter: str, strict: bool) -> Iterator[tuple[int, Row]]:
        if delimiter in (_ALIGNED, _SPACED):
            single = delimiter == _SPACED
            return typeset.spaced_rows(
                text, lambda titles: _is_header(titles, has_header), single, strict
            )
        if delimiter in ("|", _LATEX):
            return typeset.markdown_rows(text) if delimiter == "|" else typeset.latex_rows(text)
        return _rows(text, delimiter, strict)

    def whole(text: str, delimiter: str) -> Sheet:
        if text.count("\n") + (text.count(delimiter) if delimiter.strip(" ") else 0) > MOST_CELLS:
            _check_cells(text, delimiter, name)
        try:
            sheet = sheet_of(rows(text, delimiter, True), delimiter=delimiter)
        except InputError as error:
            raise InputError(f"{name}, {error}") from None
        if delimiter not in _DELIMITERS[:3]:
            sheet.rules = typeset.rules_in(text, sheet)
        return sheet

    if declared := re.match(r'"?sep=([^\n"])"?\n', text):
        return whole("\n" + text[declared.end() :], declared[1])
    head = "\n".join(text[:200_000].split("\n")[:_SAMPLE_ROWS])
    able = [_LATEX] * typeset.is_latex(head) + [
        d for d in _DELIMITERS if d in head.replace("\u2502", "|")
    ]
    lines = head.split("\n")
    # One that few lines have is more likely to part a list within a cell.
    able.sort(
        key=lambda d: d in _DELIMITERS[:3] and 2 * sum(d in x for x in lines) < len(lines) - 1
    )
    regular = None
    for delimiter in (*able, _ALIGNED, _SPACED):
        if regular and delimiter in (_ALIGNED, _SPACED):
            # Its header is unknown. Spaces would only part that into words which are known.
            return whole(text, regular)
        with suppress(InputError):
            sample = sheet_of(rows(head, delimiter, False))
            if has_header(sample):
                break
            regular = regular or (delimiter if _is_regular(sample) else None)
    else:
        delimiter = max(
            [*able, _ALIGNED, _SPACED],
            key=lambda d: (2 * sum(d in line for line in lines) > len(lines), d in able),
        )
    return whole(text, delimiter)


def _is_regular(sheet: Sheet) -> bool:
    """Whether a row of titles stands above a column of bare numbers that may be times."""
    rows = [cells for cells in sheet.rows.values() if len(filled(cells)) > 1]
    if len(rows) < max(3, 0.7 * len(sheet.rows)):
        return False
    worded = [cells for cells in rows if not any(map(is_figure, filled(cells).values()))]
    return any(
        title_of(title).role not in LINKS
        and 2 * sum(bool(_BARE_NUMBER.fullmatch(at(cells, column))) for cells in rows) > len(rows)
        for column, title in filled(worded[0] if worded else []).items()
    )


def _is_header(titles: Row, has_header: Callable[[Sheet], bool]) -> bool:
    return not any(map(is_figure, titles[:2])) and has_header(Sheet({1: titles}))


def _check_cells(text: str, delimiter: str, name: str) -> None:
    """Delimiters inside quotes part no cells: such a file has too many arcs instead."""
    outside = "".join(text.split('"')[::2])
    if outside.count(delimiter) + outside.count("\n") > MOST_CELLS:
        raise InputError(f"{name} has more than {MOST_CELLS:,} cells, which is the limit")


def _rows(text: str, delimiter: str, strict: bool) -> Iterator[tuple[int, Row]]:
    # One cell may list every task.
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    # The line past the end shows whether a quote was left open.
    reader = csv.reader(io.StringIO(f"{text}\n\n"), delimiter=delimiter, skipinitialspace=True)
    last_line, number = text.count("\n") + 2, 0
    try:
        for number, cells in enumerate(reader, 1):
            if strict and cells and reader.line_num >= last_line:
                raise csv.Error("a double quote is opened and never closed")
            cells = _rejoined(cells) if delimiter == "," else cells
            yield (
                number,
                [cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell for cell in cells],
            )
    except csv.Error as error:
        if strict:
            cause = (
                "a cell is too long, or a quote is left open" if "limit" in str(error) else error
            )
            raise InputError(f"row {number + ('limit' in str(error))}: {cause}") from None


def _rejoined(cells: list[str]) -> list[str]:
    """An unquoted (1, 3, 8) falls into three cells."""
    joined: list[str] = []
    for cell in cells:
        joined.append(cell)
        if cell.endswith(")") and re.fullmatch(r"\([\d. ]+(,[\d. ]+){2}\)", ",".join(joined[-3:])):
            joined[-3:] = [", ".join(joined[-3:])]
    return joined


def write_delimited(rows: Iterable[Sequence[object]], delimiter: str = ",") -> str:
    output = io.StringIO()
    csv.writer(output, delimiter=delimiter, lineterminator="\r\n").writerows(map(_cells, rows))
    # Excel needs the mark to read anything but ASCII as UTF-8.
    return ("" if output.getvalue().isascii() else "\ufeff") + output.getvalue()


def _cells(row: Sequence[object]) -> Iterator[object]:
    for cell in row:
        if isinstance(cell, str) and _FORMULA.match(cell):
            yield f"'{cell}"
        else:
            yield show(cell, 6) if isinstance(cell, float) else cell
