"""Lines that a user gives to start from."""

from typing import Any

import numpy as np

from dlbp.base.errors import InputError, list_faults, notify
from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.results.today import as_it_runs
from dlbp.search.arrays import Ints
from dlbp.search.clock import Clock
from dlbp.search.line import Line
from dlbp.search.problem import Problem
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.slices import finish
from dlbp.solving.plans import Plan, plans_in
from dlbp.solving.runtime import compilation
from dlbp.solving.solve import Solve
from dlbp.validation.checker import Checker

_RECUT_WIDTH = 64


def cut_anew(scoreboard: Scoreboard, sequence: Ints, clock: Clock) -> list[Line]:
    """What breaks a rule that way is left to the colony, as the scoreboard's draft."""
    lines = [scoreboard.problem.fill(sequence)]
    if not scoreboard.problem.admits(lines[0]):
        scoreboard.draft = lines.pop()
    elif not clock.expired and not scoreboard.problem.extras:
        from dlbp.models.dp.labels.plain_pass import recut

        outcome = finish(recut(scoreboard.problem, scoreboard.goal, sequence, _RECUT_WIDTH), clock)
        lines += outcome.lines if outcome else []
    return lines


def today_if_valid(solve: Solve, problem: Problem) -> list[Line]:
    """So that no result is worse than it."""
    if not solve.instance.current or solve.request.constraints:
        return []
    today = as_it_runs(solve.instance, solve.model)
    today = today._replace(stations=[held for held in today.stations if held])
    # Today's line names no operators, so it gets the best ones.
    if not today.stations or not problem.admits(
        line := problem.line_of(today, solve.instance.numbers)
    ):
        return []
    staffed = problem.placement(line, list(solve.instance.numbers))
    return [] if Checker(solve.instance, solve.model).violations(staffed) else [line]


def read_starts(instance: Instance, start: Any, model: Model) -> list[Plan]:
    """Refuses what is not an order of this product's tasks, whatever its stations."""
    plans = [] if start is None else plans_in(start, lambda: instance)
    for plan in plans:
        checker = Checker(instance, Model(partial=model.partial, layout="u"))
        for placement in plan.lines:
            violations = checker.violations(placement)
            broken = [str(found) for found in violations if found.breaks_order]
            if broken or not placement.sequence:
                raise InputError(
                    list_faults(f"the start {plan.name}", broken or ["it does no task"])
                )
    return plans


def offer_starts(
    solve: Solve, scoreboard: Scoreboard, plans: list[Plan], recuts: bool
) -> list[Line]:
    """A start that fits is taken as it is. One from another model or cycle time is cut anew:
    by filling each station and, if the solver `recuts`, by compiled code too.
    """
    lines, problem, numbers = [], scoreboard.problem, solve.instance.numbers
    for plan in plans:
        checker = Checker(solve.instance, solve.model)
        for rank, placement in enumerate(plan.lines):
            violations = checker.violations(placement)
            sequence = np.array([numbers[task] for task in placement.sequence])
            if not violations:
                lines.append(problem.line_of(placement, numbers))
            elif problem.staff and problem.admits(
                anew := problem.line_of(placement._replace(operators=()), numbers)
            ):
                lines.append(anew)
                continue
            if rank == 0 and (violations or plan.model not in (None, solve.model)):
                if (violations or not problem.extras) and not solve.cycle_search:
                    notify(
                        f"the start {plan.name} keeps its sequence, and is cut into stations anew"
                    )
                solve.compile([compilation.LABELS] * recuts)
                lines += cut_anew(scoreboard, sequence, solve.clock.share(0.2 * recuts))
            elif violations and problem.admits(filled := problem.fill(sequence)):
                lines.append(filled)
    return offered(scoreboard, _meeting_constraints(solve, scoreboard, lines))


def _meeting_constraints(solve: Solve, scoreboard: Scoreboard, lines: list[Line]) -> list[Line]:
    if solve.request.constraints is None or not lines:
        return lines
    from dlbp.models.cpsat.formulation import Run
    from dlbp.models.cpsat.mending import admits

    kept = [line for line in lines if admits(scoreboard, line, Run(solve.clock.share(0.3), 1, 0))]
    if not kept:
        notify("the start was not shown to meet the constraints, so it is not used")
    return kept


def offered(scoreboard: Scoreboard, lines: list[Line]) -> list[Line]:
    for line in lines:
        scoreboard.offer(line)
    allowed = {line.costs: line for line in lines if not scoreboard.goal.excess(line.costs)}
    return sorted(allowed.values(), key=lambda line: scoreboard.goal.key(line.costs))
