"""The ways in which a tuned colony changes a line. Each yields the work of its slices."""

from collections.abc import Generator

import numpy as np

from dlbp.heuristics.construction.greedy import largest_first
from dlbp.heuristics.tuned.annealing import AnnealingPlan, Best, anneal
from dlbp.heuristics.tuned.walk import new_walk
from dlbp.kernels.archive import Archive, deposit, line_of, new_archive
from dlbp.kernels.product import pack
from dlbp.kernels.scoring import as_floats, as_points
from dlbp.models.dp.labels.plain_pass import PlainPass
from dlbp.models.dp.smoothing.search import smooth
from dlbp.results.goal import Goal
from dlbp.results.objectives import (
    COSTS,
    DEMAND,
    HAZARD,
    SMOOTHNESS,
    SMOOTHNESS_TOLERANCE,
    STATIONS,
)
from dlbp.search.clock import Clock
from dlbp.search.line import Line
from dlbp.search.posing import tiny_problem
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.slices import finish

Search = Generator[int, None, Line]
# The weights of the objectives, and their caps.
Energy = tuple[list[float], list[float]]
SAVING_A_STATION = 1e6
_SLICE, _LEAST_TASKS_TO_MATCH = 100_000, 100
# Setting a window up in Python takes as long as this much compiled work.
_WINDOW_OVERHEAD = 10_000


def energy(goal: Goal, focus: int, line: Line) -> Energy:
    """Weights and caps that serve the criterion `focus`, on the plateau of those before it."""
    caps, reached = list(goal.caps), line.costs
    if goal.kind == "weighted":
        return list(goal.cost_weights), caps
    weights = [0.0] * COSTS
    for index in goal.used[:focus]:
        caps[index] = reached[index] * (1 + SMOOTHNESS_TOLERANCE / 2 * (index == SMOOTHNESS))
    served = goal.used[focus]
    weights[served] = 1.0
    if served == STATIONS:
        # Uneven idle times are the way to an empty station.
        weights[STATIONS], weights[SMOOTHNESS] = SAVING_A_STATION, -1.0
        caps[STATIONS] = line.costs.stations
    elif served == HAZARD and DEMAND in goal.used[focus:]:
        weights[DEMAND] = 0.2 * line.costs.hazard / (1 + line.costs.demand)
    return weights, caps


class Neighbourhoods:
    def __init__(
        self, scoreboard: Scoreboard, archive: Archive, generator: np.random.Generator
    ) -> None:
        self._scoreboard, self._problem, self._archive = scoreboard, scoreboard.problem, archive
        self._product, self._generator = pack(scoreboard.problem), generator
        self._walk = new_walk(scoreboard.problem, generator)
        self._best = Best(
            self._walk.sequence.copy(), self._walk.sequence.copy(), np.empty((1, COSTS))
        )

    def stretch(self, tasks: int) -> tuple[int, int]:
        """A random run of positions. It may overhang, so that the ends get their turn."""
        count = len(self._problem)
        start = int(self._generator.integers(-tasks // 2, count - tasks // 2))
        start = max(0, min(start, count - tasks))
        return start, min(count, start + tasks)

    def anneal(
        self,
        line: Line,
        aim: Energy,
        temperature: float,
        stretch: tuple[int, int],
        steps: int,
        *,
        forget: bool = False,
    ) -> Search:
        """The line of least energy on a cooling walk; with `forget`, on its second half."""
        front = self._scoreboard.goal.kind == "pareto"
        settle = steps // 2 if forget else 0
        walk, best = self._walk, self._best
        whole = stretch[1] - stretch[0] == len(self._problem) >= _LEAST_TASKS_TO_MATCH
        matches = whole and len(walk.smaller) > 0 and not any(aim[0][HAZARD:])
        plan = AnnealingPlan(
            as_floats(aim[0]),
            as_floats(aim[1]),
            temperature,
            steps,
            settle,
            *stretch,
            front,
            matches,
        )
        walk.sequence[:], walk.station_of[:] = line.sequence, line.station_of
        walk.totals["steps"] = walk.totals["mean_rise"] = walk.totals["mean_order_change"] = 0
        # A move may shift every task between its two ends.
        cost = 1 + (stretch[1] - stretch[0]) // 500
        for start in range(0, steps, _SLICE // cost):
            until = min(steps, start + _SLICE // cost)
            anneal(self._product, walk, plan, best, self._archive, until)
            self._scoreboard.count(until - start)
            yield (until - start) * cost
        return line_of(self._problem, best.sequence, best.station_of, best.score[0])

    def smooth(
        self, line: Line, stations: int, width: int
    ) -> Generator[int, None, tuple[Line, tuple[int, int]]]:
        """A line that is no rougher, and the run of positions in which it may differ."""
        count = len(line.ends)
        first = int(self._generator.integers(-stations // 2, count - stations // 2 + 1))
        first = max(0, min(first, count - stations))
        run = first, min(count, first + stations)
        prices = self._scoreboard.prices.get(count)
        found = yield from smooth(self._problem, line, run, width, prices, self._generator)
        yield _WINDOW_OVERHEAD
        return found or line, (
            int(line.ends[first - 1]) if first else 0,
            int(line.ends[run[1] - 1]),
        )

    def resolve(
        self, line: Line, goal: Goal, stretch: tuple[int, int], width: int
    ) -> Generator[int, None, list[Line]]:
        """Better lines, from the dynamic program on the stations that `stretch` touches."""
        cuts = np.concatenate(([0], line.ends))
        start = int(cuts[np.searchsorted(cuts, stretch[0], "right") - 1])
        end = int(cuts[np.searchsorted(cuts, stretch[1])])
        if end - start > 3 * (stretch[1] - stretch[0]) + 50:
            return []
        incumbents = as_points([line.costs])
        if goal.kind == "pareto":
            incumbents = np.vstack(
                (incumbents, self._archive.points[: self._archive.state["count"]])
            )
        search = PlainPass(self._problem, goal, (line, start, end))
        outcome = yield from search.run(width, self._scoreboard.least_stations, lambda: incumbents)
        yield _WINDOW_OVERHEAD
        return outcome.lines


def warm_up() -> None:
    problem = tiny_problem()
    line, goal = largest_first(problem), Goal()
    archive = new_archive(problem, goal)
    neighbourhoods = Neighbourhoods(
        Scoreboard(problem, goal, Clock(), line), archive, np.random.default_rng(0)
    )
    finish(neighbourhoods.anneal(line, energy(goal, 1, line), 0.1, (0, len(problem)), 1), Clock())
    deposit(archive, line)
