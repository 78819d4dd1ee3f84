"""One run of a campaign, as it travels to a worker and back."""

import json
import warnings
from collections.abc import Iterable
from typing import Any, NamedTuple

from dlbp.api import compilation
from dlbp.api.colonies import VARIANTS, Colonies
from dlbp.api.engines import Engines
from dlbp.api.exact import exact
from dlbp.api.hdabc import hdabc
from dlbp.api.options import EXACT_SECONDS
from dlbp.errors import DlbpError
from dlbp.instance import Instance

EXACT, WARM = "exact", "+warm"
ALGORITHMS = (*VARIANTS, *(variant + WARM for variant in VARIANTS), EXACT)


class Key(NamedTuple):
    instance: str
    algorithm: str
    seed: int


class Job(NamedTuple):
    """It carries the instance itself, so a worker needs no disk in common with the campaign."""

    key: Key
    instance: Instance
    options: dict[str, Any]
    modules: list[str]


class Outcome(NamedTuple):
    """A result as JSON, or why there is none."""

    text: str = ""
    error: str = ""


def modules_for(algorithms: Iterable[str]) -> list[str]:
    modules = []
    for algorithm in algorithms:
        if algorithm == EXACT or algorithm.endswith(WARM):
            modules += Engines("dp", 1, 0).modules()
        if algorithm != EXACT:
            modules += Colonies(algorithm.removesuffix(WARM), 1, 0, None, {}).modules()
    return modules


def perform(job: Job) -> Outcome:
    """On one core, so that a time limit means the same in every run."""
    options, algorithm = {**job.options, "workers": 1, "seed": job.key.seed}, job.key.algorithm
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # All of the campaign's code at once, so that no compiler competes with a timed run
            # later.
            compilation.prepare(job.modules)
            if algorithm == EXACT:
                del options["iterations"]
                options["time_limit"] = (
                    EXACT_SECONDS if options["time_limit"] is None else options["time_limit"]
                )
                result = exact(job.instance, **options)
            else:
                variant = algorithm.removesuffix(WARM)
                result = hdabc(
                    job.instance, variant=variant, warm_start=variant != algorithm, **options
                )
    except Exception as error:  # One failing run must not end the campaign.
        return Outcome(error=str(error) if isinstance(error, DlbpError) else repr(error))
    return Outcome(json.dumps(result.to_dict(), separators=(",", ":")))
