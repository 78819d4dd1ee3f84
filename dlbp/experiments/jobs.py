"""One run of a campaign, as it travels to a worker and back."""

import json
from typing import NamedTuple

from dlbp.base.errors import DlbpError, caught_notices
from dlbp.heuristics.construction.textbook import RULES
from dlbp.product.instance import Instance
from dlbp.search.posing import tiny_problem
from dlbp.solving.colonies import VARIANTS, Colonies
from dlbp.solving.engines import Engines
from dlbp.solving.own.algorithms import OwnAlgorithm
from dlbp.solving.path import run
from dlbp.solving.request import EXACT_SECONDS, Request
from dlbp.solving.runtime import compilation
from dlbp.solving.variants import Heuristic, heuristic_for

EXACT, WARM = "exact", "+warm"
ATTEMPTS = 3
ALGORITHMS = (*VARIANTS, *(variant + WARM for variant in VARIANTS), EXACT, *RULES)


class Key(NamedTuple):
    instance: str
    algorithm: str
    seed: int


class Job(NamedTuple):
    """It carries the instance itself, so a worker needs no disk in common with the campaign."""

    key: Key
    instance: Instance
    request: Request
    modules: list[str]
    # Where the key names none of ours.
    own: OwnAlgorithm | None = None


class Outcome(NamedTuple):
    """A result as JSON, or why there is none."""

    text: str = ""
    error: str = ""


def died(cause: str = "it may have run out of memory") -> Outcome:
    return Outcome(error=f"its worker died {ATTEMPTS} times; {cause}")


def solver_for(algorithm: str) -> Engines | Heuristic:
    if algorithm == EXACT:
        return Engines()
    return heuristic_for(algorithm.removesuffix(WARM), algorithm.endswith(WARM))


def modules_for(algorithms: list[str], extended: bool) -> list[str]:
    solvers = [solver_for(name) for name in algorithms if name in ALGORITHMS]
    modules = [compilation.SEQUENCES] if len(solvers) < len(algorithms) else []
    for solver in solvers:
        modules += solver.modules(tiny_problem()) if isinstance(solver, Engines | Colonies) else []
    return modules + compilation.FOR_EXTRAS * (extended and compilation.TUNED in modules)


def perform(job: Job) -> Outcome:
    """On one core, so that a time limit means the same in every run."""
    request = job.request.with_budget(workers=1, seed=job.key.seed)
    if job.key.algorithm == EXACT:
        seconds = request.budget.seconds
        request = request.with_budget(
            iterations=None, seconds=EXACT_SECONDS if seconds is None else seconds
        )
    try:
        with caught_notices():
            # All of the campaign's code at once, so that no compiler competes with a timed run
            # later.
            compilation.prepare(job.modules, workers=1)
            result = run(job.instance, request, job.own or solver_for(job.key.algorithm))
    except Exception as error:  # One failing run must not end the campaign.
        return Outcome(error=str(error) if isinstance(error, DlbpError) else repr(error))
    return Outcome(json.dumps(result.to_dict(), separators=(",", ":")))
