"""The variance of each task's time in a line."""

import math
from collections.abc import Sequence
from fractions import Fraction

from dlbp.base.exact_numbers import Exact
from dlbp.product.fuzzy import Triangular
from dlbp.product.instance import Instance

# For each product type, that of every task that it has.
Variances = dict[str, dict[str, Exact]]


def _of_triangle(time: Triangular) -> Exact:
    a, m, b = time
    return Fraction((a - m) ** 2 + (m - b) ** 2 + (a - b) ** 2, 36)


def variances_in(instance: Instance, sequence: Sequence[str]) -> Variances:
    position = {task: index for index, task in enumerate(sequence)}
    variances: Variances = {kind: {} for kind in dict(instance.mix) or [""]}
    for kind, own in variances.items():
        for task in instance.tasks:
            if task.id not in position or not (time := task.time_for(kind)):
                continue
            stated = task.variance if task.deviation is None else task.deviation * task.deviation
            own[task.id] = (_of_triangle(time) if stated is None else stated) + sum(
                _of_triangle(extra)
                for other, extra in task.slowed_by
                if position.get(other, math.inf) > position[task.id]
                and instance.task(other).time_for(kind)
            )
    return variances
