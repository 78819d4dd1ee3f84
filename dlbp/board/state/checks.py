"""What is wrong on the board alone, where stations have names and double only if they may."""

from collections.abc import Iterator, Sequence

from dlbp.base.exact_numbers import show
from dlbp.base.text import counted
from dlbp.report.shown_line import ShownLine
from dlbp.validation.violation import Violation


def board_violations(
    line: ShownLine, known: Sequence[Violation], most_stations: int | None
) -> Iterator[Violation]:
    instance, workload = line.instance, line.workload
    overrun = {one.station for one in known if one.constraint == 7}
    for number, held in enumerate(line.stations, 1) if line.model.parallel > 1 else ():
        if number not in overrun and not workload.fits(held):
            taken = instance.timed(show(workload.needed(held), 2))
            text = (
                f"station {line.names[number - 1]} overruns: it needs {taken} of the takt's "
                f"{show(workload.capacity.size)}; move a task, or give it a station in parallel"
            )
            yield Violation(7, text, station=number)
    for task, origin, number in line.moves.values():
        if task in instance.stay:
            text = f"task {task} is pinned to {origin}, but is in {line.names[number - 1]}"
            yield Violation(None, text, task, number, "stay")
    if most_stations is not None and (stations := sum(line.parallel)) > most_stations:
        text = f"it has {counted(stations, 'station')}, and Most stations allows {most_stations}"
        yield Violation(None, text, rule="most_stations")
