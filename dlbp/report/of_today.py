"""Today's line beside the proposal, and the moves that lead from one to the other."""

from collections.abc import Iterator
from typing import Any

from dlbp.base.errors import some
from dlbp.base.exact_numbers import show
from dlbp.product.takt import SECONDS_IN
from dlbp.report.document import Section, Table
from dlbp.report.of_line import station_chart
from dlbp.report.shown_line import ShownLine
from dlbp.validation.checker import Checker

_MOST_FAULTS, _MOST_NAMED = 10, 30


def _overloaded(line: ShownLine) -> list[str]:
    pairs = zip(line.names, line.stations, strict=True)
    return [name for name, held in pairs if not line.workload.fits(held)]


def key_figures(line: ShownLine) -> dict[str, Any]:
    """The bottleneck is the station that needs the longest cycle time."""
    instance, workload, stations = line.instance, line.workload, sum(line.parallel)
    needs = [float(workload.needed(held)) for held in line.stations]
    pace = max(needs, default=0)
    work = sum(line.model.drawn(workload.mean(held)) for held in line.stations)
    available = stations * line.model.drawn(line.model.cycle(instance.cycle_time))
    hour = 3600 / SECONDS_IN[instance.time_unit or "s"]
    output = "Output per hour, at most" + " (if times are seconds)" * (not instance.time_unit)
    return {
        "Stations": str(stations),
        "Efficiency": f"{float(work / available):.1%}" if available else "",
        "Bottleneck": f"{instance.timed(show(pace, 2))} at station {line.names[needs.index(pace)]}"
        if pace
        else "",
        output: show(hour / pace, 1) if pace else "",
        "Stations that overrun": some(_overloaded(line)) or "none",
    }


def side_by_side(lines: dict[str, ShownLine]) -> Table:
    figures = list(map(key_figures, lines.values()))
    rows = [(name, *(own.get(name) for own in figures)) for name in figures[0]]
    return Table("today", ("", *lines), rows)


def _faults(today: ShownLine) -> Iterator[str]:
    """Beyond overruns, which the table has."""
    placement = today.solution.placement
    name_of = {task: today.names[number - 1] for task, number in placement.station_of.items()}
    for fault in Checker(today.instance, today.model).violations(placement, today.names):
        if fault.constraint == 8 and (known := [one for one in fault.others if one in name_of]):
            needed = " or ".join(f"{other} ({name_of[other]})" for other in known)
            yield f"task {fault.task} ({name_of[str(fault.task)]}) comes before task {needed}"
        elif fault.rule and fault.station:
            yield fault.message


def moves_table(line: ShownLine) -> Table:
    rows = [
        (
            task,
            line.instance.task(task).description,
            origin or "(new task)",
            line.names[station - 1],
        )
        for task, origin, station in line.moves.values()
    ]
    return Table("moves", ("Task", "Description", "From", "To"), rows)


def today_sections(line: ShownLine) -> list[Section]:
    if not line.instance.current:
        return []
    today, formerly = line.today, set(line.solution.formerly)
    notes = [
        "Efficiency is the work over the stations' time at the cycle time. The bottleneck needs "
        f"the longest {line.model.size_name} for each product, and so limits the output."
    ]
    if faults := list(_faults(today)):
        notes.insert(
            0, f"Today's line breaks an order or a rule: {some(faults, _MOST_FAULTS, '; ')}."
        )
    charts = [
        station_chart(today, "stations-today", line)._replace(caption="Today"),
        station_chart(line, "stations", today)._replace(caption="Proposal"),
    ]
    table = side_by_side({"Today": today, "Proposal": line})
    changes = []
    if closed := [name for name in today.names if name not in formerly]:
        changes.append(f"Stations that close: {some(closed, _MOST_NAMED)}.")
    if added := [name for name in line.names if name not in formerly]:
        changes.append(f"Stations that are put in: {some(added, _MOST_NAMED)}.")
    if dropped := [task for task in line.solution.left if task in line.instance.current.station_of]:
        changes.append(f"Tasks that are no longer done: {some(dropped, _MOST_NAMED)}.")
    changes += ["No task moves."] * (not line.moves)
    return [
        Section("Today and the proposal", charts=charts, table=table, notes=notes),
        Section("Moves", table=moves_table(line) if line.moves else None, notes=changes),
    ]
