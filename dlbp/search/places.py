"""Adds up what each place of a line takes."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from dlbp.product.capacity import Capacity
from dlbp.search.arrays import Ints
from dlbp.search.extras import Extras
from dlbp.search.line import sides_of

# In the choice of operators: a place that does not fit, against the dearest operator.
_MISFIT = 1e6


def with_paid(amounts: Ints, tasks: Ints, extra: Ints) -> Ints:
    amounts = amounts.copy()
    np.add.at(amounts, tasks, extra)
    return amounts


def quarters(times: Ints) -> Ints:
    """Four times the rank of each time."""
    return times.sum(axis=-1) + times[..., 1]


class Timed(NamedTuple):
    """What the places need of a `Problem`."""

    times: Ints
    sizes: Ints
    fit: Capacity
    extras: Extras | None


class Places:
    """`operators` always has one for each place, or none at all."""

    def __init__(self, problem: Timed, sequence: Ints, ends: Ints) -> None:
        self._problem, self._extras = problem, problem.extras
        self._sequence, self._ends = sequence, ends
        self._count = len(ends) // 2 if problem.extras and problem.extras.u_line else len(ends)

    @cached_property
    def station_of(self) -> Ints:
        return sides_of(self._sequence, self._ends, self._count, len(self._problem.sizes)) >> 1

    def _summed(self, by_task: Ints) -> Ints:
        running = np.cumsum(np.vstack((0 * by_task[:1], by_task[self._sequence])), axis=0)
        loads = np.diff(running[np.concatenate(([0], self._ends))], axis=0)
        if self._count == len(loads):
            return loads
        return loads[: self._count] + loads[: self._count - 1 : -1]

    def _by_task(self, by_operator: Ints, increments: Ints, operators: Ints) -> Ints:
        assert self._extras
        own = by_operator[0]
        if len(operators):
            own = by_operator[operators[self.station_of], np.arange(len(own))]
        paid = self._extras.paid(self._sequence)
        return with_paid(own, self._extras.slowed[paid, 0], increments[paid])

    def times(self, operators: Ints) -> Ints:
        if not (extras := self._extras):
            return self._summed(self._problem.times)
        by_operator = extras.staff.times if extras.staff else self._problem.times[None]
        times = self._by_task(by_operator, extras.extra_times, operators)
        if between := extras.changeovers:
            times += between.following(between.times, self._sequence, self.station_of)[:, None]
        return self._summed(times)

    def needs(self, operators: Ints) -> Ints:
        """The capacity that each place needs."""
        if not (extras := self._extras):
            return self._summed(self._problem.sizes[:, None])[:, 0]
        types = extras.type_sizes.shape[1]
        amounts = self._by_task(extras.amounts_by_operator, extras.extra_amounts, operators)
        if between := extras.changeovers:
            sizes = between.following(between.sizes, self._sequence, self.station_of)
            amounts[:, :types] += sizes[:, None]
        sums, fit = self._summed(amounts), self._problem.fit
        if not fit.safety:
            return sums[:, :types].max(axis=1)
        variances = sums[:, types : 2 * types]
        roots = np.sqrt(float(fit.safety) * variances)
        margins = np.ceil(roots).astype(np.int64)
        # Only next to a whole number could a float decide wrongly.
        for index in map(tuple, np.argwhere(abs(roots - np.rint(roots)) < 1e-12 * roots)):
            margins[index] = fit.steps_needed(0, int(variances[index]))
        return (sums[:, :types] + margins).max(axis=1)

    def parallel(self, operators: Ints) -> Ints:
        """The fewest stations that hold each place, or else the most that it may have."""
        fit = self._problem.fit
        if fit.parallel == 1:
            return np.ones(self._count, np.int64)
        return np.clip(-(-self.needs(operators) // fit.size), 1, fit.parallel)

    def best_operators(self) -> Ints:
        staff, fit = self._extras and self._extras.staff, self._problem.fit
        assert staff
        needs = np.array([self.needs(np.full(self._count, one)) for one in range(len(staff))])
        parallel = np.maximum(1, -(-needs // fit.size))
        is_unable = self._summed((~staff.able).T.astype(np.int64)).T > 0
        misfits = is_unable | (parallel > np.minimum(fit.parallel, staff.counts[:, None]))
        wages = parallel * (1 + 100 * staff.costs[:, None] / max(1, staff.costs.max()))
        penalties = _MISFIT * misfits + wages + 0.01 * needs / fit.size
        return staff.assign(penalties, np.minimum(parallel, fit.parallel))
