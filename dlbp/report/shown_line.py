"""A line as tables, charts and sheets show it, whether it is valid or not."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from dlbp.base.errors import InputError
from dlbp.base.text import counted
from dlbp.product.documents import fingerprint
from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.product.precedence import Precedence
from dlbp.product.task import Task
from dlbp.results.placement import Placement, Workload
from dlbp.results.result import Result
from dlbp.results.solution import Solution, check_kind
from dlbp.results.today import Move, as_it_runs, moves_to, station_names
from dlbp.studies.validate import Validation
from dlbp.validation.checker import Checker
from dlbp.validation.violation import Violation


@dataclass(frozen=True)
class ShownLine:
    instance: Instance
    model: Model
    solution: Solution
    names: Sequence[str]
    violations: Sequence[Violation] = ()

    @classmethod
    def of(cls, subject: "HasLine", solution: Solution | None = None) -> "ShownLine":
        if isinstance(subject, ShownLine):
            return subject
        if isinstance(subject, Validation):
            return cls._validated(subject)
        check_kind(subject, Result, "a Result or a Validation")
        line = solution or subject.best
        return cls(subject.instance, subject.model, line, station_names(line))

    @classmethod
    def _validated(cls, validation: Validation) -> "ShownLine":
        if validation.placement is None:
            raise InputError("this Validation holds no line")
        line = cls.unchecked(validation.instance, validation.model, validation.placement)
        if validation.names and not validation.instance.current:
            line = replace(line, names=validation.names)
        own = [one for one in validation.violations if one.concerns_the_line]
        return replace(line, violations=own)

    @classmethod
    def unchecked(
        cls, instance: Instance, model: Model, placement: Placement, checker: Checker | None = None
    ) -> "ShownLine":
        """Without the tasks that the product does not have."""
        known = [[id for id in held if id in instance.numbers] for held in placement.stations]
        solution = (checker or Checker(instance, model)).measure(placement._replace(stations=known))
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
    def revision(self) -> str:
        """The same on all sheets of one line, and another after any change to it or its product."""
        texts = [
            (task.description, str(sorted(task.attributes.items()))) for task in self.instance.tasks
        ]
        product = fingerprint(self.instance, self.model), str(self.model), texts
        content = self.solution.placement, self.names, self.parallel, product
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:6].upper()

    def operator_at(self, station: int) -> str:
        """Counted from 0; "" if the line names none."""
        return self.solution.operators[station] if station < len(self.solution.operators) else ""

    @cached_property
    def moves(self) -> dict[str, Move]:
        """Also of the tasks that have no station today."""
        current = self.instance.current
        return {move.task: move for move in moves_to(current, self.solution)} if current else {}

    @property
    def warning(self) -> str:
        """What stands at the top of every sheet and plan; "" for a valid line."""
        if not self.violations:
            return ""
        count = counted(len(self.violations), "violation")
        return f"This line is NOT VALID, and must not be worked to. It has {count}."

    @cached_property
    def violations_at(self) -> dict[int | None, list[str]]:
        """By each station concerned, counted from 0. None has those of the whole line."""
        found: dict[int | None, list[str]] = {}
        station_of = self.solution.placement.station_of
        for violation in self.violations:
            numbers = {violation.station, *map(station_of.get, violation.others)}
            concerned: list[int | None] = [number - 1 for number in numbers if number]
            for index in concerned if violation.station else [None]:
                found.setdefault(index, []).append(violation.message)
        return found


def drawn_graph(subject: Instance | ShownLine) -> tuple[list[Task], Precedence]:
    """Of a line's ways only those that it has chosen, which form a tree."""
    if isinstance(subject, Instance):
        return list(subject.tasks), subject.precedence
    instance, left = subject.instance, set(subject.solution.left)
    is_hidden = [bool(task.takes_apart) and task.id in left for task in instance.tasks]
    order = sorted(range(len(instance)), key=is_hidden.__getitem__)
    shown = is_hidden.count(False)
    return [instance.tasks[t] for t in order[:shown]], instance.precedence.within(order, 0, shown)


HasLine = Result | Validation | ShownLine
