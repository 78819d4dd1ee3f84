"""What the benchmark formats share: numbered tasks, with a line for each time and each pair."""

import re
from collections.abc import Collection, Iterator
from itertools import islice
from typing import Any

from dlbp.base.errors import InputError, quoted
from dlbp.base.limits import MOST_ARCS
from dlbp.instances.assembly import Draft
from dlbp.product.instance import Instance, check_size

Lines = list[tuple[int, str]]
PAIR = re.compile(r"(-?\d{1,9})\s*[,;\s]\s*(-?\d{1,9})", re.ASCII)
_OWN_TIME = re.compile(r"(?i)\d{1,9}(\.\d+)?|inf", re.ASCII)
_PAIR_AND_MORE = re.compile(rf"{PAIR.pattern}(?:\s*[:,;\s]\s*(\S+))?", re.ASCII)


def lines_of(text: str, file: str) -> Lines:
    if text.count("\n") > MOST_ARCS:
        arcs = re.finditer(r"\d[ \t]*[,;][ \t]*\d+[ \t]*\n", text)
        check_size(file, 0, sum(1 for _ in islice(arcs, MOST_ARCS + 1)))
    stripped = (line.strip() for line in text.split("\n"))
    return [(number, line) for number, line in enumerate(stripped, 1) if line]


def task_count(lines: Lines, file: str) -> int:
    if len(lines) != 1 or not re.fullmatch(r"\d{1,12}", lines[0][1], re.ASCII):
        place = f", line {lines[0][0]}" if lines else ""
        raise InputError(f"{file}{place}: the number of tasks must be one whole number")
    check_size(file, int(lines[0][1]))
    return int(lines[0][1])


def decimal(text: str) -> str:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise InputError(
            f"{quoted(text)} may hold a decimal or a thousands mark; write it without a comma"
        )
    return text.replace(",", ".")


class NumberedTasks:
    """Gathers each task's fields from the lines that state them, for a draft."""

    def __init__(self, times: list[tuple[int, str, str]], file: str) -> None:
        """`times` has the line, the id and the time of each task."""
        self._times, self._file = times, file
        self.fields: dict[str, dict[str, Any]] = {id: {} for _, id, _ in times}
        self._lines: dict[tuple[str, str], int] = {}
        self.draft = Draft(self._place_of)

    def _place_of(self, task: int, field: str) -> str:
        number, id, _ = self._times[task]
        return f"line {self._lines.get((id, field), number)}"

    def fault(self, line: int, cause: object) -> None:
        self.draft.fault(f"line {line}", cause)

    def knows(self, line: int, *ids: str) -> bool:
        for id in ids:
            if id not in self.fields:
                self.fault(line, f"unknown task {id}; the file has {len(self.fields)} tasks")
                return False
        return True

    def listed(self, line: int, id: str, field: str) -> list[Any]:
        self._lines[id, field] = line
        return self.fields[id].setdefault(field, [])

    def set(self, line: int, id: str, field: str, value: Any) -> None:
        if field in self.fields[id]:
            self.fault(line, f"task {id} is listed twice")
        self.fields[id][field], self._lines[id, field] = value, line

    def pairs(self, lines: Lines, third: str = "") -> Iterator[tuple[int, str, str, str]]:
        """`third` is a pattern for what may follow the two tasks."""
        check_size(self._file, 0, len(lines))
        for number, line in lines:
            found = _PAIR_AND_MORE.fullmatch(line)
            if not found or not re.fullmatch(third, found[3] or ""):
                self.fault(number, f"{quoted(line)} is not an arc such as 1,2")
            elif self.knows(number, *(ids := [str(int(id)) for id in found.groups()[:2]])):
                yield number, ids[0], ids[1], found[3] or ""

    def read_arcs(self, lines: Lines) -> None:
        """An arc "i j 2" is one of several, of which j needs any one."""
        groups: dict[str, list[str]] = {}
        for number, earlier, later, kind in self.pairs(lines, "[12]?"):
            predecessors = self.listed(number, later, "predecessors")
            if kind == "2" and later not in groups:
                predecessors.append(groups.setdefault(later, []))
            (groups[later] if kind == "2" else predecessors).append(earlier)

    def read_own_times(self, operators: list[str]) -> None:
        """Each task's line has a time for each operator. The least becomes its standard time."""
        for index, (number, id, text) in enumerate(self._times):
            cells, least = text.split(), "0"
            if len(cells) != len(operators) or not all(map(_OWN_TIME.fullmatch, cells)):
                self.fault(
                    number, f"{quoted(text)} must be {len(operators)} times, or Inf for cannot"
                )
                cells = ["0"] * len(operators)
            elif able := [cell for cell in cells if cell.casefold() != "inf"]:
                least = min(able, key=float)
            self.fields[id]["skills"] = dict(zip(operators, cells, strict=True))
            self._times[index] = number, id, least

    def finished(self) -> Draft:
        for number, id, text in self._times:
            time = "0"
            try:
                time = decimal(text)
            except InputError as error:
                self.fault(number, error)
            self.draft.add(id, time=[time], **self.fields[id])
        self.draft.places = [f"line {number}" for number, _, _ in self._times]
        return self.draft


def forward_numbers(instance: Instance) -> dict[int, int]:
    """Each task's number from 1, such that every arc runs forward."""
    return {task: number for number, task in enumerate(instance.precedence.natural_order, 1)}


def common_losses(
    instance: Instance, numbers: dict[int, int], kept: Collection[str]
) -> Iterator[str]:
    """What neither format can hold, and the extensions that are not `kept`."""
    tasks = instance.tasks
    if not all(time.is_crisp for time in (instance.cycle_time, *(task.time for task in tasks))):
        yield "fuzzy times (the most likely ones are written)"
    if any(task.description for task in tasks):
        yield "descriptions"
    yield from (name for name in instance.extension_fields if name not in kept)
    yield from (f"the column {name}" for name in instance.columns if name.casefold() not in kept)
    further = {
        "the operators": instance.operators,
        "the changeovers by column": instance.changeover,
        "the columns whose changes are counted": instance.count_changes,
        "the setups": instance.setups and "setups" not in kept,
    }
    yield from (name for name, there in further.items() if there)
    if instance.time_unit:
        yield "the time unit"
    if instance.mix:
        yield "the product types (each task's longest time is written)"
    if any(tasks[task].id != str(number) for task, number in numbers.items()):
        yield "the task ids (tasks are numbered from 1 in a feasible order)"
