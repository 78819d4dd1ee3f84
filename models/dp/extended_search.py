"""Prepares and runs passes of the label search for problems with extras."""

from collections.abc import Callable, Generator
from dataclasses import replace

import numpy as np

from dlbp.kernels.extras import pack_extras
from dlbp.kernels.jit import Floats, record
from dlbp.kernels.product import pack
from dlbp.kernels.scoring import Aim, aim_of, as_floats, as_points
from dlbp.models.bounds.profit import promises
from dlbp.models.bounds.station_windows import deadlines
from dlbp.models.dp.extended_kernel import (
    BACK,
    FACTS,
    FINISHED,
    FRONT,
    LEAVE,
    SHAPE,
    Finished,
    Outlook,
    Search,
    advance,
)
from dlbp.models.dp.label_bounds import guide_for
from dlbp.models.dp.label_kernel import Contest
from dlbp.models.dp.labels import (
    ANYWHERE,
    SLICE,
    Cuts,
    LabelGuide,
    LabelStates,
    Outcome,
    allocate,
    steps_to,
)
from dlbp.models.dp.sets import words_for
from dlbp.product.station_numbers import ONWARD
from dlbp.results.goal import Goal
from dlbp.results.objectives import COSTS, DEMAND, HAZARD, MOVES
from dlbp.search.clock import Clock
from dlbp.search.extras import Extras
from dlbp.search.line import LEFT
from dlbp.search.posing import tiny_problem
from dlbp.search.problem import Ints, Line, Problem
from dlbp.search.slices import finish
from dlbp.search.traits import SUMMED_CAPACITY, Trait

HOLDS_FOR = SUMMED_CAPACITY & ~Trait.CONSTRAINTS
# A label counts copies and moves in 16 bits.
_MOST_COPIES = 2**15 - 1
# Heads, tails and the forest of arcs need every task, and the sequence built from its start.
_PRECEDENCE_BOUNDS_HOLD_FOR = HOLDS_FOR & ~(Trait.PARTIAL | Trait.U_LINE)


def handles(problem: Problem) -> bool:
    return problem.suits(HOLDS_FOR) and problem.most_stations - len(problem) <= _MOST_COPIES


def _guide(problem: Problem, extras: Extras, goal: Goal) -> LabelGuide:
    """Only tasks that are needed take room for sure, and only their own times cap idle times."""
    sure = replace(problem.relaxed, sizes=problem.sizes * extras.needed)
    # With parallel stations a place has more room, and a large task caps no idle time.
    sure = replace(sure, capacity=extras.parallel * problem.capacity)
    forward = problem.suits(_PRECEDENCE_BOUNDS_HOLD_FOR)
    guide = guide_for(sure, goal if forward else Goal(priority=("stations",)))
    if extras.parallel > 1:
        guide = guide._replace(big=np.empty((3, 0, 2), np.int64))
    if forward:
        return guide
    return guide._replace(tails=extras.needed.astype(np.int64))


def _ranked(weights: Ints, chosen: np.ndarray, sign: int) -> Ints:
    tasks = np.flatnonzero(chosen)
    tasks = tasks[np.argsort(sign * weights[tasks], kind="stable")]
    return np.column_stack((tasks, weights[tasks])).astype(np.int64)


def _outlook(problem: Problem, extras: Extras, goal: Goal) -> Outlook:
    words = words_for(len(problem))
    # Otherwise a task that is placed is at the front for all that could ask.
    sided = extras.u_line and bool(problem.traits & (Trait.EITHER_OR | Trait.SLOWED))
    paired = np.unique(np.concatenate((extras.together, extras.apart)))
    held, held_as = 64 * words * (1 + sided), np.zeros(len(problem), np.int64)
    held_as[paired] = held + np.arange(len(paired))
    facts = words * (1 + sided) + words_for(len(paired))
    limits = extras.limits
    width = (
        extras.amounts.shape[1] - limits.totals.shape[1] + len(limits.most) + len(limits.limit_of)
    )
    shape = record(
        SHAPE,
        back=64 * words * sided,
        held=held * bool(len(paired)),
        facts=facts,
        loads=facts + FACTS,
        words=facts + FACTS + width,
        whole=bool(problem.traits & (Trait.CHANCE | Trait.PARALLEL)),
        counts_moves=MOVES in goal.counted,
        counts_front=not goal.counted.isdisjoint((HAZARD, DEMAND)),
    )
    # The most work that can come, for the idle time; the least, for the stations.
    hopeful = replace(
        problem.relaxed, times=problem.longest_times, sizes=problem.sizes * extras.needed
    )
    last = deadlines(problem, extras)
    return Outlook(
        pack(hopeful),
        held_as,
        _ranked(
            problem.hazards, extras.needed & (problem.hazards > 0) & (HAZARD in goal.counted), -1
        ),
        _ranked(
            problem.demands, extras.needed & (problem.demands > 0) & (DEMAND in goal.counted), -1
        ),
        _ranked(last, last < ONWARD, 1),
        promises(problem) if extras.partial and not extras.u_line else np.zeros(len(problem)),
        np.argsort(problem.sizes, kind="stable"),
        np.zeros(extras.today.stations if extras.today else 0, np.int64),
        shape,
    )


class ExtendedSearch:
    def __init__(self, problem: Problem, goal: Goal, cuts: Cuts = ANYWHERE) -> None:
        assert problem.extras
        if (most := problem.extras.most_moves) is not None:
            goal = replace(
                goal,
                limits=tuple((dict(goal.limits) | {"moves": min(most, goal.caps[MOVES])}).items()),
            )
        self._problem, self._goal = problem, goal
        self._product, self._extras = pack(problem), pack_extras(problem)
        self._guide = _guide(problem, problem.extras, goal)._replace(cuts=cuts)
        self._outlook = _outlook(problem, problem.extras, goal)
        self.words = int(self._outlook.shape["words"])

    def run(
        self,
        width: int,
        least_stations: int,
        rivals: Callable[[], Floats],
        ranking: Aim | None = None,
    ) -> Generator[int, None, Outcome]:
        """One pass, for lines that beat the rivals. Yields the work of each slice."""
        states = allocate(self._problem, len(self._problem), self.words, width, least_stations)
        finished = Finished(record(FINISHED), np.empty((width, COSTS)), np.empty(width, np.int64))
        search = Search(self._product, self._extras, self._guide, self._outlook, states, finished)
        progress, aim, over, lines = states.progress, aim_of(self._goal), False, list[Line]()
        while not over:
            before, known = int(progress["work"]), rivals()
            if lines:
                known = np.vstack((as_points([line.costs for line in lines]), known))
            if lines and not aim.pareto:
                known = as_points(self._goal.ranked(known.tolist(), lambda point: point)[:1])
            over = advance(search, Contest(aim, ranking or aim, known), SLICE // 2)
            found = [
                self._line(states, trail) for trail in finished.trails[: finished.state["count"]]
            ]
            lines, finished.state["count"] = lines * aim.pareto + found if found else lines, 0
            yield 2 * (int(progress["work"]) - before) + 2000 * len(found)
        return Outcome(lines, as_floats(states.pool.keys[-1]) if progress["dropped"] else None)

    def _line(self, states: LabelStates, index: int) -> Line:
        moves, sides = np.divmod(steps_to(states, index), 4)
        tasks, joins = np.divmod(moves, 2)
        done = sides != LEAVE
        sides_of = np.full(len(self._problem), LEFT)
        sides_of[tasks[done]] = (2 * (np.cumsum(done & (joins == 0)) - 1) + sides)[done]
        sequence = np.concatenate((tasks[sides == FRONT], tasks[sides == BACK][::-1]))
        return self._problem.line_at(sequence, sides_of)


def warm_up() -> None:
    problem = tiny_problem("u")
    finish(
        ExtendedSearch(problem, Goal()).run(1, 1, lambda: as_points([problem.no_line.costs])),
        Clock(),
    )
