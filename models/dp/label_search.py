"""The dynamic program for any goal: passes of growing width, until one drops nothing."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace

import numpy as np

from dlbp.kernels.jit import Floats, Ints, Record
from dlbp.kernels.product import pack
from dlbp.kernels.scoring import Aim, aim_of, as_floats, as_points, extent_of
from dlbp.models.dp import ENGINE, extended_search
from dlbp.models.dp.label_bounds import guide_for
from dlbp.models.dp.label_kernel import Contest, advance
from dlbp.models.dp.labels import (
    ANYWHERE,
    SLICE,
    Cuts,
    LabelStates,
    Outcome,
    allocate,
    bytes_per_width,
    cuts_at,
    steps_to,
)
from dlbp.models.dp.sets import words_for
from dlbp.models.twins import with_twin_arcs
from dlbp.product.precedence import Precedence
from dlbp.results.goal import Goal
from dlbp.results.objectives import SMOOTHNESS, STATIONS
from dlbp.search.posing import tiny_problem
from dlbp.search.problem import Line, Problem
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.traits import Trait

HOLDS_FOR = Trait.EITHER_OR
GROWTH = 4
_LONGEST_TRAIL = 2**31 - 1


class LabelSearch:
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
        rivals: Callable[[], Floats],
        ranking: Aim | None = None,
    ) -> Generator[int, None, Outcome]:
        """One pass, for lines that beat the rivals. Yields the work of each slice."""
        states = allocate(self._problem, len(self._part), self.words, width, least_stations)
        progress = states.progress
        self._start(states.parents.labels[0])
        aim, over = aim_of(self._goal), False
        while not over:
            before = int(progress["work"])
            contest = Contest(aim, ranking or aim, rivals())
            over = advance(self._product, self._guide, contest, states, SLICE)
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
    rivals = as_points([problem.fill(sequence).costs])
    return LabelSearch(replace(problem, precedence=chain), goal).run(width, 1, lambda: rivals)


def rivals_on(scoreboard: Scoreboard) -> Floats:
    lines = (
        scoreboard.front
        if scoreboard.goal.kind == "pareto" and scoreboard.front
        else [scoreboard.best]
    )
    return as_points([line.costs for line in lines])


def widest(tasks: int, words: int, memory: int) -> int:
    return min(memory // bytes_per_width(tasks, words), _LONGEST_TRAIL // (tasks + 4))


def rankings(goal: Goal, points: Floats) -> list[Aim]:
    """Where a pass looks first. For a front: at each objective in turn, and at their balance."""
    aim = aim_of(goal)
    if goal.kind != "pareto":
        return [aim]
    spread = extent_of(points)
    balanced = aim._replace(weighted=True, weights=as_floats(np.array(aim.weights) / spread))
    rotations = [aim.order[number : aim.used] + aim.order[:number] for number in range(aim.used)]
    return [balanced, *(aim._replace(order=number + aim.order[aim.used :]) for number in rotations)]


def search_labels(
    scoreboard: Scoreboard, memory: int, *, leap: bool = False, cuts: Cuts = ANYWHERE
) -> Iterator[int]:
    """Ends with a proof, or after the widest pass that `memory` bytes allow.

    With `leap`, a pass that improves nothing is followed by the widest that the time allows: all
    that is left to do is the proof, and a pass that is wider than it needs costs no more.
    `cuts` must admit every line that is as good as the best in the criteria that are proved.
    """
    goal, problem = scoreboard.goal, scoreboard.problem
    search: LabelSearch | extended_search.ExtendedSearch
    if problem.suits(HOLDS_FOR):
        search = LabelSearch(problem, goal, cuts=cuts)
    elif extended_search.handles(problem):
        search = extended_search.ExtendedSearch(problem, goal, cuts)
    else:
        return
    limit = widest(len(problem), search.words, memory)
    width = min(GROWTH * (max(1, scoreboard.widest_pass) if cuts is ANYWHERE else 64), limit)
    while width:
        ways = rankings(goal, rivals_on(scoreboard))
        started = scoreboard.clock.elapsed
        improved = False
        for ranking in ways if width <= 256 else ways[:1]:
            lines, least_dropped = yield from search.run(
                width, scoreboard.least_stations, lambda: rivals_on(scoreboard), ranking
            )
            for line in lines:
                improved |= (
                    goal.kind == "pareto" or goal.compare(line.costs, scoreboard.best.costs) < 0
                )
                scoreboard.offer(line)
            if not scoreboard.has_line:
                scoreboard.impossible |= least_dropped is None
            elif goal.kind != "pareto":
                scoreboard.bound_in_order(least_dropped or goal.key(scoreboard.best.costs), ENGINE)
            elif least_dropped is None:
                scoreboard.prove_front(ENGINE)
            if scoreboard.solved:
                return
        scoreboard.widest_pass = width
        growth, seconds = float(GROWTH), scoreboard.clock.elapsed - started
        if leap and not improved and seconds > 0.25:
            growth = max(growth, scoreboard.clock.left / (2 * seconds))
        width = int(min(growth * width, limit)) if width < limit else 0


def warm_up() -> None:
    problem = tiny_problem()
    cuts_at([np.ones((1, 1), bool)] * 2, np.ones((1, 1), bool))
    for _ in recut(problem, Goal(), np.array(problem.precedence.natural_order), 1):
        pass
