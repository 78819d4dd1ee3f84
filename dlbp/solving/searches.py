"""Starts each search of the `portfolio`. They are imported late, since numba takes time to load."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any

import numpy as np

from dlbp.models.dp import scope
from dlbp.results.goal import Goal
from dlbp.search.problem import Problem
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.slices import Scheduler, Slice
from dlbp.search.traits import Trait
from dlbp.solving.request import Budget

# Work for each task, where a relaxation is one of several.
_WORK_FOR_A_SELECTION = 12_000


@dataclass(frozen=True)
class Situation:
    """All that decides whether a search runs, and all that it needs."""

    scoreboard: Scoreboard
    generator: np.random.Generator
    memory: int
    # This worker's number, among those that run the same searches.
    worker: int = 0
    workers: int = 1
    # The names of searches that are switched off.
    without: frozenset[str] = frozenset()
    role: str = "exact"
    # Otherwise the result must not depend on the clock.
    is_timed: bool = False
    # Whether another core looks for good lines, while this one proves.
    has_help: bool = False
    # Of a colony: whether the dynamic program runs beside it.
    is_beside_exact: bool = False
    # Whether the problem only stands in for the real one.
    is_neighbour: bool = False

    @classmethod
    def of(cls, scoreboard: Scoreboard, budget: Budget, worker: int = 0) -> "Situation":
        generator = np.random.default_rng([budget.seed, worker])
        return cls(scoreboard, generator, budget.memory, worker, without=budget.without)

    @property
    def problem(self) -> Problem:
        return self.scoreboard.problem

    @property
    def goal(self) -> Goal:
        return self.scoreboard.goal


def stations(now: Situation) -> Iterator[Slice]:
    from dlbp.models.dp.stations.search import search_stations

    return search_stations(now.scoreboard, now.memory, now.generator, (now.worker, now.workers))


def cheap_operators(now: Situation) -> Iterator[Slice]:
    from dlbp.models.dp.stations.search import search_cheap_operators

    return search_cheap_operators(now.scoreboard, now.memory, now.generator)


def subassemblies(now: Situation) -> Iterator[Slice]:
    from dlbp.models.dp.subassemblies import SubassemblySearch, is_pure_graph

    is_pure = is_pure_graph(now.problem)
    return SubassemblySearch(now.scoreboard, now.memory).steps() if is_pure else iter(())


def cuts(now: Situation) -> Iterator[Slice]:
    from dlbp.models.dp.stations.by_cuts import fewest_stations_by_cuts

    search = fewest_stations_by_cuts(now.scoreboard, now.memory)
    return takewhile(lambda _: not now.scoreboard.proved, search)


def labels(now: Situation) -> Iterator[Slice]:
    from dlbp.models.dp.labels.search import search_labels

    widens = now.is_timed and (now.role == "exact" or len(now.problem) <= scope.SMALL)
    return search_labels(now.scoreboard, now.memory, widen_to_time=widens)


def labels_among_cuts(now: Situation) -> Iterator[int]:
    from dlbp.models.dp.labels.search import search_labels

    scoreboard = now.scoreboard
    return search_labels(scoreboard, now.memory, widen_to_time=now.is_timed, cuts=scoreboard.cuts)


def smoothing(now: Situation) -> Iterator[Slice]:
    from dlbp.models.dp.smoothing.search import SmoothingSearch

    search = SmoothingSearch(now.scoreboard, now.memory, now.generator, "cuts" not in now.without)
    if now.role == "exact":
        return search.steps(proof_share=20 if now.has_help else 3)
    # Prices are found once, and shared on the scoreboard.
    return search.steps(price=not now.is_beside_exact and (now.worker == 0 or not now.is_timed))


def orders(now: Situation) -> Iterator[Slice]:
    from dlbp.heuristics.construction.from_orders import bounds_and_lines_from_orders

    return bounds_and_lines_from_orders(now.scoreboard)


def relaxations(now: Situation, solve: Callable[[Situation], Iterator[int]]) -> Iterator[Slice]:
    """The simpler problems next to one with extras. Where smoothing works, it does better.

    Of several, each gets a short run, and then the one that gave the best line goes on.
    """
    from dlbp.models.preprocessing.relaxations import relaxations

    beside = replace(now, worker=0, workers=1, is_timed=False, has_help=True, is_neighbour=True)
    most_work, favourite = math.inf, iter(list[int]())
    if Trait.OPTIONAL in now.problem.traits:
        most_work = _WORK_FOR_A_SELECTION * len(now.problem)

    def steps(simpler: Any) -> Iterator[int]:
        for done in solve(replace(beside, scoreboard=simpler)):
            simpler.report_bounds()
            yield done
            if simpler.solved:
                break
        simpler.report_bounds()

    searches = []
    for simpler in relaxations(now.scoreboard, scope.can_smooth(now.problem, now.goal)):
        search, before, work = steps(simpler), now.scoreboard.best, 0
        searches.append(search)
        while work < most_work and (done := next(search, None)) is not None:
            work += done
            yield done
        favourite = favourite if now.scoreboard.best is before else search
    if now.scoreboard.has_line:
        yield from favourite
    else:
        yield from Scheduler(dict.fromkeys(searches, 1)).run()


def rebalancing_windows(now: Situation) -> Iterator[Slice]:
    from dlbp.heuristics.tuned.rebalancing_windows import RebalancingWindows

    is_second = now.is_beside_exact or now.worker % 2 == 1
    return RebalancingWindows(now.scoreboard, now.generator, is_bold=is_second).steps()


def repairs(now: Situation) -> Iterator[Slice]:
    from dlbp.heuristics.tuned.penalty_neighbourhoods import repairs

    walks = repairs(now.scoreboard, now.generator)
    return walks.first_line() if now.role == "first_line" else walks.mend_drafts()


def walks_from_today(now: Situation) -> Iterator[Slice]:
    from dlbp.heuristics.tuned.penalty_neighbourhoods import repairs

    return repairs(now.scoreboard, now.generator).walks_from_today()
