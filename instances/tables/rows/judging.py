"""Decides from all the evidence which rows below the header are tasks."""

import math
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from dlbp.base.errors import notify, quoted, some
from dlbp.instances.assembly import Reading
from dlbp.instances.tables.cells.grid import (
    Cell,
    Row,
    Sheet,
    at,
    column_letters,
    filled,
    is_empty,
    is_figure,
    text_of,
)
from dlbp.instances.tables.cells.marks import flag_of, is_nothing
from dlbp.instances.tables.cells.quantities import rough_amount
from dlbp.instances.tables.cells.references import References
from dlbp.instances.tables.columns.headers import Header
from dlbp.instances.tables.columns.layout import Layout
from dlbp.instances.tables.rows.sums import headings_by_outline, out_of_series, sums_among
from dlbp.instances.tables.settings.demand import meaning_of
from dlbp.instances.tables.settings.statements import Statement, kind_of, statement_at
from dlbp.instances.vocabulary import phrase, without_units

_OF_A_LABEL = {"thing", "time", "unit", "min", "piece", "value"}
_PARAMETERS = {"parameter", "demand", "station", "count", "mix"}
_TASK, _OTHER = "task", "other"


@dataclass
class Body:
    """`continuations` maps a row to the task's whose merged id covers it."""

    tasks: dict[int, Row] = field(default_factory=dict)
    continuations: dict[int, int] = field(default_factory=dict)
    statements: list[Statement] = field(default_factory=list)
    repeated_headers: list[int] = field(default_factory=list)
    conflicts: dict[int, str] = field(default_factory=dict)


def label_kind(label: str) -> str | None:
    """What a label is as a whole: "Total time" is a total, and "Total rinse" nothing."""
    if label.isdigit() or (len(label) < 2 and label.isascii()):
        return None
    if re.match(r"[#*]\s|//", label) or phrase(label.partition(":")[0]).bare == ("note",):
        return "note"
    kinds = without_units(phrase(label).bare)
    if kinds & {"total", "mean"} and kinds <= {"total", "mean", *_OF_A_LABEL}:
        return "total"
    if len(label.split()) > 1 and meaning_of(label):
        return "parameter"
    if phrase(label).bare[-2:] == ("cycle", "time") or phrase(label).bare[-1:] == ("cycle_time",):
        return "parameter"
    allowed = {*_PARAMETERS, *_OF_A_LABEL, "total", "low", "high"}
    return "parameter" if kinds & _PARAMETERS and kinds <= allowed else None


def _stem(id: str) -> tuple[str, ...]:
    """The words in an id: none in 7, B, VII or A-1001, and the same in Step 1 and Step 2."""
    if id.isdigit() or re.fullmatch(r"L?X{0,3}(IX|IV|V?I{0,3})", id):
        return ()
    return tuple(re.findall(r"[^\W\d_]{3,}|[^\W\x00-\u2fff]{2}", id.lower()))


class Rows:
    """`referred` gives the ids that precedence names, and is only asked in case of doubt."""

    def __init__(
        self,
        sheet: Sheet,
        header: Header,
        layout: Layout,
        rows: dict[int, Row],
        referred: Callable[[References], set[str]],
        reading: Reading,
    ) -> None:
        self._sheet, self._header, self._layout, self._rows = sheet, header, layout, rows
        self._find_referred, self._reading = referred, reading
        self._extent_given = bool(reading.range)
        self._ids = {number: text_of(at(cells, layout.id)) for number, cells in rows.items()}
        self._amounts: list[float] = []
        self._sum = self._subtotal = 0.0
        self._last_task = 0
        # Whether a total or another table's titles have been passed.
        self._closed = False

    def split(self) -> Body:
        body, layout = Body(), self._layout
        for number, cells in self._rows.items():
            if (number, layout.id) in self._sheet.continued and self._last_task:
                body.continuations[number] = self._last_task
            elif self._repeats_header(cells):
                body.repeated_headers.append(number)
            elif (verdict := self._judge(number, cells)) == _TASK:
                body.tasks[number], self._last_task = cells, number
                self._amounts.append(rough_amount(at(cells, layout.times[-1]) or 0))
                self._sum += self._amounts[-1]
            elif isinstance(verdict, Statement):
                body.statements.append(verdict)
            elif verdict != _OTHER:
                body.conflicts[number] = verdict
        # The tables that dlbp writes have no sums, and must read back whatever their numbers.
        if not str(at(self._header.titles, layout.times[-1])).startswith("time_high"):
            self._drop_headings(body)
            self._drop_sums(body)
        return body

    def _is_unlinked(self, number: int) -> bool:
        return not self._is_linked(self._rows[number]) and not self._is_referred(self._ids[number])

    def _drop(self, body: Body, rows: list[int], why: str) -> None:
        if rows:
            notify(f"{self._reading.file}: not read as tasks, since {why}: row {some(rows)}")
        for number in rows:
            del body.tasks[number]

    def _drop_headings(self, body: Body) -> None:
        if (column := self._header.first("outline")) is None:
            return
        headings = headings_by_outline({n: at(cells, column) for n, cells in body.tasks.items()})
        for number in (number for number in headings if not self._is_unlinked(number)):
            body.conflicts[number] = (
                f"{quoted(self._ids[number])} sums up the rows below it, and precedence names it; "
                "link its tasks instead"
            )
        self._drop(body, list(filter(self._is_unlinked, headings)), "they sum up those below them")

    def _drop_sums(self, body: Body) -> None:
        time = self._layout.times[-1]
        amounts = {
            number: rough_amount(at(cells, time) or 0) for number, cells in body.tasks.items()
        }
        unlinked = set(filter(self._is_unlinked, body.tasks))
        odd = {n for n in unlinked if not self._ids[n] or self._is_odd(self._ids[n])}
        strays = out_of_series({number: self._ids[number] for number in body.tasks})
        set_apart = {n for n in unlinked if n in strays or self._says_total(n)} | self._after_gaps
        sums = sums_among(amounts, unlinked, odd, set_apart)
        self._drop(body, sums.certain, "the time is the sum of all others")
        cause = "its time is the sum of the rows next to it, and no precedence names it"
        if sums.likely and not self._extent_given:
            tasks = [number for number in body.tasks if number not in sums.likely]
            for number in sums.likely:
                self._last_task = max(tasks, default=0) if number > max(tasks, default=0) else 0
                body.conflicts[number] = self._conflict(number, self._ids[number], cause)
        elif doubtful := sums.likely or sums.possible:
            notify(f"{self._reading.file}: read as a task, though {cause}: row {some(doubtful)}")

    def _says_total(self, number: int) -> bool:
        description = at(self._rows[number], self._layout.single.get("description"))
        labels = self._ids[number], text_of(description)
        return any(label_kind(label) == "total" for label in labels)

    def _repeats_header(self, cells: Row) -> bool:
        columns, titles = (self._layout.id, self._layout.times[0]), self._header.titles
        return bool(titles) and all(at(cells, c) == at(titles, c) for c in columns)

    def _judge(self, number: int, cells: Row) -> Statement | str:
        """A task, a statement, something else, or the text of a conflict."""
        id, time = self._ids[number], self._layout.time_in(cells)
        if id.isdigit() and not is_empty(time) and not self._is_apart(number):
            return _TASK
        own = {c: cell for c, cell in filled(cells).items() if c in self._layout.used}
        if not own:
            return _OTHER
        first = min(filled(cells)) if not id else self._layout.id
        label = "" if is_figure(cells[first]) and not id else text_of(cells[first])
        statement = statement_at(self._sheet, number, first, lambda row, _: row == number)
        kind = "statement" if statement else label_kind(label)
        triple = statement is not None and len(statement.values) == 3
        linked = self._is_linked(cells) and not triple
        if id and (linked or (self._is_flagged(cells) and not triple)):
            if kind == "total" and linked and self._is_sum(cells, 2) and not self._is_referred(id):
                return self._conflict(number, label, "it has predecessors, but its time is the sum")
            return _TASK
        if id and self._is_referred(id):
            return _TASK
        if statement:
            return self._judge_statement(number, label, statement)
        if kind:
            return self._judge_labelled(number, cells, label, kind)
        if not id:
            idle = all(
                is_nothing(own[c]) for c in own if c != self._layout.single.get("description")
            )
            return _OTHER if idle or self._is_sum(cells, 1) or self._is_apart(number) else _TASK
        return self._judge_unlabelled(number, cells, id)

    def _judge_statement(self, number: int, label: str, statement: Statement) -> Statement | str:
        named = kind_of(label)
        if named is None or named[1]:
            return statement
        if self._common_stem == _stem(label) and not self._has_numbers_for_ids:
            return _TASK
        is_below_the_total = number > self._last_total_row > 0
        if self._is_apart(number) or is_below_the_total or self._common_stem is not None:
            return statement
        return self._conflict(number, label, "it may be a task or the cycle time")

    def _judge_labelled(self, number: int, cells: Row, label: str, kind: str) -> str:
        time = self._layout.time_in(cells)
        if kind == "total" and self._is_sum(cells, 1, "mean" in phrase(label).bare):
            self._subtotal = self._sum
            self._closed |= number > self._last_firm_row and (
                "mean" in phrase(label).bare or number >= self._last_total_row
            )
            return _OTHER
        miscounted = "total" in phrase(label).bare and kind == "total" and self._sum > 0
        odd = self._is_odd(label) and not miscounted
        if not is_figure(time) or self._is_apart(number) or odd:
            return _OTHER
        if kind == "note":
            return _TASK
        cause = "its time is not the sum" if kind == "total" else "it stands among the tasks"
        return self._conflict(number, label, f"it reads as a {kind}, but {cause}")

    def _judge_unlabelled(self, number: int, cells: Row, id: str) -> str:
        apart, odd = self._is_apart(number), self._is_odd(id)
        if not is_figure(self._layout.time_in(cells)):
            fits = self._common_stem is not None and not odd and len(id) < 20
            # Words in place of an id and a time head another table.
            self._closed |= apart and not fits and not is_nothing(self._layout.time_in(cells))
            return _OTHER if (apart or odd or id.endswith(":")) and not fits else _TASK
        if apart and (odd or id.endswith(":") or (self._footer_is_known and not self._fits(id))):
            return _OTHER
        if self._closed and not self._extent_given:
            if odd or self._is_extreme(cells, id):
                return _OTHER
            return self._conflict(number, id, "it follows the table's end, and nothing links it")
        if self._fits(id):
            return _TASK
        if apart:
            return self._conflict(number, id, "it stands apart, and no precedence names it")
        if self._extent_given or number <= self._last_firm_row:
            return _TASK
        if self._is_extreme(cells, id):
            return self._conflict(number, id, "it names an extreme, and no precedence names it")
        worded = "total" in phrase(id).kinds
        if (worded or odd) and self._is_sum(cells, 2):
            return self._conflict(number, id, "its time is the sum, and no precedence names it")
        if odd and self._last_firm_row:
            return self._conflict(number, id, "it is unlike the ids, and no precedence names it")
        return _TASK

    def _conflict(self, number: int, label: str, cause: str) -> str:
        used, top = self._layout.used, min(self._header.rows, default=min(self._rows))
        start = f"{column_letters(min(used))}{top}:{column_letters(max(used))}"
        taken = self._reading.remedy(", or give {}", range=f"{start}{max(self._in_table)}")
        left = self._last_task and self._reading.remedy(
            " or give {}", range=f"{start}{self._last_task}"
        )
        return (
            f"is {label[:60]!r} a task? {cause.capitalize()}. If it is one, give it a plain id or "
            f"predecessors and leave no empty row above it{taken * ('sum of the rows' in cause)}; "
            f"if not, delete the row{left or ''}"
        )

    def _is_linked(self, cells: Row) -> bool:
        links = [at(cells, column) for column in self._layout.naming]
        return any(not is_nothing(cell) and self._names_tasks(cell) for cell in links)

    def _names_tasks(self, cell: Cell) -> bool:
        return self._references.are_known(cell, some_will_do=True)

    def _is_flagged(self, cells: Row) -> bool:
        mark = at(cells, self._layout.single.get("hazardous"))
        return text_of(mark).isalpha() and flag_of(mark) is not None

    def _is_referred(self, id: str) -> bool:
        return (self._references.known(id) or id) in self._referred

    def _is_sum(self, cells: Row, least_rows: int, or_mean: bool = False) -> bool:
        amount = rough_amount(at(cells, self._layout.times[-1]))
        if len(self._amounts) < least_rows or not self._sum > 0:
            return False
        sums = [self._sum, self._sum - self._subtotal, *[self._sum / len(self._amounts)] * or_mean]
        return any(math.isclose(amount, one, rel_tol=2e-3) for one in sums)

    def _is_extreme(self, cells: Row, label: str) -> bool:
        """As in a footer "Max, 7"."""
        kinds = without_units(phrase(label).bare) - {"thing", "time"}
        pick = max if kinds == {"high"} else min if kinds in ({"low"}, {"min"}) else None
        amount = rough_amount(at(cells, self._layout.times[-1]))
        return pick is not None and len(self._amounts) > 1 and amount == pick(self._amounts)

    def _fits(self, id: str) -> bool:
        lettered = self._is_numbered and not any(map(str.isdigit, id))
        return self._common_stem == _stem(id) and not lettered

    def _is_odd(self, id: str) -> bool:
        return self._common_stem is not None and not self._fits(id)

    def _is_apart(self, number: int) -> bool:
        return number >= self._first_row_apart

    @cached_property
    def _references(self) -> References:
        return References.among(at(cells, self._layout.id) for cells in self._rows.values())

    @cached_property
    def _referred(self) -> set[str]:
        return self._find_referred(self._references)

    @cached_property
    def _in_table(self) -> list[int]:
        used = self._layout.used
        return [
            n for n, cells in self._rows.items() if any(not is_empty(at(cells, c)) for c in used)
        ]

    @cached_property
    def _last_firm_row(self) -> int:
        """The last row that precedence shows to be a task; 0 if there is none."""
        for number in reversed(self._in_table):
            id = self._ids[number]
            if (
                id
                and not kind_of(id)
                and (self._is_linked(self._rows[number]) or self._is_referred(id))
            ):
                return number
        return 0

    @cached_property
    def _last_total_row(self) -> int:
        totals = (
            number
            for number, id in reversed(self._ids.items())
            if label_kind(id) == "total" and "total" in phrase(id).bare
        )
        return next(totals, 0)

    @cached_property
    def _after_gaps(self) -> set[int]:
        """The rows below an empty one, unless empty rows are usual here."""
        timed = [n for n in self._in_table if is_figure(self._layout.time_in(self._rows[n]))]
        gaps = [
            b
            for a, b in pairwise(self._in_table)
            if timed
            and a >= timed[0]
            and b > a + 1
            and not self._sheet.rules.issuperset(range(a + 1, b))
        ]
        are_usual = len(gaps) == len(self._in_table) - 1 > 1
        return set() if self._extent_given or are_usual else set(gaps)

    @cached_property
    def _first_row_apart(self) -> float:
        """After an empty row that no linked task follows."""
        return min((row for row in self._after_gaps if row > self._last_firm_row), default=math.inf)

    @cached_property
    def _footer_is_known(self) -> bool:
        labels = [id for number, id in self._ids.items() if self._is_apart(number)]
        return any(kind_of(label) or label_kind(label) == "parameter" for label in labels)

    @cached_property
    def _plain_ids(self) -> list[str]:
        return [
            id
            for number, id in self._ids.items()
            if id
            and not self._is_apart(number)
            and is_figure(self._layout.time_in(self._rows[number]))
            and (id.isdigit() or not (label_kind(id) or kind_of(id)))
        ]

    @cached_property
    def _has_numbers_for_ids(self) -> bool:
        return all(id.isdigit() for id in self._plain_ids)

    @cached_property
    def _is_numbered(self) -> bool:
        return sum(map(str.isdigit, self._plain_ids)) >= max(2, 0.75 * len(self._plain_ids))

    @cached_property
    def _common_stem(self) -> tuple[str, ...] | None:
        """What nearly all ids are like, where they are codes and not names."""
        for stem, count in Counter(map(_stem, self._plain_ids)).most_common(1):
            if count >= 0.75 * len(self._plain_ids) and (count > 1 or len(self._plain_ids[0]) < 3):
                return stem
        return None
