"""Prepares and runs passes of the label search for problems with extras."""

from collections.abc import Callable, Generator
from dataclasses import replace

import numpy as np

from dlbp.kernels.extras import pack_extras
from dlbp.kernels.jit import Floats, record
from dlbp.kernels.product import pack
from dlbp.kernels.scoring import PackedGoal, as_floats, as_points, pack_goal
from dlbp.models.bounds.profit import promises
from dlbp.models.bounds.stations.windows import deadlines
from dlbp.models.dp import scope
from dlbp.models.dp.labels.bounds import guide_for
from dlbp.models.dp.labels.general_kernel import advance
from dlbp.models.dp.labels.general_states import (
    BACK,
    FACTS,
    FINISHED,
    FRONT,
    LEAVE,
    SHAPE,
    Finished,
    GeneralGuide,
    Search,
)
from dlbp.models.dp.labels.plain_kernel import Pruning
from dlbp.models.dp.labels.states import (
    ANYWHERE,
    GENERAL_LABEL,
    SLICE,
    Cuts,
    LabelGuide,
    LabelStates,
    Outcome,
    allocate,
    steps_to,
)
from dlbp.models.dp.labels.work import WorkGuide, work_guide
from dlbp.models.dp.sets import words_for
from dlbp.models.preprocessing.twins import with_twin_arcs
from dlbp.product.operators import MOST_OPERATORS
from dlbp.product.station_numbers import ONWARD
from dlbp.results.goal import Goal
from dlbp.results.objectives import COSTS, DEMAND, HAZARD, MOVES, WORK_CONTENT
from dlbp.search.arrays import Ints
from dlbp.search.clock import Clock
from dlbp.search.extras import Extras
from dlbp.search.line import LEFT, Line
from dlbp.search.posing import tiny_problem
from dlbp.search.problem import Problem
from dlbp.search.slices import finish
from dlbp.search.traits import SUMMED_CAPACITY, Trait

# A label counts copies and moves in 16 bits.
_MOST_COPIES = 2**15 - 1
# Heads, tails and the forest of arcs need every task, and the sequence built from its start.
_PRECEDENCE_BOUNDS_HOLD_FOR = SUMMED_CAPACITY & ~(Trait.OPTIONAL | Trait.U_LINE)


def handles(problem: Problem) -> bool:
    has_few_copies = problem.most_stations - len(problem) <= _MOST_COPIES
    return problem.suits(scope.GENERAL_LABELS) and has_few_copies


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


def _general_guides(
    problem: Problem, extras: Extras, goal: Goal, width: int
) -> tuple[GeneralGuide, WorkGuide]:
    """`width` is that of the open station."""
    words = words_for(len(problem))
    # Otherwise a task that is placed is at the front for all that could ask.
    keeps_sides = extras.u_line and bool(problem.traits & (Trait.EITHER_OR | Trait.SLOWED))
    facts = 2 * words if keeps_sides else words
    work, marks = work_guide(problem, goal, facts + FACTS)
    shape = record(
        SHAPE,
        back=64 * words if keeps_sides else 0,
        facts=facts,
        station=facts + FACTS + marks,
        words=facts + FACTS + marks + width,
        counts_work=WORK_CONTENT in goal.counted,
        has_first_size=bool(problem.traits & (Trait.CHANCE | Trait.PARALLEL)),
        counts_moves=MOVES in goal.counted or Trait.STAY in problem.traits,
        counts_front=not goal.counted.isdisjoint((HAZARD, DEMAND)),
    )
    optimistic = replace(
        problem.relaxed, times=problem.longest_times, sizes=problem.sizes * extras.needed
    )
    last = deadlines(problem, extras)
    general = GeneralGuide(
        pack(optimistic),
        _ranked(
            problem.hazards, extras.needed & (problem.hazards > 0) & (HAZARD in goal.counted), -1
        ),
        _ranked(
            problem.demands, extras.needed & (problem.demands > 0) & (DEMAND in goal.counted), -1
        ),
        _ranked(last, last < ONWARD, 1),
        promises(problem) if extras.earns and not extras.u_line else np.zeros(len(problem)),
        np.argsort(problem.sizes, kind="stable"),
        np.zeros(extras.today.stations if extras.today else 0, np.int64),
        shape,
    )
    return general, work


class GeneralPass:
    def __init__(self, problem: Problem, goal: Goal, cuts: Cuts = ANYWHERE) -> None:
        assert problem.extras
        if (most := problem.extras.most_moves) is not None:
            goal = replace(
                goal,
                limits=tuple((dict(goal.limits) | {"moves": min(most, goal.caps[MOVES])}).items()),
            )
        self._problem, self._goal = problem, goal
        self._product, self._extras = pack(with_twin_arcs(problem, goal)), pack_extras(problem)
        self._guide = _guide(problem, problem.extras, goal)._replace(cuts=cuts)
        width = int(self._extras.constants["width"])
        self._general, self._work = _general_guides(problem, problem.extras, goal, width)
        self.words = int(self._general.shape["words"])

    def run(
        self,
        width: int,
        least_stations: int,
        incumbents: Callable[[], Floats],
        ranking: PackedGoal | None = None,
    ) -> Generator[int, None, Outcome]:
        """One pass, for lines that beat the incumbents. Yields the work of each slice."""
        states = allocate(
            self._problem, len(self._problem), self.words, width, least_stations, GENERAL_LABEL
        )
        finished = Finished(record(FINISHED), np.empty((width, COSTS)), np.empty(width, np.int64))
        guides = self._guide, self._general, self._work
        search = Search(self._product, self._extras, *guides, states, finished)
        progress, aim, over, lines = states.progress, pack_goal(self._goal), False, list[Line]()
        while not over:
            before, known = int(progress["work"]), incumbents()
            if lines:
                known = np.vstack((as_points([line.costs for line in lines]), known))
            if lines and not aim.pareto:
                known = as_points(self._goal.ranked(known.tolist(), lambda point: point)[:1])
            over = advance(search, Pruning(aim, ranking or aim, known), SLICE // 2)
            found = [
                self._line(states, trail) for trail in finished.trails[: finished.state["count"]]
            ]
            finished.state["count"] = 0
            lines = lines + found if aim.pareto else found or lines
            yield 2 * (int(progress["work"]) - before) + 2000 * len(found)
        return Outcome(lines, as_floats(states.pool.keys[-1]) if progress["dropped"] else None)

    def _line(self, states: LabelStates, index: int) -> Line:
        steps, operators = np.divmod(steps_to(states, index), MOST_OPERATORS)
        moves, sides = np.divmod(steps, 4)
        tasks, joins = np.divmod(moves, 2)
        done = sides != LEAVE
        sides_of = np.full(len(self._problem), LEFT)
        sides_of[tasks[done]] = (2 * (np.cumsum(done & (joins == 0)) - 1) + sides)[done]
        sequence = np.concatenate((tasks[sides == FRONT], tasks[sides == BACK][::-1]))
        return self._problem.line_at(sequence, sides_of, operators=operators[done & (joins == 0)])


def warm_up() -> None:
    problem = tiny_problem("u")
    finish(
        GeneralPass(problem, Goal()).run(1, 1, lambda: as_points([problem.no_line.costs])),
        Clock(),
    )
