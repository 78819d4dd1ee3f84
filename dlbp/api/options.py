"""Checks the arguments that all solvers share."""

import math
import re
from numbers import Real
from typing import Any

from dlbp.api.threads import cores
from dlbp.errors import InputError, check_whole, quoted
from dlbp.instance import Instance
from dlbp.instances.reading import load
from dlbp.model import Model

EXACT_SECONDS, HDABC_SECONDS = 60.0, 10.0
_MOST_WORKERS = 1024
_UNITS = {"k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}


def instance_from(source: Any, cycle_time: Any = None) -> Instance:
    """An instance as it is, or loaded by name or path. Whether its tasks fit is checked later."""
    if isinstance(source, Instance):
        return source.with_cycle_time(cycle_time)
    return load(source, cycle_time=cycle_time, check_fit=False)


def seconds_from(time_limit: Any) -> float | None:
    if time_limit is None or time_limit == math.inf:
        return None
    if (
        isinstance(time_limit, bool)
        or not isinstance(time_limit, Real)
        or not float(time_limit) >= 0
    ):
        raise InputError(f"the time limit must be zero or more seconds, not {quoted(time_limit)}")
    return float(time_limit)


def colony_limits(time_limit: Any, iterations: Any) -> tuple[float | None, int | None]:
    """Seconds and iterations. Iterations alone lift the default time limit, so that they repeat."""
    if iterations is None:
        return HDABC_SECONDS if time_limit is None else seconds_from(time_limit), None
    check_whole("the number of iterations", iterations, 1, 10**15)
    return seconds_from(time_limit), int(iterations)


def workers_from(workers: Any) -> int:
    if workers is None:
        return cores()
    check_whole("the number of workers", workers, 1, _MOST_WORKERS)
    return int(workers)


def bytes_from(memory_limit: Any) -> int:
    """A bare number is gigabytes."""
    found = re.fullmatch(
        r"(\d{1,6}\.?\d*|\.\d+)\s*(?:([kmgt])i?b?)?", str(memory_limit).strip().lower()
    )
    if not found or not float(found[1]):
        raise InputError(f"the memory limit {quoted(memory_limit)} must look like 4GB or 500MB")
    return int(float(found[1]) * _UNITS[found[2] or "g"])


def model_from(model: Any, alpha: Any, otherwise: Model) -> Model:
    if model is None and alpha is None:
        return otherwise
    return Model.of(model, otherwise.alpha if model == "alpha-cut" and alpha is None else alpha)
