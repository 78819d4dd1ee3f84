"""Which search runs when, and with what share of the work. Nothing else decides that.

`SEARCHES` has those that work in slices, and so share a core. Each has shares for three *roles*: in
the dynamic program of `exact`, as a scout of a tuned colony, and in the search for a first line. In
each role the first share that applies counts. `TURNS` then says how the cores of `exact` go from
the dynamic program to the searches that need a core to themselves.

`benchmarks/ablation.py` switches off any of them by its name.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from dlbp.models.cpsat import MOST_ASSIGNMENTS
from dlbp.models.dp import scope
from dlbp.results.objectives import DEMAND, HAZARD, MOVES, OPERATOR_COST, PROFIT, STATIONS
from dlbp.search.slices import Scheduler, Slice
from dlbp.search.traits import ADD_TIME, SUMMED_CAPACITY, Trait
from dlbp.solving import searches
from dlbp.solving.searches import Situation

Condition = Callable[[Situation], bool]
# Delays, in the work of a search with the share 1.
FIRST, LAST = -math.inf, math.inf
# Small problems are proved within this much work, before the other searches are worth setting up.
_QUICK_PROOFS = 200_000
# Within so much work of the bees, they mostly reach the optimum of a small product alone.
_QUICK_WINS = 8_000_000
# Work before the first bee flies, for 25 tasks: enough to settle a small product outright.
_HEAD_START = 1_000_000
_MOST_MEMORY_OF_A_SCOUT = 2**30 * 0.8
_ANY = SUMMED_CAPACITY & ~Trait.CONSTRAINTS


def always(_: Situation) -> bool:
    return True


def counts_stations_only(now: Situation) -> bool:
    return now.goal.counted == {STATIONS}


def is_plain_count(now: Situation) -> bool:
    return counts_stations_only(now) and not now.problem.extras


def is_led_by_stations(now: Situation) -> bool:
    return now.goal.kind == "lexicographic" and now.goal.used[0] == STATIONS


def is_led_by_general_counts(now: Situation) -> bool:
    """Increments alone are better avoided outright, by a relaxation."""
    has_extras = bool(now.problem.extras) and now.problem.traits != Trait.SLOWED
    return has_extras and bool(scope.leading_counts(now.goal))


def is_smoothed(now: Situation) -> bool:
    return scope.can_smooth(now.problem, now.goal)


def is_small(now: Situation) -> bool:
    return len(now.problem) <= scope.SMALL


def is_huge(now: Situation) -> bool:
    """Then setting a search up takes seconds."""
    return len(now.problem) > 5000


def is_first_worker(now: Situation) -> bool:
    return now.worker == 0


def is_last_worker(now: Situation) -> bool:
    return now.worker == now.workers - 1


def has_extras(now: Situation) -> bool:
    return bool(now.problem.extras)


def is_long_and_general(now: Situation) -> bool:
    """There the general station search finds lines that no walk or repair does."""
    return has_extras(now) and len(now.problem) > 200 and now.problem.traits != Trait.SLOWED


def moves_matter(now: Situation) -> bool:
    extras = now.problem.extras
    is_limited = extras is not None and extras.most_moves is not None
    return is_limited or (MOVES in now.goal.counted and now.goal.kind != "pareto")


def are_moves_traded(now: Situation) -> bool:
    is_limited = now.problem.extras is not None and now.problem.extras.most_moves is not None
    return is_limited or not is_led_by_stations(now)


def scouts_for_labels(now: Situation) -> bool:
    """Label passes are not random, so a second colony would only repeat them. They are cubic in
    the tasks when many are ready at once.
    """
    return is_first_worker(now) and len(now.problem) <= 500 and not is_plain_count(now)


class Share(NamedTuple):
    work: float
    when: Condition = always
    # Of the memory limit.
    memory: float = 0.25
    delay: float = 0
    # A scout's share once the bees have had their quick wins.
    later: float = 0


class Search(NamedTuple):
    name: str
    start: Callable[[Situation], Iterator[Slice]]
    enforces: Trait
    serves: Condition = always
    most_tasks: float = math.inf
    exact: tuple[Share, ...] = ()
    scout: tuple[Share, ...] = ()
    first_line: tuple[Share, ...] = ()
    # Whether a colony that runs beside the dynamic program has it as a scout too.
    beside_exact: bool = False


SEARCHES = (
    Search(
        "stations",
        searches.stations,
        scope.GENERAL_STATIONS,
        serves=lambda now: now.scoreboard.best.costs.stations > 1,
        exact=(
            Share(20, is_plain_count, memory=1),
            Share(
                2,
                lambda now: (
                    is_long_and_general(now) and moves_matter(now) and are_moves_traded(now)
                ),
            ),
            Share(20, lambda now: counts_stations_only(now) or is_led_by_general_counts(now)),
            Share(1, lambda now: not is_led_by_stations(now)),
            # The real problem's other searches do the smoothing meanwhile.
            Share(60, lambda now: now.is_neighbour),
            Share(4),
        ),
        scout=(
            Share(100, counts_stations_only),
            Share(
                1,
                lambda now: (
                    is_long_and_general(now) and moves_matter(now) and are_moves_traded(now)
                ),
            ),
            Share(100, lambda now: is_long_and_general(now) and is_led_by_stations(now)),
            Share(10, is_led_by_general_counts),
            Share(4, is_led_by_stations),
            Share(0.3),
        ),
        first_line=(
            Share(50, lambda now: bool(now.problem.traits & ADD_TIME), 1),
            Share(5, memory=1),
        ),
    ),
    Search(
        "cheap operators",
        searches.cheap_operators,
        scope.GENERAL_STATIONS,
        serves=lambda now: OPERATOR_COST in now.goal.used and not is_led_by_stations(now),
        exact=(Share(1, is_small), Share(20)),
        scout=(Share(1, is_small), Share(10)),
        beside_exact=True,
    ),
    Search(
        "subassemblies",
        searches.subassemblies,
        scope.SUBASSEMBLIES,
        serves=lambda now: Trait.WAYS in now.problem.traits and is_led_by_stations(now),
        exact=(Share(200, memory=0.5),),
        scout=(Share(200, is_first_worker),),
    ),
    Search(
        "cuts",
        searches.cuts,
        scope.CUTS,
        serves=lambda now: is_first_worker(now) and is_led_by_stations(now),
        most_tasks=200,
        exact=(
            Share(600, lambda now: now.workers > 1, memory=1, delay=750_000),
            Share(20, counts_stations_only, memory=1, delay=1_500_000),
            Share(4, delay=7_500_000),
        ),
        scout=(Share(1000, counts_stations_only, delay=150_000),),
    ),
    Search(
        "labels",
        searches.labels,
        scope.GENERAL_LABELS,
        exact=(
            Share(1, is_plain_count, memory=1, delay=LAST),
            Share(1, is_smoothed, memory=0.5),
            Share(1, memory=0.75),
        ),
        scout=(
            # A wide pass finds what no move leads to.
            Share(
                0.5,
                lambda now: scouts_for_labels(now) and is_small(now) and now.workers > 1,
                0.75,
                later=30,
            ),
            Share(0.5, scouts_for_labels, memory=0.75),
        ),
        first_line=(Share(1, lambda now: is_first_worker(now) and not is_huge(now), memory=1),),
    ),
    Search(
        "smoothing",
        searches.smoothing,
        scope.SMOOTHING,
        serves=is_smoothed,
        exact=(Share(20, memory=0.5, delay=_QUICK_PROOFS),),
        scout=(
            Share(1, is_small, delay=3 * _QUICK_WINS),
            # Rules leave a walk few moves, while they hardly slow a pass down.
            Share(15, lambda now: Trait.RULES in now.problem.traits),
            Share(1),
        ),
        beside_exact=True,
    ),
    Search(
        "orders",
        searches.orders,
        SUMMED_CAPACITY,
        serves=lambda now: not now.goal.counted.isdisjoint((HAZARD, DEMAND)),
        exact=(
            Share(1, lambda now: now.goal.led_by_positions, delay=FIRST),
            Share(1, delay=2 * _QUICK_PROOFS),
        ),
        # The ends of the front.
        scout=(
            Share(1, lambda now: now.goal.kind == "pareto" and is_first_worker(now), delay=FIRST),
        ),
    ),
    Search(
        "relaxations",
        lambda now: searches.relaxations(now, dynamic_program),
        _ANY,
        serves=has_extras,
        exact=(
            Share(30, lambda now: Trait.OPTIONAL in now.problem.traits, delay=_QUICK_PROOFS / 3),
            Share(
                2,
                lambda now: is_long_and_general(now) and is_led_by_general_counts(now),
                delay=5 * _QUICK_PROOFS,
            ),
            Share(10, is_last_worker, delay=_QUICK_PROOFS),
        ),
        scout=(
            Share(
                50, lambda now: is_long_and_general(now) and Trait.OPTIONAL in now.problem.traits
            ),
            Share(2, lambda now: is_last_worker(now) or not now.is_timed),
        ),
        first_line=(Share(5, lambda now: Trait.OPTIONAL in now.problem.traits),),
    ),
    Search(
        "rebalancing windows",
        searches.rebalancing_windows,
        scope.GENERAL_STATIONS,
        serves=lambda now: moves_matter(now) and not is_small(now),
        exact=(Share(20, are_moves_traded), Share(4, delay=5 * _QUICK_PROOFS)),
        scout=(Share(100, are_moves_traded), Share(20)),
        first_line=(Share(10, lambda now: not is_huge(now) or are_moves_traded(now)),),
        beside_exact=True,
    ),
    Search(
        "repairs",
        searches.repairs,
        scope.PENALTY_WALK,
        serves=has_extras,
        scout=(Share(5, is_long_and_general), Share(30)),
        first_line=(Share(1, is_huge, delay=10**8), Share(1)),
        beside_exact=True,
    ),
    Search(
        "walks from today",
        searches.walks_from_today,
        scope.PENALTY_WALK,
        serves=lambda now: Trait.CURRENT in now.problem.traits,
        most_tasks=300,
        scout=(Share(10),),
        beside_exact=True,
    ),
)


def _chosen(now: Situation, role: str) -> Iterator[tuple[Iterator[Slice], Share]]:
    for search in SEARCHES:
        is_able = now.problem.suits(search.enforces) and len(now.problem) <= search.most_tasks
        is_needless = role == "scout" and now.is_beside_exact and not search.beside_exact
        if search.name in now.without or is_needless or not is_able or not search.serves(now):
            continue
        if share := next((one for one in getattr(search, role) if one.when(now)), None):
            own = replace(now, memory=int(share.memory * now.memory), role=role)
            yield search.start(own), share


def _scheduled(now: Situation, role: str) -> Scheduler:
    scheduler = Scheduler()
    for search, share in _chosen(now, role):
        scheduler.add(search, share.work, -share.work * share.delay)
    return scheduler


def dynamic_program(now: Situation) -> Iterator[int]:
    """Once the smoothness is proved, all that is left is a label search among those lines."""
    scoreboard, scheduled = now.scoreboard, _scheduled(now, "exact").run()
    for work in scheduled:
        yield work
        if scoreboard.cuts:
            break
    del scheduled
    if scoreboard.cuts and "labels" not in now.without:
        yield from searches.labels_among_cuts(replace(now, memory=now.memory * 3 // 4))


def first_line_searches(now: Situation) -> Iterator[int]:
    return _scheduled(replace(now, memory=min(now.memory, 2**29)), "first_line").run()


def scouts(now: Situation) -> Scheduler:
    scheduler, head_start = Scheduler(), _HEAD_START * (25 / len(now.problem)) ** 2
    now = replace(now, memory=int(min(now.memory, _MOST_MEMORY_OF_A_SCOUT)))
    for search, share in _chosen(now, "scout"):
        scheduler.add(search, share.work, -share.work * share.delay if share.delay else head_start)
        if share.later:
            scheduler.raise_share(search, share.later, _QUICK_WINS)
    return scheduler


def suits_cpsat(now: Situation) -> bool:
    """In tasks x stations. Beyond 1,000 it proves nothing but the number of stations."""
    size = len(now.problem) * now.scoreboard.best.costs.stations
    if now.problem.traits & ADD_TIME:
        return size <= 150
    return size <= (MOST_ASSIGNMENTS // 4 if counts_stations_only(now) else 1000)


def suits_selections(now: Situation) -> bool:
    """The tasks that are done must form a plain problem."""
    goal, problem = now.goal, now.problem
    is_led_by_profit = goal.kind == "lexicographic" and goal.used[0] == PROFIT and not goal.limits
    is_plain = problem.suits(Trait.OPTIONAL | Trait.PROFIT | Trait.EITHER_OR)
    return is_led_by_profit and is_plain and len(problem) <= 400 and not now.scoreboard.proved


def needs_bees(now: Situation) -> bool:
    """Where no walk is to be had, they save no station that the station search would not."""
    return now.problem.suits(scope.PENALTY_WALK) and not scope.has_plain_stations(now.problem)


def has_two_ends(now: Situation) -> bool:
    """Whether the search for the fewest stations has work for two cores."""
    general = Trait.CHANCE | Trait.PARALLEL | Trait.LIMITS | Trait.TYPES | ADD_TIME
    lists = (*scope.PLAIN_STATIONS, general)
    return counts_stations_only(now) and any(map(now.problem.suits, lists))


class Turn(NamedTuple):
    """A search has a core for this `part` of the time left, but for at `most` so many seconds."""

    search: str
    part: float = 1
    most: float = math.inf
    when: Condition = always
    work: float = math.inf


TURNS = {
    "alone": (
        Turn("program", work=4_000_000),
        Turn("selections", 0.4, 60, suits_selections),
        # With extras, the colony is where most good lines come from.
        Turn("colony", 0.35, 20, has_extras),
        Turn("colony", 0.1, 2, lambda now: not has_extras(now) and not counts_stations_only(now)),
        Turn("program", 0.75, 600),
        Turn("cpsat", 0.5, 600, suits_cpsat),
        Turn("program"),
        Turn("cpsat", when=suits_cpsat),
    ),
    "first": (Turn("program"), Turn("cpsat", when=suits_cpsat)),
    "second": (
        Turn("selections", 0.85, 120, suits_selections),
        Turn("colony", 0.3, 30, suits_cpsat),
        Turn("cpsat", 0.4, 600, suits_cpsat),
        Turn("colony"),
    ),
    "second, from the other end": (
        Turn("colony", 0.15, 10, needs_bees),
        Turn("program", 0.6, 60),
        Turn("cpsat", 0.3, 60, suits_cpsat),
        Turn("program"),
    ),
    "further": (Turn("cpsat", when=suits_cpsat),),
}
NAMES = (*(search.name for search in SEARCHES), "selections", "colony", "cpsat")
