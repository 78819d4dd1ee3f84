"""Constraint (7), that every place fits, and the limits on it."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from ortools.sat.python import cp_model

from dlbp.base.errors import InputError
from dlbp.models.bounds.stations.least import packings
from dlbp.models.cpsat.assignment import Expression
from dlbp.models.cpsat.variables import Variables
from dlbp.search.arrays import Ints
from dlbp.search.station_limits import StationLimits

_LARGEST = 2**60


class TooFine(InputError):
    def __init__(self) -> None:
        super().__init__("the times and deviations are too fine for CP-SAT; use fewer decimals")


class Fit:
    def __init__(self, model: cp_model.CpModel, variables: Variables) -> None:
        self._model, self._variables, self._problem = model, variables, variables.problem

    def add_all(self) -> None:
        for place in range(self._variables.most):
            self._time_fits(place)
            if extras := self._problem.extras:
                self._totals_fit(place, extras.limits)
                self._kinds_fit(place, extras.limits)

    def _loads(self, place: int) -> Iterator[tuple[Expression, Expression]]:
        """Each type's size and variance."""
        variables, extras = self._variables, self._problem.extras
        if not extras:
            yield variables.load(place, self._problem.sizes), 0
            return
        for kind in range(extras.type_sizes.shape[1]):
            yield variables.size(place, kind), extras.safety and variables.variance(place, kind)

    def _time_fits(self, place: int) -> None:
        model, variables, fit = self._model, self._variables, self._problem.fit
        room, too_few = fit.size * variables.stations_at(place), []
        for size, variance in self._loads(place):
            model.add(size <= room)
            if fit.safety:
                model.add(variance <= self._most_variance(room - size))
            if fit.parallel > 1:
                too_few.append(self._overruns(room - fit.size - size, variance))
        if too_few:
            # A place has the fewest stations that hold it, though more might be smoother.
            single = model.new_bool_var("")
            model.add(variables.copies[place] == 0).only_enforce_if(single)
            model.add_bool_or([single, *too_few])
        # Sizes that add up give the linear relaxation what the squares do not.
        for sizes, most in self._additive if fit.safety else ():
            model.add(variables.load(place, sizes) <= most * variables.used[place])

    @cached_property
    def _additive(self) -> list[tuple[Ints, int]]:
        return packings(self._problem)

    def _overruns(self, spare: Expression, variance: Expression) -> Expression:
        model, fit = self._model, self._problem.fit
        literal = model.new_bool_var("")
        if not fit.safety:
            model.add(spare < 0).only_enforce_if(literal)
            return literal
        long = model.new_bool_var("")
        model.add(spare < 0).only_enforce_if(long)
        model.add(variance > self._most_variance(spare)).only_enforce_if([literal, ~long])
        return literal

    def _most_variance(self, spare: Expression) -> Expression:
        """That so much spare time allows: its square over the safety, rounded down."""
        model, fit, extras = self._model, self._problem.fit, self._problem.extras
        assert extras
        own = extras.staff.most(extras.staff.variances) if extras.staff else extras.variances
        everything = int(np.vstack((own, extras.extra_variances)).sum(axis=0).max())
        ample = min(fit.parallel * fit.size, fit.steps_needed(0, everything))
        above, below = fit.safety.as_integer_ratio()
        kept, squared = model.new_int_var(0, ample, ""), model.new_int_var(0, ample**2, "")
        positive = model.new_int_var(0, fit.parallel * fit.size, "")
        model.add_max_equality(positive, [0, spare])
        model.add_min_equality(kept, [ample, positive])
        model.add_multiplication_equality(squared, [kept, kept])
        return self._scaled(squared, ample**2, below, above)

    def _scaled(self, value: Expression, most: int, factor: int, divisor: int) -> Expression:
        """value x factor // divisor, in pieces that stay within 64 bits."""
        model, (whole, rest) = self._model, divmod(factor, divisor)
        if most * rest > _LARGEST and most >= divisor:
            times, remainder = (
                model.new_int_var(0, most // divisor, ""),
                model.new_int_var(0, divisor - 1, ""),
            )
            model.add(value == divisor * times + remainder)
            return factor * times + self._scaled(remainder, divisor - 1, factor, divisor)
        if max(most * rest, divisor) > _LARGEST:
            raise TooFine
        part = model.new_int_var(0, most * rest // divisor, "")
        model.add_linear_constraint(rest * value - divisor * part, 0, divisor - 1)
        return whole * value + part

    def _totals_fit(self, place: int, limits: StationLimits) -> None:
        for totals, most in zip(limits.totals.T, limits.most, strict=False):
            self._model.add(
                self._variables.load(place, totals) <= most * self._variables.used[place]
            )

    def _kinds_fit(self, place: int, limits: StationLimits) -> None:
        there: dict[int, Expression] = defaultdict(lambda: self._model.new_bool_var(""))
        for task, literal in self._variables.held_by(place):
            for kind in limits.kinds[task]:
                self._model.add_implication(literal, there[kind])
        for limit in range(limits.totals.shape[1], len(limits.most)):
            own = [literal for kind, literal in there.items() if limits.limit_of[kind] == limit]
            self._model.add(sum(own) <= limits.most[limit])
