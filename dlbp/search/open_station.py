"""The station that is being filled, in plain Python. Its twin is `kernels.open_station`."""

import operator
from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest

from dlbp.product.capacity import Capacity
from dlbp.search.arrays import Ints
from dlbp.search.extras import Extras


class OpenStation:
    """`amounts` are as `Extras.amounts`, for each task. `stations` is what its tasks need."""

    def __init__(self, fit: Capacity, extras: Extras, amounts: Ints) -> None:
        self._fit, self._extras, self._amounts = fit, extras, amounts.tolist()
        self._types, self._variances = extras.type_sizes.shape[1], extras.variances.shape[1]
        self.clear()

    def clear(self) -> None:
        self._sums, self._kinds = [0] * len(self._amounts[0]), set[int]()
        self.tasks: list[int] = []
        self.stations = 1

    def _changeovers(self, last: int) -> int:
        """If the station ended with this task."""
        if not (between := self._extras.changeovers) or not self.tasks:
            return 0
        classes = between.classes[[*self.tasks, last] if last != self.tasks[-1] else self.tasks]
        forward, backward = between.sizes
        return int(forward[classes[:-1], classes[1:]].sum() + backward[classes[-1], classes[0]])

    def _loads(self, sums: list[int], last: int) -> Iterator[tuple[int, int]]:
        sizes = sums[: self._types]
        if between := self._changeovers(last):
            sizes = [size + between for size in sizes]
        variances = sums[self._types : self._types + self._variances]
        return zip_longest(sizes, variances, fillvalue=0)

    def has_room(self, task: int, stations: int) -> bool:
        """Whether its time and the limits would hold with this task, whatever the rules."""
        sums, limits = list(map(operator.add, self._sums, self._amounts[task])), self._extras.limits
        if not all(self._fit.holds(*load, stations) for load in self._loads(sums, task)):
            return False
        uses = sums[self._types + self._variances :]
        if limits.kinds[task]:
            kinds = self._kinds.union(limits.kinds[task])
            counts = Counter(limits.limit_of[kind] for kind in kinds)
            uses += [counts[limit] for limit in range(len(uses), len(limits.most))]
        return all(map(operator.le, uses, limits.most))

    def is_too_early(self, task: int, number: int) -> bool:
        """Whether the task is allowed only in a station after this `number`, counted from 1."""
        allowed = self._extras.allowed.get(task)
        return allowed is not None and (allowed.first_from(number) or 0) > number

    def may_join(self, task: int) -> bool:
        """An empty station takes any task: one that is too long gets several, or overruns it."""
        if not self.tasks:
            return True
        return self.has_room(task, self.stations) and not self._extras.clash([*self.tasks, task])

    def push(self, task: int) -> None:
        self.tasks.append(task)
        self._sums = list(map(operator.add, self._sums, self._amounts[task]))
        self._kinds.update(self._extras.limits.kinds[task])
        if self._fit.parallel > 1:
            needed = max(self._fit.stations_for(*load) for load in self._loads(self._sums, task))
            self.stations = min(needed, self._fit.parallel)
