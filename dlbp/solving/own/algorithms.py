"""Runs an algorithm from outside, or a textbook rule, as one solve."""

import ctypes
import importlib
import pickle
import sys
import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dlbp.base.errors import DlbpError, InputError, quoted
from dlbp.heuristics.construction.textbook import sequence_by
from dlbp.results.result import Result
from dlbp.search.posing import pose
from dlbp.search.problem import Problem
from dlbp.solving.request import Request
from dlbp.solving.runtime import compilation
from dlbp.solving.solve import Solve, open_scoreboard

if TYPE_CHECKING:
    from dlbp.solving.own.evaluator import Evaluator

Algorithm = Callable[["Evaluator", int], object]


class RunFailed(InputError):
    """An algorithm has raised an error, overrun its time limit or evaluated nothing."""


def _settings(name: str, request: Request) -> dict[str, Any]:
    budget = request.budget
    return {
        "variant": name,
        "time_limit": budget.seconds,
        "workers": 1,
        "seed": budget.seed,
    } | request.given


@dataclass(frozen=True)
class TextbookRule:
    name: str

    def check(self, problem: Problem, request: Request) -> None:
        refused = {
            problem.extras.traits.words if problem.extras else "": problem.extras,
            "--stations": request.stations,
            "--within": request.goal.within,
            "--start": request.start,
            "--most-stations": request.goal.most_stations,
        }
        if named := [name for name, is_there in refused.items() if is_there]:
            raise InputError(
                f"the rule {self.name} knows no {' or '.join(named)}; use --variant tuned"
            )

    def solve(self, solve: Solve) -> Result:
        problem = pose(solve.instance, solve.model)
        self.check(problem, solve.request)
        line = problem.fill(sequence_by(self.name, problem))
        scoreboard = open_scoreboard(problem, solve.goal, solve.clock, [line], greedy=lambda *_: [])
        scoreboard.count(1)
        return solve.result(scoreboard, "rule", _settings(self.name, solve.request), "finished")


@dataclass(frozen=True)
class OwnAlgorithm:
    name: str
    function: Algorithm

    @classmethod
    def imported(cls, name: str) -> "OwnAlgorithm":
        """From "module:function", where the module may lie in the working folder."""
        module, _, function = name.partition(":")
        sys.path.insert(0, folder := str(Path.cwd()))
        try:
            importlib.invalidate_caches()
            found = getattr(importlib.import_module(module.removesuffix(".py")), function)
        except (Exception, SystemExit) as error:  # A user's module may raise anything.
            raise InputError(
                f"the variant {quoted(name)} cannot be imported: {_cause(error)}"
            ) from None
        finally:
            sys.path.remove(folder)
        if not callable(found):
            raise InputError(f"the variant {quoted(name)} is no function")
        return cls(name, found)

    def __reduce__(self) -> tuple[Any, ...]:
        """With the function's whole module, since a worker may not have the user's files."""
        import cloudpickle

        module = sys.modules.get(getattr(self.function, "__module__", None) or "")
        is_local = module and "-packages" not in (getattr(module, "__file__", None) or "-packages")
        if is_local:
            cloudpickle.register_pickle_by_value(module)
        try:
            return _unpickled, (self.name, cloudpickle.dumps(self.function))
        finally:
            if is_local:
                cloudpickle.unregister_pickle_by_value(module)

    def _refuse_iterations(self, request: Request) -> None:
        if request.budget.iterations:
            raise InputError(
                f"{self.name} has no iterations that dlbp could count; give --time-limit"
            )

    def check(self, problem: Problem, request: Request) -> None:
        from dlbp.solving.own.evaluator import check_settled

        self._refuse_iterations(request)
        check_settled(problem, request)

    def solve(self, solve: Solve) -> Result:
        from dlbp.solving.own.evaluator import Evaluator, TimeIsUp

        self._refuse_iterations(solve.request)
        evaluator = Evaluator._for_a_run(solve)
        scoreboard, running, errors = evaluator._scoreboard, list[int](), list[BaseException]()

        def job() -> None:
            running.append(threading.get_ident())
            try:
                self.function(evaluator, solve.budget.seed)
            except TimeIsUp:
                pass
            except BaseException as error:
                errors.append(error)
            running.clear()

        solve.run(self.name, [job], scoreboard, solve.clock)
        if overrunning := list(running):
            # Else it would go on taking the core from the next run.
            thread, error = ctypes.c_ulong(overrunning[0]), ctypes.py_object(TimeIsUp)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, error)
        if errors:
            raise RunFailed(f"{self.name} raised {_cause(errors[0])}") from errors[0]
        if overrunning and not solve.clock.interrupted:
            raise RunFailed(
                f"{self.name} overran its time limit; end it once problem.expired is true"
            )
        if not scoreboard.has_line or solve.goal.excess(scoreboard.best.costs):
            within = " within --most-stations" if scoreboard.has_line else ""
            raise RunFailed(f"{self.name} has evaluated no valid line{within}")
        for line in evaluator._front():
            scoreboard.offer(line)
        return solve.result(scoreboard, "own", _settings(self.name, solve.request), "finished")


def _unpickled(name: str, pickled: bytes) -> OwnAlgorithm:
    """Loaded only when it runs, so that a module which the worker lacks fails just that run."""
    return OwnAlgorithm(name, lambda problem, seed: pickle.loads(pickled)(problem, seed))


def _cause(error: BaseException) -> str:
    """With the last place in the user's own code."""
    ours = Path(compilation.__file__).parents[2]
    frames = traceback.extract_tb(error.__traceback__)
    own = [
        one
        for one in frames
        if ours not in Path(one.filename).parents and "importlib" not in one.filename
    ]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return (
        str(error) if isinstance(error, DlbpError) else f"{type(error).__name__}: {error}"
    ) + place
