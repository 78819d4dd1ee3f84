"""Reads the columns of station rules, tasks in the way, revenue and cost."""

import re
import statistics
from fractions import Fraction
from typing import Any

from dlbp.base.errors import InputError, quoted
from dlbp.base.exact_numbers import to_exact
from dlbp.instances.tables.cells.grid import Cell, id_of, is_empty, refuse_lost, text_of
from dlbp.instances.tables.cells.marks import is_absent, is_nothing, read_flag
from dlbp.instances.tables.cells.quantities import Quantities, convert, unit_of
from dlbp.instances.tables.cells.references import References
from dlbp.instances.tables.columns.headers import Header
from dlbp.instances.tables.columns.layout import Layout
from dlbp.instances.tables.columns.timing import Timing
from dlbp.product.station_numbers import StationNumbers
from dlbp.product.takt import SECONDS_IN
from dlbp.product.task import Task

# An id, in quotes or not, a colon, and a time that runs up to the next such pair.
_INCREMENT = re.compile(
    r'\s*("(?:[^"]|"")*"|[^:,;]+?)\s*:\s*(\([^()]*\)|[^:;]*?)\s*(?:[,;]\s*(?=(?:"(?:[^"]|"")*"|[^:,;]+):)|$)'
)
_CURRENCY = re.compile(r"[$\u20ac\u00a3\u00a5]|\b(EUR|USD|GBP|CNY|RMB)\b")
# As accountants write a loss: (2) or 2-.
_LOSS = re.compile(r"\(\s*(\d[^()]*?)\s*\)|(\d.*?)\s*[-\u2212]")


def observed(times: list[Any]) -> tuple[float, float | None]:
    """The mean of a task's observations, and their sample deviation."""
    values = [Fraction(to_exact(time, "the observation")) for time in times]
    return float(statistics.mean(values)), statistics.stdev(map(float, values)) if values[
        1:
    ] else None


class ExtensionReader:
    """A method for each column, named as its field is."""

    def __init__(
        self,
        references: References,
        numbers: Quantities,
        timing: Timing,
        header: Header,
        layout: Layout,
    ) -> None:
        self._references, self._numbers, self._read_time = references, numbers, timing.of_task
        self._unit, self._header, self._layout = SECONDS_IN.get(timing.unit_name), header, layout

    def deviation(self, cell: Cell, id: str) -> Any:
        if is_absent(cell):
            return None
        own = self._header.title(self._layout.single["deviation"]).unit()
        parts = convert(
            self._read_time(cell, id), None if unit_of(cell) else own, self._unit, "the deviation"
        )
        return Task(id, 0, deviation=parts[0] if len(parts) == 1 else text_of(cell)).deviation

    def variance(self, cell: Cell, id: str) -> Any:
        if is_absent(cell):
            return None
        return Task(id, 0, variance=self._numbers.number(cell, "the variance")).variance

    def together_with(self, cell: Cell, id: str) -> list[str]:
        groups = self._references.read(cell, id)
        if any(len(group) > 1 for group in groups):
            raise InputError(f"{quoted(cell)} has an either-or, which is for predecessors alone")
        return [name for (name,) in groups]

    apart_from = together_with

    def exclusive_zone(self, cell: Cell, _id: str) -> str:
        return "" if is_absent(cell) else id_of(cell)

    takes_apart = yields = exclusive_zone

    def allowed_stations(self, cell: Cell, _id: str) -> StationNumbers:
        refuse_lost(cell)
        if isinstance(cell, float) and not cell.is_integer():
            raise InputError(f"{text_of(cell)} may be a list that became a number; use a semicolon")
        unsaid = is_absent(cell) or text_of(cell).lower() in ("any", "all")
        return StationNumbers.of(None if unsaid else cell)

    def slowed_by(self, cell: Cell, id: str) -> Any:
        refuse_lost(cell)
        if isinstance(cell, dict | list | tuple) or is_nothing(cell):
            return () if is_nothing(cell) else cell
        text, place, pairs = cell if isinstance(cell, str) else "?", 0, []
        while place < len(text):
            found = _INCREMENT.match(text, place)
            names = self._references.names_in(found[1]) if found else []
            if not found or len(names) != 1 or is_empty(found[2]):
                raise InputError(
                    f"{quoted(cell)} must be text that pairs ids with times, as in 4: 2, 9: 1"
                )
            pairs.append((names[0], self._read_time(found[2], id)))
            place = found.end()
        return pairs

    def revenue(self, cell: Cell, _id: str) -> Any:
        if is_nothing(cell):
            return 0
        bare = _CURRENCY.sub("", cell).strip() if isinstance(cell, str) else cell
        if isinstance(bare, str) and (loss := _LOSS.fullmatch(bare)):
            bare = f"-{loss[1] or loss[2]}"
        return to_exact(self._numbers.number(bare, "the amount"), "the amount")

    def cost(self, cell: Cell, id: str) -> Any:
        if (cost := self.revenue(cell, id)) < 0:
            raise InputError(f"the cost {quoted(cell)} is negative; count it as revenue")
        return cost

    def required(self, cell: Cell, _id: str) -> bool:
        return read_flag(cell, "mark for a required task")
