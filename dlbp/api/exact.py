"""Proved or bounded optima."""

from functools import partial
from typing import Any

from dlbp.api.cycle import shortest_cycle
from dlbp.api.engines import ENGINES, Engines
from dlbp.api.options import EXACT_SECONDS, bytes_from, instance_from, seconds_from, workers_from
from dlbp.api.solve import OnProgress, Solve, open_board
from dlbp.api.starts import offer_starts, read_starts
from dlbp.clock import Clock
from dlbp.errors import check_choice, check_whole
from dlbp.goal import Goal
from dlbp.model import Model
from dlbp.problem import Problem
from dlbp.result import Result


def exact(
    instance: Any,
    *,
    model: str | Model | None = None,
    alpha: Any = None,
    cycle_time: Any = None,
    objective: str | None = None,
    weights: Any = None,
    priority: Any = None,
    stations: int | None = None,
    engine: str = "auto",
    start: Any = None,
    time_limit: float | None = EXACT_SECONDS,
    memory_limit: str | float = "4GB",
    workers: int | None = None,
    seed: int = 0,
    progress: OnProgress | None = None,
) -> Result:
    """Solve `instance` (an Instance, a bundled name or a path) to optimality.

    At a limit, or after Ctrl-C, the result holds the best line so far and valid bounds. The
    arguments mirror the command line's options; docs/python.md lists them.
    """
    check_choice("engine", engine, ENGINES)
    check_whole("the seed", seed, 0)
    engines = Engines(engine, workers_from(workers), int(seed), bytes_from(memory_limit))
    seconds, goal = seconds_from(time_limit), Goal.of(objective, priority, weights)
    product = instance_from(instance, cycle_time)
    solve = Solve(product, Model.of(model, alpha), goal, Clock(seconds), progress)

    known, plans = [], read_starts(product, start)
    if stations is not None:
        solve.compile(engines.modules())
        known.append(
            shortest_cycle(solve, stations, plans, partial(engines.run, solve, phase="cycle time"))
        )
    problem = Problem.of(solve.instance, solve.model)
    known = [problem.line(line.sequence, line.ends) for line in known]
    board = open_board(problem, solve.goal, solve.clock, known)
    offer_starts(solve, board, plans)
    solve.compile(engines.modules())
    clock = solve.search_clock()
    engines.run(solve, board, clock)

    settings = {
        "engine": engine,
        "time_limit": seconds,
        "memory_limit": engines.memory,
        "workers": engines.workers,
        "seed": engines.seed,
        "cycle_time_given": cycle_time is not None or stations is not None,
    }
    end = "size limit" if engine == "cpsat" else "memory limit"
    return solve.result(
        board, "exact", settings, "time limit" if board.solved or clock.expired else end
    )
