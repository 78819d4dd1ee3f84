"""Prepares and runs passes of the label search on the plain problem."""

from collections.abc import Callable, Generator
from dataclasses import replace

import numpy as np

from dlbp.kernels.jit import Floats, Record
from dlbp.kernels.product import pack
from dlbp.kernels.scoring import PackedGoal, as_floats, as_points, pack_goal
from dlbp.models.dp.labels.bounds import guide_for
from dlbp.models.dp.labels.plain_kernel import Pruning, advance
from dlbp.models.dp.labels.states import (
    ANYWHERE,
    SLICE,
    Cuts,
    LabelStates,
    Outcome,
    allocate,
    cuts_at,
    steps_to,
)
from dlbp.models.dp.sets import words_for
from dlbp.models.preprocessing.twins import with_twin_arcs
from dlbp.product.precedence import Precedence
from dlbp.results.goal import Goal
from dlbp.results.objectives import SMOOTHNESS, STATIONS
from dlbp.search.arrays import Ints
from dlbp.search.line import Line
from dlbp.search.posing import tiny_problem
from dlbp.search.problem import Problem


class PlainPass:
    """Searches a whole problem, or the stations of `line` from position `start` to `end`."""

    def __init__(
        self,
        problem: Problem,
        goal: Goal,
        window: tuple[Line, int, int] | None = None,
        cuts: Cuts = ANYWHERE,
    ) -> None:
        self._problem, self._goal, self._window = problem, goal, window
        part = problem if window is None else problem.part(window[0].sequence, *window[1:])
        self._part = with_twin_arcs(part, goal)
        self._product, self._guide = (
            pack(self._part),
            guide_for(self._part, goal)._replace(cuts=cuts),
        )
        self.words = words_for(len(self._part))

    def run(
        self,
        width: int,
        least_stations: int,
        incumbents: Callable[[], Floats],
        ranking: PackedGoal | None = None,
    ) -> Generator[int, None, Outcome]:
        """One pass, for lines that beat the incumbents. Yields the work of each slice."""
        states = allocate(self._problem, len(self._part), self.words, width, least_stations)
        progress = states.progress
        self._start(states.parents.labels[0])
        aim, over = pack_goal(self._goal), False
        while not over:
            before = int(progress["work"])
            pruning = Pruning(aim, ranking or aim, incumbents())
            over = advance(self._product, self._guide, pruning, states, SLICE)
            yield int(progress["work"]) - before
        finished = states.parents.labels[: progress["parents"]]
        lines = [self._line(states, label) for label in finished[finished["is_open"] == 0]]
        return Outcome(lines, as_floats(states.pool.keys[-1]) if progress["dropped"] else None)

    def _start(self, label: Record) -> None:
        """The first label carries the costs of all that lies outside the window."""
        if self._window:
            line, start, end = self._window
            ends = line.ends[(start < line.ends) & (line.ends <= end)] - start
            inside = self._part.line(np.arange(end - start), ends)
            label["stations"] = len(line.ends) - len(ends)
            for index, name in enumerate(("squared_low", "squared_mode", "squared_high")):
                label[name] = line.squared_idle[index] - inside.squared_idle[index]
            positions = np.arange(1, len(line.sequence) + 1)
            positions[start:end] = start
            label["hazard"] = positions @ self._problem.hazards[line.sequence]
            label["demand"] = positions @ self._problem.demands[line.sequence]

    def _line(self, states: LabelStates, label: Record) -> Line:
        sequence, joins = np.divmod(steps_to(states, int(label["trail"])), 2)
        ends = np.flatnonzero(np.append(joins[1:], 0) == 0) + 1
        if self._goal.counted.isdisjoint((STATIONS, SMOOTHNESS)):
            ends = self._part.fill(sequence).ends
        if self._window:
            line, start, end = self._window
            inside = line.sequence[start:end][sequence]
            sequence = np.concatenate((line.sequence[:start], inside, line.sequence[end:]))
            outside = line.ends[line.ends <= start], line.ends[line.ends > end]
            ends = np.concatenate((outside[0], start + ends, outside[1]))
        return self._problem.line(sequence, ends)


def recut(
    problem: Problem, goal: Goal, sequence: Ints, width: int
) -> Generator[int, None, Outcome]:
    """The best ways to cut a given sequence into stations, where they beat filling each in turn."""
    before = dict(zip(sequence[1:].tolist(), sequence[:-1].tolist(), strict=True))
    chain = Precedence.of([(before[t],)] if t in before else [] for t in range(len(problem)))
    incumbents = as_points([problem.fill(sequence).costs])
    return PlainPass(replace(problem, precedence=chain), goal).run(width, 1, lambda: incumbents)


def warm_up() -> None:
    problem = tiny_problem()
    cuts_at([np.ones((1, 1), bool)] * 2, np.ones((1, 1), bool))
    for _ in recut(problem, Goal(), np.array(problem.precedence.natural_order), 1):
        pass
