"""The path that `exact` and `hdabc` share, from a request to its result."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dlbp.base.errors import InfeasibleError, InputError
from dlbp.base.stopping import Stop, stoppable
from dlbp.product.instance import Instance
from dlbp.product.rules import Rule
from dlbp.product.station_limits import Limit
from dlbp.results.goal import Goal
from dlbp.results.objectives import SMOOTHNESS, STATIONS
from dlbp.results.result import Result
from dlbp.search.clock import Clock
from dlbp.search.extras import is_extended
from dlbp.search.line import Line
from dlbp.search.posing import pose
from dlbp.search.problem import Problem
from dlbp.search.scoreboard import Scoreboard
from dlbp.solving.engines import Engines
from dlbp.solving.feasibility.asking import line_within
from dlbp.solving.feasibility.conflicts import explain, give_up
from dlbp.solving.feasibility.cycle import shortest_cycle
from dlbp.solving.feasibility.first_line import find_first_line
from dlbp.solving.own.algorithms import OwnAlgorithm, TextbookRule
from dlbp.solving.own.objective import with_own_minimum
from dlbp.solving.plans import Plan
from dlbp.solving.request import Request, Source
from dlbp.solving.runtime import compilation
from dlbp.solving.runtime.compiler import Compiler
from dlbp.solving.solve import Solve, open_scoreboard
from dlbp.solving.solver import Solver
from dlbp.solving.starts.complete import complete_disassembly
from dlbp.solving.starts.given import offer_starts, read_starts, today_if_valid
from dlbp.solving.starts.straight import start_straight
from dlbp.solving.starts.unconstrained import start_unconstrained

_MOST_TASKS_TO_TRY, _MOST_SECONDS_TO_TRY = 60, 12
_SHARE_OF_A_PRIORITY, _SHARE_OF_A_START = 0.5, 0.1


def run(source: Source, request: Request, solver: Solver | TextbookRule | OwnAlgorithm) -> Result:
    instance, request = request.on(source)
    plans = read_starts(instance, request.start, request.model)
    with stoppable(hold=True) as stop:
        if isinstance(solver, TextbookRule | OwnAlgorithm):
            return solver.solve(Solve(instance, request, stop))
        if solver == Engines("auto") and (modules := _worth_a_try(instance, request)):
            found = _try_while_compiling(instance, request, plans, modules, stop)
            if found and (found.status == "optimal" or found.interrupted):
                return replace(found, settings=found.settings | _settings(request, solver))
        return _run(Solve(instance, request, stop), plans, solver)


def _worth_a_try(instance: Instance, request: Request) -> list[str]:
    """What `auto` has yet to compile, if the product is so small that CP-SAT may be sooner."""
    if len(instance) > _MOST_TASKS_TO_TRY or request.constraints or request.minimize:
        return []
    extended = is_extended(instance, request.model)
    return compilation.uncompiled([*compilation.PLAIN, *compilation.FOR_EXTRAS * extended])


def _try_while_compiling(
    instance: Instance, request: Request, plans: list[Plan], modules: list[str], stop: Stop
) -> Result | None:
    """Without a proof it waits for the compiler, and none of its time counts."""
    budget = request.budget
    seconds = min(_MOST_SECONDS_TO_TRY, math.inf if budget.seconds is None else budget.seconds)
    own = request.with_budget(seconds=seconds, workers=budget.workers - budget.workers // 2)
    with Compiler(modules, budget.workers // 2) as compiler:
        try:
            found = _run(Solve(instance, own, stop), plans, Engines("cpsat"))
        except InfeasibleError as error:
            if error.proved or stop.requested:
                raise
            found = None
        if not found or found.status != "optimal":
            compiler.workers = budget.workers
            compilation.await_compiler(compiler, stop)
    return replace(found, stopped_by="interrupt") if found and stop.requested else found


def _run(solve: Solve, plans: list[Plan], solver: Solver) -> Result:
    if not solve.request.minimize:
        return _run_the_goal(solve, plans, solver)[1]
    if solver == Engines("dp"):
        raise InputError("minimize= is stated on the CP-SAT model, so the engine dp cannot take it")
    whole, asked = solve.clock, solve.goal
    # Without a priority, the first search only gives CP-SAT a line to start from.
    solve.clock = whole.share(_SHARE_OF_A_PRIORITY if asked.priority else _SHARE_OF_A_START)
    solve.goal = asked if asked.priority else replace(asked, priority=("stations",))
    scoreboard, result = _run_the_goal(solve, plans, solver)
    solve.clock = whole
    goal = result.goal if asked.priority else replace(result.goal, priority=())
    return with_own_minimum(solve, scoreboard, replace(result, goal=goal))


def _run_the_goal(solve: Solve, plans: list[Plan], solver: Solver) -> tuple[Scoreboard, Result]:
    request = solve.request
    found = (
        None if request.stations is None else shortest_cycle(solve, request.stations, plans, solver)
    )
    problem = pose(solve.instance, request.model, request.constraints)
    modules = solver.modules(problem)
    starts = [problem.rescored(found)] if found else []
    starts += today_if_valid(solve, problem)
    if (most := request.goal.most_stations) is not None:
        starts.append(line_within(solve, problem, most, starts, solver))
    asked, solve.goal = solve.goal, solve.goal.stage({}) if solve.goal.within else solve.goal
    scoreboard = solver.open(solve, problem, starts)
    starts += offer_starts(solve, scoreboard, plans, recuts=modules != [compilation.CPSAT])
    solve.compile(modules)
    if request.constraints:
        start_unconstrained(solve, scoreboard, solver)
    if request.model.partial:
        solve.statistics["complete_disassembly"] = complete_disassembly(solve, scoreboard, solver)
    _need_a_line(solve, scoreboard, solver)
    if request.model.layout == "u":
        start_straight(solve, scoreboard, solver)
    scoreboard, end = _search_in_stages(solve, asked, solver, scoreboard, starts)
    return scoreboard, solve.result(scoreboard, solver.name, _settings(request, solver), end)


def _settings(request: Request, solver: Solver) -> dict[str, Any]:
    budget = request.budget
    settings = {
        **solver.settings(request),
        "time_limit": budget.seconds,
        "workers": budget.workers,
        "seed": budget.seed,
        **request.given,
    }
    if constraints := request.constraints:
        settings["constraints"] = getattr(constraints, "__name__", type(constraints).__name__)
    return settings


def _need_a_line(solve: Solve, scoreboard: Scoreboard, solver: Solver) -> None:
    def restate(rules: Sequence[Rule | Limit], constrained: bool) -> Problem:
        constraints = solve.request.constraints if constrained else None
        return pose(solve.instance, solve.model, constraints, rules)

    def decide(problem: Problem, clock: Clock) -> bool | None:
        own = open_scoreboard(problem, Goal(priority=("stations",)), clock)
        if not own.has_line:
            solve.compile(solver.modules(problem))
            find_first_line(solve, own, clock, solver.engine_for(problem))
        return own.has_line if own.has_line or own.impossible else None

    find_first_line(solve, scoreboard, solve.search_clock(), solver.engine_for(scoreboard.problem))
    if scoreboard.impossible:
        explain(solve, restate, decide)
    if not scoreboard.has_line:
        give_up(solve)


def _search_in_stages(
    solve: Solve, asked: Goal, solver: Solver, scoreboard: Scoreboard, starts: list[Line]
) -> tuple[Scoreboard, str]:
    """A search for each objective with a tolerance, and a last one for all the rest."""
    whole, limits, end = solve.search_clock(), dict[str, float](), ""
    for number, tolerance in enumerate((*asked.within, None)):
        scoreboard.clock = whole.share(1 / (len(asked.within) + 1 - number))
        reason = solver.search(solve, scoreboard, scoreboard.clock, starts)
        end = end if scoreboard.solved and end else reason
        if tolerance:
            earlier, name = scoreboard.frozen(), tolerance.objective
            limits[name] = tolerance.limit(asked.cost(name, earlier.best.costs))
            solve.stages[name], solve.goal = earlier, asked.stage(limits)
            starts = [line for line in (earlier.best, *starts) if not solve.goal.excess(line.costs)]
            scoreboard = solver.open(solve, scoreboard.problem, starts)
            scoreboard.take_over(earlier)
    if asked.counted.isdisjoint((STATIONS, SMOOTHNESS)):
        # Nothing has kept the search from opening stations that nobody needs.
        filled = scoreboard.problem.fill(scoreboard.best.sequence)
        scoreboard.offer(filled if scoreboard.problem.admits(filled) else scoreboard.best)
    solve.goal = replace(asked, limits=tuple(limits.items()))
    return scoreboard, end
