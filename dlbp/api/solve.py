"""What `exact` and `hdabc` have in common: from an instance to a validated result."""

import platform
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import metadata
from typing import Any, NamedTuple

from dlbp.api import compilation
from dlbp.api.threads import Job, run_jobs
from dlbp.clock import Clock
from dlbp.exact_numbers import plain
from dlbp.goal import OBJECTIVES, Goal, Objectives
from dlbp.heuristics.greedy import first_lines
from dlbp.instance import Instance
from dlbp.model import Model
from dlbp.models.bounds import post_simple_bounds
from dlbp.problem import Line, Problem
from dlbp.result import CycleSearch, Proof, Result
from dlbp.scoreboard import Scoreboard
from dlbp.solution import Solution
from dlbp.validation.checker import Checker
from dlbp.version import VERSION

_MOST_IMPROVEMENTS = 200
_SECONDS_TO_FINISH_A_TASK = 1e-4
_SECONDS_TO_FINISH_A_FRONT = 0.5


class Progress(NamedTuple):
    """A snapshot of a running solve. `bound` is on `criterion`, the first that is still open."""

    phase: str
    seconds: float
    seconds_left: float
    best: Objectives
    criterion: str
    bound: float
    front: int


OnProgress = Callable[[Progress], None]


def prefixed(progress: OnProgress | None, label: str) -> OnProgress | None:
    """For a solve that is one of many."""
    if progress is None:
        return None
    return lambda state: progress(state._replace(phase=f"{label}, {state.phase}"))


def open_board(
    problem: Problem,
    goal: Goal,
    clock: Clock,
    known: Sequence[Line] = (),
    *,
    kind: type[Scoreboard] = Scoreboard,
    keep_front: bool = False,
    greedy: Callable[[Problem, Goal], list[Line]] = first_lines,
) -> Scoreboard:
    """A board with a valid line and valid bounds, before any search."""
    first, *others = (*known, *greedy(problem, goal))
    board = kind(problem, goal, clock, first, keep_front=keep_front)
    for line in others:
        board.offer(line)
    post_simple_bounds(board)
    return board


@dataclass
class Solve:
    instance: Instance
    model: Model
    goal: Goal
    clock: Clock
    on_progress: OnProgress | None = None
    cycle_search: CycleSearch | None = None
    statistics: dict[str, Any] = field(default_factory=dict)

    def compile(self, modules: Iterable[str]) -> None:
        started = time.perf_counter()
        try:
            if not self.clock.interrupted:
                compilation.prepare(modules)
        except KeyboardInterrupt:
            self.clock.interrupt()
        self.clock.leave_out(time.perf_counter() - started)

    def search_clock(self) -> Clock:
        """Stops early enough for a last polish and the validator to fit into the time limit."""
        left, reserve = self.clock.left, _SECONDS_TO_FINISH_A_TASK * len(self.instance)
        if self.goal.kind == "pareto":
            reserve += min(_SECONDS_TO_FINISH_A_FRONT, 0.15 * left)
        return self.clock.share(1, most=max(left / 2, left - reserve))

    def run(self, phase: str, jobs: Sequence[Job], board: Scoreboard, clock: Clock) -> None:
        def tick() -> None:
            if self.on_progress:
                criteria, proved = board.goal.criteria, len(board.proved)
                name = criteria[min(proved, len(criteria) - 1)]
                best, bound, whole = board.best.objectives, board.bounds[name].value, self.clock
                front = len(board.front) if board.goal.kind == "pareto" else 0
                self.on_progress(
                    Progress(phase, whole.elapsed, whole.left, best, name, bound, front)
                )

        if not board.solved and not clock.expired:
            run_jobs(jobs, clock, tick)

    def result(self, board: Scoreboard, solver: str, settings: dict[str, Any], end: str) -> Result:
        """`end` says what stopped the search if neither a proof, the clock nor the user did."""
        if self.clock.interrupted:
            end = "interrupt"
        elif self.clock.expired:
            end = "time limit"
        self.clock.stop()
        board = board.frozen()
        board.check_bounds()
        checker, ids = Checker(self.instance, self.model), [t.id for t in self.instance.tasks]

        def certified(line: Line) -> Solution:
            sequence, ends = [ids[task] for task in line.sequence.tolist()], line.ends.tolist()
            stations = [sequence[a:b] for a, b in zip([0, *ends], ends, strict=False)]
            return checker.certify(stations, line.objectives)

        best, order = certified(board.best), replace(self.goal, kind="lexicographic")
        front = sorted(board.front, key=lambda line: order.key(line.objectives))
        proved = board.proved
        if self.goal.kind == "pareto":
            proved = [name for name in self.goal.priority if board.solved]
        names = [*OBJECTIVES, *(["weighted"] if self.goal.kind == "weighted" else [])]
        bounds = {name: board.bounds[name] for name in names}
        optimal = board.solved and (self.cycle_search is None or self.cycle_search.proved)
        return Result(
            instance=self.instance,
            model=self.model,
            goal=self.goal,
            solver=solver,
            status="optimal" if optimal else "feasible",
            best=best,
            bounds={
                # Where a bound is met, the validator's figure is the one to print.
                name: plain(
                    self.goal.value(name, best.objectives)
                    if board.meets_bound(name)
                    else bound.value
                )
                for name, bound in bounds.items()
            },
            proofs={
                name: Proof(name in proved, bound.engine, bound.assumes_earlier)
                for name, bound in bounds.items()
            },
            front=tuple(map(certified, front)),
            seconds=round(self.clock.elapsed, 4),
            evaluations=board.evaluations,
            stopped_by="proof" if optimal else end,
            convergence=_thinned(board.history),
            cycle_search=self.cycle_search,
            settings=settings,
            statistics=self.statistics,
            versions=dict(_versions()),
        )


def _thinned(history: list[Any]) -> tuple[Any, ...]:
    """The last improvements all stay, since times to a target are read from them."""
    early, late = history[: -_MOST_IMPROVEMENTS // 2], history[-_MOST_IMPROVEMENTS // 2 :]
    return (*early[:: 1 + 2 * len(early) // _MOST_IMPROVEMENTS], *late)


@cache
def _versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("ortools", "numba", "numpy")}
    return {"dlbp": VERSION, "python": platform.python_version(), **libraries}
