"""Gathers a table's precedence from wherever it stands."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

from dlbp.base.errors import InputError, quoted, some
from dlbp.instances.assembly import Draft, Reading
from dlbp.instances.tables.cells.grid import Cell, Row, Sheet, at, filled, is_figure, text_of
from dlbp.instances.tables.cells.marks import is_nothing
from dlbp.instances.tables.cells.references import Groups, References
from dlbp.instances.tables.columns.headers import Header
from dlbp.instances.tables.columns.layout import Layout
from dlbp.instances.tables.columns.titles import LINKS
from dlbp.instances.tables.precedence.matrices import matrix_on, matrix_under
from dlbp.instances.tables.precedence.pairs import Block, pairs_in_header, pairs_on, pairs_under

_MOST_ROWS_TRIED, _MOST_STARTS_TRIED = 300, 15


def blocks_in_header(sheet: Sheet, header: Header, id: int, reading: Reading) -> list[Block]:
    """A matrix or pairs whose titles stand in the table's own header."""
    if not header.rows or any(role in reading.columns for role in LINKS):
        return []
    references = References.among(at(c, id) for n, c in sheet.rows.items() if n > header.row)
    timed = {c for role in ("time", "low", "mode", "high") for c in header.roles.get(role, [])}
    matrix = matrix_under(sheet, header.row, references, reading.file, id)
    if matrix and timed - set(matrix.columns):
        return [matrix]
    pairs = pairs_in_header(sheet, header, id, references)
    return [pairs] if pairs else []


def block_below(sheet: Sheet, header: Header, layout: Layout, file: str) -> Block | None:
    """A matrix or pairs under the tasks, which end there."""
    numbers = [number for number in sheet.rows if number > header.row]
    starts = [
        number
        for above, number in pairwise(numbers)
        if number > above + 1
        or not is_figure(layout.time_in(sheet.rows[number]))
        or not is_figure(layout.time_in(sheet.rows[above]))
    ]
    for top in sorted({*starts[:_MOST_STARTS_TRIED], *starts[-_MOST_STARTS_TRIED:]}):
        cells = sheet.rows[top]
        free = [column for column in filled(cells) if column <= max(layout.used)]
        if at(cells, layout.id) == at(header.titles, layout.id) and len(free) > 2:
            continue
        references = References.among(sheet.cell(n, layout.id) for n in numbers if n < top)
        worded = not any(is_figure(cells[column]) for column in free)
        if worded and (block := pairs_under(sheet, top, free, references)):
            return block
        cornered = not references.known(text_of(at(cells, layout.id)))
        if cornered and (block := matrix_under(sheet, top, references, file)):
            return block
    return None


def block_beside(sheet: Sheet, free: dict[int, list[int]], references: References) -> Block | None:
    for top, columns in list(free.items())[:_MOST_ROWS_TRIED]:
        if block := pairs_under(sheet, top, columns, references):
            return block
    return None


def blocks_on(sheets: list[Sheet], references: References, file: str) -> list[Block]:
    def on(sheet: Sheet) -> Iterator[Block]:
        matrix = matrix_on(sheet, references, file)
        return iter([matrix]) if matrix else pairs_on(sheet, references)

    found = [block for sheet in sheets for block in on(sheet)]
    if len(found) > 1:
        names = some(quoted(block.sheet.name) for block in found)
        raise InputError(f"{file}: the sheets {names} each list precedence; choose with --sheet")
    return found


def referred(
    rows: dict[int, Row], layout: Layout, blocks: list[Block], references: References, file: str
) -> set[str]:
    cells = [at(row, column) for row in rows.values() for column in layout.naming]
    cells += [end for block in blocks for link in block.links for end in link[:2]]
    names: set[str] = set()
    for cell in cells:
        own = references.names_in(cell)
        references.count(len(own) / 2 if blocks else len(own), file)
        names.update(own)
    return names


class Links:
    """`needs` has each task's predecessors; `places` says where those from elsewhere stood."""

    def __init__(self, references: References, draft: Draft, file: str) -> None:
        self._references, self._draft, self._file = references, draft, file
        self.needs: dict[int, Groups] = defaultdict(list)
        self.places: dict[int, str] = {}

    def _read(self, cell: Cell, owner: str, either_or: bool, place: Callable[[], str]) -> Groups:
        try:
            groups = self._references.read(cell, owner)
            if either_or and all(len(group) == 1 for group in groups):
                if text_of(cell).count("(") > 1:
                    raise InputError(f"{quoted(cell)} has several groups; write them as 1|2, 3|4")
                groups = [tuple(name for (name,) in groups)] if groups else []
        except InputError as error:
            self._draft.fault(place(), error)
            return []
        return groups

    def _add(self, row: int, groups: Groups) -> None:
        self._references.count(sum(map(len, groups)), self._file)
        self.needs[row] += groups

    def _follow(self, groups: Groups, later: Groups, row_of: dict[str, int], place: str) -> None:
        for group in later:
            if len(group) > 1:
                self._draft.fault(place, "either-or is for predecessors, not for successors")
            elif group[0] not in row_of:
                hint = self._references.hint(group[0])
                self._draft.fault(place, f"unknown task {quoted(group[0])}{hint}")
            else:
                self._add(row_of[group[0]], groups)
                self.places[row_of[group[0]]] = place

    def from_row(
        self,
        cells: Row,
        task: tuple[int, str],
        layout: Layout,
        row_of: dict[str, int],
        place_of: Callable[[int], str],
    ) -> None:
        row, id = task
        for column, role in layout.links.items():
            groups = self._read(
                at(cells, column), id, role == "either_or", partial(place_of, column)
            )
            if role == "successors":
                self._follow([(id,)], groups, row_of, place_of(column) if groups else "")
                continue
            others = (
                at(cells, c) for c, r in layout.links.items() if r != "successors" and c != column
            )
            lone = role == "either_or" and [len(group) for group in groups] == [1]
            if lone and not all(map(is_nothing, others)):
                cause = "one id is no choice; list all alternatives in this cell, as in 2, 3"
                self._draft.fault(place_of(column), cause)
            self._add(row, groups)

    def from_block(self, block: Block, row_of: dict[str, int]) -> None:
        for link in block.links:
            place = block.sheet.place(link.row)
            earlier = self._read(link.earlier, "", link.either_or, place.__str__)
            later = self._read(link.later, "", False, place.__str__)
            for name in (name for group in earlier for name in group if not later):
                if name not in row_of:
                    self._draft.fault(place, f"{quoted(name)} is neither a task nor a pair of them")
            self._follow(earlier, later, row_of, place)
