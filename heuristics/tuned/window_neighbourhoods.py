"""The neighbourhood that every problem with extras has: a window of places, solved anew."""

from collections.abc import Generator

import numpy as np

from dlbp.heuristics.tuned.neighbourhoods import Energy, Neighbourhoods, Search
from dlbp.kernels.scoring import as_points
from dlbp.models.dp.labels.general_pass import GeneralPass, handles
from dlbp.models.preprocessing.subproblems import Window
from dlbp.results.goal import Goal
from dlbp.search.line import Line

_WINDOW_OVERHEAD, _MOST_STITCHED = 60_000, 20


class WindowNeighbourhoods(Neighbourhoods):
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
        """No walk knows this problem, so the line stays as it is."""
        yield 1
        return line

    def resolve(
        self, line: Line, goal: Goal, stretch: tuple[int, int], width: int
    ) -> Generator[int, None, list[Line]]:
        """Better lines, from the general label search on the places that `stretch` touches."""
        problem, ends = self._problem, line.ends[: line.places]
        # Positions are drawn among all tasks, of which the line may do only a few.
        start = stretch[0] * len(line.sequence) // len(problem)
        touched = np.searchsorted(ends, [start + 1, start + stretch[1] - stretch[0]])
        first, last = touched.clip(0, line.places - 1).tolist()
        places = range(first, last + 1)
        yield _WINDOW_OVERHEAD
        if not Window.can_be_cut(problem, line, places):
            return []
        window = Window(problem, line, places, self._generator)
        if len(window.problem) > 3 * (stretch[1] - stretch[0]) + 50 or not handles(window.problem):
            return []
        incumbents = as_points([window.line.costs])
        search = GeneralPass(window.problem, window.goal(goal))
        outcome = yield from search.run(width, 1, lambda: incumbents)
        return list(filter(problem.admits, map(window.stitched, outcome.lines[:_MOST_STITCHED])))
