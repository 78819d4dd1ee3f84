"""The report on one result."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dlbp.base.exact_numbers import plain, show
from dlbp.base.text import counted
from dlbp.instances.work_plan import task_rows
from dlbp.product.instance import Instance
from dlbp.product.mix import show_mix
from dlbp.report.document import Bar, Chart, Document, Section, Table
from dlbp.report.of_extensions import earnings_of_stations, profit_sections, rules_sections
from dlbp.results.objectives import TABLE, compare_values
from dlbp.results.result import Result
from dlbp.results.solution import Solution
from dlbp.results.verdict import verdict

_MOST_PLAN_ROWS = 3000
_MOST_POINTS_SHOWN = 300
_MOST_TASK_ENTRIES = 200_000
_CONVERGENCE = (
    "The best line so far, against the bound that the solve ended with. An objective may rise when "
    "a more important one falls."
)
_MEANINGS = (
    "Smoothness is the rank of SI. Hazard and demand add up the positions at which hazardous and "
    "demanded parts come off. Lower is better in all."
)


def subtitle(result: Result) -> str:
    instance = result.instance
    mix = f"mix {show_mix(instance.mix)}, " * bool(instance.mix)
    return (
        f"{counted(len(instance), 'task')}, {mix}cycle time {instance.cycle_time}, "
        f"{result.model.title}, {result.goal}"
    )


def how_it_ran(result: Result) -> str:
    settings = result.settings
    parts = [f"{result.label}: {result.status} after {show(result.seconds, 2)} s"]
    parts += [counted(result.evaluations, "evaluation")] * (
        result.solver != "exact" and result.evaluations > 0
    )
    parts += [f"seed {settings.get('seed')}", counted(settings.get("workers", 1), "worker")]
    text = ", ".join(parts) + "."
    if warm := result.statistics.get("warm_start"):
        reached = ", ".join(show(value, 6) for value in warm["objectives"].values())
        text += f" The warm start took {show(warm['seconds'], 2)} s and reached ({reached})."
    return text


def objectives_table(result: Result) -> Table:
    def status(name: str) -> str:
        proof, goal, bound = result.proofs[name], result.goal, result.bounds[name]
        if name not in goal.criteria:
            return "not optimised" if goal.weights[goal.objectives.index(name)] == 0 else ""
        if goal.kind == "pareto":
            met = bound is not None and not compare_values(name, result.least(name), bound)
            return "proved" if met else "open"
        text = f"proved by {proof.engine}" if proof.proved else "open"
        if name in result.allowances:
            text = f"limit {show(result.allowances[name].limit)}; its best is {text}"
        return text + ", given the above" * proof.assumes_earlier

    order = dict.fromkeys(
        (*(result.goal.priority if result.goal.kind != "weighted" else ()), *result.bounds)
    )
    rows = [
        (
            name + f" ({TABLE[name].symbol})" * bool(TABLE[name].symbol),
            result.value(name),
            result.bounds[name],
            status(name),
        )
        for name in order
    ]
    if result.goal.kind != "pareto":
        return Table("objectives", ("Objective", "Value", "Bound", "Status"), rows)
    least = [result.least(name) for name in order]
    wider = [(*row[:2], value, *row[2:]) for row, value in zip(rows, least, strict=True)]
    return Table(
        "objectives", ("Objective", "Point 1", "Best on the front", "Bound", "Status"), wider
    )


def stations_table(result: Result) -> Table:
    instance, workload, rows = result.instance, result.workload(), []
    u_line, averaged = result.model.layout == "u", result.model.fit == "average"

    def listed(tasks: Sequence[str]) -> str:
        return ", ".join(id + "!" * instance.task(id).hazardous for id in tasks)

    for number, sides in enumerate(result.best.placement.sides, 1):
        held = [*sides[0], *sides[1]]
        times = [*(workload.by_type(held).values() if instance.mix else ()), workload.mean(held)]
        row = [number, *map(str, times), Bar(float(workload.load(held)))]
        rows.append(
            [
                *row,
                *[", ".join(workload.overrunning(held))] * averaged,
                *map(listed, sides[: 1 + u_line]),
            ]
        )
    titles = [*dict(instance.mix), "Mean"] if instance.mix else ["Time"]
    tasks = ["Entrance side", "Exit side"] if u_line else ["Tasks"]
    return Table("stations", ("Station", *titles, "Load", *["Overrun by"] * averaged, *tasks), rows)


def _load_note(result: Result) -> str:
    capacity, model = show(result.model.size(result.instance.cycle_time)), result.model
    hazard = " A ! marks a hazardous part." * bool(result.best.objectives.hazard)
    whose = (" on average" if model.fit == "average" else " for its slowest type") * bool(
        result.instance.mix
    )
    return f"Load is the station's {model.size_name}{whose} against the cycle's {capacity}.{hazard}"


def measures(solution: Solution) -> list[str]:
    return [
        (
            f"Balance delay BD {solution.balance_delay.show(3)}: the idle time of all stations "
            "together."
        ),
        (
            f"Smoothness index SI {solution.smoothness_index.show(3)}: the root of the summed "
            "squared idle times."
        ),
        (
            f"Balance efficiency BE {solution.balance_efficiency.show(3)}: the share of station "
            "time spent working."
        ),
    ]


def front_table(result: Result, shown: Any = None) -> Table:
    indices = range(len(result.front)) if shown is None else shown
    rows = [(index + 1, *result.front[index].objectives.named().values()) for index in indices]
    return Table("front", ("Point", *map(str.capitalize, result.best.objectives.named())), rows)


def plan_table(result: Result) -> Table:
    titles, *rows = task_rows(result.instance, result.best.placement, result.model)
    headers = [str(title).removeprefix("time_") for title in titles]
    return Table("work-plan", [title[:1].upper() + title[1:] for title in headers], rows)


def graph_section(subject: Instance | Result) -> Section:
    instance = subject.instance if isinstance(subject, Result) else subject
    depths = np.bincount(instance.precedence.depths)
    roomy = len(instance) <= 150
    width = float(np.clip(0.55 * len(depths), 7.5, 11 if roomy else 10))
    height = float(np.clip(0.42 * depths.max() + 2, 3, 12 if roomy else 7))
    chart = Chart(
        "precedence", lambda plot, ax: plot.precedence(subject, ax), (width, height), scrolls=True
    )
    text = "Work flows from left to right. Arcs that others imply are left out."
    return Section("Precedence", [text], [chart])


def station_section(result: Result) -> Section:
    count = len(result.best.stations)
    height = 1.3 + 0.28 * count if count <= 60 else 3.6
    chart = Chart("stations", lambda plot, ax: plot.stations(result, ax), (8, height))
    turned = Chart("u-line", lambda plot, ax: plot.u_line(result, ax), (8, 1.5 + 0.3 * count))
    charts = [*[turned] * (result.model.layout == "u" and count <= 60), chart]
    if not result.instance.mix:
        return Section("Stations", charts=charts)
    text = ["The bars are the means of the mix."]
    return Section("Stations", text, charts, stations_table(result), [_load_note(result)])


def front_section(result: Result) -> Section:
    instance, count = result.instance, len(result.front)
    most = max(2, min(_MOST_POINTS_SHOWN, _MOST_TASK_ENTRIES // len(instance)))
    shown = np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()
    text = [
        "No line here is beaten in every objective by another. Choose a row or a line to see "
        "its stations."
    ]
    if result.goal.kind != "pareto":
        text.append(
            "The search met these on its way; ask for --objective pareto to search for the "
            "front itself."
        )
    text += earnings_of_stations(result)
    if len(shown) < count:
        text.append(
            f"{len(shown)} of the {count} points are shown, evenly spread; the JSON result has all."
        )
    chooser = {
        "capacity": plain(result.model.size(instance.cycle_time)),
        "tasks": [
            (
                task.id,
                plain(result.model.drawn(instance.mean_time(task))),
                task.hazardous,
                task.description,
            )
            for task in instance.tasks
        ],
        "lines": {
            index: [[instance.numbers[id] for id in held] for held in result.front[index].stations]
            for index in shown
        },
    }
    chart = Chart("front", lambda plot, ax: plot.front(result, ax, shown))
    notes = [
        f"Bars show each task's {result.model.drawn_name}; the full width is the cycle's "
        f"{result.model.size_name}. "
        "Hazardous parts are orange and outlined."
    ]
    return Section("Pareto front", text, [chart], front_table(result, shown), notes, chooser)


def line_sections(result: Result, whole: bool = False) -> list[Section]:
    short = whole or len(result.instance) <= _MOST_PLAN_ROWS
    return [
        *profit_sections(result),
        station_section(result),
        *rules_sections(result.instance, result),
        graph_section(result),
        Section(
            "Work plan",
            measures(result.best),
            table=plan_table(result) if short else stations_table(result),
        ),
    ]


def footer(result: Result) -> list[str]:
    versions = ", ".join(f"{name} {version}" for name, version in result.versions.items())
    source = [f"Data: {result.instance.source}."] * bool(result.instance.source)
    return [how_it_ran(result), *source, f"Made with {versions}."]


def page(result: Result, whole: bool = False) -> Document:
    """With `whole`, tables keep all their rows, for export."""
    sections = [
        Section(
            "Objectives",
            table=objectives_table(result),
            notes=[_MEANINGS + " Profit is maximised." * result.model.partial],
        ),
        *line_sections(result, whole),
    ]
    if result.goal.kind == "pareto" or len(result.front) > 1:
        front = front_section(result)
        if whole:
            front.table = front_table(result)
        if result.goal.kind == "pareto":
            for section in sections[1:]:
                section.title += " of point 1"
        sections.insert(0 if result.goal.kind == "pareto" else len(sections), front)
    chart = Chart("convergence", lambda plot, ax: plot.convergence(result, ax))
    sections.append(Section("Convergence", [_CONVERGENCE], [chart]))
    return Document(
        result.instance.name, subtitle(result), verdict(result), sections, footer(result)
    )


def brief(result: Result) -> Document:
    sections = [
        Section("", table=stations_table(result), notes=[_load_note(result)]),
        *rules_sections(result.instance, result),
        *profit_sections(result),
        Section("", table=objectives_table(result), notes=measures(result.best)),
    ]
    if result.goal.kind == "pareto":
        sections.append(
            Section(
                "Pareto front",
                table=front_table(result),
                notes=[
                    *earnings_of_stations(result),
                    "The line above is point 1; --json and --html have all.",
                ],
            )
        )
    return Document(
        result.instance.name, subtitle(result), [], sections, [*verdict(result), how_it_ran(result)]
    )
