"""The shortest cycle time that a number of stations allows: a bisection over the capacity."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from dlbp.base.errors import InfeasibleError, InputError
from dlbp.base.exact_numbers import Exact, plain
from dlbp.base.limits import DECIMALS, LARGEST_SQUARE_SUM
from dlbp.heuristics.construction.rebalancing import close_to_today
from dlbp.models.bounds.stations.least import least_capacity
from dlbp.models.bounds.ways import selections_of_ways
from dlbp.models.dp.scope import is_one_bench
from dlbp.product.fuzzy import Triangular
from dlbp.product.instance import Instance
from dlbp.product.misfits import quickest
from dlbp.product.model import Model
from dlbp.product.rules import Rule
from dlbp.product.station_limits import Limit
from dlbp.results.findings import CycleSearch
from dlbp.results.objectives import STATIONS
from dlbp.search.clock import Clock
from dlbp.search.line import Line
from dlbp.search.posing import pose
from dlbp.search.problem import Problem
from dlbp.solving.feasibility.asking import ask, explain_too_few
from dlbp.solving.feasibility.conflicts import give_up
from dlbp.solving.plans import Plan
from dlbp.solving.request import Constraints
from dlbp.solving.solve import Solve, open_scoreboard
from dlbp.solving.solver import Solver

_FIRST_SECONDS, _SHARE_OF_A_PROBE = 0.1, 0.09
_SHARE_OF_TIME, _FEW_CAPACITIES = 0.6, 7


def at_capacity(instance: Instance, model: Model, capacity: Exact) -> Instance:
    """The instance with its cycle time scaled, in its shape, to this capacity."""
    present = model.capacity(instance.cycle_time).size
    if not present:
        raise InputError(f"{instance.name}: the cycle's {model.size_name} must be above zero")
    parts = [Fraction(part * capacity) / present for part in instance.cycle_time]
    # The exact shape may need too fine a grid. Then it is rounded, and the capacity stays.
    shapes = [Triangular(*parts)]
    for decimals in range(DECIMALS, -1, -1):
        low, mode = (Fraction(math.floor(part * 10**decimals), 10**decimals) for part in parts[:2])
        shapes.append(
            Triangular(
                low, mode, 4 * capacity - low - 2 * mode if model.name == "ranked" else parts[2]
            )
        )
    exactly = model.name not in ("fuzzy", "ranked")
    fitting = (shape for shape in shapes if exactly or is_within_limits(instance, shape))
    return instance.with_cycle_time(next(fitting, shapes[-1]))


def is_within_limits(instance: Instance, cycle: Triangular) -> bool:
    steps = math.lcm(instance.time_steps, *(part.denominator for part in cycle))
    return bool(len(instance) * (cycle.high * steps) ** 2 <= LARGEST_SQUARE_SUM)


def _grid(instance: Instance, model: Model) -> tuple[int, int | None]:
    """Into how many parts the search divides a unit beyond the tasks' own steps.

    A shortest cycle is a load over the stations of its place, and under a chance it has a root.
    Where no grid has it exactly, the second value says how many decimals are searched.
    """
    work = max(1, instance.timescale.work * (1 + (model.z or 0))) * model.parallel
    room = math.isqrt(LARGEST_SQUARE_SUM // len(instance)) / (3 * instance.time_steps * work)
    exact = math.lcm(*range(1, model.parallel + 1))
    if model.fit == "average" and exact > 1:
        exact *= math.lcm(*(share.denominator for share in instance.shares.values()))
    if model.z is None and (exact == 1 or exact <= min(room, 10**DECIMALS)):
        return exact * instance.time_steps, None
    decimals = max(0, min(DECIMALS, math.floor(math.log10(room))))
    return 10**decimals, decimals


def sizes_only(
    instance: Instance,
    model: Model,
    constraints: Constraints | None = None,
    conditions: Sequence[Rule | Limit] | None = None,
) -> Problem:
    """With sizes for times, at a capacity that holds each task."""
    tasks = (quickest(instance, model, task) or task for task in instance.tasks)
    longest = max(model.task_size(task, instance.shares) for task in tasks)
    if not longest:
        raise InputError(f"{instance.name}: every task's {model.size_name} is zero")
    if model.z is not None or model.parallel > 1:
        # The capacity's own step is then the problem's.
        parts = _grid(instance, model)[0] * (4 if model.name == "ranked" else 1)
        longest = math.ceil(longest) + Fraction(1, parts * (model.alpha or 1).denominator)
    roomy = instance.with_cycle_time(Triangular.crisp(longest))
    problem = pose(roomy, model, constraints, conditions)
    return _holding(problem, problem.capacity)


def _holding(problem: Problem, capacity: int) -> Problem:
    if len(problem) * (problem.fit.parallel * capacity) ** 2 > 16 * LARGEST_SQUARE_SUM:
        raise InputError("the cycle time would be too many steps long; use fewer decimals")
    return problem.by_sizes(capacity)


def _all_in_one(problem: Problem) -> Problem:
    """With room for all work in one station."""
    if not (extras := problem.extras):
        return _holding(problem, int(problem.sizes.sum()))
    own, spreads = extras.type_sizes, extras.variances
    if staff := extras.staff:
        own, spreads = staff.most(staff.sizes), staff.most(staff.variances)
    if between := extras.changeovers:
        own = own + between.longest(between.sizes)[:, None]
    sizes = np.vstack((own, extras.extra_sizes)).sum(axis=0).max()
    variances = np.vstack((spreads, extras.extra_variances)).sum(axis=0).max(initial=0)
    return _holding(problem, problem.fit.steps_needed(int(sizes), int(variances)))


def _capacity_of(problem: Problem, line: Line, stations: int) -> int:
    """The least at which its places need no more than so many stations in all."""
    needs, parallel = problem.needs(line), problem.fit.parallel

    def is_enough(capacity: int) -> bool:
        counts = np.maximum(1, -(-needs // capacity))
        are_few = counts.max() <= parallel and counts.sum() <= stations
        return bool(are_few) and problem.is_staffed(line, counts)

    return 1 + bisect_left(range(1, int(needs.max())), True, key=is_enough)


def _first_line(
    solve: Solve, solver: Solver, base: Problem, stations: int, starts: list[Plan]
) -> Line:
    def restate(conditions: Sequence[Rule | Limit], constrained: bool) -> Problem:
        constraints = solve.request.constraints if constrained else None
        return _all_in_one(sizes_only(solve.instance, solve.model, constraints, conditions))

    roomy = _all_in_one(base) if base.extras else base
    # Filled in any order, all stations but the last are within the longest task of being full.
    filled = _holding(base, least_capacity(base, stations) + base.capacity)
    orders = [base.precedence.natural_order, *(selections_of_ways(base) if base.ways else ())]
    lines = [roomy.rescored(filled.fill(order)) for order in orders]
    straight = (p.best for p in starts if solve.model.layout == "u" or not p.best.exit_side)
    lines += [roomy.line_of(placement, solve.instance.numbers) for placement in straight]
    lines += [close_to_today(roomy)] if solve.instance.current else []
    lines = [
        one for one in lines if one.places <= stations and (roomy is base or roomy.admits(one))
    ]
    if lines:
        return min(lines, key=lambda line: _capacity_of(base, line, stations))
    line, certain = ask(solve, solver, _all_in_one(base), stations, solve.clock.share(0.8))
    if not line and certain:
        explain_too_few(solve, solver, stations, restate, ", whatever the cycle time")
    return line or give_up(solve)


def _refuse_lines_of_no_time(solve: Solve, solver: Solver, base: Problem, stations: int) -> None:
    tiny = Triangular.crisp(base.size_unit / (2 * base.fit.parallel))
    with suppress(InfeasibleError):
        problem = pose(solve.instance.with_cycle_time(tiny), solve.model, solve.request.constraints)
        if ask(solve, solver, problem, stations, solve.clock.share(0.5))[0]:
            raise InputError(
                f"{solve.instance.name}: a line that does only tasks of no time fits any cycle "
                "time, so none is the shortest; mark the tasks that must be done as required"
            )


def _at_one_bench(
    solve: Solve, solver: Solver, base: Problem, line: Line, clock: Clock
) -> tuple[Line, int]:
    """There the shortest cycle is the least work content. Returns a line, and a bound on that."""
    roomy, goal = _all_in_one(base), replace(solve.goal.only("work_content"), most_stations=1)
    scoreboard = open_scoreboard(roomy, goal, clock, [roomy.rescored(line)])
    solver.probe(solve, scoreboard, clock)
    return scoreboard.best, math.ceil(scoreboard.bounds["work_content"].value)


def _next_if_hard(untried: int, reached: int) -> int:
    """Where lines are hard to find, a probe near the best is the likelier to find one."""
    return reached - (1 if reached - untried <= _FEW_CAPACITIES else (reached - untried) // 3)


def shortest_cycle(solve: Solve, stations: int, starts: list[Plan], solver: Solver) -> Line:
    """Sets the solve's instance to the shortest cycle time found; the line meets it."""
    repeatable = solve.budget.iterations is not None
    base = sizes_only(solve.instance, solve.model, solve.request.constraints)
    solve.compile(solver.modules(base))
    least, most = least_capacity(base, stations), min(stations, base.most_stations)
    line = _first_line(solve, solver, base, most, starts)
    # With nothing else to minimise, the search for the cycle may have all the time.
    clock = solve.search_clock().share(0.97 if solve.goal.counted == {STATIONS} else _SHARE_OF_TIME)
    if is_one_bench(base, most) and "work_content" in base.objectives:
        line, least = _at_one_bench(solve, solver, base, line, clock)
    reached, seconds = _capacity_of(base, line, most), 0.0
    while least < reached and not clock.expired:
        # A capacity that a probe cannot decide is skipped. The one just below the best line's is
        # the easiest to reach and the only one to refute, so it gets all the time that it needs.
        untried, is_hard = least, seconds > _FIRST_SECONDS
        while untried < reached and not clock.expired:
            capacity = _next_if_hard(untried, reached) if is_hard else (untried + reached) // 2
            problem = _holding(base, capacity)
            is_decisive = capacity == reached - 1 and is_hard
            own = clock.share(1, most=math.inf if repeatable or is_decisive else seconds)
            found, certain = ask(solve, solver, problem, most, own, [problem.fill(line.sequence)])
            if found:
                line, reached = found, _capacity_of(base, found, most)
            else:
                untried = capacity + 1
                least = untried if certain else least
        if repeatable:
            break
        longer = max(2 * seconds, min(1, clock.left * _SHARE_OF_A_PROBE))
        seconds = longer if seconds else _FIRST_SECONDS
    if reached == 1 and solve.model.partial:
        _refuse_lines_of_no_time(solve, solver, base, most)
    cycle, bound = reached * base.size_unit, least * base.size_unit
    if (decimals := _grid(solve.instance, solve.model)[1]) is not None:
        # Its steps may be finer than the decimals, as the third of a mean is.
        step, solve.statistics["cycle_decimals"] = Fraction(1, 10**decimals), decimals
        cycle, bound = (math.ceil(one / step) * step for one in (cycle, bound))
    solve.instance = at_capacity(solve.instance, solve.model, cycle)
    solve.goal = replace(solve.goal, most_stations=int(stations))
    solve.cycle_search = CycleSearch(int(stations), plain(cycle), plain(bound), bound >= cycle)
    return line
