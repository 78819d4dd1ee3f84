"""Two lines side by side: today's, the board's, or those of scenarios."""

from typing import Any

from dlbp.base.errors import InputError
from dlbp.base.exact_numbers import show
from dlbp.board.state.open_product import OpenProduct
from dlbp.report.key_figures import KeyFigures, is_always_zero
from dlbp.report.shown_line import ShownLine


def _line(opened: OpenProduct, which: str) -> tuple[ShownLine, dict[str, str]]:
    """`which` is "today", "board", or "scenario:" and a name."""
    if which == "today":
        if not (line := opened.question.today):
            raise InputError("the board has no line of today")
        return line, {}
    step = opened.step if which == "board" else opened.scenario(which.removeprefix("scenario:"))
    question = opened.question_of(step)
    line = question.shown(step)
    values = line.solution.objectives.named()
    return line, {
        "Valid": "no" if line.violations else "yes",
        **{
            name.replace("_", " ").capitalize(): show(value, 3)
            for name, value in values.items()
            if name not in ("stations", "moves") and not is_always_zero(line.instance, name)
        },
    }


def comparison(opened: OpenProduct, first: str, second: str) -> dict[str, Any]:
    lines, figures = [], []
    for which in (first, second):
        line, more = _line(opened, which)
        setting = {
            "Cycle time": line.instance.timed(line.instance.cycle_time),
            "Model": line.model.title,
        }
        lines.append(line)
        leading = {name: own for name, own in KeyFigures.of(line).named().items() if name != "Takt"}
        figures.append(setting | leading | more)
    places = [
        {id: line.names[n - 1] for id, n in line.solution.placement.station_of.items()}
        for line in lines
    ]
    needs = [[float(line.workload.needed(held)) for held in line.stations] for line in lines]
    longest = max(*(float(line.workload.capacity.size) for line in lines), *needs[0], *needs[1])
    return {
        "figures": [
            [name, *(own.get(name, "") for own in figures)] for name in figures[0] | figures[1]
        ],
        "lines": [
            {
                "limit": float(line.workload.capacity.size) / longest,
                "stations": [
                    {
                        "name": label,
                        "length": need / longest,
                        "load": float(line.workload.load(held)),
                        "fits": line.workload.fits(held),
                        "tasks": [[id, places[0].get(id) != places[1].get(id)] for id in held],
                    }
                    for label, held, need in zip(line.labels, line.stations, own, strict=True)
                ],
            }
            for line, own in zip(lines, needs, strict=True)
        ],
    }
