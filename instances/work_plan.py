"""A line as a table that a person can edit, and that reads back."""

import re
from collections.abc import Collection
from typing import NamedTuple

from dlbp.base.errors import InputError, list_faults, notify, quoted, some
from dlbp.base.exact_numbers import plain
from dlbp.instances.reading import sheets_in
from dlbp.instances.tables.grid import Row, Sheet, at, id_of, is_empty, text_of
from dlbp.instances.tables.headers import Header, find_header, likeliest_titles
from dlbp.instances.vocabulary import words
from dlbp.instances.writing import TIME_TITLES, time_cells
from dlbp.product.instance import Instance, check_size
from dlbp.product.mix import show_mix
from dlbp.product.model import Model
from dlbp.results.placement import Placement, Workload

_NUMBER = re.compile(
    r"(?:(?:work)?station|ws|s)?\s*(\d{1,9}(?:[.,]\d{1,9})?)", re.IGNORECASE | re.ASCII
)


LEFT, ENTRANCE, EXIT = "left", "entrance", "exit"
_SIDES = dict.fromkeys((ENTRANCE, "entry", "in", "front"), ENTRANCE) | dict.fromkeys(
    (EXIT, "out", "back"), EXIT
)


class WorkPlan(NamedTuple):
    """`settings` has the cycle time, station cost and mix, where the plan states them."""

    placement: Placement
    model: Model | None
    settings: dict[str, str]
    leaves_tasks: bool


class _Entry(NamedTuple):
    station: float | None
    side: str
    position: float
    task: str


def task_rows(instance: Instance, placement: Placement, model: Model) -> list[list[object]]:
    """Titles, and a row for each task. Its time is the mean of a mix, with the increments paid."""
    workload, u_line = Workload(instance, model, placement), model.layout == "u"
    positions = {task: position for position, task in enumerate(placement.sequence, 1)}
    titles = ["station", *["side"] * u_line, "position", "task", "description", *TIME_TITLES]
    titles += [*(f"type {kind}" for kind, _ in instance.mix), "hazardous", "demand"]
    rows: list[list[object]] = [[*titles, *["revenue", "cost"] * model.partial]]
    places: list[tuple[int | str, str, str]] = [
        (number, side, task)
        for number, sides in enumerate(placement.sides, 1)
        for side, held in zip((ENTRANCE, EXIT), sides, strict=True)
        for task in held
    ]
    places += [(LEFT, "", id) for id in instance.numbers if id not in positions]
    for station, side, id in places:
        task, by_type = instance.task(id), workload.by_type([id]) if instance.mix else {}
        row: list[object] = [station, *[side] * u_line, positions.get(id, ""), id, task.description]
        row += time_cells(workload.mean([id]))
        row += [str(time) if task.time_for(kind) else "" for kind, time in by_type.items()]
        row += ["yes" if task.hazardous else "no", plain(task.demand)]
        rows.append([*row, *[plain(task.revenue), plain(task.cost)] * model.partial])
    return rows


def plan_rows(
    instance: Instance, placement: Placement, model: Model, given: Collection[str]
) -> list[list[object]]:
    """The model, and the settings `given` in place of the product's, let it be checked alone."""
    settings = {
        "cycle_time": "(" + ", ".join(map(str, time_cells(instance.cycle_time))) + ")",
        "station_cost": plain(instance.station_cost),
        "mix": show_mix(instance.mix),
    }
    stated = {"model": str(model), **{name: settings[name] for name in given}}
    titles, *rows = task_rows(instance, placement, model)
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
        raise InputError(
            f"{name} is neither a result in JSON nor a work plan, which has the columns station "
            f"and task. Headers found: {titles}"
        )
    sheet, header = found[0]
    if len(found) > 1:
        notify(f"{name}: several sheets hold a plan; read the first, {quoted(sheet.name)}")
    rows = {number: cells for number, cells in sheet.rows.items() if number > header.row}
    check_size(name, len(rows) // 2)
    # A column "Type", or that of a product type, does not hold the model.
    models = (c for c in header.roles.get("model", []) if words(header.titles[c]) == "model")
    stated = _stated(rows, next(models, None), "model", name)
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
    cost = header.titles.index("station_cost") if "station_cost" in header.titles else None
    columns = {
        "cycle_time": header.first("cycle"),
        "station_cost": cost,
        "mix": header.first("mix"),
    }
    settings = {
        key: text for key, column in columns.items() if (text := _stated(rows, column, key, name))
    }
    back = [entry.task for held in ordered.values() for entry in held if entry.side == EXIT]
    placement = Placement([[entry.task for entry in held] for held in ordered.values()], back)
    return WorkPlan(placement, model, settings, any(entry.station is None for entry in entries))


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
            entries.append(
                _Entry(last["station"], _SIDES.get(side, ENTRANCE), last["position"] or 0.0, task)
            )
        except InputError as error:
            faults.append(f"{sheet.place(number, task_column, 'task')}: {error}")
    if faults:
        raise InputError(list_faults(name, faults))
    return entries
