"""A line as tables, charts and sheets show it, whether it is valid or not."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.results.placement import Placement, Workload
from dlbp.results.result import Result
from dlbp.results.solution import Solution
from dlbp.results.today import Move, as_it_runs, moves_to, station_names
from dlbp.validation.checker import Checker


@dataclass(frozen=True)
class ShownLine:
    instance: Instance
    model: Model
    solution: Solution
    names: Sequence[str]

    @classmethod
    def of(cls, subject: "Result | ShownLine", solution: Solution | None = None) -> "ShownLine":
        if isinstance(subject, ShownLine):
            return subject
        line = solution or subject.best
        return cls(subject.instance, subject.model, line, station_names(line))

    @classmethod
    def unchecked(cls, instance: Instance, model: Model, placement: Placement) -> "ShownLine":
        """Without the tasks that the product does not have."""
        known = [[id for id in held if id in instance.numbers] for held in placement.stations]
        solution = Checker(instance, model).measure(placement._replace(stations=known))
        return cls(instance, model, solution, station_names(solution))

    @cached_property
    def today(self) -> "ShownLine":
        """With the stations that it has, whatever its loads would need."""
        current = self.instance.current
        assert current
        line = self.unchecked(self.instance, self.model, as_it_runs(self.instance, self.model))
        parallel = current.parallel or (1,) * len(current.names)
        solution = replace(line.solution, parallel=parallel, formerly=current.names)
        return replace(line, solution=solution, names=current.names)

    @property
    def stations(self) -> Sequence[Sequence[str]]:
        return self.solution.stations

    @property
    def is_crisp(self) -> bool:
        """Whether its times are shown as single numbers."""
        return self.instance.is_crisp or self.model.name == "chance"

    @cached_property
    def workload(self) -> Workload:
        return Workload(self.instance, self.model, self.solution.placement, self.solution.parallel)

    @cached_property
    def parallel(self) -> list[int]:
        return list(map(self.workload.parallel, self.stations))

    @cached_property
    def labels(self) -> list[str]:
        pairs = zip(self.names, self.parallel, strict=True)
        return [name + f" (x{stations})" * (stations > 1) for name, stations in pairs]

    @cached_property
    def moves(self) -> dict[str, Move]:
        """Also of the tasks that have no station today."""
        current = self.instance.current
        return {move.task: move for move in moves_to(current, self.solution)} if current else {}
