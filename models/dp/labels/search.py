"""The label search: an iterated beam search for any goal, until a pass drops nothing."""

from collections.abc import Iterator

import numpy as np

from dlbp.kernels.jit import Floats
from dlbp.kernels.scoring import PackedGoal, as_floats, as_points, extent_of, pack_goal
from dlbp.models.dp import ENGINE, scope
from dlbp.models.dp.labels.general_pass import GeneralPass, handles
from dlbp.models.dp.labels.plain_pass import PlainPass
from dlbp.models.dp.labels.states import (
    ANYWHERE,
    Cuts,
    bytes_per_width,
)
from dlbp.results.goal import Goal
from dlbp.search.scoreboard import Scoreboard

GROWTH = 4
_LONGEST_TRAIL = 2**31 - 1


def incumbents_on(scoreboard: Scoreboard) -> Floats:
    lines = (
        scoreboard.front
        if scoreboard.goal.kind == "pareto" and scoreboard.front
        else [scoreboard.best]
    )
    return as_points([line.costs for line in lines])


def widest(tasks: int, words: int, memory: int) -> int:
    return min(memory // bytes_per_width(tasks, words), _LONGEST_TRAIL // (tasks + 4))


def rankings(goal: Goal, points: Floats) -> list[PackedGoal]:
    """Where a pass looks first. For a front: at each objective in turn, and at their balance."""
    aim = pack_goal(goal)
    if goal.kind != "pareto":
        return [aim]
    spread = extent_of(points)
    balanced = aim._replace(weighted=True, weights=as_floats(np.array(aim.weights) / spread))
    rotations = [aim.order[number : aim.used] + aim.order[:number] for number in range(aim.used)]
    return [balanced, *(aim._replace(order=number + aim.order[aim.used :]) for number in rotations)]


def search_labels(
    scoreboard: Scoreboard, memory: int, *, widen_to_time: bool = False, cuts: Cuts = ANYWHERE
) -> Iterator[int]:
    """Ends with a proof, or after the widest pass that `memory` bytes allow.

    With `widen_to_time`, a pass that improves nothing is followed by the widest that the time
    allows: all that is left to do is the proof, and a pass that is wider than it needs costs no
    more. `cuts` must admit every line that is as good as the best in the criteria that are proved.
    """
    goal, problem = scoreboard.goal, scoreboard.problem
    search: PlainPass | GeneralPass
    if problem.suits(scope.PLAIN_LABELS):
        search = PlainPass(problem, goal, cuts=cuts)
    elif handles(problem):
        search = GeneralPass(problem, goal, cuts)
    else:
        return
    limit = widest(len(problem), search.words, memory)
    width = min(GROWTH * (max(1, scoreboard.widest_pass) if cuts is ANYWHERE else 64), limit)
    while width:
        ways = rankings(goal, incumbents_on(scoreboard))
        started = scoreboard.clock.elapsed
        improved = False
        for ranking in ways if width <= 256 else ways[:1]:
            lines, least_dropped = yield from search.run(
                width, scoreboard.least_stations, lambda: incumbents_on(scoreboard), ranking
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
        if widen_to_time and not improved and seconds > 0.25:
            growth = max(growth, scoreboard.clock.left / (2 * seconds))
        width = int(min(growth * width, limit)) if width < limit else 0
