"""Lines to start from: a user's earlier results, and the warm start's exact solves."""

from collections.abc import Iterator
from typing import Any

from dlbp.api import compilation
from dlbp.api.colonies import Colonies
from dlbp.api.engines import dynamic_program
from dlbp.api.plans import Plan, numbered, plans_in
from dlbp.api.solve import Solve, open_board
from dlbp.api.threads import drive
from dlbp.clock import Clock
from dlbp.errors import InputError, list_faults, notify
from dlbp.goal import Goal
from dlbp.instance import Instance
from dlbp.model import Model
from dlbp.models.turns import finish
from dlbp.problem import Ints, Line, Problem
from dlbp.scoreboard import Scoreboard
from dlbp.validation.checker import Checker

WARM_START_MODULES = (compilation.LABELS, compilation.STATIONS)
# Of the time limit. The tuned colony's scouts do much of what a warm start does, so it needs less.
_SHARE, _TUNED_SHARE = 0.3, 0.15
_RECUT_WIDTH = 64
_RELATIVES = (Model("deterministic"), Model("ranked"))
_MEMORY = 2**30
# With --iterations the warm start must be repeatable, so it is limited by work, not by time.
_REPEATABLE_WORK = 15_000_000


def _cut_anew(board: Scoreboard, sequence: Ints, clock: Clock) -> list[Line]:
    lines = [board.problem.fill(sequence)]
    if not clock.expired:
        from dlbp.models.dp.label_search import recut

        outcome = finish(recut(board.problem, board.goal, sequence, _RECUT_WIDTH), clock)
        lines += outcome.lines if outcome else []
    return lines


def read_starts(instance: Instance, start: Any) -> list[Plan]:
    """Refuses what is not an order of this product's tasks, whatever the model."""
    plans = [] if start is None else plans_in(start)
    for plan in plans:
        checker = Checker(instance, Model())
        for stations in (plan.stations, *plan.front):
            violations = checker.violations(stations)
            if broken := [str(found) for found in violations if found.constraint in (5, 8)]:
                raise InputError(list_faults(f"the start {plan.name}", broken))
    return plans


def offer_starts(solve: Solve, board: Scoreboard, plans: list[Plan]) -> list[Line]:
    """A start that fits is taken as it is. One from another model or cycle time is cut anew."""
    lines = []
    for plan in plans:
        checker = Checker(solve.instance, solve.model)
        for rank, stations in enumerate([plan.stations, *plan.front]):
            violations = checker.violations(stations)
            sequence, ends = numbered(solve.instance, stations)
            if not violations:
                lines.append(board.problem.line(sequence, ends))
            if rank == 0 and (violations or plan.model not in (None, solve.model)):
                if not solve.cycle_search:
                    notify(
                        f"the start {plan.name} keeps its sequence, and is cut into stations anew"
                    )
                solve.compile([compilation.LABELS])
                lines += _cut_anew(board, sequence, solve.clock.share(0.2))
            elif violations:
                lines.append(board.problem.fill(sequence))
    return _offered(board, lines)


def _offered(board: Scoreboard, lines: list[Line]) -> list[Line]:
    for line in lines:
        board.offer(line)
    allowed = {line.objectives: line for line in lines if not board.goal.excess(line.objectives)}
    return sorted(allowed.values(), key=lambda line: board.goal.key(line.objectives))


def _relatives(solve: Solve, own: Problem) -> Iterator[Problem]:
    for model in _RELATIVES:
        if model != solve.model and not own.is_crisp:
            try:
                yield Problem.of(solve.instance, model)
            except InputError:
                continue


def warm_start(solve: Solve, board: Scoreboard, colonies: Colonies) -> list[Line]:
    """Solve the model itself and its cheaper relatives. Only the model itself gives bounds."""
    tuned, repeatable = colonies.variant == "tuned", colonies.iterations is not None
    clock = solve.clock.share(1 if repeatable else _TUNED_SHARE if tuned else _SHARE)
    started = solve.clock.elapsed

    def run(target: Scoreboard, part: float) -> None:
        program = dynamic_program(target, _MEMORY, colonies.seed)
        if repeatable:
            drive(program, target, clock, part * _REPEATABLE_WORK)
        else:
            drive(program, target, clock.share(part, most=60 * part))

    run(board, 0.8)
    lines = [board.best]
    for problem in _relatives(solve, board.problem):
        if board.solved or clock.expired:
            break
        goal = Goal(priority=board.goal.priority) if board.goal.kind == "pareto" else board.goal
        relative = open_board(problem, Goal(goal.kind, goal.priority, goal.weights), clock)
        run(relative, 0.4)
        lines += _cut_anew(board, relative.best.sequence, clock)
    lines = _offered(board, lines)
    solve.statistics["warm_start"] = {
        "seconds": round(solve.clock.elapsed - started, 4),
        "objectives": board.best.objectives._asdict(),
        "lines": len(lines),
    }
    return lines
