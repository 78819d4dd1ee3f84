"""Reads the sheets of a table into an instance."""

from collections import defaultdict
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

from dlbp.errors import InputError, notify, quoted, some
from dlbp.instance import Instance, check_size
from dlbp.instances.assembly import Draft, Request, assemble
from dlbp.instances.tables.grid import Sheet, at, choose_sheet, id_of, is_empty, text_of
from dlbp.instances.tables.headers import Header, find_header, likeliest_titles
from dlbp.instances.tables.layout import FLAGS, lay_out, report_unused
from dlbp.instances.tables.pairs import Pairs, find_pairs
from dlbp.instances.tables.quantities import SECOND, Quantities, convert, unit_in, unit_of
from dlbp.instances.tables.references import NONE, Groups, References
from dlbp.instances.tables.surroundings import CycleRow, split_rows
from dlbp.limits import MOST_TASKS


def task_header(sheet: Sheet, request: Request) -> Header | None:
    return find_header(sheet, request.columns, lambda header: header.lists_tasks)


def read_table(sheets: list[Sheet], request: Request) -> Instance:
    offered = [choose_sheet(sheets, request.sheet, request.file)] if request.sheet else sheets
    found = [(sheet, header) for sheet in offered if (header := task_header(sheet, request))]
    if not any(sheet.rows for sheet in offered):
        raise InputError(f"{request.file} is empty")
    if not found:
        titles = "; ".join(likeliest_titles(sheet) for sheet in offered[:5] if sheet.rows)
        raise InputError(
            f"{request.file}: no header row with a task and a time column. Headers found: "
            f"{titles}. "
            "Name the columns, as in --columns task=Nr,time=Dauer,predecessors=Vorg\u00e4nger"
        )
    if len(found) > 1:
        names = some(quoted(sheet.name) for sheet, _ in found)
        raise InputError(f"{request.file}: the sheets {names} each list tasks; choose with --sheet")
    sheet, header = found[0]
    others = [s for s in sheets if s is not sheet and s.rows and not task_header(s, request)]
    return assemble(_Table(sheet, header, request).read(others), request)


class _Table:
    def __init__(self, sheet: Sheet, header: Header, request: Request) -> None:
        self._sheet, self._header, self._request = sheet, header, request
        if len(sheet.rows) > 2 * MOST_TASKS:
            check_size(request.file, sum(number > header.row for number in sheet.rows))
        self._layout = lay_out(sheet, header, request)
        self._body = split_rows(sheet, header, self._layout.id, self._layout.times)
        check_size(request.file, len(self._body.tasks))
        self._draft = Draft(self._place_of)
        self._ids = self._read_ids()
        self._rows = list(self._ids)
        self._references = References(self._ids.values())
        self._elsewhere: dict[str, str] = {}
        columns = [*self._layout.times, self._layout.demand]
        cells = [at(row, column) for row in self._body.tasks.values() for column in columns]
        cells += [value for cycle in self._body.cycles for value in cycle.values]
        self._quantities = Quantities(cells, sheet.delimiter)
        self._unit = self._time_unit()

    def _place(self, row: int, column: int | None) -> str:
        return self._sheet.place(row, column, at(self._header.titles, column)[:40])

    def _place_of(self, task: int, field: str) -> str:
        layout, row = self._layout, self._rows[task]
        if field == "predecessors" and not layout.predecessors:
            return self._elsewhere.get(self._ids[row], self._place(row, None))
        if field == "time" and len(layout.times) > 1:
            return f"{self._place(row, None)}, columns {some(map(self._header.name, layout.times))}"
        columns = {"time": layout.times, "predecessors": layout.predecessors, "task": [layout.id]}
        return self._place(row, columns[field][0] if field in columns else getattr(layout, field))

    def _cell(
        self, row: int, column: int | None, read: Callable[[Any], Any], otherwise: Any
    ) -> Any:
        try:
            return read(at(self._body.tasks[row], column))
        except InputError as error:
            self._draft.fault(self._place(row, column), error)
            return otherwise

    def _read_ids(self) -> dict[int, str]:
        def required(cell: Any) -> str:
            if is_empty(cell):
                raise InputError("the task id is missing; fill it in, or delete the row")
            return id_of(cell)

        ids = {row: self._cell(row, self._layout.id, required, "") for row in self._body.tasks}
        return {row: id for row, id in ids.items() if id}

    def _time_unit(self) -> Decimal | None:
        """The header's unit; else the one that the cells carry, or seconds if they differ."""
        titles = [at(self._header.titles, column) for column in self._layout.times]
        named = {unit_in(title) for title in titles}
        if len(titles) == 3 and unit_in(titles[1]) is None:
            # Beside "Mode" and "Max", "Min" is no unit.
            named = {None}
        if len(named - {None}) > 1:
            self._draft.fault(
                self._place(self._header.row, None), "the time columns differ in unit"
            )
        if unit := next(filter(None, named), None):
            return unit
        cells = [(n, c, at(self._body.tasks[n], c)) for n in self._ids for c in self._layout.times]
        units = {
            unit_of(cell) for _, _, cell in cells if not is_empty(cell) and text_of(cell) != "0"
        }
        if None in units and units - {None, SECOND}:
            row, column, cell = next(one for one in cells if unit_of(one[2]) not in (None, SECOND))
            cause = f"{quoted(cell)} has a unit and other times have none; put one in the header"
            self._draft.fault(self._place(row, column), cause)
        units.discard(None)
        unit = SECOND if len(units) > 1 else next(iter(units), None)
        if unit == SECOND:
            notify(
                f"{self._request.file}: times are read in seconds; so is a cycle time without "
                "a unit"
            )
        return unit

    def read(self, other_sheets: list[Sheet]) -> Draft:
        layout, request = self._layout, self._request
        needs = self._read_precedence(other_sheets)
        for row, id in self._ids.items():
            self._check_width(row)
            self._draft.add(
                id,
                time=self._time(row, id),
                description=text_of(at(self._body.tasks[row], layout.description)),
                demand=self._cell(row, layout.demand, self._demand, 0),
                hazardous=self._cell(row, layout.hazardous, _flag, False),
                predecessors=needs[row],
            )
        if request.cycle_time is None:
            self._read_cycle_time()
        if self._body.skipped:
            notify(f"{request.file}: skipped as totals or notes: row {some(self._body.skipped)}")
        rows = list(self._body.tasks.values())
        report_unused(self._header, layout, rows, self._references, request)
        return self._draft

    def _check_width(self, row: int) -> None:
        """Cells that spill over are the mark of a delimiter inside a value."""
        cells, titles = self._body.tasks[row], self._header.titles
        after_links = [column + 1 for column in self._layout.predecessors + self._layout.successors]
        beyond = range(len(titles), len(cells)) if self._sheet.delimiter else []
        spilled = [
            c
            for c in after_links
            if not at(titles, c) and self._references.known(text_of(at(cells, c)))
        ]
        for column in (*spilled, *beyond):
            if not is_empty(at(cells, column)):
                self._draft.fault(
                    self._place(row, column),
                    f"{quoted(cells[column])} stands under no header; keep a list, or a text that "
                    "holds the separator, in one cell by putting it in double quotes",
                )
                return

    def _time(self, row: int, id: str) -> list[Any]:
        columns, cells = self._layout.times, self._body.tasks[row]
        what, parts = f"task {id}: the time", []
        for column in columns:
            try:
                title = at(self._header.titles, column)
                parts += self._quantities.time(at(cells, column), self._unit, what, title)
            except InputError as error:
                self._draft.fault(self._place(row, column), error)
                return [0]
        return parts

    def _demand(self, cell: Any) -> Any:
        return (
            0 if text_of(cell).casefold() in NONE else self._quantities.number(cell, "the demand")
        )

    def _read_precedence(self, other_sheets: list[Sheet]) -> dict[int, Groups]:
        needs: dict[int, Groups] = defaultdict(list)
        row_of = {id: row for row, id in self._ids.items()}

        def link(groups: Groups, later: Groups, place: str) -> None:
            for group in later:
                if len(group) > 1:
                    self._draft.fault(place, "either-or is for predecessors, not for successors")
                elif group[0] not in row_of:
                    self._draft.fault(
                        place, f"unknown task {quoted(group[0])}{self._references.hint(group[0])}"
                    )
                else:
                    needs[row_of[group[0]]] += groups
                    self._elsewhere[group[0]] = place

        for row, id in self._ids.items():
            for column in self._layout.predecessors:
                needs[row] += self._cell(row, column, partial(self._references.read, owner=id), [])
            for column in self._layout.successors:
                later = self._cell(row, column, partial(self._references.read, owner=id), [])
                link([(id,)], later, self._place(row, column))
        for pairs in self._pair_sheets(other_sheets):
            for row, cells in pairs.sheet.rows.items():
                if row > pairs.header_row:
                    try:
                        earlier, later = (
                            self._references.read(at(cells, c), "") for c in pairs[2:]
                        )
                        link(earlier, later, pairs.sheet.place(row))
                    except InputError as error:
                        self._draft.fault(pairs.sheet.place(row), error)
        return needs

    def _pair_sheets(self, sheets: list[Sheet]) -> list[Pairs]:
        request, layout = self._request, self._layout
        # In a workbook of several products, pairs may belong to another.
        wanted = not (request.sheet and (layout.predecessors or layout.successors))
        found = [
            p for s in sheets if wanted and (p := find_pairs(s, request.columns, self._references))
        ]
        if len(found) > 1:
            names = some(quoted(pairs.sheet.name) for pairs in found)
            raise InputError(f"{request.file}: the sheets {names} each list precedence; keep one")
        if unused := [
            quoted(s.name) for s in sheets if all(s is not pairs.sheet for pairs in found)
        ]:
            notify(
                f"{request.file}: read the sheet {quoted(self._sheet.name)}; not used: "
                f"{some(unused)}"
            )
        return found

    def _read_cycle_time(self) -> None:
        cycles = list(self._body.cycles)
        if (column := self._layout.cycle) is not None:
            rows = {text_of(at(cells, column)): row for row, cells in self._body.tasks.items()}
            title = self._header.titles[column]
            cycles += [
                CycleRow(row, column, title, [self._body.tasks[row][column]])
                for text, row in rows.items()
                if text
            ]
        for cycle in cycles[:20]:
            before, place = self._draft.cycle_time, self._sheet.place(cycle.number, cycle.column)
            self._draft.set_cycle_time(place, partial(self._cycle_time, cycle))
            if before not in (None, self._draft.cycle_time):
                self._draft.fault(
                    place, f"a second cycle time, beside {before}; choose with --cycle-time"
                )

    def _cycle_time(self, cycle: CycleRow) -> list[Any]:
        what, values = "the cycle time", cycle.values
        if len(values) == 3:
            values = [value.strip("()[] ") if isinstance(value, str) else value for value in values]
        parts = [
            part
            for value in values
            for part in self._quantities.time(value, self._unit, what, cycle.label)
        ]
        own = None if any(map(unit_of, values)) else unit_in(cycle.label)
        return convert(parts, own, self._unit, what)


def _flag(cell: Any) -> bool:
    flag = FLAGS.get(id_of(cell).casefold())
    if flag is None:
        raise InputError(
            f"{quoted(cell)} is no hazard mark; write yes or no, true or false, 1 or 0, or x"
        )
    return flag
