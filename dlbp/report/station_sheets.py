"""What hangs at each station, and the totals of all stations."""

from datetime import date
from typing import Any

from dlbp.base.errors import some
from dlbp.base.exact_numbers import plain, show, to_precision
from dlbp.instances.cells import attribute_cell, time_cells
from dlbp.product.confidence import show_chance
from dlbp.report.document import Document, Section, Table, time_cell
from dlbp.report.of_line import MOST_PLAN_ROWS, limit_cells
from dlbp.report.shown_line import ShownLine
from dlbp.report.yamazumi import yamazumi
from dlbp.results.today import station_names

_MOST_ALERTS = 6


def _times(line: ShownLine, task: str) -> dict[str, Any]:
    instance = line.instance
    times = {kind: line.workload.own_time(task, kind) for kind in instance.shares}
    seen = line.model.time if line.model.name == "chance" else lambda time: time
    return {instance.titled(kind or "Time"): time_cell(seen(time)) for kind, time in times.items()}


def _task_table(line: ShownLine, number: int) -> Table:
    instance, held, rows = line.instance, line.stations[number], list[Any]()
    back, hazardous = set(line.solution.exit_side), set()
    for task in map(instance.task, held):
        if task.hazardous:
            hazardous.add(len(rows))
        row: list[tuple[str, Any]] = [("Step", len(rows) + 1), ("Task", task.id)]
        row.append(("Description", task.description))
        if line.model.layout == "u":
            row.append(("Side", "exit" if task.id in back else "entrance"))
        times = zip(instance.shares, _times(line, task.id).items(), strict=True)
        row += [(title, time if task.time_for(kind) else None) for kind, (title, time) in times]
        row.append(("Hazard", "HAZARDOUS" * task.hazardous))
        move = line.moves.get(task.id)
        row.append(("New here", move and (f"from {move.origin}" if move.origin else "new task")))
        rows.append(row + [(name, attribute_cell(task, name)) for name in instance.columns])
        for one in line.workload.changeovers.get(task.id, ()):
            own: dict[str, Any] = dict.fromkeys(_times(line, task.id), plain(one.time))
            own |= {
                "Step": len(rows) + 1,
                "Description": f"{one}, {instance.timed(show(one.time))}",
            }
            rows.append([(title, own.get(title)) for title, _ in rows[-1]])
    used = [
        column for column in zip(*rows, strict=True) if any(c not in ("", None) for _, c in column)
    ]
    cells = [[cell for _, cell in row] for row in zip(*used, strict=True)]
    return Table(f"station-{number + 1}", [column[0][0] for column in used], cells, hazardous)


def _issue(line: ShownLine) -> dict[str, str]:
    """What stands on every page."""
    return {
        "Product": line.instance.name,
        "Issued": date.today().isoformat(),
        "Revision": line.revision,
    }


def _sheet(line: ShownLine, number: int) -> Section:
    instance, workload, held = line.instance, line.workload, line.stations[number]
    stations, takt = line.parallel[number], instance.timed(show(workload.capacity.size))
    taken = instance.timed(show(workload.needed(held) * stations, 2))
    allowed = f"the takt of {takt}"
    text = [f"Station {number + 1} of {len(line.stations)} along the line."]
    # Without a name, there is room to write one in.
    facts = {"Operator": line.operator_at(number), **_issue(line)}
    if stations > 1:
        allowed = (
            f"{instance.timed(show(stations * workload.capacity.size))}, {stations} times {allowed}"
        )
        text.append(f"{stations} identical stations take the products in turn.")
    whose = " on average" if line.model.fit == "average" else " for the slowest type"
    notes = [
        f"Total {line.model.size_name}{whose * bool(instance.mix)}: {taken} against {allowed} "
        f"({float(workload.load(held)):.0%})."
        + " This station overruns."
        * (not workload.fits(held))
    ]
    if line.model.name == "chance":
        chances = workload.chances(held)
        lowest = min(chances, key=chances.__getitem__)
        whose = f" for type {lowest}, the least sure" if instance.mix else ""
        notes.append(f"It finishes in time with a chance of {show_chance(chances[lowest])}{whose}.")
    notes += [f"{title}: {show(use)}." for title, use in limit_cells(line, held).items()]
    name = line.names[number]
    title = name if name.casefold().startswith("station") else f"Station {name}"
    table = _task_table(line, number)
    hazards = [id for id in held if instance.task(id).hazardous]
    return Section(
        title,
        text,
        table=table,
        notes=notes,
        alerts=_alerts(line, number),
        facts=facts,
        hazard=f"Hazardous at this station: task {some(hazards)}." if hazards else "",
    )


def _alerts(line: ShownLine, number: int) -> list[str]:
    if not line.violations:
        return []
    if here := line.violations_at.get(number):
        return [line.warning, f"At this station: {some(here, _MOST_ALERTS, '; ')}."]
    return [line.warning, f"None is at this station. The first: {line.violations[0].message}."]


def add_sheets(document: Document, line: ShownLine, always: bool, colour_by: str = "") -> None:
    """Unless `always`, none where they would make a report too large."""
    if always or len(line.instance) <= MOST_PLAN_ROWS:
        document.sheets = [_sheet(line, number) for number in range(len(line.stations))]
        document.overview = yamazumi(line, colour_by) | {
            "facts": _issue(line),
            "alert": line.warning,
        }


def station_totals(line: ShownLine) -> list[list[Any]]:
    """For a workbook: titles, and a row of plain numbers for each station."""
    instance, model, workload, rows = line.instance, line.model, line.workload, []
    for number, held in enumerate(line.stations):
        row: dict[str, Any] = {"station": number + 1}
        if instance.current or list(line.names) != station_names(line.solution):
            row["name"] = line.names[number]
        if instance.current:
            row["new here"] = sum(task in line.moves for task in held)
        if model.parallel > 1:
            row["in parallel"] = line.parallel[number]
        if instance.operators:
            row["operator"] = line.operator_at(number)
        if instance.has_changeovers:
            row[instance.titled("changeovers")] = plain(workload.changeover_time(held))
        row["number of tasks"] = len(held)
        row["hazardous"] = sum(instance.task(task).hazardous for task in held)
        mean = workload.mean(held)
        low, likely, high = time_cells(model.time(mean) if line.is_crisp else mean)
        times = {"time": likely} if line.is_crisp else {"low": low, "likely": likely, "high": high}
        available, needed = workload.capacity.size, workload.needed(held)
        for kind, (size, _) in workload.loads(held).items() if instance.mix else ():
            times[f"type {kind}"] = plain(to_precision(size, up=True))
        times["available"] = plain(available * line.parallel[number])
        times["to spare"] = round(float((available - needed) * line.parallel[number]), 4)
        row |= {instance.titled(title): time for title, time in times.items()}
        row["load (%)"] = round(100 * float(workload.load(held)), 1)
        if model.name == "chance":
            row["chance (%)"] = round(100 * workload.chance(held), 4)
        if line.violations:
            row["violations"] = "; ".join(line.violations_at.get(number, ()))
        rows.append(row | limit_cells(line, held))
    return [list(rows[0]), *(list(row.values()) for row in rows)] if rows else [["station"]]
