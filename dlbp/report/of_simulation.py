"""The report on a simulation."""

from itertools import zip_longest

from dlbp.base.exact_numbers import show
from dlbp.base.text import counted
from dlbp.report.document import Chart, Document, Section, Table
from dlbp.studies.simulate import Estimate, Simulation


def _chance(estimate: Estimate | None) -> str:
    if estimate is None:
        return ""
    digits = 3 if estimate.high < 0.001 else 1
    value, low, high = (show(100 * part, digits) for part in estimate)
    return f"{value}% ({low} to {high})"


def _time(estimate: Estimate) -> str:
    value, low, high = (show(part, 2) for part in estimate)
    return f"{value} ({low} to {high})"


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
    chances = zip_longest(*(line.station_overruns for line in lines))
    stations = Table(
        "station-risk",
        ("Station", *(f"Line {number}" for number in range(1, len(lines) + 1))),
        [(number, *map(_chance, row)) for number, row in enumerate(chances, 1)],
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
        Section(f"Each station's chance of overrunning {takt}", table=stations),
    ]
    subtitle = (
        f"{counted(simulation.products, 'product')}, takt time {takt}, seed {simulation.seed}"
    )
    return Document(simulation.instance.name, subtitle, [], sections, [simulation.assumption])


def page(simulation: Simulation, whole: bool = False) -> Document:
    document = brief(simulation)
    document.answer = [
        f"With {counted(line.station_count, 'station')} ({line.name}), "
        f"{line.overrun.value:.1%} of the products overrun; "
        f"95% meet a takt time of {show(line.takt_95.value, 2)}."
        for line in simulation.lines
    ] + [simulation.assumption]
    document.footer = []
    document.sections[0].charts = [Chart("risk", lambda plot, ax: plot.risk(simulation, ax))]
    return document
