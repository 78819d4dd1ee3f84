"""Scouts build whole lines, by passes of the dynamic program within a fixed memory."""

import math
from collections.abc import Iterator

import numpy as np

from dlbp.heuristics.tuned.penalty_neighbourhoods import repairs
from dlbp.heuristics.tuned.vns import WITHIN_REACH, Features
from dlbp.models.dp.label_search import search_labels
from dlbp.models.dp.load_search import LoadSearch
from dlbp.models.dp.order_search import search_orders
from dlbp.models.dp.program import relax
from dlbp.models.dp.ruled_search import leads
from dlbp.models.dp.station_search import StationSearch
from dlbp.results.objectives import STATIONS
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.slices import Scheduler, Slice
from dlbp.search.traits import Trait

_STATION_MEMORY, _LABEL_MEMORY = 200 * 2**20, 700 * 2**20
# A label pass is cubic in the tasks when many are ready at once.
_MOST_TASKS_FOR_LABELS = 500
_QUICK_WINS = 8_000_000
# Work before the first bee flies, for 25 tasks: enough to settle a small product outright.
_HEAD_START = 1_000_000


class Scouts(Scheduler):
    """Each search has its work for one unit of the bees'."""

    def __init__(
        self,
        scoreboard: Scoreboard,
        features: Features,
        generator: np.random.Generator,
        worker: tuple[int, int],
        timed: bool,
        memory: int,
    ) -> None:
        super().__init__()
        goal, head_start = scoreboard.goal, _HEAD_START * (25 / len(scoreboard.problem)) ** 2
        self._later_shares: dict[Iterator[Slice], float] = {}
        self._work_of_bees = 0
        stations_only = goal.counted == {STATIONS}
        if features.station_scouts:
            comes_first = goal.kind == "lexicographic" and goal.used[0] == STATIONS
            share = 100 if stations_only else 4 if comes_first else 0.3
            if leads(scoreboard.problem, goal):
                share = max(share, 10)
            stations = StationSearch(scoreboard, min(_STATION_MEMORY, memory // 4), generator)
            self.add(stations.steps(*worker), share, head_start)
        within_reach = len(scoreboard.problem) <= WITHIN_REACH
        few = len(scoreboard.problem) <= _MOST_TASKS_FOR_LABELS
        # Label passes are not random, so a second colony would only repeat them.
        if (
            features.label_scouts
            and few
            and (not stations_only or scoreboard.problem.extras)
            and worker[0] == 0
        ):
            search = search_labels(
                scoreboard, min(_LABEL_MEMORY, memory * 3 // 4), leap=timed and within_reach
            )
            self.add(search, 0.5, head_start)
            if within_reach and worker[1] > 1:
                # Once the bees have had their quick wins, a wide pass finds what no move leads to.
                self._later_shares[search] = 30
        if scoreboard.problem.extras:
            if features.station_scouts and (worker[0] == worker[1] - 1 or not timed):
                seed = int(generator.integers(2**31))
                self.add(relax(scoreboard, min(_STATION_MEMORY, memory // 4), seed), 2, head_start)
            self.add(repairs(scoreboard, generator).mend_drafts(), 30, head_start)
        if Trait.CURRENT in scoreboard.problem.traits:
            self.add(repairs(scoreboard, generator).walks_from_today(), 10, head_start)
        if features.loads:
            prices = features.station_scouts and (worker[0] == 0 or not timed)
            loads = LoadSearch(scoreboard, min(_STATION_MEMORY, memory // 4), generator)
            # On a small product the bees are mostly there before its passes would pay.
            credit = -3 * _QUICK_WINS if within_reach else head_start
            # Rules leave a walk few moves, while they hardly slow a pass down.
            is_ruled = Trait.RULES in scoreboard.problem.traits and not within_reach
            self.add(loads.steps(price=prices), 15 if is_ruled else 1, credit)
        if goal.kind == "pareto" and features.label_scouts and worker[0] == 0:
            # The ends of the front, before any bee flies.
            self.add(search_orders(scoreboard, scoreboard.clock), 0, math.inf)

    def fly(self, work_of_bees: int) -> Iterator[int]:
        self._work_of_bees += work_of_bees
        if self._work_of_bees > _QUICK_WINS:
            self.shares.update(self._later_shares)
        return self.catch_up(work_of_bees)
