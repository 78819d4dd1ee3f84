"""The report on a sweep."""

from collections import Counter

from dlbp.base.errors import some
from dlbp.base.exact_numbers import is_short_decimal, show
from dlbp.base.text import counted
from dlbp.report.document import Chart, Document, Section, Table, yes_no
from dlbp.results.solution import Solution
from dlbp.results.verdict import GUESSED
from dlbp.studies.breakpoints import SweepPoint
from dlbp.studies.sweep import Sweep

# A longer line would fill the terminal with a single cell.
_FURTHER = {"profit": "Profit", "operator_cost": "Operator cost", "operators": "Operators"}
_MOST_TASKS_PRINTED = 300


def _value(point: SweepPoint) -> str:
    return show(point.value) + ("" if is_short_decimal(point.value) else f" = {point.value}")


def _row(point: SweepPoint, further: list[str]) -> tuple[object, ...]:
    if point.result is None:
        reason = "a task fits no station" if "fits no station" in point.reason else point.reason
        return _value(point), *[None] * len(further), None, "", "", None, reason
    best = point.result.best
    efficiency, note = best.balance_efficiency.show(3), "a station is saved" * point.breakpoint
    return (
        _value(point),
        *(_staff(best) if name == "operators" else getattr(best, name) for name in further),
        point.stations,
        yes_no(point.proved),
        efficiency,
        round(best.objectives.smoothness, 3),
        note,
    )


def _staff(line: Solution) -> str:
    counts = Counter[str]()
    for name, stations in zip(line.operators, line.parallel, strict=True):
        counts[name] += stations
    return ", ".join(name if count == 1 else f"{count} {name}" for name, count in counts.items())


def _still_open(swept: Sweep) -> list[str]:
    if not swept.stopped_by:
        return []
    cause = "was interrupted" if swept.stopped_by == "interrupt" else "reached its time limit"
    values = f"{counted(len(swept.open), 'point')} ({some(map(show, swept.open))}), and "
    return [
        f"The sweep {cause}. Still open: {values * bool(swept.open)}any change between two points "
        "that is not listed as one where a station is saved."
    ]


def _prices_of_safety(swept: Sweep) -> list[str]:
    if swept.parameter != "confidence" or swept.by_money:
        return []
    most = {point.stations: point.value for point in swept.points if point.stations}
    return [
        f"With {counted(stations, 'station')}, the highest confidence found is {show(value)}%."
        for stations, value in most.items()
    ]


def brief(swept: Sweep) -> Document:
    return _tables(swept, with_lines=len(swept.instance) <= _MOST_TASKS_PRINTED)


def _tables(swept: Sweep, with_lines: bool) -> Document:
    name = swept.parameter.replace("_", " ")
    headers = (
        name.capitalize() + " (%)" * (name == "confidence"),
        "Stations",
        "Proved best" if swept.by_money else "Proved fewest",
        "Efficiency",
        "Smoothness",
        "",
    )
    lines_found = [point.result.best for point in swept.points if point.result]
    further = [
        name
        for name in _FURTHER
        if any(getattr(one, name) not in (None, ()) for one in lines_found)
    ]
    rows = [_row(point, further) for point in swept.points]
    sections = [
        Section(
            "All points",
            table=Table(
                "sweep", (headers[0], *map(_FURTHER.__getitem__, further), *headers[1:]), rows
            ),
        )
    ]
    lines = [
        (
            _value(point),
            point.stations,
            yes_no(point.breakpoint_proved),
            *[" | ".join(map(", ".join, point.result.best.stations))] * with_lines,
        )
        for point in swept.breakpoints
        if point.result
    ]
    if lines:
        titles = (*headers[:2], "Exact point", *["Line"] * with_lines)
        table = Table("breakpoints", titles, lines)
        notes = [
            f"A point is exact if it is proved that just beyond this {name}, the line needs more "
            "stations."
        ]
        notes += ["The lines are in the files of --output and --html."] * (not with_lines)
        sections.append(Section("Where a station is saved", table=table, notes=notes))
    notes = [*_prices_of_safety(swept), *_still_open(swept)]
    if swept.parameter == "cycle_time" and not swept.instance.cycle_time.is_crisp:
        notes.append(
            f"The cycle time keeps the shape {swept.instance.cycle_time}; each figure is the "
            "limit that a station must meet."
        )
    notes += [GUESSED] * (swept.parameter != "cycle_time" and swept.instance.cycle_guessed)
    kind, *more = swept.model.split(", ")
    is_crisp = kind == "fuzzy" and swept.instance.is_crisp
    setting = ", ".join(["fixed times" if is_crisp else f"{kind} model", *more])
    tasks = f"{counted(len(swept.instance), 'task')}, " * any(one.result for one in swept.points)
    subtitle = f"{tasks}{setting}, swept over the {name}"
    return Document(swept.instance.name, subtitle, [], sections, notes)


def page(swept: Sweep, whole: bool = False) -> Document:
    document = _tables(swept, with_lines=True)
    counts = [point.stations for point in swept.points if point.stations]
    if not counts:
        document.answer = ["No point of this range has a line."]
        return document
    proved = not swept.stopped_by and all(
        point.proved and point.breakpoint_proved == point.breakpoint for point in swept.points
    )
    changes = f", and changes at {counted(len(swept.breakpoints), 'point')}" * (not swept.by_money)
    document.answer = [
        (
            f"Over this range the line needs from {min(counts)} to "
            f"{counted(max(counts), 'station')}{changes}."
        ),
        "All of this is proved."
        if proved
        else "Not all of this is proved; the tables say what is.",
        *_still_open(swept),
        "The validator passed every line.",
    ]
    document.footer = document.footer[bool(swept.stopped_by) :]
    charts = [
        Chart("sweep-stations", lambda plot, ax: plot.sweep(swept, ax)),
        Chart("sweep-efficiency", lambda plot, ax: plot.sweep(swept, ax, efficiency=True)),
    ]
    if swept.by_profit:
        charts.insert(0, Chart("sweep-profit", lambda plot, ax: plot.sweep(swept, ax, profit=True)))
    document.sections = [
        Section("Stations and efficiency", charts=charts),
        *document.sections[::-1],
    ]
    return document
