"""Finds the table of tasks among a file's sheets, or says why there is none."""

from dataclasses import replace
from itertools import islice

from dlbp.base.errors import InputError, caught_notices, notify, quoted, some
from dlbp.instances.assembly import Reading, TableFound, assemble
from dlbp.instances.tables.cells.grid import (
    Sheet,
    at,
    choose_sheet,
    column_letters,
    filled,
    is_figure,
    text_of,
)
from dlbp.instances.tables.cells.quantities import rough_amount
from dlbp.instances.tables.columns.choices import Area
from dlbp.instances.tables.columns.headers import (
    Header,
    find_header,
    likeliest_titles,
    not_found,
)
from dlbp.instances.tables.columns.ids import id_column, unique_columns
from dlbp.instances.tables.columns.layout import as_a_mix, check_named, sample_of
from dlbp.instances.tables.columns.titles import TIMES, title_of
from dlbp.instances.tables.rows.reshaping import in_one_piece, with_row_numbers
from dlbp.instances.tables.settings.statements import mix_on
from dlbp.instances.tables.settings.work import without_work_settings
from dlbp.instances.tables.tasks import TaskTable
from dlbp.instances.tables.work import Work
from dlbp.instances.work_plan import MOVES_SHEET, PLAN_SHEET, STATIONS_SHEET
from dlbp.product.instance import Instance
from dlbp.product.mix import parse_mix


def _area(reading: Reading) -> Area | None:
    return Area.of(reading.range) if reading.range else None


def _inside(sheet: Sheet, reading: Reading) -> Sheet:
    return area.of_sheet(sheet) if (area := _area(reading)) else sheet


def task_header(sheet: Sheet, reading: Reading, with_ids: bool = True) -> Header | None:
    """Without a title for the ids, it must have several titles and figures below its time."""
    inside = _inside(sheet, reading)

    def is_wanted(header: Header) -> bool:
        if with_ids or not header.has(*TIMES):
            return header.lists_tasks
        time = next(header.roles[role][0] for role in TIMES if header.has(role))
        below = [at(row, time) for row in sample_of(inside, header)[:2]]
        worded = [not is_figure(title) for title in header.titles if title]
        timed = len(below) == 2 and all(cell != "" and is_figure(cell) for cell in below)
        return timed and len(worded) > 1 and all(worded)

    return find_header(inside, reading.columns, is_wanted, _area(reading), _types(sheet, reading))


def has_table(sheet: Sheet, reading: Reading) -> bool:
    return bool(task_header(sheet, reading) or task_header(sheet, reading, with_ids=False))


def _types(sheet: Sheet, reading: Reading) -> list[str]:
    stated = mix_on(sheet)
    try:
        mix = reading.mix or (";".join(stated.values) if stated else None)
        return list(dict(parse_mix(mix))) if mix else []
    except InputError as error:
        place = f"{sheet.place(*stated.origin)}: " if stated and not reading.mix else ""
        raise InputError(f"{reading.file}: {place}{error}") from None


def read_table(sheets: list[Sheet], reading: Reading) -> Instance:
    sheets, settings = without_work_settings(sheets, reading.file)
    work = Work(settings, reading)
    if work.may_lack_times and not any(has_table(sheet, reading) for sheet in sheets):
        sheets = work.with_times(sheets)
    stated = [mix for sheet in sheets if not sheet.hidden and (mix := mix_on(sheet))]
    if (
        len(stated) == 1
        and len(sheets) > 1
        and not reading.mix
        and not task_header(stated[0].sheet, reading)
    ):
        # It stands on a sheet of settings.
        reading = replace(reading, mix=";".join(stated[0].values))
    chosen = _chosen(sheets, reading)
    shown = [sheet for sheet in sheets if sheet.rows and not sheet.hidden]
    if any(sheet.name == PLAN_SHEET for sheet in shown):
        # A plan's totals look like tasks, and its moves like arcs.
        shown = [sheet for sheet in shown if sheet.name not in (STATIONS_SHEET, MOVES_SHEET)]
    tables = [sheet for sheet in shown if task_header(sheet, reading)]
    tables = tables or [sheet for sheet in shown if has_table(sheet, reading)]
    others = [sheet for sheet in shown if all(sheet is not table for table in tables)]
    several = len(tables) > 1
    if chosen and has_table(chosen, reading):
        tables, others = [chosen], [sheet for sheet in others if sheet is not chosen]
    elif chosen and (len(tables) != 1 or not chosen.rows):
        raise InputError(_no_table([chosen], reading))
    elif chosen:
        # It may hold the precedence, and then nothing else.
        others = [chosen]
    if not tables:
        raise InputError(_no_table(sheets, reading))
    if len(tables) > 1:
        raise InputError(
            f"{reading.file}: the sheets {some(quoted(sheet.name) for sheet in tables)} each list "
            "tasks; choose with --sheet" + reading.remedy(", as in {}", sheet=tables[0].name)
        )
    plain, header, reading = _made_plain(tables[0], reading)
    if skills := work.take_matrix(others):
        sheets, others = ([one for one in own if one is not skills] for own in (sheets, others))
    sheets = [plain if sheet is tables[0] else sheet for sheet in sheets]
    table = TaskTable(sheets, plain, header, reading, work)
    draft = table.read(others, several)
    if chosen and chosen is not tables[0] and not table.took_only_precedence_from(chosen):
        raise InputError(_no_table([chosen], reading))
    return assemble(draft, reading)


def _chosen(sheets: list[Sheet], reading: Reading) -> Sheet | None:
    names = filter(None, ((area := _area(reading)) and area.sheet, reading.sheet))
    chosen = [choose_sheet(sheets, name, reading.file) for name in names]
    if chosen and chosen[0] is not chosen[-1]:
        raise InputError("--range and --sheet name different sheets; give one of them")
    return chosen[0] if chosen else None


def _made_plain(sheet: Sheet, reading: Reading) -> tuple[Sheet, Header, Reading]:
    """In one piece and with ids; a range grows with it."""
    header = task_header(sheet, reading) or task_header(sheet, reading, with_ids=False)
    assert header
    area, inside = _area(reading), _inside(sheet, reading)
    if reading.on_table:
        roles = {column: role for role, own in header.roles.items() for column in own}
        reading.on_table(TableFound(sheet.name, header.rows, roles))
    check_named(inside, header, reading)
    with caught_notices():
        has_ids = id_column(inside, header, reading) is not None
    if has_ids and reading.columns.get("task") != "":
        plain = in_one_piece(sheet, header, area)
        if plain is sheet:
            return sheet, header, reading
        notify(f"{reading.file}: the header repeats, so its parts are read as one table")
        more = sum(bool(shift) for _, shift in plain.origins.values())
        wider = area and area._replace(rows=range(area.rows.start, area.rows.stop + more))
        reading = replace(reading, range=wider and str(wider))
    else:
        if "task" not in reading.columns and unique_columns(inside, header):
            raise InputError(_no_table([sheet], reading))
        notify(f"{reading.file}: the tasks have no ids, so their rows are numbered from 1")
        column = area.columns.stop if area else max(map(len, sheet.rows.values()))
        plain = with_row_numbers(sheet, header, column, area)
        wider = area and area._replace(columns=range(area.columns.start, column + 1))
        named = {**reading.columns, "task": column_letters(column)}
        reading = replace(reading, range=wider and str(wider), columns=named)
    if not (header := task_header(plain, reading) or task_header(plain, reading, with_ids=False)):
        raise InputError(_no_table([sheet], reading))
    return plain, header, reading


def _no_table(sheets: list[Sheet], reading: Reading) -> str:
    sheets = [inside for sheet in sheets if (inside := _inside(sheet, reading)).rows]
    where = reading.file + f", in {reading.range}," * bool(reading.range)
    if len(sheets) == 1 and sheets[0].name and reading.sheet:
        where = f"{reading.file}, sheet {quoted(sheets[0].name)},"
    if not sheets:
        return f"{where} is empty"
    causes = [not_found(reading.columns, sheet) for sheet in sheets]
    if all(causes):
        return f"{reading.file}: {causes[0]}"
    if any(_runs_across(sheet) for sheet in sheets):
        return (
            f"{where} seems to have a column for each task; give each a row instead, as a "
            "spreadsheet's Paste Special, Transpose does"
        )
    titles = "; ".join(likeliest_titles(sheet) + " (hidden)" * sheet.hidden for sheet in sheets[:5])
    fullest = sorted(sheets, key=lambda sheet: -sum(map(len, sheet.rows.values())))
    remedies = next(filter(None, (_remedies(sheet, reading) for sheet in fullest[:3])), "")
    return (
        f"{where} has no header row with a task and a time column. Headers found: {titles}. "
        "Add a header row, or name the columns by header, letter or number with "
        f"--columns{remedies}"
    )


def _remedies(sheet: Sheet, reading: Reading) -> str:
    """Guesses from the cells: the first column has the ids, and figures are times."""
    width = max(len(filled(cells)) for cells in islice(sheet.rows.values(), 30))
    top, cells = next((n, c) for n, c in sheet.rows.items() if len(filled(c)) >= min(width, 3))
    titled = not any(map(is_figure, filled(cells).values()))
    header = Header(top - (not titled), list(map(text_of, cells)) if titled else [], {})
    rows, (id, *columns) = sample_of(sheet, header), list(filled(cells))[:50]
    timed = [
        column
        for column in columns
        if title_of(at(header.titles, column)).role in (None, *TIMES)
        and 2 * sum(rough_amount(at(row, column)) >= 0 for row in rows) > len(rows)
    ]
    if not timed:
        return ""
    named = {"task": header.argument(id), "time": header.argument(timed[0])}
    chosen = {"sheet": sheet.name} if sheet.hidden else {}
    remedy = reading.remedy(", as in {}", columns=named | dict(reading.columns), **chosen)
    return remedy + as_a_mix([header.titles[column] for column in timed if titled], reading)


def _runs_across(sheet: Sheet) -> bool:
    rows = (list(filled(cells).values()) for cells in islice(sheet.rows.values(), 30))
    roles = {title_of(text_of(cells[0])).role for cells in rows if len(cells) > 2}
    return "time" in roles and not roles.isdisjoint(("task", "label"))
