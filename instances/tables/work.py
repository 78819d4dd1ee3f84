"""What a table has of operators, beside its tasks' own columns."""

from dataclasses import dataclass, field, replace
from typing import Any

from dlbp.base.errors import InputError, notify
from dlbp.instances.assembly import Reading
from dlbp.instances.tables.cells.grid import Sheet, at, is_empty
from dlbp.instances.tables.columns.headers import NAMES, find_header
from dlbp.instances.tables.columns.skills import Matrix, matrix_on
from dlbp.product.fuzzy import Triangular
from dlbp.product.operators import ANY, parse_counts
from dlbp.product.task import Task


@dataclass
class Work:
    """`settings` are the table's own rows. `matrix` is from a second sheet."""

    settings: dict[str, str]
    reading: Reading
    matrix: Matrix = field(default_factory=dict)
    has_standard_times: bool = True

    @property
    def operators(self) -> list[str]:
        named = [
            *parse_counts(self.settings.get("operators")),
            *parse_counts(self.reading.operators),
        ]
        spelt = {name.casefold(): name for name in reversed(named) if name != ANY}
        return [name for name in dict.fromkeys(named) if name in spelt.values()]

    @property
    def may_lack_times(self) -> bool:
        """With operators; or at one bench, where only the order is wanted."""
        kinds = ("changeover", "count_changes")
        has_order = any(getattr(self.reading, kind) or kind in self.settings for kind in kinds)
        return bool(self.operators) or (has_order and not self.reading.needs_cycle)

    def take_matrix(self, others: list[Sheet]) -> Sheet | None:
        """The first of these sheets that holds skills."""
        for sheet in others if self.operators else ():
            if matrix := matrix_on(sheet, self.operators):
                self.matrix = matrix
                return sheet
        return None

    def with_times(self, sheets: list[Sheet]) -> list[Sheet]:
        """The first sheet that names tasks gets a column of times, all 1."""
        for sheet in sheets:
            header = find_header(sheet, self.reading.columns, lambda one: one.has(*NAMES))
            if not header or sheet.hidden:
                continue
            names = [column for role in NAMES for column in header.roles.get(role, [])]
            width, rows = max(map(len, sheet.rows.values())), dict(sheet.rows)
            for number, cells in sheet.rows.items():
                is_task = number > header.row and not all(is_empty(at(cells, c)) for c in names)
                if is_task or number == header.rows[0]:
                    rows[number] = [*(at(cells, c) for c in range(width)), 1 if is_task else "time"]
            self.has_standard_times = False
            if not self.operators:
                notify(f"{self.reading.file} has no times, so each task counts as 1")
            return [replace(sheet, rows=rows) if one is sheet else one for one in sheets]
        return sheets

    def with_skills(self, task: Task, skills: Any) -> Task:
        """Without standard times, the least own time stands in."""
        task = replace(task, skills=skills)
        own = [skill for _, skill in task.skills if isinstance(skill, Triangular)]
        if self.has_standard_times:
            return task
        if not own and any(skill for _, skill in task.skills):
            raise InputError(f"task {task.id} has neither a standard time nor an operator's own")
        return replace(
            task, time=min(own, key=lambda time: (time.rank, time.high), default=task.time)
        )
