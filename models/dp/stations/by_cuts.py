"""The fewest stations by the cut search, which decides sooner where precedence is tight."""

from collections.abc import Iterator
from dataclasses import replace

from dlbp.models.bounds.simple import post_least_stations
from dlbp.models.dp import ENGINE
from dlbp.models.dp.smoothing import cut_search
from dlbp.models.dp.smoothing.cut_search import CutSearch
from dlbp.models.preprocessing.raised_sizes import raised_sizes
from dlbp.search.scoreboard import Scoreboard


def fewest_stations_by_cuts(scoreboard: Scoreboard, memory: int) -> Iterator[int]:
    """Any line will do as the smoothest, so the ceiling is that of all idle time in one station."""
    problem, capacity = scoreboard.problem, scoreboard.problem.capacity
    crisp = replace(problem, sizes=raised_sizes(problem)).by_sizes(capacity)
    fewest = scoreboard.best.costs.stations
    while cut_search.applies(crisp, memory) and fewest > scoreboard.least_stations:
        target = fewest - 1
        search, ceiling = (
            CutSearch(crisp, target),
            (target * capacity - int(crisp.sizes.sum())) ** 2,
        )
        yield from search.list_cuts(ceiling)
        if line := (yield from search.run(ceiling)):
            scoreboard.offer(problem.line(line.sequence, line.ends))
            fewest = min(line.costs.stations, scoreboard.best.costs.stations)
        else:
            post_least_stations(scoreboard, target + 1, ENGINE)
