"""The station that is being filled, in plain Python."""

import operator
from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest

from dlbp.product.capacity import Capacity
from dlbp.search.arrays import Ints
from dlbp.search.extras import Extras


class OpenStation:
    """It knows all that must fit, but no rule. `amounts` are as `Extras.amounts`, for each task."""

    def __init__(self, fit: Capacity, extras: Extras, amounts: Ints) -> None:
        self._fit, self._limits, self._amounts = fit, extras.limits, amounts.tolist()
        self._types, self._variances = extras.type_sizes.shape[1], extras.variances.shape[1]
        self.clear()

    def clear(self) -> None:
        self._sums, self._kinds = [0] * len(self._amounts[0]), set[int]()
        self.stations = 1

    def _loads(self, sums: list[int]) -> Iterator[tuple[int, int]]:
        variances = sums[self._types : self._types + self._variances]
        return zip_longest(sums[: self._types], variances, fillvalue=0)

    def takes(self, task: int, stations: int) -> bool:
        sums, limits = list(map(operator.add, self._sums, self._amounts[task])), self._limits
        uses = sums[self._types + self._variances :]
        if limits.kinds[task]:
            counts = Counter(
                limits.limit_of[kind] for kind in self._kinds.union(limits.kinds[task])
            )
            uses += [counts[limit] for limit in range(len(uses), len(limits.most))]
        timely = all(self._fit.holds(*load, stations) for load in self._loads(sums))
        return timely and all(map(operator.le, uses, limits.most))

    def add(self, task: int) -> None:
        self._sums = list(map(operator.add, self._sums, self._amounts[task]))
        self._kinds.update(self._limits.kinds[task])
        if self._fit.parallel > 1:
            needed = max(self._fit.stations_for(*load) for load in self._loads(self._sums))
            self.stations = min(needed, self._fit.parallel)
