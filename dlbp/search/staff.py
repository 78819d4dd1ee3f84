"""The operators who are available, in integers."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from dlbp.search.arrays import Ints

# The count of an operator of whom there are as many as any line could use.
UNLIMITED = 1 << 30


@dataclass(frozen=True, eq=False)
class Staff:
    """`able`, `times`, `sizes` and `variances` are by operator and task; the last two by type too.

    `costs` are in the steps of profit.
    """

    names: tuple[str, ...]
    counts: Ints
    costs: Ints
    able: NDArray[np.bool_]
    times: Ints
    sizes: Ints
    variances: Ints

    def __len__(self) -> int:
        return len(self.names)

    def among(self, tasks: Ints) -> "Staff":
        by_task = ("able", "times", "sizes", "variances")
        return replace(self, **{name: getattr(self, name)[:, tasks] for name in by_task})

    def least(self, values: Ints) -> Ints:
        """Over the operators who can do each task, part by part."""
        able = self.able | ~self.able.any(axis=0)
        return np.where(able[:, :, None], values, np.iinfo(np.int64).max).min(axis=0)

    def most(self, values: Ints) -> Ints:
        return np.maximum(self.least(values), (values * self.able[:, :, None]).max(axis=0))

    def used(self, operators: Ints, parallel: Ints) -> Ints:
        return np.bincount(operators, parallel, len(self)).astype(np.int64)

    def assign(self, penalties: NDArray[np.floating], parallel: Ints) -> Ints:
        """An operator for each place, of the least sum. Both tables are by operator and place.

        Where the counts do not allow it, some operator is used too often.
        """
        chosen, places = penalties.argmin(axis=0), np.arange(penalties.shape[1])
        if (self.used(chosen, parallel[chosen, places]) <= self.counts).all():
            return chosen
        from scipy.optimize import linear_sum_assignment

        # Places of several stations are rare, so each is first given one of its operator.
        counts = np.minimum(self.counts, len(places))
        for _ in range(3):
            units = np.repeat(np.arange(len(self)), np.maximum(0, counts))
            rows, columns = linear_sum_assignment(penalties[units])
            chosen[columns] = units[rows]
            beyond = self.used(chosen, parallel[chosen, places]) - self.counts
            if beyond.max() <= 0:
                break
            counts = counts - np.maximum(0, beyond + 1) // 2
        return chosen
