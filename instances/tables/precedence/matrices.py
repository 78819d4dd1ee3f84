"""Precedence as a matrix, with a row and a column for each task."""

from itertools import islice

from dlbp.base.errors import InputError, quoted
from dlbp.instances.tables.cells.grid import Sheet, filled, is_empty, refuse_lost, text_of
from dlbp.instances.tables.cells.marks import flag_of
from dlbp.instances.tables.cells.references import References
from dlbp.instances.tables.precedence.pairs import Block, Link
from dlbp.instances.vocabulary import phrase

_MOST_ROWS_ABOVE = 200


def _task_columns(sheet: Sheet, top: int, references: References) -> dict[int, str]:
    """The longest run of neighbouring titles that are ids."""
    runs: list[dict[int, str]] = [{}]
    for column, cell in enumerate(sheet.rows[top]):
        if id := references.known(text_of(cell)):
            runs[-1][column] = id
        elif runs[-1]:
            runs.append({})
    return max(runs, key=len)


def _is_total(label: str) -> bool:
    return "total" in phrase(label).bare


def matrix_under(
    sheet: Sheet, top: int, references: References, file: str, id_column: int | None = None
) -> Block | None:
    """Read in the one direction that fits the order in which the tasks are listed."""
    columns = _task_columns(sheet, top, references)
    if len(set(columns.values())) < max(2, len(columns)):
        return None
    titled = set(columns.values())
    side = min(columns) - 1 if id_column is None else id_column
    named = ((n, references.known(text_of(sheet.cell(n, side)))) for n in sheet.rows if n > top)
    rows = {number: id for number, id in named if id and (id in titled or not _is_total(id))}
    if len(rows) < 2 or 2 * len(columns) <= len(rows) or side in columns:
        return None
    marks = {True: list[Link](), False: list[Link]()}
    for number, id in rows.items():
        for column, cell in filled(sheet.rows[number]).items():
            if column not in columns or columns[column] == id or cell in (0, "0"):
                continue
            try:
                refuse_lost(cell)
                if (flag := flag_of(cell)) is None:
                    raise InputError(
                        f"{quoted(cell)} is no mark of a precedence matrix; write 1 or 0"
                    )
            except InputError as error:
                raise InputError(f"{file}: {sheet.place(number, column)}: {error}") from None
            if flag:
                forward = references.rank(id) < references.rank(columns[column])
                pair = [[id], [columns[column]]][:: 1 if forward else -1]
                marks[forward].append(Link(pair[0], pair[1], number))
                references.count(1, file)
    if marks[True] and marks[False]:
        odd = min(marks.values(), key=len)[0]
        raise InputError(
            f"{file}: {sheet.place(odd.row)}: the precedence matrix has marks on both sides of "
            "its diagonal, so it does not show whether rows come before columns; list the tasks "
            "in an order in which they can be done, or give a column of predecessors"
        )
    own = [side] * (id_column is None)
    return Block(sheet, [top, *rows], [*own, *columns], marks[True] + marks[False])


def matrix_on(sheet: Sheet, references: References, file: str) -> Block | None:
    for top, cells in islice(sheet.rows.items(), _MOST_ROWS_ABOVE):
        # The first row of a list of pairs has two ids too, but no corner.
        cornered = is_empty(cells[0]) or not references.known(text_of(cells[0]))
        if cornered and (block := matrix_under(sheet, top, references, file)):
            return block
    return None
