"""The shortest cycle time that a number of stations allows: a bisection over the capacity."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NoReturn

import numpy as np

from dlbp.base.errors import InfeasibleError, InputError
from dlbp.base.exact_numbers import Exact, plain
from dlbp.base.limits import DECIMALS, LARGEST_SQUARE_SUM
from dlbp.base.text import counted
from dlbp.models.bounds.stations import least_capacity
from dlbp.product.fuzzy import Triangular
from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.product.rules import Rule
from dlbp.results.findings import CycleSearch
from dlbp.results.goal import Goal
from dlbp.search.clock import Clock
from dlbp.search.problem import Line, Problem
from dlbp.search.scoreboard import Scoreboard
from dlbp.solving.conflicts import explain, give_up
from dlbp.solving.first_line import find_first_line
from dlbp.solving.plans import Plan
from dlbp.solving.request import Constraints
from dlbp.solving.solve import Solve, open_scoreboard
from dlbp.solving.solver import Solver

_FIRST_SECONDS = 0.1
_SHARE_OF_TIME = 0.6


def at_capacity(instance: Instance, model: Model, capacity: Exact) -> Instance:
    """The instance with its cycle time scaled, in its shape, to this capacity."""
    present = model.size(instance.cycle_time)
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


def sizes_only(
    instance: Instance,
    model: Model,
    constraints: Constraints | None = None,
    rules: Sequence[Rule] | None = None,
) -> Problem:
    """The problem with sizes for times, which is all that the count of stations depends on."""
    longest = max(model.task_size(task, instance.shares) for task in instance.tasks)
    if not longest:
        raise InputError(f"{instance.name}: every task's {model.size_name} is zero")
    roomy = instance.with_cycle_time(Triangular.crisp(longest))
    problem = Problem.of(roomy, model, constraints, rules)
    if extras := problem.extras:
        extras = replace(extras, extra_times=np.repeat(extras.extra_sizes[:, :1], 3, axis=1))
    times = np.repeat(problem.sizes[:, None], 3, axis=1)
    return _holding(replace(problem, times=times, time_scale=1, extras=extras), problem.capacity)


def _holding(problem: Problem, capacity: int) -> Problem:
    if len(problem) * capacity**2 > 16 * LARGEST_SQUARE_SUM:
        raise InputError("the cycle time would be too many steps long; use fewer decimals")
    return replace(problem, capacity=capacity, cycle=np.full(3, capacity))


def _all_in_one(problem: Problem) -> Problem:
    """With room for all work in one station."""
    extras = problem.extras
    sizes = np.vstack((extras.type_sizes, extras.extra_sizes)) if extras else problem.sizes[:, None]
    return _holding(problem, int(sizes.sum(axis=0).max()))


class _Asker:
    """Asks whether a problem has a line of at most so many stations."""

    def __init__(self, solve: Solve, stations: int, solver: Solver) -> None:
        self._solve, self._solver = solve, solver
        self.stations = min(stations, len(solve.instance))

    def ask(
        self, problem: Problem, clock: Clock, known: Sequence[Line] = ()
    ) -> tuple[Line | None, bool]:
        """Such a line if one was found, and whether the answer is certain."""
        solve, stations = self._solve, self.stations

        class Question(Scoreboard):
            @property
            def solved(self) -> bool:
                return (
                    self.impossible
                    or not self.least_stations <= stations < self.best.costs.stations
                )

        goal = Goal.of(priority="stations", partial=solve.model.partial)
        scoreboard = open_scoreboard(
            problem, goal, clock, list(filter(problem.admits, known)), kind=Question
        )
        solve.compile(self._solver.modules(problem))
        find_first_line(solve, scoreboard, clock, self._solver.engine_for(problem))
        if scoreboard.has_line:
            self._solver.probe(solve, scoreboard, clock)
        return (
            scoreboard.best if scoreboard.best.costs.stations <= stations else None,
            scoreboard.solved,
        )

    def first_line(self, base: Problem, least: int, starts: list[Plan]) -> Line:
        solve, roomy = self._solve, _all_in_one(base) if base.extras else None
        # Filled in any order, all stations but the last are within the longest task of being full.
        lines = [_holding(base, least + base.capacity).fill(base.precedence.natural_order)]
        straight = (p.best for p in starts if solve.model.layout == "u" or not p.best.exit_side)
        lines += [base.line_of(placement, solve.instance.numbers) for placement in straight]
        lines = [
            one
            for one in lines
            if one.costs.stations <= self.stations and (not roomy or roomy.admits(one))
        ]
        if lines:
            return min(lines, key=base.heaviest)
        line, certain = self.ask(_all_in_one(base), solve.clock.share(0.8))
        return line or (self._explain() if certain else give_up(solve))

    def refuse_lines_of_no_time(self, base: Problem) -> None:
        solve = self._solve
        short = solve.instance.with_cycle_time(Triangular.crisp(base.size_unit / 2))
        with suppress(InfeasibleError):
            problem = Problem.of(short, solve.model, solve.request.constraints)
            if self.ask(problem, solve.clock.share(0.5))[0]:
                raise InputError(
                    f"{short.name}: a line that does only tasks of no time fits any cycle time, so "
                    "none is the shortest; mark the tasks that must be done as required"
                )

    def _explain(self) -> NoReturn:
        solve = self._solve

        def pose(rules: Sequence[Rule], constrained: bool) -> Problem:
            constraints = solve.request.constraints if constrained else None
            return _all_in_one(sizes_only(solve.instance, solve.model, constraints, rules))

        def decide(problem: Problem, clock: Clock) -> bool | None:
            line, certain = self.ask(problem, clock)
            return line is not None if certain else None

        most = counted(self.stations, "station")
        explain(solve, pose, decide, f"there must be at most {most}, whatever the cycle time")


def shortest_cycle(solve: Solve, stations: int, starts: list[Plan], solver: Solver) -> Line:
    """Sets the solve's instance to the shortest cycle time found; the line meets it."""
    repeatable, asker = solve.budget.iterations is not None, _Asker(solve, stations, solver)
    base = sizes_only(solve.instance, solve.model, solve.request.constraints)
    solve.compile(solver.modules(base))
    least = least_capacity(base, stations)
    line, clock = asker.first_line(base, least, starts), solve.clock.share(_SHARE_OF_TIME)
    reached, seconds = max(1, base.heaviest(line)), 0.0
    while least < reached and not clock.expired:
        # A capacity that a probe cannot decide is skipped, and tried again for longer next round.
        untried = least
        while untried < reached and not clock.expired:
            capacity = (untried + reached) // 2
            problem = _holding(base, capacity)
            own = clock.share(1, most=math.inf if repeatable else seconds)
            found, certain = asker.ask(problem, own, [problem.fill(line.sequence)])
            if found:
                line, reached = found, max(1, base.heaviest(found))
            else:
                untried = capacity + 1
                least = untried if certain else least
        if repeatable:
            break
        seconds = max(_FIRST_SECONDS, 4 * seconds)
    if reached == 1 and solve.model.partial:
        asker.refuse_lines_of_no_time(base)
    solve.instance = at_capacity(solve.instance, solve.model, reached * base.size_unit)
    solve.goal = replace(solve.goal, most_stations=int(stations))
    figures = (plain(value * base.size_unit) for value in (reached, least))
    solve.cycle_search = CycleSearch(int(stations), next(figures), next(figures), least >= reached)
    return line
