"""The report on one result."""

from typing import Any

import numpy as np

from dlbp.base.exact_numbers import plain, show
from dlbp.base.text import counted
from dlbp.product.mix import show_mix
from dlbp.report.document import Chart, Document, Section, Table
from dlbp.report.key_figures import MEANINGS, OF_BOUNDS, is_always_zero
from dlbp.report.of_extensions import (
    chance_sections,
    earnings_of_stations,
    profit_sections,
    rules_sections,
)
from dlbp.report.of_line import line_sections, load_note, measures, stations_table
from dlbp.report.of_today import leading_sections
from dlbp.report.of_work import work_sections
from dlbp.report.shown_line import ShownLine
from dlbp.report.station_sheets import add_sheets
from dlbp.results.objectives import TABLE, compare_values
from dlbp.results.result import Result
from dlbp.results.verdict import verdict

_MOST_POINTS_SHOWN = 300
_MOST_TASK_ENTRIES = 200_000
_CONVERGENCE = (
    "The best line so far, against the bound that the solve ended with. An objective may rise when "
    "a more important one falls."
)


def subtitle(result: Result) -> str:
    instance = result.instance
    mix = f"mix {show_mix(instance.mix)}, " * bool(instance.mix)
    return (
        f"{counted(len(instance), 'task')}, {mix}cycle time {instance.timed(instance.cycle_time)}, "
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


def _telling(result: Result) -> list[str]:
    return [name for name in result.bounds if not is_always_zero(result.instance, name)]


def objectives_table(result: Result, whole: bool = False) -> Table:
    """Unless it is `whole`, without the objectives that are 0 in every line."""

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

    first = result.goal.priority if result.goal.kind != "weighted" else ()
    shown = list(result.bounds) if whole else _telling(result)
    order = [name for name in dict.fromkeys((*first, *shown)) if name in shown]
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


def front_table(result: Result, shown: Any = None) -> Table:
    indices = range(len(result.front)) if shown is None else shown
    rows = [(index + 1, *result.front[index].objectives.named().values()) for index in indices]
    return Table("front", ("Point", *map(str.capitalize, result.best.objectives.named())), rows)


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
        "capacity": plain(result.model.capacity(instance.cycle_time).size),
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
        "parallel": {index: result.front[index].parallel for index in shown},
    }
    chart = Chart("front", lambda plot, ax: plot.front(result, ax, shown))
    notes = [
        f"Bars show each task's {result.model.drawn_name}; the full width is the cycle's "
        f"{result.model.size_name}. "
        "Hazardous parts are orange and outlined."
    ]
    if instance.operators or instance.has_changeovers:
        notes.append("These are standard times, without operators' own times and changeovers.")
    return Section("Pareto front", text, [chart], front_table(result, shown), notes, chooser)


def footer(result: Result) -> list[str]:
    versions = ", ".join(f"{name} {version}" for name, version in result.versions.items())
    source = [f"Data: {result.instance.source}."] * bool(result.instance.source)
    return [how_it_ran(result), *source, f"Made with {versions}."]


def page(result: Result, whole: bool = False, line: ShownLine | None = None) -> Document:
    """With `whole`, tables keep all their rows. `line` is the best one, under a user's names."""
    line = line or ShownLine.of(result)
    meanings = [MEANINGS[name] for name in _telling(result) if name != "stations"]
    notes = [*meanings, OF_BOUNDS, *measures(line.solution)]
    stations, *further = line_sections(line, whole)
    sections = [
        *leading_sections(line),
        stations,
        *profit_sections(result),
        Section("Objectives", table=objectives_table(result, whole), notes=notes),
        *further,
    ]
    if result.goal.kind == "pareto" or len(result.front) > 1:
        front = front_section(result)
        if whole:
            front.table = front_table(result)
        if result.goal.kind == "pareto":
            for section in sections:
                section.title += " of point 1" * (section.title != "Objectives")
        sections.insert(0 if result.goal.kind == "pareto" else len(sections), front)
    chart = Chart("convergence", lambda plot, ax: plot.convergence(result, ax))
    sections.append(Section("Convergence", [_CONVERGENCE], [chart]))
    answer = verdict(result)
    document = Document(result.instance.name, subtitle(result), answer, sections, footer(result))
    add_sheets(document, line, always=False)
    return document


def brief(result: Result) -> Document:
    line = ShownLine.of(result)
    sections = [
        *leading_sections(line),
        Section("", table=stations_table(line), notes=[load_note(line)]),
        *work_sections(line),
        *chance_sections(line),
        *rules_sections(result.instance, line),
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
