"""Disassembly line balancing with fuzzy task times.

>>> import dlbp
>>> dlbp.exact(dlbp.load("phone25")).best.objectives.stations
12
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dlbp.errors import DlbpError, InfeasibleError, InputError, InternalError, Notice
from dlbp.version import VERSION as __version__

# In a checkout, models/, heuristics/, instances/ and validation/ lie beside this folder.
_checkout = Path(__file__).resolve().parent.parent
if not (Path(__file__).parent / "models").is_dir() and (_checkout / "pyproject.toml").exists():
    __path__.append(str(_checkout))

if TYPE_CHECKING:
    from dlbp.api.exact import exact
    from dlbp.api.gap import GapReport, gap
    from dlbp.api.hdabc import hdabc
    from dlbp.api.simulate import Simulation, simulate
    from dlbp.api.storage import load_result, save
    from dlbp.api.sweep import Sweep, sweep
    from dlbp.api.validate import Validation, validate
    from dlbp.experiments.campaign import bench
    from dlbp.experiments.reproduction import reproduce
    from dlbp.fuzzy import Triangular
    from dlbp.goal import Objectives
    from dlbp.instance import Instance
    from dlbp.instances.generators import apriori, fuzzify, generate
    from dlbp.instances.reading import from_graph, from_records, load
    from dlbp.report.pages import to_html
    from dlbp.result import Result
    from dlbp.solution import Solution
    from dlbp.task import Task

# Imported on first use, so that `dlbp --help` does not wait for numpy.
_HOMES = {
    "api.exact": "exact",
    "api.gap": "GapReport gap",
    "api.hdabc": "hdabc",
    "api.simulate": "Simulation simulate",
    "api.storage": "load_result save",
    "api.sweep": "Sweep sweep",
    "api.validate": "Validation validate",
    "experiments.campaign": "bench",
    "experiments.reproduction": "reproduce",
    "fuzzy": "Triangular",
    "goal": "Objectives",
    "instance": "Instance",
    "instances.generators": "apriori fuzzify generate",
    "instances.reading": "from_graph from_records load",
    "report.pages": "to_html",
    "result": "Result",
    "solution": "Solution",
    "task": "Task",
}

__all__ = [
    "DlbpError",
    "GapReport",
    "InfeasibleError",
    "InputError",
    "Instance",
    "InternalError",
    "Notice",
    "Objectives",
    "Result",
    "Simulation",
    "Solution",
    "Sweep",
    "Task",
    "Triangular",
    "Validation",
    "__version__",
    "apriori",
    "bench",
    "exact",
    "from_graph",
    "from_records",
    "fuzzify",
    "gap",
    "generate",
    "hdabc",
    "load",
    "load_result",
    "reproduce",
    "save",
    "simulate",
    "sweep",
    "to_html",
    "validate",
]


def __getattr__(name: str) -> Any:
    if name == "plot":
        return import_module("dlbp.plot")
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"dlbp.{home}"), name)
    raise AttributeError(f"module 'dlbp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "plot"]
