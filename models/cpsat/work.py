"""The decisions that operators and changeovers add, with their constraints."""

from collections.abc import Iterator
from functools import cache, cached_property
from itertools import pairwise, product
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from dlbp.models.cpsat.assignment import Assignment, Expression
from dlbp.search.arrays import Ints
from dlbp.search.changeovers import BACKWARD, FORWARD
from dlbp.search.line import Line

_weighted_sum = cp_model.LinearExpr.weighted_sum


class Staffing:
    """`staffed[place][operator]` says who stands where."""

    def __init__(self, model: cp_model.CpModel, variables: Assignment) -> None:
        staff, parallel = variables.problem.staff, variables.problem.fit.parallel
        assert staff
        operators = range(len(staff))
        self._staffed = [[model.new_bool_var("") for _ in operators] for _ in variables.used]
        # For each place, the task, the operator, and whether they do it there.
        self._does: list[list[tuple[int, int, Expression]]] = []
        units = [[model.new_int_var(0, parallel, "") for _ in operators] for _ in variables.used]
        for place, staffed in enumerate(self._staffed):
            model.add(sum(staffed) == variables.used[place])
            model.add(sum(units[place]) == variables.stations_at(place))
            for own, count in zip(staffed, units[place], strict=True):
                model.add(count <= parallel * own)
            self._does.append([])
            for task, literal in variables.held_by(place):
                able = {o: model.new_bool_var("") for o in operators if staff.able[o, task]}
                model.add(sum(able.values()) == literal)
                for operator, does in able.items():
                    model.add_implication(does, staffed[operator])
                    self._does[place].append((task, operator, does))
        used = [sum(own[operator] for own in units) for operator in operators]
        for own, count in zip(used, staff.counts.tolist(), strict=True):
            model.add(own <= count)
        self.wages = _weighted_sum(used, staff.costs.tolist())

    def load(self, place: int, amounts: Ints) -> Expression:
        does = self._does[place]
        return _weighted_sum([own for *_, own in does], [int(amounts[o, t]) for t, o, _ in does])

    def values_in(self, line: Line) -> Iterator[tuple[Expression, int]]:
        for staffed, operator in zip(self._staffed, line.operators.tolist(), strict=False):
            yield staffed[operator], 1

    def chosen(self, solution: Any) -> Ints:
        """For each place that is used."""
        return np.nonzero([[solution.value(own) for own in row] for row in self._staffed])[1]


class Succession:
    """Each task that is done has a next one in its station, and is the next of one.

    Forward links rise in position, so each station needs a backward one; and there are no more.
    """

    def __init__(self, model: cp_model.CpModel, variables: Assignment) -> None:
        self._model, self._variables, self._problem = model, variables, variables.problem
        self.size = cache(lambda place: self._in_place(place, self._sizes))
        self.time = cache(lambda place: self._in_place(place, self._times))

    @cached_property
    def _links(self) -> list[dict[tuple[int, int], Expression]]:
        """For each task, by the direction and the next task."""
        model, variables, tasks = self._model, self._variables, range(len(self._problem))
        position, ancestors = variables.order(), self._problem.precedence.ancestors
        places = range(variables.most)
        place = [sum((k + 1) * variables.at(task, k) for k in places) for task in tasks]
        links: list[dict[tuple[int, int], Expression]] = [{} for _ in tasks]
        for task, other, direction in product(tasks, tasks, (FORWARD, BACKWARD)):
            first, second = (task, other) if direction == FORWARD else (other, task)
            if ancestors[first] >> second & 1 or (task == other and direction == FORWARD):
                continue
            link = links[task][direction, other] = model.new_bool_var("")
            if task != other:
                model.add(place[task] == place[other]).only_enforce_if(link)
                model.add(position[first] < position[second]).only_enforce_if(link)
        for task in tasks:
            arriving = [
                own[key] for own in links for key in product(range(2), [task]) if key in own
            ]
            model.add(sum(links[task].values()) == variables.done(task))
            model.add(sum(arriving) == variables.done(task))
        backward = [link for own in links for key, link in own.items() if key[0] == BACKWARD]
        model.add(sum(backward) == sum(variables.used))
        return links

    def _following(self, table: Ints) -> list[tuple[Expression, int]]:
        """For each task, its entry of this table and the most that this can be."""
        assert self._problem.changeovers
        classes, found = self._problem.changeovers.classes, []
        for task, own in enumerate(self._links):
            amounts = [int(table[way, classes[task], classes[other]]) for way, other in own]
            amount = self._model.new_int_var(0, max(amounts), "")
            self._model.add(amount == _weighted_sum(list(own.values()), amounts))
            found.append((amount, max(amounts)))
        return found

    @cached_property
    def _sizes(self) -> list[tuple[Expression, int]]:
        assert self._problem.changeovers
        return self._following(self._problem.changeovers.sizes)

    @cached_property
    def _times(self) -> list[tuple[Expression, int]]:
        assert self._problem.changeovers
        return self._following(self._problem.changeovers.times)

    def _in_place(self, place: int, following: list[tuple[Expression, int]]) -> Expression:
        parts = []
        for task, literal in self._variables.held_by(place):
            amount, most = following[task]
            parts.append(self._model.new_int_var(0, most, ""))
            self._model.add(parts[-1] == amount).only_enforce_if(literal)
            self._model.add(parts[-1] == 0).only_enforce_if(~literal)
        return cp_model.LinearExpr.sum(parts)


def changes(model: cp_model.CpModel, variables: Assignment) -> Expression:
    """Never less than the line has."""
    extras, count = variables.problem.extras, len(variables.problem)
    assert extras
    task_at = [model.new_int_var(0, count - 1, "") for _ in range(count)]
    indices = [model.new_int_var(0, count - 1, "") for _ in range(count)]
    for index, position in zip(indices, variables.order(), strict=True):
        model.add(index == position - 1)
    model.add_inverse(indices, task_at)
    done, differences = sum(map(variables.done, range(count))), []
    for column in extras.counted.T.tolist():
        values = [model.new_int_var(0, max(column), "") for _ in task_at]
        for task, value in zip(task_at, values, strict=True):
            model.add_element(task, column, value)
        for earlier, (first, second) in enumerate(pairwise(values), 1):
            differs, is_beyond = model.new_bool_var(""), model.new_bool_var("")
            model.add(done <= earlier).only_enforce_if(is_beyond)
            model.add(first == second).only_enforce_if([~differs, ~is_beyond])
            differences.append(differs)
    return cp_model.LinearExpr.sum(differences)
