"""All decisions of a line, and what they make of each station's time."""

from collections.abc import Iterator
from typing import Any

from ortools.sat.python import cp_model

from dlbp.models.cpsat.assignment import Assignment, Expression, Near
from dlbp.models.cpsat.work import Staffing, Succession
from dlbp.search.arrays import Ints
from dlbp.search.line import Line
from dlbp.search.problem import Problem


class Variables(Assignment):
    def __init__(
        self, model: cp_model.CpModel, problem: Problem, least: int, most: int, near: Near | None
    ) -> None:
        super().__init__(model, problem, least, most, near)
        self.staffing = Staffing(model, self) if problem.staff else None
        self.succession = Succession(model, self) if problem.changeovers else None

    def time(self, station: int, part: int) -> Expression:
        """The station's low, likely or high time."""
        extras = self.problem.extras
        if not extras:
            return self.load(station, self.problem.times[:, part])
        own = extras.staff.times if extras.staff else self.problem.times[None]
        between = self.succession.time(station) if self.succession else 0
        return self._by_operator(station, own[:, :, part], extras.extra_times[:, part]) + between

    def size(self, station: int, kind: int) -> Expression:
        extras = self.problem.extras
        assert extras
        own = extras.amounts_by_operator[:, :, kind]
        between = self.succession.size(station) if self.succession else 0
        return self._by_operator(station, own, extras.extra_sizes[:, kind]) + between

    def variance(self, station: int, kind: int) -> Expression:
        extras = self.problem.extras
        assert extras
        own = extras.amounts_by_operator[:, :, extras.type_sizes.shape[1] + kind]
        return self._by_operator(station, own, extras.extra_variances[:, kind])

    def _by_operator(self, station: int, amounts: Ints, increments: Ints) -> Expression:
        if not self.staffing:
            return self.load(station, amounts[0], increments)
        return self.staffing.load(station, amounts) + self.load(station, 0 * amounts[0], increments)

    def values_in(self, line: Line) -> Iterator[tuple[Expression, int]]:
        yield from super().values_in(line)
        if self.staffing:
            yield from self.staffing.values_in(line)

    def line(self, solution: Any) -> Line:
        return self.line_with(solution, self.staffing.chosen(solution) if self.staffing else None)
