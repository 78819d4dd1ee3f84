"""Today's line in integers, and the moves that a line needs."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.results.today import as_it_runs
from dlbp.search.arrays import Ints
from dlbp.search.line import LEFT


class Today(NamedTuple):
    """Each task's side as `Line.sides` has it, or LEFT without one; and its rank in the order."""

    stations: int
    sides: Ints
    ranks: Ints
    most_moves: int | None
    stays: NDArray[np.bool_]

    @classmethod
    def of(
        cls, instance: Instance, model: Model, most_moves: int | None, stay: Collection[str]
    ) -> "Today":
        """Tasks that `stay` bring a limit on moves, which makes searches track the matching."""
        placement, numbers = as_it_runs(instance, model), instance.numbers
        sides, ranks = np.full(len(instance), LEFT), np.zeros(len(instance), np.int64)
        back, station_of = set(placement.exit_side), placement.station_of
        for rank, task in enumerate(placement.sequence):
            sides[numbers[task]] = 2 * (station_of[task] - 1) + (task in back)
            ranks[numbers[task]] = rank
        if stay and most_moves is None:
            most_moves = len(instance)
        stays = np.array([id in stay for id in numbers])
        return cls(len(placement.stations), sides, ranks, most_moves, stays)

    @property
    def homes(self) -> Ints:
        """Each task's station today, or -1."""
        return self.sides >> 1

    def among(self, tasks: Ints) -> "Today":
        return self._replace(
            sides=self.sides[tasks], ranks=self.ranks[tasks], stays=self.stays[tasks]
        )

    def are_kept(self, station_of: Ints, formerly: Ints) -> bool:
        """Whether each task that must stay, and is done, is in its station under this matching."""
        tasks = np.flatnonzero(self.stays & (station_of >= 0))
        return bool((formerly[station_of[tasks]] == self.homes[tasks]).all())

    def match(self, station_of: Ints, places: int) -> tuple[int, Ints]:
        """The fewest moves, and the station of today that each place then is, or -1."""
        counted = (station_of >= 0) & (self.sides >= 0)
        # By rising place and falling home, so that a chain of rising homes has each place once.
        keys = station_of[counted] * self.stations + self.stations - 1 - self.homes[counted]
        pairs, pair_of, shared = np.unique(keys, return_inverse=True, return_counts=True)
        # One task that must stay outweighs all others.
        heavy = len(keys) + 1
        np.add.at(shared, pair_of[self.stays[counted]], heavy)
        news, olds = pairs // self.stations, self.stations - 1 - pairs % self.stations
        # A Fenwick tree over the homes, of the best chain that ends at each and its last pair.
        tree, before = [(0, -1)] * (self.stations + 1), []

        def best_below(end: int) -> tuple[int, int]:
            best = tree[0]
            while end:
                best, end = max(best, tree[end]), end & end - 1
            return best

        for pair, (old, tasks) in enumerate(zip(olds.tolist(), shared.tolist(), strict=True)):
            staying, last = best_below(old)
            before.append(last)
            node = old + 1
            while node <= self.stations:
                tree[node], node = max(tree[node], (staying + tasks, pair)), node + (node & -node)
        (staying, pair), formerly = best_below(self.stations), np.full(places, -1)
        while pair >= 0:
            formerly[news[pair]], pair = olds[pair], before[pair]
        return int(counted.sum()) - staying % heavy, formerly
