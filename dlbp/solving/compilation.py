"""Gets compiled code ready before a solve, so that no time limit pays for it."""

import threading
from collections.abc import Iterable
from importlib import import_module
from typing import Any

from dlbp.base.errors import notify
from dlbp.base.machine import child_process, cores
from dlbp.base.stopping import Stop
from dlbp.kernels.cache import VARIABLE, cache_folder
from dlbp.search.problem import Problem
from dlbp.solving.compiler import Compiler, missing

# Each of these modules has a `warm_up` that calls all of its kernels.
LABELS = "dlbp.models.dp.label_search"
LOADS = "dlbp.models.dp.load_search"
STATIONS = "dlbp.models.dp.station_search"
TUNED = "dlbp.heuristics.tuned.colony"
PUBLISHED = "dlbp.heuristics.published.colony"
EXTENDED = "dlbp.models.dp.extended_search"
PENALTY = "dlbp.heuristics.tuned.penalty_neighbourhoods"
RULED = "dlbp.models.dp.ruled_search"
SAMPLING = "dlbp.kernels.sampling"
# The slowest to compile come first, so that the cores end together.
PLAIN, FOR_EXTRAS = [LABELS, TUNED, LOADS, STATIONS], [EXTENDED, PENALTY, RULED]
EVERYTHING = [*PLAIN, *FOR_EXTRAS, PUBLISHED, SAMPLING]
# Only imported, which takes long enough to be left out of the time limit too.
CPSAT = "dlbp.models.cpsat.search"

_loaded: set[str] = set()
_lock = threading.Lock()


def searches(problem: Problem) -> list[str]:
    """What the dynamic program and the tuned colony need."""
    return [*PLAIN, *FOR_EXTRAS * bool(problem.extras)]


def uncompiled(modules: Iterable[str]) -> list[str]:
    return missing(module for module in modules if module != CPSAT and module not in _loaded)


def compile_all(modules: Iterable[str], stop: Stop, workers: int | None = None) -> None:
    if (wanted := uncompiled(modules)) and not stop.requested:
        with Compiler(wanted, workers or cores()) as compiler:
            await_compiler(compiler, stop)


def await_compiler(compiler: Compiler, stop: Stop) -> None:
    notify("compiling the solver, which happens once and takes about half a minute")
    while not stop.requested and not compiler.done.wait(0.1):
        pass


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
