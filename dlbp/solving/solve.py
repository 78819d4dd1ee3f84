"""A solve under way: its clock, its threads, and its validated result."""

import copy
import platform
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache
from importlib import metadata
from typing import Any

from dlbp.base.exact_numbers import plain
from dlbp.base.stopping import Stop
from dlbp.heuristics.construction.greedy import first_lines
from dlbp.models.bounds.simple import post_simple_bounds
from dlbp.product.instance import Instance
from dlbp.results.findings import CycleSearch, Proof
from dlbp.results.goal import Goal
from dlbp.results.objectives import TABLE, Improvement
from dlbp.results.result import Result
from dlbp.results.solution import Solution
from dlbp.results.tolerances import Allowance
from dlbp.search.clock import Clock
from dlbp.search.line import Line
from dlbp.search.problem import Problem
from dlbp.search.scoreboard import Scoreboard
from dlbp.solving.request import Progress, Request
from dlbp.solving.runtime import compilation
from dlbp.solving.runtime.threads import Job, run_jobs
from dlbp.validation.checker import Checker
from dlbp.version import VERSION

_MOST_IMPROVEMENTS = 200
_SECONDS_TO_FINISH_A_TASK = 1e-4
_SECONDS_TO_FINISH_A_FRONT = 0.5


def open_scoreboard(
    problem: Problem,
    goal: Goal,
    clock: Clock,
    known: Sequence[Line] = (),
    *,
    kind: type[Scoreboard] = Scoreboard,
    keep_front: bool = False,
    greedy: Callable[[Problem, Goal], list[Line]] = first_lines,
) -> Scoreboard:
    """A scoreboard with valid bounds, before any search. Without extras, it has a line too."""
    first, *others = (*known, *greedy(problem, goal)) or [problem.no_line]
    scoreboard = kind(problem, goal, clock, first, keep_front=keep_front)
    for line in others:
        scoreboard.offer(line)
    post_simple_bounds(scoreboard)
    return scoreboard


class Solve:
    """The state of one solve. With --stations, its instance and its goal change on the way."""

    def __init__(self, instance: Instance, request: Request, stop: Stop) -> None:
        self.instance, self.request = instance, request
        self.model, self.goal, self.budget = request.model, request.goal, request.budget
        self.clock = Clock(request.budget.seconds, stop=stop)
        self._stop = stop
        self.cycle_search: CycleSearch | None = None
        # For each objective with a tolerance, the scoreboard of its stage.
        self.stages: dict[str, Scoreboard] = {}
        self.statistics: dict[str, Any] = {}

    def compile(self, modules: Iterable[str]) -> None:
        started = time.perf_counter()
        compilation.prepare(modules, self._stop, self.budget.workers)
        self.clock.leave_out(time.perf_counter() - started)

    def aside(self) -> "Solve":
        """For a search of another problem, whose lines the user must not see as progress."""
        quiet = copy.copy(self)
        quiet.request = replace(self.request, progress=None)
        return quiet

    def search_clock(self) -> Clock:
        """Cuts early enough for a last polish and the validator to fit into the time limit."""
        left, reserve = self.clock.left, _SECONDS_TO_FINISH_A_TASK * len(self.instance)
        if self.goal.kind == "pareto":
            reserve += min(_SECONDS_TO_FINISH_A_FRONT, 0.15 * left)
        return self.clock.share(1, most=max(left / 2, left - reserve))

    def run(self, phase: str, jobs: Sequence[Job], scoreboard: Scoreboard, clock: Clock) -> None:
        def tick() -> None:
            if self.request.progress and scoreboard.has_line:
                criteria, proved = scoreboard.goal.criteria, len(scoreboard.proved)
                name = criteria[min(proved, len(criteria) - 1)]
                best = scoreboard.best.costs.shown(scoreboard.problem.objectives)
                bound = TABLE[name].sign * scoreboard.bounds[name].value
                whole = self.clock
                front = len(scoreboard.front) if scoreboard.goal.kind == "pareto" else 0
                self.request.progress(
                    Progress(phase, whole.elapsed, whole.left, best, name, bound, front)
                )

        if not scoreboard.solved and not clock.expired:
            run_jobs(jobs, clock, tick)

    def result(
        self, scoreboard: Scoreboard, solver: str, settings: dict[str, Any], end: str
    ) -> Result:
        """`end` says what stopped the search if neither a proof, the clock nor the user did."""
        if self.clock.interrupted:
            end = "interrupt"
        elif self.clock.expired:
            end = "time limit"
        self.clock.stop()
        scoreboard = scoreboard.frozen()
        scoreboard.check_bounds()
        checker, ids = Checker(self.instance, self.model), [t.id for t in self.instance.tasks]

        names = scoreboard.problem.objectives

        def certified(line: Line) -> Solution:
            return checker.certify(scoreboard.problem.placement(line, ids), line.costs.shown(names))

        best, order = certified(scoreboard.best), replace(scoreboard.goal, kind="lexicographic")
        front = sorted(scoreboard.front, key=lambda line: order.key(line.costs))
        solved = all(one.solved for one in (scoreboard, *self.stages.values()))
        optimal = solved and (self.cycle_search is None or self.cycle_search.proved)
        claims = {name: self._claim(name, scoreboard, best) for name in self.goal.reported}
        return Result(
            instance=self.instance,
            model=self.model,
            goal=self.goal,
            solver=solver,
            status="optimal" if optimal else "feasible",
            best=best,
            bounds={name: bound for name, (bound, _) in claims.items()},
            proofs={name: proof for name, (_, proof) in claims.items()},
            front=tuple(map(certified, front)),
            seconds=round(self.clock.elapsed, 4),
            evaluations=scoreboard.evaluations,
            stopped_by="proof" if optimal else end,
            convergence=tuple(
                Improvement(t, c.shown(names)) for t, c in _thinned(scoreboard.history)
            ),
            cycle_search=self.cycle_search,
            settings=settings,
            statistics=self.statistics,
            versions=dict(_versions()),
            allowances={
                name: Allowance(
                    plain(self.goal.value(name, self.stages[name].best.costs)),
                    plain(TABLE[name].sign * limit),
                    claims[name][1].proved,
                )
                for name, limit in self.goal.limits
            },
        )

    def _claim(self, name: str, last: Scoreboard, best: Solution) -> tuple[float, Proof]:
        """The bound on a value, from the stage in which it was minimised."""
        goal, scoreboard = self.goal, self.stages.get(name, last)
        bound, proved = scoreboard.bounds[name], name in scoreboard.proved
        if goal.kind == "pareto":
            proved = scoreboard.solved and name in goal.priority
        earlier = (
            goal.priority[: goal.priority.index(name)] if name in goal.priority else goal.priority
        )
        limited = [self.stages[other] for other in earlier if other in self.stages]
        conditional = bool(limited) and bound.value > limited[0].floor(name)
        # Where a bound is met, the validator's figure is the one to print.
        met = scoreboard.meets_bound(name)
        cost = (
            goal.cost(name, best.objectives if scoreboard is last else scoreboard.best.costs)
            if met
            else bound.value
        )
        proved &= all(one.solved for one in limited)
        return plain(TABLE[name].sign * cost), Proof(
            proved, bound.engine, bound.assumes_earlier or conditional
        )


def _thinned(history: list[Any]) -> tuple[Any, ...]:
    """The last improvements all stay, since times to a target are read from them."""
    early, late = history[: -_MOST_IMPROVEMENTS // 2], history[-_MOST_IMPROVEMENTS // 2 :]
    return (*early[:: 1 + 2 * len(early) // _MOST_IMPROVEMENTS], *late)


@cache
def _versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("ortools", "numba", "numpy")}
    return {"dlbp": VERSION, "python": platform.python_version(), **libraries}
