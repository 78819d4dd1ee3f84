"""What the path from a request to its result asks of a solver."""

from typing import Any, Protocol

from dlbp.search.clock import Clock
from dlbp.search.line import Line
from dlbp.search.problem import Problem
from dlbp.search.scoreboard import Scoreboard
from dlbp.solving.request import Request
from dlbp.solving.solve import Solve


class Solver(Protocol):
    """The exact engines, or the colonies."""

    @property
    def name(self) -> str: ...

    def modules(self, problem: Problem) -> list[str]:
        """The compiled code that it needs. It refuses a problem that it does not handle."""

    def engine_for(self, problem: Problem) -> str:
        """The exact engines that may look for a first line."""

    def open(self, solve: Solve, problem: Problem, known: list[Line]) -> Scoreboard: ...

    def probe(self, solve: Solve, scoreboard: Scoreboard, clock: Clock) -> object:
        """A short search, of which --stations takes many."""

    def search(self, solve: Solve, scoreboard: Scoreboard, clock: Clock, starts: list[Line]) -> str:
        """Says what ended it, if neither a proof, the clock nor the user did."""

    def settings(self, request: Request) -> dict[str, Any]: ...
