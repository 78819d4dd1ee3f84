"""Scouts build whole lines, by passes of the dynamic program within a small memory."""

from collections.abc import Iterator

import numpy as np

from dlbp.goal import STATIONS
from dlbp.heuristics.tuned.vns import Features
from dlbp.models.dp.label_search import search_labels
from dlbp.models.dp.station_search import StationSearch
from dlbp.scoreboard import Scoreboard

_MEMORY = 200 * 2**20
# A label pass is cubic in the tasks when many are ready at once.
_MOST_TASKS_FOR_LABELS = 500
# Work before the first bee flies, for 25 tasks: enough to settle a small product outright.
_HEAD_START = 1_000_000


class Scouts:
    def __init__(
        self,
        board: Scoreboard,
        features: Features,
        generator: np.random.Generator,
        place: tuple[int, int],
    ) -> None:
        goal = board.goal
        self._board = board
        # Each search with its work for one unit of the bees', and the work that it is owed.
        self._shares: dict[Iterator[int], float] = {}
        stations_only = goal.used == (STATIONS,)
        if features.station_scouts:
            comes_first = goal.kind == "lexicographic" and goal.used[0] == STATIONS
            share = 100 if stations_only else 4 if comes_first else 0.3
            self._shares[StationSearch(board, _MEMORY, generator).steps(*place)] = share
        few = len(board.problem) <= _MOST_TASKS_FOR_LABELS
        # Label passes are not random, so a second colony would only repeat them.
        if features.label_scouts and few and not stations_only and place[0] == 0:
            self._shares[search_labels(board, _MEMORY)] = 0.5 if place[1] == 1 else 2
        self._owed = dict.fromkeys(self._shares, _HEAD_START * (25 / len(board.problem)) ** 2)

    def fly(self, work_of_bees: int) -> Iterator[int]:
        for search, share in self._shares.items():
            self._owed[search] += share * work_of_bees
            while self._owed[search] > 0 and (work := next(search, None)) is not None:
                self._owed[search] -= work
                yield work
