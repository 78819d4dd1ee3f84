"""Reads what a file says around its table of tasks: the cycle time, or what gives it."""

from functools import partial

from dlbp.instances.assembly import Draft, Reading
from dlbp.instances.tables.cells.grid import Sheet, at, is_empty, text_of
from dlbp.instances.tables.cells.quantities import Quantities
from dlbp.instances.tables.columns.headers import Header
from dlbp.instances.tables.columns.layout import Layout
from dlbp.instances.tables.columns.timing import Timing
from dlbp.instances.tables.rows.ledger import Ledger
from dlbp.instances.tables.settings.demand import Takt, figures_in
from dlbp.instances.tables.settings.statements import Statement, for_product, statements_in
from dlbp.instances.vocabulary import words
from dlbp.product.takt import SECONDS_IN


class Surroundings:
    """`whole` is the table's sheet, and `sheet` its part within any --range."""

    def __init__(
        self,
        sheets: tuple[Sheet, Sheet],
        header: Header,
        layout: Layout,
        ledger: Ledger,
        reading: Reading,
    ) -> None:
        self._whole, self._sheet = sheets
        self._header, self._layout, self._ledger, self._reading = header, layout, ledger, reading

    def statements(
        self, among: list[Statement], tasks: list[int], others: list[Sheet]
    ) -> list[Statement]:
        """Of each kind, those nearest to the table: in its range, on its sheet, or on others."""
        whole = self._whole
        layout = self._layout
        found = [s._replace(sheet=self._whole) for s in among]
        if (column := layout.single.get("cycle")) is not None:
            label, first = self._header.titles[column], dict[str, int]()
            for row in tasks:
                first.setdefault(text_of(whole.cell(row, column)), row)
            first.pop("", None)
            beside = (self._header.row, column + 1)
            found += [
                Statement("cycle", label, [whole.cell(r, column)], whole, (r, column), [])
                for r in first.values()
            ]
            if not first and not is_empty(whole.cell(*beside)):
                found.append(
                    Statement("cycle", label, [whole.cell(*beside)], whole, beside, [beside])
                )
        self._take(found)
        # The title of a column of measured cycle times states nothing.
        measured = {
            (self._header.row, c) for c in self._header.roles.get("cycle", []) if c != column
        }
        measured = {(n, c) for n, c in measured if whole.cell(tasks[-1] if tasks else 0, c) != ""}
        free = {
            n: [c for c in own if (n, c) not in measured]
            for n, own in self._ledger.free(whole).items()
        }
        inside = {
            n: [c for c in own if not is_empty(self._sheet.cell(n, c))] for n, own in free.items()
        }
        found += self._take(list(statements_in(whole, inside)))
        for sheets in ([whole] * bool(self._reading.range), others):
            further = [
                s for sheet in sheets for s in statements_in(sheet, self._ledger.free(sheet))
            ]
            found += self._take([s for s in further if s.kind not in {one.kind for one in found}])
        return found

    def _take(self, statements: list[Statement]) -> list[Statement]:
        for statement in statements:
            for row, column in statement.cells:
                self._ledger.use(statement.sheet, [row], [column])
        return statements

    def _read_takt(self, draft: Draft, numbers: Quantities, others: list[Sheet]) -> None:
        figures = [f for s in (self._whole, *others) for f in figures_in(s, self._ledger.free(s))]
        takt = Takt(figures, numbers, SECONDS_IN.get(draft.time_unit))
        if takt.is_stated:
            place = figures[0].sheet.place(figures[0].origin[0])
            draft.set_cycle_time(place, partial(takt.cycle_time, self._reading.efficiency))
            draft.cycle_origin, draft.is_from_demand = takt.division, True
        for figure in takt.used:
            for row, column in figure.cells:
                self._ledger.use(figure.sheet, [row], [column])

    def read_cycle_time(
        self, draft: Draft, timing: Timing, statements: list[Statement], others: list[Sheet]
    ) -> None:
        if not statements:
            self._read_takt(draft, timing.numbers, others)
        titles = [at(self._header.titles, column) for column in self._layout.times]
        names = {words(name) for name in (*titles * (len(titles) == 1), self._whole.name)} - {""}
        for statement in [own for one in statements[:20] for own in for_product(one, names)][:20]:
            before, place = draft.cycle_time, statement.sheet.place(*statement.origin)
            origin = statement.sheet.address(*statement.origin)
            draft.set_cycle_time(place, partial(timing.of_line, statement), origin)
            if before not in (None, draft.cycle_time):
                cause = f"a second cycle time, beside {before}; choose with --cycle-time"
                draft.fault(place, cause)
