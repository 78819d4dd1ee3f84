"""A line as a table that a person can edit, and that reads back."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial
from itertools import compress
from typing import NamedTuple

from dlbp.base.errors import InputError, list_faults, notify, quoted, some
from dlbp.base.exact_numbers import plain
from dlbp.instances.cells import TIME_TITLES, attribute_cell, time_cells
from dlbp.instances.formats.sheets import sheets_in
from dlbp.instances.tables.cells.grid import Row, Sheet, at, id_of, is_empty, text_of
from dlbp.instances.tables.columns.headers import Header, find_header, likeliest_titles
from dlbp.instances.tables.columns.titles import title_of
from dlbp.instances.vocabulary import words
from dlbp.options import WORK
from dlbp.product.instance import BY_COLUMN, LIMITS, Instance, check_size
from dlbp.product.mix import show_mix
from dlbp.product.model import Model
from dlbp.product.operators import costs_of, counts_of
from dlbp.product.station_limits import show_limits
from dlbp.product.task import Task
from dlbp.results.placement import Placement, Workload
from dlbp.results.solution import Solution
from dlbp.results.today import moves_to, names_after, station_names

_NUMBER = re.compile(
    r"(?:(?:work)?station|ws|s)?\s*(\d{1,9}(?:[.,]\d{1,9})?)", re.IGNORECASE | re.ASCII
)


_OF_A_PLAN = ("station", "side", "position", "task", "model", "cycle", "mix")
PLAN_SHEET, STATIONS_SHEET, MOVES_SHEET = "Work plan", "Stations", "Moves"
LEFT, ENTRANCE, EXIT = "left", "entrance", "exit"
FORMERLY, NEW, OPERATOR, STATION_NAME = "formerly", "new", "operator", "station name"
_SIDES = dict.fromkeys((ENTRANCE, "entry", "in", "front"), ENTRANCE) | dict.fromkeys(
    (EXIT, "out", "back"), EXIT
)


class PlantsOwnTable(InputError):
    """It is no work plan with numbered stations and ids, but may be a plant's own line."""


class WorkPlan(NamedTuple):
    """`settings` has the cycle time, station cost and mix, where the plan states them."""

    placement: Placement
    model: Model | None
    settings: dict[str, str]
    leaves_tasks: bool
    # The plant's own for the stations; empty if the plan has none.
    names: Sequence[str] = ()


class _Entry(NamedTuple):
    station: float | None
    side: str
    position: float
    task: str
    formerly: str
    operator: str


def task_rows(
    instance: Instance,
    placement: Placement,
    model: Model,
    line: Solution | None = None,
    names: Sequence[str] = (),
) -> list[list[object]]:
    """Titles, and a row for each task. Its time is the mean of a mix, with the increments paid.

    The measured `line` adds where each station and each task that moves comes from.
    Its stations' `names` get a column if they are not those that it gives them itself.
    """
    workload = Workload(instance, model, placement, line.parallel if line else ())
    positions = {task: position for position, task in enumerate(placement.sequence, 1)}
    stations, back = placement.station_of, set(placement.exit_side)
    parallel = [workload.parallel(held) for held in placement.stations]
    columns: dict[str, Callable[[Task], object]] = {"station": lambda t: stations.get(t.id, LEFT)}

    def of_station(values: Sequence[object]) -> Callable[[Task], object]:
        return lambda task: values[stations[task.id] - 1] if task.id in stations else ""

    if line and names and list(names) != station_names(line):
        columns[STATION_NAME] = of_station(names)
    if placement.operators:
        columns[OPERATOR] = of_station(placement.operators)
    if model.layout == "u":
        columns["side"] = lambda t: (EXIT if t.id in back else ENTRANCE) * (t.id in stations)
    columns |= {
        "position": lambda task: positions.get(task.id, ""),
        "task": lambda task: task.id,
        "description": lambda task: task.description,
    }
    times = {id: time_cells(workload.own_time(id)) for id in instance.numbers}
    for part, title in enumerate(TIME_TITLES):
        columns[title] = partial(lambda part, task: times[task.id][part], part)
    for kind, _ in instance.mix:
        parts = {"": 1} if instance.is_crisp else {" low": 0, "": 1, " high": 2}
        for word, part in parts.items():
            columns[f"type {kind}{word}"] = partial(_time_of_type, workload, kind, part)
    if instance.has_changeovers:
        columns["changeover after it"] = lambda task: plain(workload.changeover_time([task.id]))
    if instance.ways:
        columns["takes apart"] = lambda task: task.takes_apart
    columns["hazardous"] = lambda task: "yes" if task.hazardous else "no"
    for name in ("demand", *("revenue", "cost") * model.earns(instance)):
        columns[name] = partial(lambda name, task: plain(getattr(task, name)), name)
    if model.parallel > 1:
        columns["parallel"] = of_station(parallel)
    if line and instance.current:
        origins = {m.task: m.origin or NEW for m in moves_to(instance.current, line)}
        columns[FORMERLY] = of_station([name or NEW for name in line.formerly])
        columns["moved from"] = lambda task: origins.get(task.id, "")
    for name in instance.columns:
        # Under its own title it could be taken for a column of the plan's.
        taken = name.casefold() in columns or title_of(name).role in _OF_A_PLAN
        columns[f"{name} as given" if taken else name] = partial(attribute_cell, column=name)
    placed = [task for sides in placement.sides for side in sides for task in side]
    tasks = map(instance.task, (*placed, *(id for id in instance.numbers if id not in positions)))
    return [list(columns), *([cell(task) for cell in columns.values()] for task in tasks)]


def _time_of_type(workload: Workload, kind: str, part: int, task: Task) -> object:
    return time_cells(workload.own_time(task.id, kind))[part] if task.time_for(kind) else ""


def with_plain_times(rows: list[list[object]], instance: Instance) -> list[list[object]]:
    """For people to read: a crisp product has one time, and titles have the unit."""
    titles = {title: instance.titled(title) for title in TIME_TITLES}
    if instance.is_crisp:
        titles = dict(zip(TIME_TITLES, ("", instance.titled("time"), ""), strict=True))
    heads = [titles.get(str(title), title) for title in rows[0]]
    return [list(compress(row, heads)) for row in (heads, *rows[1:])]


def plan_rows(
    instance: Instance,
    placement: Placement,
    model: Model,
    given: Collection[str],
    line: Solution | None = None,
    names: Sequence[str] = (),
) -> list[list[object]]:
    """The model, and the settings `given` in place of the product's, let it be checked alone."""
    cycle = time_cells(instance.cycle_time)
    settings = {
        "cycle_time": cycle[0] if cycle[0] == cycle[2] else f"({', '.join(map(str, cycle))})",
        "station_cost": plain(instance.station_cost),
        "mix": show_mix(instance.mix),
        **{kind: show_limits(getattr(instance, kind)) for kind in BY_COLUMN},
        "operators": ", ".join(f"{name}={n}" for name, n in counts_of(instance.operators).items()),
        "operator_cost": show_limits(tuple(costs_of(instance.operators).items())),
        "count_changes": ", ".join(instance.count_changes),
    }
    stated = {"model": str(model), **{name: settings[name] for name in given if name in settings}}
    titles, *rows = task_rows(instance, placement, model, line, names)
    return [[*titles, *stated], *([*row, *stated.values()] for row in rows)]


def _plan_header(sheet: Sheet) -> Header | None:
    return find_header(
        sheet, {}, lambda header: header.has("station") and header.has("task", "label")
    )


def read_work_plan(content: bytes, name: str) -> WorkPlan:
    """The station column decides first, then the side, the position, and the order of the rows."""
    sheets = sheets_in(content, name, lambda sheet: bool(_plan_header(sheet)))
    found = [(sheet, header) for sheet in sheets if (header := _plan_header(sheet))]
    if not found:
        titles = likeliest_titles(sheets[0]) if sheets else "none"
        raise PlantsOwnTable(
            f"{name} is neither a result in JSON nor a work plan, which has the columns station "
            f"and task. Headers found: {titles}"
        )
    sheet, header = found[0]
    if len(found) > 1 and sheet.name != PLAN_SHEET:
        notify(f"{name}: several sheets hold a plan; read the first, {quoted(sheet.name)}")
    rows = {number: cells for number, cells in sheet.rows.items() if number > header.row}
    check_size(name, len(rows) // 2)
    column = header.first("station")
    names = {text_of(at(cells, column)).casefold() for cells in rows.values()} - {"", LEFT}
    if len(names) > 1 and not any(map(_NUMBER.fullmatch, names)):
        raise PlantsOwnTable(f"{name} has names for stations, not numbers; give it as --current")
    # A column "Type", or that of a product type, does not hold the model.
    models = (c for c in header.roles.get("model", []) if words(header.titles[c]) == "model")
    model_column = next(models, None)
    stated = _stated(rows, model_column, "model", name)
    try:
        model = Model.read(stated) if stated else None
    except InputError as error:
        raise InputError(f"{name}, the model column: {error}") from None
    entries, stations = _entries(sheet, header, rows, name, model), dict[float, list[_Entry]]()
    for entry in sorted(entries, key=lambda entry: entry.side):
        if entry.station is not None:
            stations.setdefault(entry.station, []).append(entry)
    ordered = {
        key: sorted(held, key=lambda entry: entry[1:3]) for key, held in sorted(stations.items())
    }
    if moved := [text_of(key) for key, held in ordered.items() if held != stations[key]]:
        notify(
            f"{name}: the position column, not the order of the rows, decides in station "
            f"{some(moved)}"
        )
    if list(ordered) != list(range(1, len(ordered) + 1)):
        notify(f"{name}: the stations are counted anew from 1, in the order of their numbers")
    columns = {"cycle_time": header.first("cycle"), "mix": header.first("mix")}
    columns |= {k: header.titles.index(k) for k in ("station_cost", *LIMITS) if k in header.titles}
    # A plant's own columns may have these names too, but stand before the model.
    behind = list(enumerate(header.titles))[model_column:] if stated else []
    columns |= {title: column for column, title in behind if title in WORK}
    settings = {
        key: text for key, column in columns.items() if (text := _stated(rows, column, key, name))
    }
    back = [entry.task for held in ordered.values() for entry in held if entry.side == EXIT]
    stated_operators = ([one.operator for one in held if one.operator] for held in ordered.values())
    operators = [commonest(own) if own else "" for own in stated_operators]
    tasks = [[entry.task for entry in held] for held in ordered.values()]
    placement = Placement(tasks, back, operators if any(operators) else ())
    leaves_tasks = any(entry.station is None for entry in entries)
    return WorkPlan(placement, model, settings, leaves_tasks, _names(list(ordered.values())))


def column_of_names(header: Header) -> int | None:
    """A work plan numbers its stations, and has the plant's own names beside them."""
    titles = [title for title in (STATION_NAME, FORMERLY) if title in header.titles[1:]]
    return header.titles.index(titles[0]) if titles else None


def commonest(names: Iterable[str]) -> str:
    """A task that was moved by hand still has the name of the station that it left."""
    return Counter(names).most_common(1)[0][0]


def _names(stations: Sequence[Sequence[_Entry]]) -> list[str]:
    said = [commonest(entry.formerly for entry in held) for held in stations]
    names = names_after(None if name == NEW else name for name in said)
    return names if len(set(names) - {""}) == len(stations) else []


def _stated(rows: dict[int, Row], column: int | None, role: str, name: str) -> str | None:
    values = {text_of(at(cells, column)) for cells in rows.values()} - {""}
    if len(values) > 1:
        raise InputError(
            f"{name}: the {role} column differs between rows: {some(map(quoted, sorted(values)))}"
        )
    return values.pop() if values else None


def _side_column(header: Header, rows: dict[int, Row], model: Model | None) -> int | None:
    """Not one that people keep for something else, such as the product's front and back."""
    column = header.first("side")
    said = {text_of(at(cells, column)).casefold() for cells in rows.values()}
    return column if said & {ENTRANCE, EXIT} or (model and model.layout == "u") else None


def _entries(
    sheet: Sheet, header: Header, rows: dict[int, Row], name: str, model: Model | None
) -> list[_Entry]:
    task_column = header.first("task") if header.has("task") else header.first("label")
    entries, faults, side_column = list[_Entry](), [], _side_column(header, rows, model)
    formerly = column_of_names(header)
    operator = next((c for c, title in enumerate(header.titles) if words(title) == OPERATOR), None)
    # An empty cell continues the row above, as merged cells do.
    last: dict[str, float | None] = {"station": None, "position": 0.0}
    for number, cells in rows.items():
        if is_empty(at(cells, task_column)):
            continue
        for role in last:
            column = header.first(role)
            text = text_of(at(cells, column))
            if found := _NUMBER.fullmatch(text):
                last[role] = float(found[1].replace(",", "."))
            elif role == "station" and text.casefold() == LEFT:
                last[role] = None
            elif text or (last[role] is None and not entries):
                faults.append(
                    f"{sheet.place(number, column, role)}: {quoted(text)} is not a number"
                )
        same = entries and entries[-1].station == last["station"]
        side = text_of(at(cells, side_column)).casefold() or (
            entries[-1].side if same else ENTRANCE
        )
        if side not in _SIDES:
            faults.append(
                f"{sheet.place(number, side_column, 'side')}: {quoted(side)} is neither "
                "entrance nor exit"
            )
        try:
            task = id_of(at(cells, task_column))
            place = last["station"], _SIDES.get(side, ENTRANCE), last["position"] or 0.0
            entries.append(
                _Entry(*place, task, text_of(at(cells, formerly)), text_of(at(cells, operator)))
            )
        except InputError as error:
            faults.append(f"{sheet.place(number, task_column, 'task')}: {error}")
    if faults:
        raise InputError(list_faults(name, faults))
    return entries
