"""Constraints (5) to (8), a method for each family."""

from itertools import combinations, pairwise

from ortools.sat.python import cp_model

from dlbp.models.cpsat.variables import Expression, Variables

# Pairwise order gives the tighter relaxation, but its size grows with the square of the tasks.
_MOST_TASKS_PAIRWISE = 40


class Constraints:
    def __init__(self, model: cp_model.CpModel, variables: Variables) -> None:
        self._model, self._variables, self._problem = model, variables, variables.problem

    def add_all(self) -> None:
        self._each_task_in_one_station()
        self._stations_are_used_in_order()
        self._stations_fit()
        self._firm_precedence()
        if self._variables.position:
            self._either_or_precedence()
            if len(self._problem) <= _MOST_TASKS_PAIRWISE:
                self._positions_by_pairs()
            else:
                self._positions_by_counts()

    def _each_task_in_one_station(self) -> None:
        for station, options in zip(self._variables.station, self._variables.options, strict=True):
            self._model.add_exactly_one(options.values())
            weighted = cp_model.LinearExpr.weighted_sum(list(options.values()), list(options))
            self._model.add(station == weighted)

    def _stations_are_used_in_order(self) -> None:
        for used, holds in zip(self._variables.used, self._variables.holds, strict=True):
            self._model.add_max_equality(used, [0, *holds.values()])
        for earlier, later in pairwise(self._variables.used):
            self._model.add(earlier >= later)

    def _stations_fit(self) -> None:
        for station, used in enumerate(self._variables.used):
            load = self._variables.load(station, self._problem.sizes)
            self._model.add(load <= self._problem.capacity * used)

    def _firm_precedence(self) -> None:
        station, position = self._variables.station, self._variables.position
        for task, before in enumerate(self._problem.precedence.before):
            for other in before:
                self._model.add(station[other] <= station[task])
                if position:
                    self._model.add(position[other] < position[task])

    def _either_or_precedence(self) -> None:
        position = self._variables.position
        for task, groups in enumerate(self._problem.precedence.choices):
            for group in groups:
                relied_on = [self._model.new_bool_var("") for _ in group]
                self._model.add_bool_or(relied_on)
                for other, literal in zip(group, relied_on, strict=True):
                    self._model.add(position[other] < position[task]).only_enforce_if(literal)

    def _positions_by_pairs(self) -> None:
        """A position counts the tasks before it, and an earlier task is in no later station."""
        model, station = self._model, self._variables.station
        ancestors, tasks = self._problem.precedence.ancestors, range(len(self._problem))
        first: dict[tuple[int, int], Expression] = {}
        for one, other in combinations(tasks, 2):
            if ancestors[other] >> one & 1 or ancestors[one] >> other & 1:
                first[one, other] = ancestors[other] >> one & 1
            else:
                first[one, other] = literal = model.new_bool_var("")
                model.add(station[one] <= station[other]).only_enforce_if(literal)
                model.add(station[one] >= station[other]).only_enforce_if(~literal)
            first[other, one] = 1 - first[one, other]
        for a, b, c in combinations(tasks, 3):
            round_trip = first[a, b] + first[b, c] + first[c, a]
            if not isinstance(round_trip, int):
                model.add_linear_constraint(round_trip, 1, 2)
        for task, position in enumerate(self._variables.position):
            model.add(position == 1 + sum(first[other, task] for other in tasks if other != task))

    def _positions_by_counts(self) -> None:
        """Each station owns the next run of positions."""
        model, position = self._model, self._variables.position
        model.add_all_different(position)
        start: Expression = 0
        for holds in self._variables.holds:
            end = model.new_int_var(0, len(position), "")
            model.add(end == start + sum(holds.values()))
            for task, literal in holds.items():
                model.add(position[task] > start).only_enforce_if(literal)
                model.add(position[task] <= end).only_enforce_if(literal)
            start = end
