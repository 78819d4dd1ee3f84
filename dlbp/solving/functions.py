"""`exact` and `hdabc`. Their arguments mirror the command line's options; see docs/python.md."""

from collections.abc import Sequence
from typing import Unpack

from dlbp.base.docstrings import documented
from dlbp.base.exact_numbers import Number
from dlbp.instances.current import CurrentGiven
from dlbp.product.changeovers import ColumnsGiven
from dlbp.product.fuzzy import Time
from dlbp.product.mix import MixGiven
from dlbp.product.model import Model
from dlbp.product.operators import CostsGiven, OperatorsGiven
from dlbp.product.station_limits import LimitsGiven
from dlbp.results.result import Result
from dlbp.results.tolerances import Within
from dlbp.solving import path
from dlbp.solving.engines import Engines
from dlbp.solving.plans import Lines
from dlbp.solving.request import (
    EXACT_SECONDS,
    HDABC_SECONDS,
    Constraints,
    OnProgress,
    ProblemOptions,
    Request,
    Source,
    check_keywords,
)
from dlbp.solving.variants import Variant, heuristic_for


@documented
def exact(
    instance: Source,
    *,
    model: str | Model | None = None,
    alpha: Number | None = None,
    cycle_time: Time | None = None,
    partial: bool = False,
    station_cost: Number | None = None,
    mix: MixGiven | None = None,
    fit: str | None = None,
    layout: str | None = None,
    confidence: Number | None = None,
    parallel: int | None = None,
    most_total: LimitsGiven | None = None,
    most_kinds: LimitsGiven | None = None,
    current: CurrentGiven | None = None,
    most_moves: int | None = None,
    stay: str | Sequence[str | int] | None = None,
    operators: OperatorsGiven | None = None,
    operator_cost: CostsGiven | None = None,
    changeover: LimitsGiven | None = None,
    count_changes: ColumnsGiven | None = None,
    objective: str | None = None,
    weights: str | Sequence[Number] | None = None,
    priority: str | Sequence[str] | None = None,
    within: Within | None = None,
    most_stations: int | None = None,
    stations: int | None = None,
    constraints: Constraints | None = None,
    minimize: Constraints | None = None,
    engine: str = "auto",
    start: Lines | None = None,
    time_limit: float | None = EXACT_SECONDS,
    memory_limit: str | float | None = None,
    workers: int | None = None,
    seed: int = 0,
    progress: OnProgress | None = None,
) -> Result:
    """Solve `instance` (an Instance, a bundled name or a path) to optimality.

    At a limit, or after Ctrl-C, the result holds the best line so far and valid bounds.
    `constraints` adds your own to the CP-SAT model; see docs/rules.md.

    Args:
        minimize: A function that gets the LineModel and returns a linear expression. It is
            minimised after the objectives in `priority`, or first with `priority=[]`.

    Example:
        >>> result = dlbp.exact("phone25")
        >>> result.status, result.best.objectives.stations
        ('optimal', 12)
    """
    return path.run(instance, Request.of(locals()), Engines(engine))


@documented
def hdabc(
    instance: Source,
    *,
    model: str | Model | None = None,
    alpha: Number | None = None,
    cycle_time: Time | None = None,
    partial: bool = False,
    station_cost: Number | None = None,
    mix: MixGiven | None = None,
    fit: str | None = None,
    layout: str | None = None,
    confidence: Number | None = None,
    parallel: int | None = None,
    most_total: LimitsGiven | None = None,
    most_kinds: LimitsGiven | None = None,
    current: CurrentGiven | None = None,
    most_moves: int | None = None,
    stay: str | Sequence[str | int] | None = None,
    operators: OperatorsGiven | None = None,
    operator_cost: CostsGiven | None = None,
    changeover: LimitsGiven | None = None,
    count_changes: ColumnsGiven | None = None,
    objective: str | None = None,
    weights: str | Sequence[Number] | None = None,
    priority: str | Sequence[str] | None = None,
    within: Within | None = None,
    most_stations: int | None = None,
    stations: int | None = None,
    variant: Variant = "tuned",
    warm_start: bool = False,
    start: Lines | None = None,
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
    than a valid `start`.

    Args:
        time_limit: The seconds for the whole solve.
        bees: For the published variants, the number of food sources (default: the tasks).
        limit: For them, the failures before a scout replaces a source (default: 100).
        vns_limit: For the variant paper, the steps of its neighbourhood search (default: 10).

    Example:
        >>> dlbp.hdabc("phone25", iterations=2).best.objectives.stations
        12
    """
    request = Request.of(locals(), HDABC_SECONDS)
    heuristic = heuristic_for(variant, warm_start, bees=bees, limit=limit, vns_limit=vns_limit)
    return path.run(instance, request, heuristic)


@documented
def run(
    instance: Source,
    function: Variant,
    *,
    time_limit: float | None = HDABC_SECONDS,
    seed: int = 0,
    progress: OnProgress | None = None,
    **options: Unpack[ProblemOptions],
) -> Result:
    """Run your own algorithm. The result has the best line that it evaluated, and its front.

    If it raises an error or overruns the limit, so does this function, with an InputError.

    Args:
        function: Called as `function(problem, seed)`, where `problem` is an `Evaluator`.
        time_limit: The seconds after which `problem.expired` is true.

    Example:
        >>> def sample(problem, seed):
        ...     problem.evaluate(problem.random(1000, seed=seed))
        >>> dlbp.run("phone25", sample).evaluations
        1000
    """
    check_keywords("run", options, *ProblemOptions.__annotations__)
    request = Request.of({**options, "time_limit": time_limit, "seed": seed, "progress": progress})
    return path.run(instance, request, heuristic_for(function))
