"""The limits on a station's totals and kinds, in integers."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dlbp.product.station_limits import Limit
from dlbp.product.task import Task
from dlbp.search.arrays import Ints, whole


@dataclass(frozen=True, eq=False)
class StationLimits:
    """`totals` has a column for each limit on a sum. Kinds are numbered through all limits on
    kinds: each task has its `kinds`, and each kind its `limit_of`. `most` has a value for each of
    the `stated` limits, those on sums first.
    """

    stated: tuple[Limit, ...]
    most: tuple[int, ...]
    totals: Ints
    kinds: tuple[tuple[int, ...], ...]
    limit_of: tuple[int, ...]

    @classmethod
    def of(cls, tasks: Sequence[Task], limits: Sequence[Limit]) -> "StationLimits":
        sums = [limit for limit in limits if limit.kind == "most_total"]
        counts = [limit for limit in limits if limit.kind == "most_kinds"]
        rows = [
            whole([one.most, *(t.attributes.amount(one.column) for t in tasks)])[0] for one in sums
        ]
        table = np.array(rows, np.int64).reshape(len(sums), len(tasks) + 1)
        numbers: dict[tuple[int, str], int] = {}
        kinds = tuple(
            tuple(
                numbers.setdefault((index, kind), len(numbers))
                for index, limit in enumerate(counts, len(sums))
                for kind in task.attributes.kinds(limit.column)
            )
            for task in tasks
        )
        most = (*table[:, 0].tolist(), *(int(limit.most) for limit in counts))
        return cls((*sums, *counts), most, table[:, 1:].T, kinds, tuple(i for i, _ in numbers))

    def among(self, tasks: Ints) -> "StationLimits":
        return replace(self, totals=self.totals[tasks], kinds=tuple(self.kinds[t] for t in tasks))

    def uses(self, tasks: Sequence[int] | Ints) -> list[int]:
        uses = self.totals[tasks].sum(axis=0).tolist() + [0] * (
            len(self.most) - self.totals.shape[1]
        )
        for kind in {kind for task in tasks for kind in self.kinds[task]}:
            uses[self.limit_of[kind]] += 1
        return uses

    def hold(self, tasks: Sequence[int] | Ints) -> bool:
        return not self.most or all(map(operator.le, self.uses(tasks), self.most))
