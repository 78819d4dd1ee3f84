"""What a solve found: the fields of a result."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.results.goal import Goal
from dlbp.results.objectives import TABLE, Improvement
from dlbp.results.placement import Workload
from dlbp.results.solution import Solution
from dlbp.results.tolerances import Allowance


class Proof(NamedTuple):
    """`engine` gave the bound.

    With `assumes_earlier`, it holds at the earlier objectives' optima.
    """

    proved: bool
    engine: str | None
    assumes_earlier: bool


class CycleSearch(NamedTuple):
    """The capacity reached with at most `stations`, and a bound on the shortest possible."""

    stations: int
    capacity: float
    bound: float
    proved: bool


class Minimum(NamedTuple):
    """Of a user's own objective, which has the `name` of its function."""

    name: str
    value: float
    bound: float
    proved: bool


@dataclass(frozen=True, repr=False)
class Findings:
    instance: Instance
    model: Model
    goal: Goal
    solver: str
    status: str
    best: Solution
    bounds: dict[str, float | None]
    proofs: dict[str, Proof]
    front: tuple[Solution, ...]
    seconds: float
    evaluations: int
    stopped_by: str
    convergence: tuple[Improvement, ...]
    cycle_search: CycleSearch | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    statistics: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    allowances: dict[str, Allowance] = field(default_factory=dict)
    minimum: Minimum | None = None

    @property
    def front_complete(self) -> bool:
        return self.goal.kind == "pareto" and self.status == "optimal"

    @property
    def interrupted(self) -> bool:
        return self.stopped_by == "interrupt"

    @property
    def label(self) -> str:
        """The algorithm, as reports name it."""
        if self.solver == "exact":
            return f"exact ({self.settings.get('engine', 'auto')})"
        warm = ", warm start" if self.settings.get("warm_start") else ""
        return f"{self.settings.get('variant', self.solver)}{warm}"

    @property
    def constraints(self) -> str | None:
        """The name of the function that added a user's own, if any applied."""
        return self.settings.get("constraints")

    def workload(self, solution: Solution | None = None) -> Workload:
        return Workload(self.instance, self.model, (solution or self.best).placement)

    def value(self, name: str) -> float:
        """The best line's objective by name, or its f5 as "weighted"."""
        return self.goal.value(name, self.best.objectives)

    def least(self, name: str) -> float:
        """Of a front, the best value that any of its lines has."""
        lines = self.front if self.goal.kind == "pareto" and self.front else [self.best]
        return TABLE[name].sign * min(self.goal.cost(name, line.objectives) for line in lines)
