"""The variance of each task's time in a line."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from dlbp.base.exact_numbers import Exact
from dlbp.product.fuzzy import Triangular
from dlbp.product.instance import Instance
from dlbp.validation.work import time_by, variance_by

# For each product type, that of every task that it has.
Variances = dict[str, dict[str, Exact]]


def _of_triangle(time: Triangular) -> Exact:
    a, m, b = time
    return Fraction((a - m) ** 2 + (m - b) ** 2 + (a - b) ** 2, 36)


def variances_in(
    instance: Instance, paid: Iterable[tuple[str, str]], operators: Mapping[str, str]
) -> Variances:
    """`paid` has the increments, by the task and the one in its way."""
    variances: Variances = {kind: {} for kind in dict(instance.mix) or [""]}
    for kind, own in variances.items():
        for task in instance.tasks:
            if time := time_by(instance, task, kind, operators.get(task.id)):
                stated = variance_by(instance, task, operators.get(task.id))
                own[task.id] = _of_triangle(time) if stated is None else stated
        for id, other in paid:
            if id in own and other in own:
                own[id] += _of_triangle(dict(instance.task(id).slowed_by)[other])
    return variances
