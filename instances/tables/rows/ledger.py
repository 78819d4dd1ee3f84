"""Accounts for every cell that is not empty: it is used, or a notice names it."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby

from dlbp.base.errors import notify, quoted, some
from dlbp.instances.assembly import Reading
from dlbp.instances.tables.cells.grid import Cell, Row, Sheet, at, is_empty, text_of
from dlbp.instances.tables.cells.marks import flag_of, is_nothing
from dlbp.instances.tables.cells.references import References
from dlbp.instances.tables.columns.headers import Header
from dlbp.instances.tables.columns.layout import Layout
from dlbp.instances.vocabulary import mentions, phrase

_SAMPLE, _MOST_QUOTED = 500, 8


class Ledger:
    def __init__(self, sheets: list[Sheet]) -> None:
        self._sheets = sheets
        self._used: dict[int, dict[int, frozenset[int]]] = {id(sheet): {} for sheet in sheets}

    def use(self, sheet: Sheet, rows: Iterable[int], columns: Iterable[int]) -> None:
        used, added = self._used[id(sheet)], frozenset(columns)
        for row in rows:
            used[row] = used[row] | added if row in used else added

    def release(self, sheet: Sheet, column: int) -> None:
        used = self._used[id(sheet)]
        used.update({row: own - {column} if len(own) > 1 else own for row, own in used.items()})

    def free(self, sheet: Sheet) -> dict[int, list[int]]:
        """For each row, the columns of its cells that are not used."""
        used = self._used[id(sheet)]
        found = (
            (
                n,
                [
                    c
                    for c, cell in enumerate(row)
                    if c not in used.get(n, ()) and not is_empty(cell)
                ],
            )
            for n, row in sheet.rows.items()
            if n not in used or not used[n].issuperset(range(len(row)))
        )
        return {number: columns for number, columns in found if columns}

    def unused_sheets(self) -> list[Sheet]:
        return [sheet for sheet in self._sheets if sheet.rows and not self._used[id(sheet)]]

    def report_sheets(self, main: Sheet, file: str) -> None:
        if unused := self.unused_sheets():
            names = (quoted(sheet.name) + " (hidden)" * sheet.hidden for sheet in unused)
            notify(f"{file}: read the sheet {quoted(main.name)}; not used: {some(names, 50)}")
        for sheet in self._sheets:
            used, where = self._used[id(sheet)], f", sheet {quoted(sheet.name)}" * bool(sheet.name)
            if hidden := sorted(sheet.hidden_rows.intersection(used)):
                notify(f"{file}{where}: hidden, and read all the same: row {_spans(hidden)}")
            if used and (free := self.free(sheet)):
                notify(f"{file}{where}: not used: {_cells(sheet, free)}")

    def report_columns(
        self,
        sheet: Sheet,
        header: Header,
        layout: Layout,
        tasks: dict[int, Row],
        reading: Reading,
        advice: str = "",
    ) -> bool:
        """Names the columns that were passed over, and says whether there are any."""
        unused: dict[int, dict[int, Cell]] = defaultdict(dict)
        for number, columns in self.free(sheet).items():
            for column in columns if number in tasks or number in header.rows else ():
                unused[column][number] = sheet.cell(number, column)
        if not unused:
            return False
        self.use(sheet, [*header.rows, *tasks], unused)
        used = sorted({own for c in layout.used for own in sheet.added.get(c, [c])})
        text = (
            f"{reading.file}: used the columns {some(map(header.name, used), 30)}; "
            f"not used: {some(map(header.name, sorted(unused)), 100)}{advice}"
        )
        references = References.among(at(cells, layout.id) for cells in tasks.values())
        for column in sorted(unused)[:30]:
            cells = [(at(tasks[n], layout.id), c) for n, c in unused[column].items() if n in tasks]
            role = _looks_like(cells[:_SAMPLE], len(tasks), references)
            taken = "hazardous" in layout.single if role == "hazardous" else bool(layout.links)
            counts = "count" in header.title(column).says.kinds
            if role == "hazardous" and not _speaks_of_danger(at(header.titles, column)):
                continue
            if role and not (taken or counts) and role not in reading.columns:
                wording = f". {header.name(column)} looks like {role}; if so, give {{}}"
                text += reading.remedy(wording, columns={role: header.argument(column)})
        notify(text)
        return True


def _speaks_of_danger(title: str) -> bool:
    return "hazard" in phrase(title).kinds or mentions(title, "risk")


def _looks_like(cells: list[tuple[Cell, Cell]], rows: int, references: References) -> str | None:
    """Only the order of the rows tells predecessors from successors, so it must be unanimous."""
    flags = [flag_of(cell) for _, cell in cells]
    if any(flags) and None not in flags and (len(cells) < rows or not all(flags)):
        return "hazardous"
    named = [(text_of(id), cell) for id, cell in cells if not is_nothing(cell)]
    if len(named) == rows or not all(references.are_known(cell) for _, cell in named):
        return None
    earlier = {
        references.rank(name) < references.rank(references.known(id) or id)
        for id, cell in named
        for name in references.names_in(cell)
    }
    return None if len(earlier) != 1 else "predecessors" if earlier.pop() else "successors"


def _spans(numbers: list[int]) -> str:
    runs = ([n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0]))
    return some((f"{run[0]} to {run[-1]}" if run[1:] else run[0] for run in runs), 50)


def _cells(sheet: Sheet, free: dict[int, list[int]]) -> str:
    rows = list(free)
    shown = [
        f"row {row} ({some((quoted(text_of(sheet.cell(row, c)), 30) for c in free[row]), 4)})"
        for row in rows[:_MOST_QUOTED]
    ]
    rest = [f"and cells in row {_spans(rows[_MOST_QUOTED:])}"] * (len(rows) > _MOST_QUOTED)
    return ", ".join(shown + rest)
