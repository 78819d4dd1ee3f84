"""The tuned HDABC: employed bees, onlookers and scouts over a few food sources."""

from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from dlbp.heuristics.tuned.front import FrontSearch
from dlbp.heuristics.tuned.penalty_neighbourhoods import neighbourhoods_for
from dlbp.heuristics.tuned.vns import Features, Source, Vns
from dlbp.kernels.archive import deposit, members, new_archive
from dlbp.models.dp.scope import PENALTY_WALK, can_smooth
from dlbp.results.objectives import STATIONS
from dlbp.search.clock import Clock
from dlbp.search.line import Line
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.slices import Scheduler, finish

SOURCES = 4
# On a long line every source takes long to settle, so fewer get further.
_SOURCES_ON_LONG_LINES, _LONG_LINE = 2, 150
_SHARE_OF_LONG_WALKS = 10
LIMIT = 12
_LIMIT_FOR_A_FRONT = 2


class TunedColony:
    def __init__(
        self,
        scoreboard: Scoreboard,
        generator: np.random.Generator,
        starts: Sequence[Line] = (),
        features: Features = Features(),  # noqa: B008 - immutable
        scouts: Scheduler | None = None,
    ) -> None:
        """`scouts` build whole lines. Each has its share of work for one unit of the bees'."""
        self._scoreboard, self._generator, self._starts = scoreboard, generator, starts
        if not scoreboard.problem.suits(PENALTY_WALK):
            features = features._replace(annealing=False, windows=True)
        self._archive = new_archive(scoreboard.problem, scoreboard.goal)
        neighbourhoods = neighbourhoods_for(scoreboard, self._archive, generator)
        self._vns = Vns(scoreboard, neighbourhoods, features, generator)
        self._features, self._scouts = features, scouts or Scheduler()
        self._front = None
        if scoreboard.goal.kind == "pareto":
            self._front = FrontSearch(
                scoreboard, self._archive, neighbourhoods, features, generator
            )
        self._size = SOURCES if len(scoreboard.problem) < _LONG_LINE else _SOURCES_ON_LONG_LINES
        self._sources: list[Source] = []
        self._adopted = scoreboard.best
        self._iterations = 0

    def steps(self, iterations: int | None) -> Iterator[int]:
        scoreboard = self._scoreboard
        is_long = len(scoreboard.problem) >= _LONG_LINE
        long_line = is_long and can_smooth(scoreboard.problem, scoreboard.goal)
        if long_line and self._features.long_walks and self._features.annealing:
            # It takes turns with the bees, so it needs a walk of its own.
            neighbourhoods = neighbourhoods_for(scoreboard, self._archive, self._generator)
            own = Vns(scoreboard, neighbourhoods, self._features, self._generator)
            self._scouts.add(own.long_walks(not iterations), _SHARE_OF_LONG_WALKS)
        yield from self._scouts.catch_up(0)
        lines = [scoreboard.best, *self._starts[: self._size // 2]]
        lines += [scoreboard.best] * (self._size - len(lines))
        self._sources = [
            self._front.new_source() if self._front else Source(line, scoreboard.goal)
            for line in lines
        ]
        for _ in range(iterations) if iterations else count():
            for employed in range(self._size):
                yield from self._visit(self._sources[employed])
            for _onlooker in range(self._size):
                yield from self._visit(self._spin_wheel())
            yield from self._replace_exhausted()
            self._iterations += 1
            if not self._front:
                self._vns.deepen()

    def _visit(self, source: Source) -> Iterator[int]:
        """A bee's visit. The scouts then fly for their share of the work that it took."""
        work = 0
        for done in self._vns.visit(source):
            work += done
            yield done
        deposit(self._archive, source.line)
        if self._front:
            for done in self._front.explore():
                work += done
                yield done
        else:
            self._scoreboard.offer(source.line)
        yield from self._scouts.catch_up(work)
        self._adopt()

    def _ranked(self) -> list[Source]:
        return self._scoreboard.goal.ranked(self._sources, lambda source: source.line.costs)

    def _spin_wheel(self) -> Source:
        """By rank, since the values of a lexicographic goal have no common scale."""
        if self._front:
            return self._sources[self._generator.integers(self._size)]
        nectar = 0.4 ** np.arange(self._size)
        return self._ranked()[self._generator.choice(self._size, p=nectar / nectar.sum())]

    def _adopt(self) -> None:
        """Take over what the scouts or other colonies have found."""
        best, goal = self._scoreboard.best, self._scoreboard.goal
        if self._front:
            self._front.take(self._scoreboard.front)
        elif best is not self._adopted:
            self._adopted, ranked = best, self._ranked()
            if goal.compare(best.costs, ranked[0].line.costs) < 0:
                ranked[-1].line, ranked[-1].failures = best, 0

    def _replace_exhausted(self) -> Iterator[int]:
        for index, source in enumerate(self._sources):
            if self._front:
                if source.failures >= _LIMIT_FOR_A_FRONT or self._generator.random() < 0.3:
                    self._sources[index] = self._front.new_source()
            elif source.failures >= LIMIT:
                line = self._scoreboard.best
                if any(
                    other.line.costs == line.costs for other in self._sources if other is not source
                ):
                    line = yield from self._vns.scatter(line, source.goal)
                self._sources[index] = Source(line, source.goal)

    def close(self) -> dict[str, int]:
        """Give the later objectives their due, hand the archive over, and say what was counted."""
        scoreboard, goal = self._scoreboard, self._scoreboard.goal
        if (
            goal.kind == "lexicographic"
            and not scoreboard.solved
            and not scoreboard.clock.interrupted
        ):
            first = 1 + (goal.used[0] == STATIONS)
            polished = finish(
                self._vns.polish(scoreboard.best, goal, first, (0, len(scoreboard.problem))),
                Clock(),
            )
            scoreboard.offer(polished or scoreboard.best)
        for line in members(scoreboard.problem, self._archive):
            scoreboard.offer(line)
        return {"iterations": self._iterations}
