"""The report on a simulation."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest

from dlbp.base.errors import some
from dlbp.base.exact_numbers import show
from dlbp.base.text import counted
from dlbp.report.document import Chart, Document, Section, Table
from dlbp.studies.simulate import Estimate, LineRisk, Simulation


def _chance(estimate: Estimate | None) -> str:
    if estimate is None:
        return ""
    digits = 3 if estimate.high < 0.001 else 1
    value, low, high = (show(100 * part, digits) for part in estimate)
    return f"{value}% ({low} to {high})"


def _time(estimate: Estimate) -> str:
    value, low, high = (show(part, 2) for part in estimate)
    return f"{value} ({low} to {high})"


def _stations_table(lines: Sequence[LineRisk]) -> Table:
    """Lines that name their stations differently each get a column of names."""
    names = [line.names or range(1, len(line.stations) + 1) for line in lines]
    longest = max(names, key=len)
    are_alike = all(own == longest[: len(own)] for own in names)
    columns: list[tuple[str, Iterable[object]]] = [("Station", longest)] if are_alike else []
    for number, (line, own) in enumerate(zip(lines, names, strict=True), 1):
        if not are_alike:
            columns.append((f"Station of line {number}", own))
        columns.append((f"Line {number}", map(_chance, line.station_overruns)))
    titles, cells = zip(*columns, strict=True)
    return Table("station-risk", titles, list(zip_longest(*cells)))


def brief(simulation: Simulation) -> Document:
    lines, takt = simulation.lines, show(simulation.takt)
    overview = Table(
        "risk",
        ("Line", "Model", "Stations", f"Overruns {takt}", "Takt that 95% meet"),
        [
            (
                f"{n}. {one.name}",
                one.model,
                one.station_count,
                _chance(one.overrun),
                _time(one.takt_95),
            )
            for n, one in enumerate(lines, 1)
        ],
    )
    sections = [
        Section(
            "Lines",
            table=overview,
            notes=[
                "A product overruns if any station does. In brackets: 95% confidence intervals.",
                *["A place with stations in parallel has one takt time for each of them."]
                * any(line.parallel for line in lines),
            ],
        ),
        Section(f"Each station's chance of overrunning {takt}", table=_stations_table(lines)),
    ]
    subtitle = (
        f"{counted(simulation.products, 'product')}, takt time {takt}, seed {simulation.seed}"
    )
    invalid = [
        f"Line {number} ({line.name}) is NOT VALID: {some(line.violations, 5, '; ')}."
        for number, line in enumerate(lines, 1)
        if line.violations
    ]
    name, footer = simulation.instance.name, [simulation.assumption]
    return Document(name, subtitle, invalid, sections, footer, alarming=bool(invalid))


def page(simulation: Simulation, whole: bool = False) -> Document:
    document = brief(simulation)
    risks = [
        f"With {counted(line.station_count, 'station')} ({line.name}), "
        f"{line.overrun.value:.1%} of the products overrun; "
        f"95% meet a takt time of {show(line.takt_95.value, 2)}."
        for line in simulation.lines
    ]
    document.answer = [*document.answer, *risks, simulation.assumption]
    document.footer = []
    document.sections[0].charts = [Chart("risk", lambda plot, ax: plot.risk(simulation, ax))]
    return document
