"""The bee colony search."""

from functools import partial
from typing import Any

from dlbp.api.colonies import VARIANTS, Colonies
from dlbp.api.cycle import shortest_cycle
from dlbp.api.options import colony_limits, instance_from, seconds_from, workers_from
from dlbp.api.solve import OnProgress, Solve, open_board
from dlbp.api.starts import WARM_START_MODULES, offer_starts, read_starts
from dlbp.api.starts import warm_start as warm_lines
from dlbp.clock import Clock
from dlbp.errors import InputError, check_choice, check_whole
from dlbp.goal import Goal
from dlbp.heuristics.greedy import first_lines, listed_order
from dlbp.limits import MOST_TASKS
from dlbp.model import Model
from dlbp.problem import Problem
from dlbp.result import Result

# A front that nobody asked for is not worth validating and storing for a huge product.
_MOST_TASKS_FOR_A_SIDE_FRONT = 2000


def hdabc(
    instance: Any,
    *,
    model: str | Model | None = None,
    alpha: Any = None,
    cycle_time: Any = None,
    objective: str | None = None,
    weights: Any = None,
    priority: Any = None,
    stations: int | None = None,
    variant: str = "tuned",
    warm_start: bool = False,
    start: Any = None,
    iterations: int | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    bees: int | None = None,
    limit: int | None = None,
    vns_limit: int | None = None,
    progress: OnProgress | None = None,
) -> Result:
    """Search for a good line, for 10 seconds unless `time_limit` or `iterations` say otherwise.

    The same `seed`, `iterations` and `workers` give the same result. The outcome is never worse
    than a valid `start`. The arguments mirror the command line's options; see docs/python.md.
    """
    check_choice("variant", variant, VARIANTS)
    check_whole("the seed", seed, 0)
    seconds, iterations = colony_limits(time_limit, iterations)
    published = _published_settings(variant, bees=bees, limit=limit, vns_limit=vns_limit)
    colonies = Colonies(variant, workers_from(workers), int(seed), iterations, published)
    goal, product = Goal.of(objective, priority, weights), instance_from(instance, cycle_time)
    solve = Solve(product, Model.of(model, alpha), goal, Clock(seconds), progress)
    settings = {"cycle_time_given": cycle_time is not None or stations is not None}
    return search(solve, colonies, settings, stations=stations, start=start, warm=warm_start)


def search(
    solve: Solve,
    colonies: Colonies,
    settings: dict[str, Any],
    *,
    stations: int | None = None,
    start: Any = None,
    warm: bool = False,
) -> Result:
    tuned, repeatable = colonies.variant == "tuned", colonies.iterations is not None
    modules = [*colonies.modules(), *(WARM_START_MODULES if warm else [])]
    found, plans = None, read_starts(solve.instance, start)
    if stations is not None:
        solve.compile(modules)
        found = shortest_cycle(solve, stations, plans, partial(colonies.run, solve), repeatable)
    problem = Problem.of(solve.instance, solve.model)
    starts = [problem.line(found.sequence, found.ends)] if found else []
    # A published variant is there to be compared, so no better heuristic may stand in for it.
    greedy = first_lines if tuned else listed_order
    few = len(problem) <= _MOST_TASKS_FOR_A_SIDE_FRONT
    board = open_board(problem, solve.goal, solve.clock, starts, keep_front=few, greedy=greedy)
    starts += offer_starts(solve, board, plans)
    solve.compile(modules)
    clock = solve.search_clock()

    def seed_from_exact_solves() -> None:
        starts[:0] = warm_lines(solve, board, colonies)

    # Tuned colonies take up each other's lines, so the others need not wait for the warm start.
    meanwhile = warm and tuned and not repeatable
    if warm and not meanwhile:
        solve.run("warm start", [seed_from_exact_solves], board, clock)
    prelude = seed_from_exact_solves if meanwhile else None
    solve.statistics.update(colonies.run(solve, board, clock, starts, prelude))

    settings = {
        "variant": colonies.variant,
        "warm_start": bool(warm),
        "start_given": start is not None,
        "iterations": colonies.iterations,
        "time_limit": seconds_from(solve.clock.limit),
        "workers": colonies.workers,
        "seed": colonies.seed,
        **colonies.settings,
        **settings,
    }
    return solve.result(board, "hdabc", settings, "iterations" if repeatable else "time limit")


def _published_settings(variant: str, **given: int | None) -> dict[str, Any]:
    settings = {name: value for name, value in given.items() if value is not None}
    for name, value in settings.items():
        option = "--" + name.replace("_", "-")
        if variant == "tuned":
            raise InputError(f"{option} is a setting of the variants paper, dabc and abc")
        check_whole(option, value, 1, MOST_TASKS if name == "bees" else 10**6)
    return {name: int(value) for name, value in settings.items()}
