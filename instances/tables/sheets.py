"""Chooses the table of tasks among a file's sheets, and reads it."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from dlbp.base.errors import InputError, caught_notices, notify, quoted, some
from dlbp.instances.assembly import Draft, Reading, assemble
from dlbp.instances.tables.cells.grid import Sheet, choose_sheet
from dlbp.instances.tables.columns.choices import area_of, inside_range
from dlbp.instances.tables.columns.ids import unique_columns
from dlbp.instances.tables.columns.titles import LINKS
from dlbp.instances.tables.diagnosis import no_table
from dlbp.instances.tables.finding import (
    any_header,
    has_table,
    lies_on_its_side,
    task_header,
    time_from_cells,
)
from dlbp.instances.tables.plain_table import made_plain, other_ids
from dlbp.instances.tables.rows.reshaping import transposed
from dlbp.instances.tables.settings.statements import mix_on
from dlbp.instances.tables.settings.work import without_work_settings
from dlbp.instances.tables.tasks import TaskTable
from dlbp.instances.tables.work import Work
from dlbp.instances.work_plan import MOVES_SHEET, PLAN_SHEET, STATIONS_SHEET
from dlbp.product.instance import Instance
from dlbp.product.task import alternatives


class _Attempt(NamedTuple):
    """One way to read a table: its draft or its error, and the notices that it would give."""

    table: TaskTable | None
    draft: Draft | InputError
    notices: list[str]

    @property
    def references(self) -> set[str]:
        tasks = self.draft.tasks if isinstance(self.draft, Draft) else []
        needs = (id for task in tasks for one in task.predecessors for id in alternatives(one))
        return {*needs, *(id for task in tasks for id in (*task.together_with, *task.apart_from))}

    @property
    def ids(self) -> list[str]:
        return [task.id for task in self.draft.tasks] if isinstance(self.draft, Draft) else []

    @property
    def is_sound(self) -> bool:
        is_whole = isinstance(self.draft, Draft) and not self.draft.faults
        return is_whole and self.references <= set(self.ids)


def read_table(sheets: list[Sheet], reading: Reading) -> Instance:
    sheets, settings = without_work_settings(sheets, reading.file)
    sheets, reading = _upright(sheets, _with_stated_mix(sheets, reading))
    work = Work(settings, reading)
    if work.may_lack_times and not any(has_table(sheet, reading) for sheet in sheets):
        sheets = work.with_times(sheets)
    chosen = _chosen(sheets, reading)
    reading = _with_time_from_cells(sheets, chosen, reading)
    sheet, others, several = _table_among(sheets, chosen, reading)
    if skills := work.take_matrix(others):
        sheets, others = ([one for one in own if one is not skills] for own in (sheets, others))

    def attempt(reading: Reading) -> _Attempt:
        with caught_notices() as notices:
            try:
                plain = made_plain(sheet, reading)
                own = [plain.sheet if one is sheet else one for one in sheets]
                table = TaskTable(own, *plain, work)
                return _Attempt(table, table.read(others, several), notices)
            except InputError as error:
                return _Attempt(None, error, notices)

    table, draft, notices = _with_the_right_ids(
        attempt, reading, lambda: other_ids(sheet, reading, bool(others))
    )
    for notice in notices:
        notify(notice)
    if isinstance(draft, InputError):
        raise draft
    if chosen and chosen is not sheet and table and not table.took_only_precedence_from(chosen):
        raise no_table([chosen], reading)
    return assemble(draft, reading)


def _with_the_right_ids(
    attempt: Callable[[Reading], _Attempt], reading: Reading, other: Callable[[], Reading | None]
) -> _Attempt:
    """Other ids are taken if the arcs name them, or if names repeat and nothing refers to them."""
    first = attempt(reading)
    is_numbered = first.table is not None and first.table.is_numbered
    if not is_numbered and not first.references.isdisjoint(first.ids):
        return first
    if not (alternative := other()):
        return first
    second = attempt(replace(alternative, on_table=None, works=None))
    repeated = [id for id, count in Counter(first.ids).items() if count > 1 and len(id) > 2]
    if second.is_sound and (second.references or (repeated and not first.references)):
        return attempt(alternative)
    return first


def _with_stated_mix(sheets: list[Sheet], reading: Reading) -> Reading:
    """It may stand on a sheet of settings."""
    stated = [mix for sheet in sheets if not sheet.hidden and (mix := mix_on(sheet))]
    if len(stated) != 1 or len(sheets) == 1 or reading.mix or task_header(stated[0].sheet, reading):
        return reading
    return replace(reading, mix=";".join(stated[0].values))


def _shown(sheets: list[Sheet]) -> list[Sheet]:
    shown = [sheet for sheet in sheets if sheet.rows and not sheet.hidden]
    if any(sheet.name == PLAN_SHEET for sheet in shown):
        # A plan's totals look like tasks, and its moves like arcs.
        return [sheet for sheet in shown if sheet.name not in (STATIONS_SHEET, MOVES_SHEET)]
    return shown


def _fullest(sheets: list[Sheet]) -> Sheet | None:
    return max(sheets, key=lambda sheet: sum(map(len, sheet.rows.values())), default=None)


def _upright(sheets: list[Sheet], reading: Reading) -> tuple[list[Sheet], Reading]:
    """With a table that lies on its side turned, unless another sheet has a plain one."""
    able = [chosen] if (chosen := _chosen(sheets, reading)) else _shown(sheets)
    lying = [sheet for sheet in able if lies_on_its_side(sheet, reading)]
    others = [sheet for sheet in able if all(sheet is not one for one in lying)]
    if reading.transpose:
        lying = lying or list(filter(None, [_fullest(able)]))
    elif not lying or any(has_table(sheet, reading) for sheet in others):
        return sheets, reading
    else:
        notify(f"{reading.file} has a column for each task, so it is read on its side")
    turned = {id(sheet): transposed(inside_range(sheet, reading)) for sheet in lying}
    sheet = chosen.name if chosen else None
    return [turned.get(id(one), one) for one in sheets], reading.filled_in(range=None, sheet=sheet)


def _chosen(sheets: list[Sheet], reading: Reading) -> Sheet | None:
    names = filter(None, ((area := area_of(reading)) and area.sheet, reading.sheet))
    chosen = [choose_sheet(sheets, name, reading.file) for name in names]
    if chosen and chosen[0] is not chosen[-1]:
        raise InputError("--range and --sheet name different sheets; give one of them")
    return chosen[0] if chosen else None


def _with_time_from_cells(sheets: list[Sheet], chosen: Sheet | None, reading: Reading) -> Reading:
    shown = _shown(sheets)
    sheet = chosen or _fullest(shown)
    if not sheet or any(has_table(one, reading) for one in (sheet, *shown)):
        return reading
    if not (found := time_from_cells(sheet, reading)):
        return reading
    notify(f"{reading.file}: {found[1]}")
    return reading.filled_in(columns={"time": found[0]})


def _table_among(
    sheets: list[Sheet], chosen: Sheet | None, reading: Reading
) -> tuple[Sheet, list[Sheet], bool]:
    """Its sheet, those that may hold more about it, and whether the file has several products."""
    shown = _shown(sheets)
    tables = [sheet for sheet in shown if task_header(sheet, reading)]
    if not tables:
        tables = [sheet for sheet in shown if has_table(sheet, reading)]
        # Beside a fuller sheet, a list without tasks is more likely one of stations or shifts.
        is_doubtful = not chosen and all(sheet is not _fullest(shown) for sheet in tables)
        if is_doubtful and not any(_is_surely_tasks(sheet, reading) for sheet in tables):
            tables = []
    others = [sheet for sheet in shown if all(sheet is not table for table in tables)]
    several = len(tables) > 1
    if chosen and has_table(chosen, reading):
        tables, others = [chosen], [sheet for sheet in others if sheet is not chosen]
    elif chosen and (len(tables) != 1 or not chosen.rows):
        raise no_table([chosen], reading)
    elif chosen:
        # It may hold the precedence, and then nothing else.
        others = [chosen]
    if not tables:
        raise no_table(sheets, reading)
    if len(tables) > 1:
        raise InputError(
            f"{reading.file}: the sheets {some(quoted(sheet.name) for sheet in tables)} each list "
            "tasks; choose with --sheet" + reading.remedy(", as in {}", sheet=tables[0].name)
        )
    return tables[0], others, several


def _is_surely_tasks(sheet: Sheet, reading: Reading) -> bool:
    """Of a table without a title for its tasks: it has precedence, or names nothing else."""
    header = any_header(sheet, reading)
    assert header
    return header.has(*LINKS) or not unique_columns(inside_range(sheet, reading), header)
