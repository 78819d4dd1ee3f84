"""Changeovers and counted changes, in integers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dlbp.base.errors import InputError
from dlbp.base.exact_numbers import Exact
from dlbp.product.changeovers import value_in
from dlbp.product.instance import Instance
from dlbp.search.arrays import Ints

FORWARD, BACKWARD = range(2)
_MOST_CLASSES = 2500


def values_by_column(instance: Instance, columns: Sequence[str]) -> Ints:
    """For each task and column, the number of its value."""
    table = np.zeros((len(instance), len(columns)), np.int64)
    for index, column in enumerate(columns):
        numbers: dict[frozenset[str], int] = {}
        table[:, index] = [
            numbers.setdefault(value_in(t, column), len(numbers)) for t in instance.tasks
        ]
    return table


def amounts_of(instance: Instance) -> list[Exact]:
    """The different times, of which `Changeovers.of` wants the whole steps."""
    tables = dict(instance.changeover), instance.setups.forward, instance.setups.backward
    return sorted({time for own in tables for time in own.values() if time})


@dataclass(frozen=True, eq=False)
class Changeovers:
    """Tasks of one class have the same.

    `sizes` and `times` are by direction, class and next class.
    """

    classes: Ints
    sizes: Ints
    times: Ints

    @classmethod
    def of(cls, instance: Instance, sizes: Ints, times: Ints) -> "Changeovers":
        values = values_by_column(instance, list(dict(instance.changeover)))
        paired, numbers = np.zeros(len(instance), np.int64), instance.numbers
        for id in instance.setups.tasks:
            paired[numbers[id]] = numbers[id] + 1
        rows, classes = np.unique(np.column_stack((paired, values)), axis=0, return_inverse=True)
        if len(rows) > _MOST_CLASSES:
            raise InputError(
                f"{instance.name}: {len(rows):,} tasks differ in their changeovers; the limit is "
                f"{_MOST_CLASSES:,}"
            )
        classes, index = classes.ravel(), {time: k for k, time in enumerate(amounts_of(instance))}
        steps, tables = np.stack((sizes, times)), np.zeros((2, 2, len(rows), len(rows)), np.int64)
        for own, (_, time) in zip(rows.T[1:], instance.changeover, strict=True):
            if time:
                tables += steps[:, index[time], None, None, None] * (own != own[:, None])
        for direction, by_pair in enumerate((instance.setups.forward, instance.setups.backward)):
            pairs = np.array([(numbers[a], numbers[b]) for a, b in by_pair], int).reshape(-1, 2)
            first, second = classes[pairs.T]
            tables[:, direction, first, second] += steps[:, [index[t] for t in by_pair.values()]]
        return cls(classes, *tables)

    def among(self, tasks: Ints) -> "Changeovers":
        kept, classes = np.unique(self.classes[tasks], return_inverse=True)
        return Changeovers(classes, *(own[:, kept][:, :, kept] for own in (self.sizes, self.times)))

    @property
    def turned(self) -> "Changeovers":
        return replace(
            self, sizes=self.sizes.transpose(0, 2, 1), times=self.times.transpose(0, 2, 1)
        )

    def following(self, table: Ints, sequence: Ints, station_of: Ints) -> Ints:
        """For each task, the entry of `sizes` or `times` that leads to its station's next task."""
        ordered = sequence[np.argsort(station_of[sequence], kind="stable")]
        is_last = np.append(np.diff(station_of[ordered]) != 0, True)
        following = np.roll(ordered, -1)
        following[is_last] = ordered[np.roll(is_last, 1)]
        found = np.zeros(len(self.classes), np.int64)
        found[ordered] = table[is_last.astype(int), self.classes[ordered], self.classes[following]]
        return found

    def longest(self, table: Ints) -> Ints:
        """For each task, the most that can follow it."""
        return table.max(axis=(0, 2))[self.classes]
