"""The exact solves that seed a colony."""

from collections.abc import Iterator
from dataclasses import replace

from dlbp.base.errors import InputError
from dlbp.results.objectives import OBJECTIVES
from dlbp.search.line import Line
from dlbp.search.posing import pose
from dlbp.search.problem import Problem
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.traits import Trait
from dlbp.solving.portfolio import dynamic_program
from dlbp.solving.runtime import compilation
from dlbp.solving.runtime.threads import drive
from dlbp.solving.searches import Situation
from dlbp.solving.solve import Solve, open_scoreboard
from dlbp.solving.starts.given import cut_anew, offered

WARM_START_MODULES = (compilation.LABELS, compilation.SMOOTHING, compilation.STATIONS)
# Of the time limit. The tuned colony's scouts do much of what a warm start does, so it needs less.
_SHARE, _TUNED_SHARE = 0.3, 0.15
_RELATIVES = ("deterministic", "ranked")
_MEMORY = 2**30
# With --iterations the warm start must be repeatable, so it is limited by work, not by time.
_REPEATABLE_WORK = 15_000_000


def _relatives(solve: Solve, own: Problem) -> Iterator[Problem]:
    for name in _RELATIVES:
        if name != solve.model.name and (not own.is_crisp or Trait.CHANCE in own.traits):
            try:
                yield pose(solve.instance, solve.model.under(name))
            except InputError:
                continue


def warm_start(solve: Solve, scoreboard: Scoreboard, tuned: bool) -> list[Line]:
    """Solve the model itself and its cheaper relatives. Only the model itself gives bounds."""

    repeatable = solve.budget.iterations is not None
    clock = scoreboard.clock.share(1 if repeatable else _TUNED_SHARE if tuned else _SHARE)
    started = solve.clock.elapsed

    def run(target: Scoreboard, part: float) -> None:
        now = Situation.of(target, solve.budget)
        program = dynamic_program(replace(now, memory=min(_MEMORY, now.memory)))
        if repeatable:
            drive(program, target, clock, part * _REPEATABLE_WORK)
        else:
            drive(program, target, clock.share(part, most=60 * part))

    run(scoreboard, 0.8)
    lines = [scoreboard.best]
    for problem in _relatives(solve, scoreboard.problem):
        if scoreboard.solved or clock.expired:
            break
        goal = replace(scoreboard.goal, most_stations=None, within=(), limits=())
        goal = replace(goal, kind="lexicographic") if goal.kind == "pareto" else goal
        relative = open_scoreboard(problem, goal, clock)
        run(relative, 0.4)
        lines += cut_anew(scoreboard, relative.best.sequence, clock) if relative.has_line else []
    lines = offered(scoreboard, lines)
    solve.statistics["warm_start"] = {
        "seconds": round(solve.clock.elapsed - started, 4),
        "objectives": scoreboard.best.costs.shown(OBJECTIVES).named(),
        "lines": len(lines),
    }
    return lines
