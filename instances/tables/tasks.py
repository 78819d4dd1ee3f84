"""Reads a table of tasks, and what its file says around it, into a draft."""

from collections.abc import Callable
from functools import partial
from typing import Any

from dlbp.base.errors import InputError, notify, quoted, some
from dlbp.base.limits import MOST_TASKS
from dlbp.base.text import pastable
from dlbp.instances.assembly import PART_OF, Draft, Reading, TableFound
from dlbp.instances.tables.cells.grid import Cell, Sheet, at, id_of, is_empty, is_figure, text_of
from dlbp.instances.tables.cells.marks import is_absent, is_nothing, read_flag
from dlbp.instances.tables.cells.quantities import Quantities
from dlbp.instances.tables.cells.references import References
from dlbp.instances.tables.columns.choices import Area
from dlbp.instances.tables.columns.extensions import ExtensionReader, observed
from dlbp.instances.tables.columns.headers import Header
from dlbp.instances.tables.columns.ids import id_column
from dlbp.instances.tables.columns.layout import OPTIONAL, lay_out
from dlbp.instances.tables.columns.own_columns import OwnColumns, column_named
from dlbp.instances.tables.columns.proportions import notify_of_odd_times
from dlbp.instances.tables.columns.skills import Entry, skills_from
from dlbp.instances.tables.columns.time_evidence import unused_factors
from dlbp.instances.tables.columns.timing import Timing
from dlbp.instances.tables.precedence import links
from dlbp.instances.tables.precedence.pairs import Block
from dlbp.instances.tables.rows.judging import Rows
from dlbp.instances.tables.rows.ledger import Ledger
from dlbp.instances.tables.rows.solutions import solution_below, without_solution_beside
from dlbp.instances.tables.settings.statements import Statement
from dlbp.instances.tables.settings.surroundings import Surroundings
from dlbp.instances.tables.work import Work
from dlbp.product.instance import check_size
from dlbp.product.takt import SECONDS_IN
from dlbp.product.task import EXTENSIONS, SPREADS


class TaskTable:
    def __init__(
        self, sheets: list[Sheet], whole: Sheet, header: Header, reading: Reading, work: Work
    ) -> None:
        self._whole, self._reading, self.ledger = whole, reading, Ledger(sheets)
        sheet = self._sheet = Area.of(reading.range).of_sheet(whole) if reading.range else whole
        self._work, header = work, without_solution_beside(header)
        self._operators = {
            name: column_named(header, name, "--operators", reading.file)[1]
            for name in work.operators
            if name not in work.matrix
        }
        header = header.without(set(self._operators.values()))
        if not header.has("takes_apart") and not reading.columns.get("yields"):
            header = header.without(set(header.roles.get("yields", [])))
        id = id_column(sheet, header, reading)
        assert id is not None
        self._blocks = links.blocks_in_header(sheet, header, id, reading)
        header = self._header = header.without({c for b in self._blocks for c in b.columns})
        layout = self._layout = lay_out(sheet, header, id, reading)
        self._rows = {n: cells for n, cells in sheet.rows.items() if n > header.row}
        if below := links.block_below(sheet, header, layout, reading.file):
            self._blocks.append(below)
            self._rows = {n: cells for n, cells in self._rows.items() if n < below.rows[0]}
        if end := solution_below(sheet, header):
            self._rows = {n: cells for n, cells in self._rows.items() if n < end}
        if len(self._rows) > 2 * MOST_TASKS:
            check_size(reading.file, sum(not is_empty(at(c, id)) for c in self._rows.values()))
        self._draft = Draft(self._place_of)

    def _place(self, row: int, column: int | None) -> str:
        return self._sheet.place(row, column, at(self._header.titles, column)[:40])

    def _place_of(self, task: int, field: str) -> str:
        layout, row = self._layout, self._task_rows[task]
        if field == "predecessors":
            own = [column for column, role in layout.links.items() if role != "successors"]
            elsewhere = self._links.places.get(row, self._place(row, None))
            return self._place(row, own[0]) if own else elsewhere
        if field == "time" and len(layout.times) > 1:
            return f"{self._place(row, None)}, columns {some(map(self._header.name, layout.times))}"
        return self._place(
            row, {"time": layout.times[0], "task": layout.id, **layout.single}.get(field)
        )

    def _cell(
        self, row: int, column: int | None, read: Callable[[Cell], Any], otherwise: Any
    ) -> Any:
        try:
            return read(at(self._rows[row], column))
        except InputError as error:
            self._draft.fault(self._place(row, column), error)
            return otherwise

    def read(self, others: list[Sheet], several_products: bool) -> Draft:
        layout, reading, ledger = self._layout, self._reading, self.ledger
        self._find_blocks([] if several_products and layout.links else others)
        self._refuse_a_work_plan()
        referred = partial(links.referred, self._rows, layout, self._blocks, file=reading.file)
        body = Rows(self._sheet, self._header, layout, self._rows, referred, reading).split()
        check_size(reading.file, len(body.tasks))
        for row, conflict in body.conflicts.items():
            self._draft.fault(self._place(row, None), conflict)
        found = {row: self._cell(row, layout.id, _required_id, "") for row in body.tasks}
        ids = {row: id for row, id in found.items() if id}
        self._task_rows, self._references = list(ids), References(ids.values())
        self._draft.places, self._draft.sheet = (
            list(map(self._whole.row_name, ids)),
            self._whole.name,
        )
        table_rows = [*self._header.rows, *body.tasks, *body.continuations, *body.repeated_headers]
        sources = [column for own in self._whole.added.values() for column in own]
        ledger.use(self._whole, table_rows, [*layout.used, *sources])
        if reading.on_table:
            reading.on_table(self._found([*ids, *body.continuations]))
        self._read_links(ids, body.continuations)

        around = Surroundings((self._whole, self._sheet), self._header, layout, ledger, reading)
        statements = around.statements(body.statements, list(ids), others)
        self._draft.work |= self._work.settings
        own = OwnColumns(self._header, statements, reading, self._draft)
        ledger.use(self._whole, table_rows, [*own.columns.values(), *self._operators.values()])
        if reading.current is not None:
            ledger.use(self._whole, table_rows, self._header.roles.get("station", []))
        columns = [*layout.times, *map(layout.single.get, ("demand", "revenue", "cost", *SPREADS))]
        columns += self._operators.values()
        cells = [at(row, column) for row in body.tasks.values() for column in columns]
        cells += [
            value
            for one in statements
            if one.kind in ("cycle", "station_cost")
            for value in one.values
        ]
        self._numbers = Quantities(cells, self._sheet.delimiter)
        self._timing = Timing(self._header, layout.times, body.tasks, self._numbers, reading.file)
        for row, column, cause in self._timing.faults:
            self._draft.fault(self._place(row, column), cause)
        self._draft.time_unit, self._draft.clock = self._timing.unit_name, self._timing.clock
        self._reader = ExtensionReader(
            self._references, self._numbers, self._timing, self._header, layout
        )
        extensions = self._read_extensions(ids, statements)
        for row, id in ids.items():
            fields = {field: values[row] for field, values in extensions.items()}
            attributes = {
                name: self._cell(row, column, partial(own.read, name, self._numbers), 0)
                for name, column in own.columns.items()
            }
            self._read_task(row, id, fields | ({"attributes": attributes} if attributes else {}))
        self._read_skills(ids)
        if layout.observations:
            notify(
                f"{reading.file}: each task's time is the mean of its observations in "
                f"{some(map(self._header.name, layout.times))}, and its deviation is theirs"
            )
        if reading.cycle_time is None:
            around.read_cycle_time(
                self._draft,
                self._timing,
                [one for one in statements if one.kind == "cycle"],
                others,
            )
        if lagged := self._references.lagged:
            notify(
                f"{reading.file}: a line has no waiting times, so the lag in {some(lagged)} is "
                "left out"
            )

        notify_of_odd_times(self._whole, list(ids), layout.times, reading.file)
        passed_over = ledger.report_columns(
            self._whole,
            self._header,
            layout,
            body.tasks,
            reading,
            unused_factors(self._sheet, self._header, layout, reading),
        )
        ledger.report_sheets(self._whole, reading.file)
        if (passed_over or ledger.unused_sheets()) and not any(self._links.needs.values()):
            notify(
                f"{reading.file}: no precedence was read, so the tasks may come in any order; if "
                "it stands in what was not used, name it with --columns or --sheet"
            )
        return self._draft

    @property
    def is_numbered(self) -> bool:
        return self._layout.id in self._whole.added

    def _found(self, rows: list[int]) -> TableFound:
        whole, roles = self._whole, self._layout.roles
        parts = {
            c: PART_OF + roles.get(own, "time") for own in whole.added for c in whole.added[own]
        }
        return TableFound(
            whole.name,
            self._header.rows,
            parts | roles,
            [whole.origins.get(row, (row, 0))[0] for row in rows],
            whole.is_transposed,
            self.is_numbered,
        )

    def _read_skills(self, ids: dict[int, str]) -> None:
        matrix, draft = dict(self._work.matrix), self._draft
        for name, column in self._operators.items():
            if (
                self._header.title(column).says.unit not in (None, SECONDS_IN.get(draft.time_unit))
                and draft.time_unit
            ):
                draft.fault(
                    self._place(self._header.row, column), "the time columns differ in unit"
                )
            matrix[name] = {
                id: Entry(at(self._rows[row], column), self._place(row, column))
                for row, id in ids.items()
            }
        if not matrix:
            return
        matrix = {name: matrix[name] for name in self._work.operators}
        standard = [task.time for task in draft.tasks if self._work.has_standard_times]
        found = skills_from(matrix, list(ids.values()), standard, self._timing.of_task, draft)
        for index, (row, skills) in enumerate(zip(ids, found, strict=True)):
            try:
                draft.tasks[index] = self._work.with_skills(draft.tasks[index], skills)
            except InputError as error:
                draft.fault(self._place(row, None), error)

    def took_only_precedence_from(self, sheet: Sheet) -> bool:
        """Figures beside its arcs would be the times of a product of its own."""
        rows = [row for block in self._blocks if block.sheet is sheet for row in block.rows]
        free = self.ledger.free(sheet)
        timed = [n for n in rows if any(is_figure(sheet.cell(n, c)) for c in free.get(n, ()))]
        return bool(rows) and 2 * len(timed) < len(rows)

    def _refuse_a_work_plan(self) -> None:
        header = self._header
        ours = "model" in header.titles or any(t.startswith("time_") for t in header.titles)
        ordered = header.has("station") and header.has("position")
        if ours and ordered and not (self._layout.links or self._blocks):
            raise InputError(
                f"{self._reading.file} is a work plan, which holds no precedence. Name the "
                f"product's own file, and give this one as --start {pastable(self._reading.file)}"
            )

    def _find_blocks(self, others: list[Sheet]) -> None:
        layout = self._layout
        if layout.links and not others and not self._reading.precedence:
            return
        timed = (
            c
            for c in self._rows.values()
            if layout.time_in(c) != "" or not self._reading.precedence
        )
        references = References.among(at(cells, layout.id) for cells in timed)
        if self._reading.precedence and self._reading.read_precedence:
            self._blocks.append(self._reading.read_precedence(self._reading, references))
            return
        if not self._blocks and not layout.links:
            beside = Ledger([self._sheet])
            beside.use(self._sheet, [*self._header.rows, *self._rows], layout.used)
            beside.use(self._sheet, self._header.rows, range(len(self._header.titles)))
            block = links.block_beside(self._sheet, beside.free(self._sheet), references)
            self._blocks += [block] if block else []
        self._blocks += links.blocks_on(others, references, self._reading.file)

    def _use(self, block: Block) -> None:
        sheet = self._whole if block.sheet is self._sheet else block.sheet
        ledger = Ledger([sheet]) if sheet.file else self.ledger
        ledger.use(sheet, block.rows, block.columns)
        if sheet.file:
            ledger.report_sheets(sheet, sheet.file)

    def _read_links(self, ids: dict[int, str], continuations: dict[int, int]) -> None:
        self._links = links.Links(self._references, self._draft, self._reading.file)
        row_of = {id: row for row, id in ids.items()}
        for row, own in [*zip(ids, ids, strict=True), *continuations.items()]:
            if own in ids:
                place = partial(self._place, row)
                self._links.from_row(self._rows[row], (own, ids[own]), self._layout, row_of, place)
            for column in self._layout.used - set(self._layout.links) if row != own else ():
                if at(self._rows[row], column) not in ("", at(self._rows[own], column)):
                    cause = "this differs from the row above, whose task id is merged over both"
                    self._draft.fault(self._place(row, column), cause)
        for block in self._blocks:
            self._links.from_block(block, row_of)
            self._use(block)

    def _read_extensions(
        self, ids: dict[int, str], statements: list[Statement]
    ) -> dict[str, dict[int, Any]]:
        """People keep columns such as Cost for other ends, so a fault there waits until
        --partial or a confidence needs them.
        """
        draft, single, found = self._draft, self._layout.single, {}
        for field in EXTENSIONS:
            unread = draft.unread_spreads if field in SPREADS else draft.unread
            if field not in single:
                both = field in SPREADS and not single.keys().isdisjoint(SPREADS)
                if field in OPTIONAL and self._header.has(field) and not both:
                    unread.append(
                        f"several columns could be the {field}; use --columns {field}=HEADER"
                    )
                continue
            known, read = len(draft.faults), getattr(self._reader, field)
            found[field] = {
                row: self._cell(row, single[field], partial(_of_task, read, id), ())
                for row, id in ids.items()
            }
            if field in OPTIONAL and draft.faults[known:]:
                unread += draft.faults[known:]
                self.ledger.release(self._whole, single.pop(field))
                del draft.faults[known:], found[field]
        if "yields" in found:
            names = set(found.get("takes_apart", {}).values())
            found["yields"] = {
                row: [own] if own in names else own for row, own in found["yields"].items()
            }
        for one in statements:
            try:
                if one.kind == "mix":
                    draft.mix = ";".join(one.values)
                elif one.kind == "station_cost":
                    draft.station_cost = self._reader.cost(
                        ",".join(map(text_of, one.values)) if one.values[1:] else one.values[0], ""
                    )
            except InputError as error:
                draft.unread.append(f"{one.sheet.place(*one.origin)}: {error}")
                notify(f"{self._reading.file}: not used: {draft.unread[-1]}")
        return found

    def _time(self, row: int, id: str, columns: list[int]) -> list[Any]:
        times = [self._cell(row, c, partial(self._timing.of_task, id=id), None) for c in columns]
        return [0] if None in times else [part for time in times for part in time]

    def _read_task(self, row: int, id: str, extensions: dict[str, Any]) -> None:
        single = self._layout.single
        self._check_width(row)
        cells, types = self._rows[row], self._layout.types
        had = {
            k: own
            for k, own in types.items()
            if not k or not all(is_absent(at(cells, c)) for c in own)
        }
        if self._layout.observations:
            seen = self._time(
                row, id, [c for c in types[""] if not is_absent(at(cells, c))] or types[""][:1]
            )
            time, deviation = self._cell(row, self._layout.id, lambda _: observed(seen), (0, None))
            times, extensions = {"": [time]}, extensions | {"deviation": deviation}
        else:
            times = {kind: self._time(row, id, own) for kind, own in had.items()}
        self._draft.add(
            id,
            time=times.get("", times),
            description=text_of(at(self._rows[row], single.get("description"))),
            demand=self._cell(row, single.get("demand"), self._demand, 0),
            hazardous=self._cell(row, single.get("hazardous"), read_flag, False),
            predecessors=self._links.needs[row],
            **extensions,
        )

    def _demand(self, cell: Cell) -> Any:
        return 0 if is_nothing(cell) else self._numbers.number(cell, "the demand")

    def _check_width(self, row: int) -> None:
        """Cells that spill over are the mark of a delimiter inside a value."""
        cells, titles = self._rows[row], self._header.titles
        if not titles or self._reading.range or (len(cells) <= len(titles) and all(titles)):
            return
        spilled = [
            column + 1
            for column in self._layout.links
            if not at(titles, column + 1) and self._references.known(text_of(at(cells, column + 1)))
        ]
        # After an empty cell, more cells are a note on the side.
        beyond = [len(titles)] * bool(self._sheet.delimiter and len(cells) > len(titles))
        for column in (*spilled, *beyond):
            if not is_empty(at(cells, column)):
                self._draft.fault(
                    self._place(row, column),
                    f"{quoted(cells[column])} stands under no header; keep a list, or a text that "
                    "holds the separator, in one cell by putting it in double quotes",
                )
                return


def _required_id(cell: Cell) -> str:
    if is_empty(cell):
        raise InputError("the task id is missing; fill it in, or delete the row")
    return id_of(cell)


def _of_task(read: Callable[[Any, str], Any], id: str, cell: Any) -> Any:
    return read(cell, id)
