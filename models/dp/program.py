"""The dynamic program as a whole: which of its searches run, and with what share of the work."""

from collections.abc import Iterator

import numpy as np

from dlbp.models.dp.label_search import search_labels
from dlbp.models.dp.load_search import LoadSearch, applies
from dlbp.models.dp.order_search import search_orders
from dlbp.models.dp.ruled_search import leads
from dlbp.models.dp.station_search import StationSearch
from dlbp.models.relaxation import Relaxation, relaxations
from dlbp.results.objectives import STATIONS
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.slices import Scheduler
from dlbp.search.traits import Trait

# Small problems are proved within this much work, before the other searches are worth setting up.
_QUICK_WINS = 200_000
_SHARE_OF_LOADS, _SHARE_OF_RELAXATION = 20, 10
_WORK_FOR_A_SET = 30_000


def dynamic_program(
    scoreboard: Scoreboard,
    memory: int,
    seed: int,
    worker: tuple[int, int] = (0, 1),
    *,
    leap: bool = False,
    alone: bool = True,
) -> Iterator[int]:
    """Unless it is `alone`, another worker looks for good lines while this one proves."""
    generator = np.random.default_rng([seed, worker[0]])
    if scoreboard.goal.counted == {STATIONS} and not scoreboard.problem.extras:
        yield from StationSearch(scoreboard, memory, generator).steps(*worker)
        yield from search_labels(scoreboard, memory, leap=leap)
        return
    if scoreboard.goal.led_by_positions:
        yield from search_orders(scoreboard, scoreboard.clock)
    loads = LoadSearch(scoreboard, memory // 2, generator)
    for_labels = memory // 2 if applies(scoreboard.problem, scoreboard.goal) else memory * 3 // 4
    stations = StationSearch(scoreboard, memory // 4, generator).steps(*worker)
    smooth = loads.steps(proof_share=3 if alone else 20)
    orders = (
        iter(())
        if scoreboard.goal.led_by_positions
        else search_orders(scoreboard, scoreboard.clock)
    )
    searches = Scheduler({stations: _share_of_stations(scoreboard)})
    searches.add(search_labels(scoreboard, for_labels, leap=leap))
    searches.add(smooth, _SHARE_OF_LOADS, -_SHARE_OF_LOADS * _QUICK_WINS)
    searches.add(orders, 1, -2 * _QUICK_WINS)
    if scoreboard.problem.extras and worker[0] == worker[1] - 1:
        plain = relax(scoreboard, memory // 4, seed)
        searches.add(plain, _SHARE_OF_RELAXATION, -_SHARE_OF_RELAXATION * _QUICK_WINS)
    for work in searches.run():
        yield work
        if loads.cuts:
            break
    if loads.cuts:
        del searches
        yield from search_labels(scoreboard, memory * 3 // 4, leap=leap, cuts=loads.cuts)


def relax(scoreboard: Scoreboard, memory: int, seed: int) -> Iterator[int]:
    """The plain problems next to one with extras. Where the load search works, it does better."""
    several = Trait.PARTIAL in scoreboard.problem.traits
    for plain in relaxations(scoreboard, applies(scoreboard.problem, scoreboard.goal)):
        work = 0
        for done in dynamic_program(plain, memory, seed, alone=False):
            plain.report_bounds()
            yield done
            work += done
            if plain.solved or (several and work > _WORK_FOR_A_SET * len(plain.problem)):
                break
        plain.report_bounds()


def _share_of_stations(scoreboard: Scoreboard) -> int:
    goal = scoreboard.goal
    if goal.counted == {STATIONS} or leads(scoreboard.problem, goal):
        return 20
    if goal.criteria[0] != "stations":
        return 1
    # The real problem's other searches do the smoothing meanwhile.
    return 60 if isinstance(scoreboard, Relaxation) else 4
