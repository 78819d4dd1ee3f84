"""The parts of a report that any line has: its stations, its graph and its work plan."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dlbp.base.exact_numbers import plain, show
from dlbp.instances.work_plan import task_rows, with_plain_times
from dlbp.product.instance import Instance
from dlbp.report.document import Bar, Chart, Section, Table, time_cell
from dlbp.report.of_extensions import chance_sections, rules_sections
from dlbp.report.of_work import work_sections
from dlbp.report.shown_line import ShownLine, drawn_graph
from dlbp.results.solution import Solution

MOST_PLAN_ROWS = 3000
MOST_BARS = 60
MOST_TASKS_LABELLED = 320


def limit_cells(line: ShownLine, held: Sequence[str]) -> dict[str, Any]:
    tasks = list(map(line.instance.task, held))
    return {
        f"{limit.title} (at most {show(limit.most)})": plain(limit.use(tasks))
        for limit in line.instance.limits
    }


def stations_table(line: ShownLine) -> Table:
    instance, model, workload, rows = line.instance, line.model, line.workload, []

    def listed(tasks: Sequence[str]) -> str:
        return ", ".join(id + "!" * instance.task(id).hazardous for id in tasks)

    for number, (entrance, back) in enumerate(line.solution.placement.sides):
        held = line.stations[number]
        name = line.names[number]
        row: list[tuple[str, Any]] = [("Station", number + 1 if name == str(number + 1) else name)]
        if model.parallel > 1 or max(line.parallel) > 1:
            row.append(("In parallel", line.parallel[number]))
        if instance.operators:
            row.append(("Operator", line.operator_at(number)))
        if instance.has_changeovers:
            row.append((instance.titled("Changeovers"), plain(workload.changeover_time(held))))
        times = [*workload.by_type(held).items()] if instance.mix else []
        times.append(("Mean" if instance.mix else "Time", workload.mean(held)))
        for title, time in times:
            seen = model.time(time) if model.name == "chance" else time
            row.append((instance.titled(title), time_cell(seen) if line.is_crisp else str(seen)))
        row.append(("Load", Bar(float(workload.load(held)))))
        if model.fit == "average":
            row.append(("Overrun by", ", ".join(workload.overrunning(held))))
        row += limit_cells(line, held).items()
        if line.violations:
            row.append(("Violations", "; ".join(line.violations_at.get(number, ()))))
        sides = [("Entrance side", listed(entrance)), ("Exit side", listed(back))]
        rows.append(row + (sides if model.layout == "u" else [("Tasks", listed(held))]))
    titles = [title for title, _ in rows[0]] if rows else ["Station"]
    return Table("stations", titles, [[cell for _, cell in row] for row in rows])


def load_note(line: ShownLine) -> str:
    instance, model = line.instance, line.model
    whose = " on average" if model.fit == "average" else " for its slowest type"
    capacity = instance.timed(show(line.workload.capacity.size))
    return (
        f"Load is the station's {model.size_name}{whose * bool(instance.mix)} against the "
        f"cycle's {capacity}"
        + ", for each of the stations in parallel" * (max(line.parallel, default=1) > 1)
        + "."
        + " A ! marks a hazardous part." * bool(line.solution.objectives.hazard)
    )


def measures(solution: Solution) -> list[str]:
    return [
        f"Balance delay BD {solution.balance_delay.show(3)}: the idle time of all stations "
        "together.",
        f"Smoothness index SI {solution.smoothness_index.show(3)}: the root of the summed "
        "squared idle times.",
        f"Balance efficiency BE {solution.balance_efficiency.show(3)}: the share of station "
        "time spent working.",
    ]


def plan_table(line: ShownLine) -> Table:
    rows = task_rows(line.instance, line.solution.placement, line.model, line.solution, line.names)
    titles, *rows = with_plain_times(rows, line.instance)
    headers = [str(title).removeprefix("time_") for title in titles]
    return Table("work-plan", [title[:1].upper() + title[1:] for title in headers], rows)


def graph_section(subject: Instance | ShownLine) -> Section:
    tasks, graph = drawn_graph(subject)
    depths, has_labels = np.bincount(graph.depths), len(tasks) <= MOST_TASKS_LABELLED
    width = float(np.clip(0.55 * len(depths), 7.5, 40 if has_labels else 10))
    height = float(np.clip(0.42 * depths.max() + 2, 3, 24 if has_labels else 7))
    chart = Chart(
        "precedence", lambda plot, ax: plot.precedence(subject, ax), (width, height), scrolls=True
    )
    text = "Work flows from left to right. Arcs that others imply are left out."
    if isinstance(subject, ShownLine) and subject.instance.ways:
        text += " Of the ways, only the chosen ones are drawn."
    return Section("Precedence", [text], [chart])


def station_chart(line: ShownLine, name: str, beside: ShownLine | None = None) -> Chart:
    """On one scale with the line that it stands `beside`."""
    count = len(line.stations)
    height = 1.3 + 0.28 * count if count <= MOST_BARS else 3.6
    return Chart(name, lambda plot, ax: plot.stations(line, ax, beside=beside), (8, height))


def _station_section(line: ShownLine) -> Section:
    instance, count = line.instance, len(line.stations)
    # Against today's line, the chart stands in that comparison.
    charts = [] if instance.current else [station_chart(line, "stations")]
    if line.model.layout == "u" and count <= MOST_BARS:
        charts.insert(
            0, Chart("u-line", lambda plot, ax: plot.u_line(line, ax), (8, 1.5 + 0.3 * count))
        )
    if instance.limits:
        charts.append(Chart("limits", lambda plot, ax: plot.limits(line, ax)))
    has_more_to_say = instance.mix or instance.limits or instance.current or line.violations
    if not (has_more_to_say or instance.has_work or line.model.parallel > 1):
        return Section("Stations", charts=charts)
    return Section("Stations", (), charts, stations_table(line), [load_note(line)])


def line_sections(line: ShownLine, whole: bool = False) -> list[Section]:
    short = whole or len(line.instance) <= MOST_PLAN_ROWS
    plan = plan_table(line) if short else stations_table(line)
    return [
        _station_section(line),
        *work_sections(line),
        *chance_sections(line),
        *rules_sections(line.instance, line),
        graph_section(line),
        Section("Work plan", table=plan),
    ]
