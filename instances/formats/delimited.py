"""CSV, TSV, and tables pasted as text."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

from dlbp.errors import InputError
from dlbp.exact_numbers import show
from dlbp.instances.tables.grid import Row, Sheet, sheet_of
from dlbp.limits import MOST_CELLS

_ALIGNED = "  "
_DELIMITERS = ("\t", ";", ",", "|", _ALIGNED)
_SAMPLE_ROWS = 220
_LONGEST_CELL = 2**20
# A spreadsheet would run these as a formula. A leading apostrophe keeps them text.
_FORMULA = re.compile(r"'*[\s]*[=+\-@]|'*[\t\r]")


def read_delimited(text: str, name: str, has_header: Callable[[Sheet], bool]) -> Sheet:
    """With the first delimiter under which the header is found; else with the commonest."""
    if declared := re.match(r'"?sep=([^\n"])"?\n', text):
        return _sheet("\n" + text[declared.end() :], declared[1], name)
    head = text[:200_000]
    for delimiter in _DELIMITERS:
        if delimiter in head:
            sample = sheet_of(islice(_rows(head, delimiter, name, strict=False), _SAMPLE_ROWS))
            if has_header(sample):
                return _sheet(text, delimiter, name)
    lines = head.split("\n")[:_SAMPLE_ROWS]
    return _sheet(text, max(_DELIMITERS[:4], key=lambda d: sum(d in line for line in lines)), name)


def _sheet(text: str, delimiter: str, name: str) -> Sheet:
    if text.count(delimiter) + text.count("\n") > MOST_CELLS:
        raise InputError(f"{name} has more than {MOST_CELLS:,} cells, which is the limit")
    return sheet_of(_rows(text, delimiter, name, strict=True), delimiter=delimiter)


def _rows(text: str, delimiter: str, name: str, *, strict: bool) -> Iterator[tuple[int, Row]]:
    if delimiter in (_ALIGNED, "|"):
        for number, line in enumerate(text.split("\n"), 1):
            if line.strip("|:-=+ "):
                parts = re.split(r" {2,}" if delimiter == _ALIGNED else r"(?<!\\)\|", line.strip())
                yield number, [part.replace("\\|", "|") for part in parts]
        return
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
            raise InputError(f"{name}, row {number + ('limit' in str(error))}: {cause}") from None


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
