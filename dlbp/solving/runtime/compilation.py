"""Gets compiled code ready before a solve, so that no time limit pays for it."""

import math
import threading
import time
from collections.abc import Iterable
from importlib import import_module
from typing import Any

from dlbp.base.errors import notify
from dlbp.base.machine import child_process, cores
from dlbp.base.stopping import Stop
from dlbp.base.text import counted
from dlbp.kernels.cache import VARIABLE, cache_folder
from dlbp.search.problem import Problem
from dlbp.solving.runtime.compiler import Compiler, missing

# Each of these modules has a `warm_up` that calls all of its kernels.
LABELS = "dlbp.models.dp.labels.plain_pass"
SMOOTHING = "dlbp.models.dp.smoothing.search"
STATIONS = "dlbp.models.dp.stations.plain_pass"
TUNED = "dlbp.heuristics.tuned.neighbourhoods"
PUBLISHED = "dlbp.heuristics.published.colony"
GENERAL_LABELS = "dlbp.models.dp.labels.general_pass"
PENALTY = "dlbp.heuristics.tuned.penalty_neighbourhoods"
GENERAL_STATIONS = "dlbp.models.dp.stations.general_pass"
SAMPLING = "dlbp.kernels.sampling"
SEQUENCES = "dlbp.kernels.sequences"
# How long each takes against the others. The slowest go first, so that the cores end together.
_EFFORT = {
    GENERAL_LABELS: 16,
    GENERAL_STATIONS: 14,
    PENALTY: 12,
    LABELS: 9,
    SMOOTHING: 8,
    TUNED: 6,
    PUBLISHED: 6,
    STATIONS: 4,
    SEQUENCES: 2,
    SAMPLING: 1,
}
PLAIN, FOR_EXTRAS = (
    [SMOOTHING, LABELS, TUNED, STATIONS],
    [GENERAL_LABELS, GENERAL_STATIONS, PENALTY],
)
EVERYTHING = list(_EFFORT)
_SECONDS_BETWEEN_NOTICES = 5
# Only imported, which takes long enough to be left out of the time limit too.
CPSAT = "dlbp.models.cpsat.search"

_loaded: set[str] = set()
_lock = threading.Lock()


def searches(problem: Problem) -> list[str]:
    """What the dynamic program and the tuned colony need."""
    return [*FOR_EXTRAS, *PLAIN] if problem.extras else PLAIN


def uncompiled(modules: Iterable[str]) -> list[str]:
    wanted = set(modules) - _loaded
    return missing(module for module in _EFFORT if module in wanted)


def compile_all(modules: Iterable[str], stop: Stop, workers: int | None = None) -> None:
    if (wanted := uncompiled(modules)) and not stop.requested:
        with Compiler(wanted, workers or cores()) as compiler:
            await_compiler(compiler, stop)


def _seconds_left(compiler: Compiler, seconds: dict[str, float]) -> float:
    """At the pace of the modules that are done."""
    pace = sum(seconds.values()) / sum(_EFFORT[module] for module in seconds)
    now, left = time.monotonic(), list[float]()
    for module in compiler.modules:
        if module not in seconds:
            left.append(max(1, pace * _EFFORT[module] - (now - compiler.started.get(module, now))))
    return max([sum(left) / min(compiler.workers, cores()), *left])


def await_compiler(compiler: Compiler, stop: Stop) -> None:
    """A machine's speed is not known before the first module is done, so no time is promised."""
    parts = len(compiler.modules)
    notify(f"compiling the solver, which happens once; it has {counted(parts, 'part')}")
    told, last_notice = 0, -math.inf
    while not stop.requested and not compiler.done.wait(0.1):
        seconds = dict(compiler.seconds)
        is_time = time.monotonic() > last_notice + _SECONDS_BETWEEN_NOTICES
        if told < len(seconds) < parts and is_time:
            told, last_notice = len(seconds), time.monotonic()
            left = math.ceil(_seconds_left(compiler, seconds))
            notify(
                f"compiling the solver: {told} of {parts} parts are done, about {left} s are left"
            )


def prepare(modules: Iterable[str], stop: Stop | None = None, workers: int | None = None) -> None:
    stop = stop or Stop()
    with _lock:
        wanted = [module for module in dict.fromkeys(modules) if module not in _loaded]
        if CPSAT in wanted:
            import_module(wanted.pop(wanted.index(CPSAT)))
        compile_all(wanted, stop, workers)
        for module in wanted:
            if not stop.requested:
                _load(module)


def _load(module: str) -> None:
    try:
        import_module(module).warm_up()
    except OSError:
        # The cache was deleted meanwhile; numba makes its folder again.
        import_module(module).warm_up()
    _loaded.add(module)


def solver_process() -> Any:
    return child_process(**{VARIABLE: str(cache_folder().parent)})
