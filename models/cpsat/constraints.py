"""Constraints (5) to (8) and the station rules, a method for each family."""

from itertools import combinations, pairwise, permutations, product

from ortools.sat.python import cp_model

from dlbp.models.cpsat.assignment import Expression
from dlbp.models.cpsat.fit import Fit
from dlbp.models.cpsat.variables import Variables
from dlbp.product.ways import Ways
from dlbp.search.extras import Extras

# Pairwise order gives the tighter relaxation, but its size grows with the square of the tasks.
_MOST_TASKS_PAIRWISE = 40


class Constraints:
    def __init__(self, model: cp_model.CpModel, variables: Variables) -> None:
        self._model, self._variables, self._problem = model, variables, variables.problem

    def add_all(self) -> None:
        self._each_task_in_one_station()
        self._stations_are_used_in_order()
        Fit(self._model, self._variables).add_all()
        if extras := self._problem.extras:
            self._tasks_together(extras)
            self._tasks_apart(extras)
            self._one_zone_a_station(extras)
            if extras.ways:
                self._one_way_each(extras.ways)
            if extras.most_moves is not None:
                self._model.add(self._variables.moves <= min(extras.most_moves, len(self._problem)))
        # Either-or groups can be circular within a station, and only positions rule that out.
        if self._problem.precedence.has_choices:
            self._variables.order()
        self._firm_precedence()
        if self._variables.position:
            self._either_or_precedence()
            if len(self._problem) <= _MOST_TASKS_PAIRWISE:
                self._positions_by_pairs()
            else:
                self._positions_by_counts()

    def _each_task_in_one_station(self) -> None:
        for segment, options in zip(self._variables.segment, self._variables.options, strict=True):
            self._model.add_exactly_one(options.values())
            weighted = cp_model.LinearExpr.weighted_sum(list(options.values()), list(options))
            self._model.add(segment == weighted)

    def _stations_are_used_in_order(self) -> None:
        for station, used in enumerate(self._variables.used):
            self._model.add_max_equality(
                used, [0, *(own for _, own in self._variables.held_by(station))]
            )
        for earlier, later in pairwise(self._variables.used):
            self._model.add(earlier >= later)
        for used, copies in zip(self._variables.used, self._variables.copies, strict=False):
            self._model.add(copies <= (self._problem.fit.parallel - 1) * used)
        if self._variables.copies:
            self._model.add_linear_constraint(self._variables.stations, *self._variables.counts)

    def _tasks_together(self, extras: Extras) -> None:
        at, done = self._variables.at, self._variables.done
        for pair in extras.together.tolist():
            for (one, other), station in product(permutations(pair), range(self._variables.most)):
                self._model.add_bool_or([~at(one, station), ~done(other), at(other, station)])

    def _tasks_apart(self, extras: Extras) -> None:
        for pair, station in product(extras.apart.tolist(), range(self._variables.most)):
            self._model.add_at_most_one(self._variables.at(task, station) for task in pair)

    def _one_zone_a_station(self, extras: Extras) -> None:
        for station in range(self._variables.most if extras.zones.any() else 0):
            serves = {
                zone: self._model.new_bool_var("") for zone in set(extras.zones.tolist()) - {0}
            }
            self._model.add_at_most_one(serves.values())
            for task, literal in self._variables.held_by(station):
                if extras.zones[task]:
                    self._model.add_implication(literal, serves[extras.zones[task]])

    def _one_way_each(self, ways: Ways) -> None:
        done = self._variables.done
        for own, yielders, is_urgent in zip(ways.ways, ways.yielders, ways.urgent, strict=True):
            self._model.add_at_most_one(map(done, own))
            for presence in (list(map(done, yielders)) or [1]) if is_urgent else ():
                self._model.add(sum(map(done, own)) >= presence)

    def _firm_precedence(self) -> None:
        segment, position = self._variables.segment, self._variables.position
        for task, before in enumerate(self._problem.precedence.before):
            for other in before:
                self._model.add(segment[other] <= segment[task])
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
        """A position counts the tasks before it, and an earlier task is at no later segment."""
        model, segment = self._model, self._variables.segment
        ancestors, tasks = self._problem.precedence.ancestors, range(len(self._problem))
        first: dict[tuple[int, int], Expression] = {}
        for one, other in combinations(tasks, 2):
            if ancestors[other] >> one & 1 or ancestors[one] >> other & 1:
                first[one, other] = ancestors[other] >> one & 1
            else:
                first[one, other] = literal = model.new_bool_var("")
                model.add(segment[one] <= segment[other]).only_enforce_if(literal)
                model.add(segment[one] >= segment[other]).only_enforce_if(~literal)
            first[other, one] = 1 - first[one, other]
        for a, b, c in combinations(tasks, 3):
            round_trip = first[a, b] + first[b, c] + first[c, a]
            if not isinstance(round_trip, int):
                model.add_linear_constraint(round_trip, 1, 2)
        for task, position in enumerate(self._variables.position):
            model.add(position == 1 + sum(first[other, task] for other in tasks if other != task))

    def _positions_by_counts(self) -> None:
        """Each segment owns the next run of positions."""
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
