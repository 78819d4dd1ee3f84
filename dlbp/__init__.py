"""Disassembly line balancing with fuzzy task times.

>>> import dlbp
>>> dlbp.exact(dlbp.load("phone25")).best.objectives.stations
12
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from dlbp.base.errors import DlbpError, InfeasibleError, InputError, InternalError, Notice
from dlbp.version import VERSION as __version__

# In a checkout, models/, heuristics/, instances/ and validation/ lie beside this folder.
_checkout = Path(__file__).resolve().parent.parent
if not (Path(__file__).parent / "models").is_dir() and (_checkout / "pyproject.toml").exists():
    __path__.append(str(_checkout))

_HOMES = {
    "experiments.campaign": "bench",
    "experiments.reproduction": "reproduce",
    "instances.generators": "apriori fuzzify generate",
    "instances.reading": "from_graph from_records load",
    "models.cpsat.user_line": "LineModel",
    "product.fuzzy": "Triangular",
    "product.instance": "Instance",
    "product.task": "Task",
    "report.pages": "to_html",
    "results.objectives": "Objectives",
    "results.result": "Result",
    "results.solution": "Solution",
    "solving.functions": "exact hdabc run",
    "solving.own.evaluator": "Evaluator",
    "solving.request": "Progress",
    "storage.results": "load_result",
    "storage.saving": "save",
    "studies.gap": "GapReport gap",
    "studies.simulate": "Simulation simulate",
    "studies.sweep": "Sweep sweep",
    "studies.validate": "Validation validate",
}

if TYPE_CHECKING:
    from dlbp import plot as plot
    from dlbp.experiments.campaign import bench
    from dlbp.experiments.reproduction import reproduce
    from dlbp.instances.generators import apriori, fuzzify, generate
    from dlbp.instances.reading import from_graph, from_records, load
    from dlbp.models.cpsat.user_line import LineModel
    from dlbp.product.fuzzy import Triangular
    from dlbp.product.instance import Instance
    from dlbp.product.task import Task
    from dlbp.report.pages import to_html
    from dlbp.results.objectives import Objectives
    from dlbp.results.result import Result
    from dlbp.results.solution import Solution
    from dlbp.solving.functions import exact, hdabc, run
    from dlbp.solving.own.evaluator import Evaluator
    from dlbp.solving.request import Progress
    from dlbp.storage.results import load_result
    from dlbp.storage.saving import save
    from dlbp.studies.gap import GapReport, gap
    from dlbp.studies.simulate import Simulation, simulate
    from dlbp.studies.sweep import Sweep, sweep
    from dlbp.studies.validate import Validation, validate
else:
    # Imported on first use, so that `dlbp --help` does not wait for numpy. A type checker must
    # not see this, or it would take every misspelt name for one that exists.
    def __getattr__(name: str) -> object:
        if name == "plot":
            return import_module("dlbp.plot")
        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"dlbp.{home}"), name)
        raise AttributeError(f"module 'dlbp' has no attribute {name!r}")


__all__ = [
    "DlbpError",
    "Evaluator",
    "GapReport",
    "InfeasibleError",
    "InputError",
    "Instance",
    "InternalError",
    "LineModel",
    "Notice",
    "Objectives",
    "Progress",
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
    "run",
    "save",
    "simulate",
    "sweep",
    "to_html",
    "validate",
]


def __dir__() -> list[str]:
    return [*__all__, "plot"]
