"""Today's line beside the proposal, and the moves that lead from one to the other."""

from collections.abc import Iterator

from dlbp.base.errors import some
from dlbp.report.document import Section, Table
from dlbp.report.key_figures import figures_note, figures_section, side_by_side
from dlbp.report.of_line import station_chart
from dlbp.report.shown_line import ShownLine
from dlbp.validation.checker import Checker

_MOST_FAULTS, _MOST_NAMED = 10, 30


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


def leading_sections(line: ShownLine) -> list[Section]:
    """The key figures; against today's line, if there is one."""
    if not line.instance.current:
        return [figures_section(line)]
    today, formerly = line.today, set(line.solution.formerly)
    notes = [figures_note(line)]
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
    named = zip(line.names, line.solution.formerly, strict=True)
    if added := [name for name, before in named if before is None]:
        changes.append(f"Stations that are put in: {some(added, _MOST_NAMED)}.")
    if dropped := [task for task in line.solution.left if task in line.instance.current.station_of]:
        changes.append(f"Tasks that are no longer done: {some(dropped, _MOST_NAMED)}.")
    changes += ["No task moves."] * (not line.moves)
    return [
        Section("Today and the proposal", table=table, notes=notes),
        Section("Moves", (), charts, moves_table(line) if line.moves else None, changes),
    ]
