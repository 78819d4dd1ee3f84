"""What a plant asks of a line first, and what the further objectives mean."""

from dataclasses import replace
from typing import NamedTuple

from dlbp.base.errors import some
from dlbp.base.exact_numbers import show
from dlbp.product.instance import Instance
from dlbp.product.takt import SECONDS_IN
from dlbp.report.document import Section, Table
from dlbp.report.shown_line import ShownLine

MEANINGS = {
    "stations": "Stations are counted with those that stand in parallel.",
    "smoothness": "Smoothness grows with the stations' idle time, and the more so the less evenly "
    "it is spread; lower is better.",
    "hazard": "Hazard adds up the positions at which hazardous parts come off; lower is sooner.",
    "demand": "Demand adds up each part's position times its demand; lower is sooner.",
    "profit": "Profit is the revenue less the costs of tasks and stations; it alone is maximised.",
    "copies": "Copies are the stations that stand in parallel to another.",
    "moves": "Moves are the tasks that leave their station of today.",
    "operator_cost": "Operator cost is the sum over all stations.",
    "work_content": "Work content is the time of all stations together, with their changeovers.",
    "changes": "Changes are the neighbours in the whole sequence that differ in a counted column.",
    "weighted": "The weighted sum joins all objectives in one figure; lower is better.",
}
OF_BOUNDS = "No line can be better than a bound, so a value that meets its bound is proved."


def is_always_zero(instance: Instance, objective: str) -> bool:
    if objective == "hazard":
        return not any(task.hazardous for task in instance.tasks)
    return objective == "demand" and not any(task.demand for task in instance.tasks)


class KeyFigures(NamedTuple):
    """As text. The `bottleneck` is the station that needs the longest cycle time, its `pace`."""

    stations: str
    takt: str
    efficiency: str
    output: str
    pace: str
    bottleneck: str
    moves: str
    overruns: str
    has_unit: bool

    @classmethod
    def of(cls, line: ShownLine) -> "KeyFigures":
        instance, workload, stations = line.instance, line.workload, sum(line.parallel)
        needs = [float(workload.needed(held)) for held in line.stations]
        pace = max(needs, default=0)
        work = sum(line.model.drawn(workload.mean(held)) for held in line.stations)
        available = stations * line.model.drawn(line.model.cycle(instance.cycle_time))
        hour = 3600 / SECONDS_IN[instance.time_unit or "s"]
        named = zip(line.names, line.stations, strict=True)
        moves = sum(move.origin is not None for move in line.moves.values())
        return cls(
            stations=str(stations),
            takt=instance.timed(instance.cycle_time),
            efficiency=f"{float(work / available):.1%}" if available else "",
            output=show(hour / pace, 1) if pace else "",
            pace=instance.timed(show(pace, 2)) if pace else "",
            bottleneck=line.names[needs.index(pace)] if pace else "",
            moves=str(moves) if instance.current else "",
            overruns=some(name for name, held in named if not workload.fits(held)),
            has_unit=bool(instance.time_unit),
        )

    @property
    def where(self) -> str:
        """Of the bottleneck."""
        if self.bottleneck.casefold().startswith("station"):
            return f"at {self.bottleneck}"
        return self.bottleneck and f"at station {self.bottleneck}"

    def named(self) -> dict[str, str]:
        assumed = "" if self.has_unit else " (if times are seconds)"
        return {
            "Stations": self.stations,
            "Takt": self.takt,
            "Efficiency": self.efficiency,
            f"Output per hour, at most{assumed}": self.output,
            "Bottleneck": self.pace and f"{self.pace} {self.where}",
            **({"Moves": self.moves} if self.moves else {}),
            "Stations that overrun": self.overruns or "none",
        }


def side_by_side(lines: dict[str, ShownLine]) -> Table:
    figures = [KeyFigures.of(line).named() for line in lines.values()]
    rows = [(name, *(own.get(name) for own in figures)) for name in figures[0]]
    return Table("today", ("", *lines), rows)


def figures_note(line: ShownLine) -> str:
    return (
        "Efficiency is the work over the stations' time at the takt. The bottleneck needs the "
        f"longest {line.model.size_name} for each product, and so limits the output."
    )


def figures_section(line: ShownLine) -> Section:
    """Of a line that has none of today beside it."""
    table = replace(side_by_side({"This line": line}), name="key-figures")
    return Section("Key figures", table=table, notes=[figures_note(line)])
