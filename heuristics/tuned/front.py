"""What a tuned colony adds for a Pareto front: weights to aim at, and Pareto local search."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dlbp.heuristics.construction.greedy import urgent_first
from dlbp.heuristics.tuned.neighbourhoods import Neighbourhoods, energy
from dlbp.heuristics.tuned.vns import Features, Source
from dlbp.kernels.archive import Archive, deposit, member
from dlbp.kernels.scoring import as_floats, extent_of
from dlbp.models.bounds.positions.forest import DEMAND_ONLY, HAZARD_ONLY
from dlbp.results.goal import Goal
from dlbp.results.objectives import ALL_OBJECTIVES
from dlbp.search.line import Line
from dlbp.search.scoreboard import Scoreboard


class FrontSearch:
    def __init__(
        self,
        scoreboard: Scoreboard,
        archive: Archive,
        neighbourhoods: Neighbourhoods,
        features: Features,
        generator: np.random.Generator,
    ) -> None:
        self._scoreboard, self._archive, self._neighbourhoods = scoreboard, archive, neighbourhoods
        self._features, self._generator = features, generator
        self._taken: set[tuple[float, ...]] = set()
        for blend in (HAZARD_ONLY, DEMAND_ONLY):
            if scoreboard.problem.admits(line := urgent_first(scoreboard.problem, blend)):
                deposit(archive, line)
        self.take(scoreboard.front)

    def take(self, lines: list[Line]) -> None:
        for line in lines:
            if line.costs not in self._taken:
                self._taken.add(line.costs)
                deposit(self._archive, line)

    @property
    def _points(self) -> np.ndarray:
        return self._archive.points[: self._archive.state["count"]]

    def _random_goal(self) -> Goal:
        """Weights in proportion to the front's extent, often close to a single objective."""
        used = list(self._scoreboard.goal.used)
        extent = extent_of(self._points)
        weights = np.zeros(len(extent))
        weights[used] = (self._generator.dirichlet([0.6] * len(used)) + 0.002) / extent[used]
        return replace(
            self._scoreboard.goal,
            kind="weighted",
            weights=as_floats(weights / weights.sum()),
            objectives=ALL_OBJECTIVES,
        )

    def new_source(self) -> Source:
        if not len(self._points):
            # No line is within the goal's limits yet.
            return Source(
                self._scoreboard.best, replace(self._scoreboard.goal, kind="lexicographic")
            )
        goal = self._random_goal()
        fittest = int(np.argmin(self._points @ goal.weights))
        return Source(member(self._scoreboard.problem, self._archive, fittest), goal)

    def explore(self) -> Iterator[int]:
        """Search around any member, to reach the points that no weights lead to."""
        if not len(self._points):
            return
        index = int(self._generator.integers(len(self._points)))
        line = member(self._scoreboard.problem, self._archive, index)
        if self._features.windows:
            stretch = self._neighbourhoods.stretch(int(self._generator.integers(6, 20)))
            self.take(
                (yield from self._neighbourhoods.resolve(line, self._scoreboard.goal, stretch, 100))
            )
        if self._features.annealing:
            aim, stretch = energy(self._random_goal(), 0, line), self._neighbourhoods.stretch(100)
            yield from self._neighbourhoods.anneal(line, aim, 0.1, stretch, 10_000)
