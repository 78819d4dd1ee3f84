"""The traits that each search enforces: every line that it builds obeys them.

They stand apart from the searches, so that the portfolio can be read without loading numba.
"""

from itertools import takewhile

from dlbp.results.goal import Goal
from dlbp.search.problem import Problem
from dlbp.search.traits import ADD_TIME, Trait

# What the open station checks for itself, whichever kernel fills it.
OPEN_STATION = Trait.RULES | Trait.TYPES | Trait.LIMITS | Trait.CHANCE

PLAIN_LABELS = Trait.EITHER_OR
GENERAL_LABELS = OPEN_STATION | Trait.EITHER_OR | Trait.U_LINE | Trait.SLOWED | Trait.PARALLEL
GENERAL_LABELS |= Trait.CURRENT | Trait.OPTIONAL | Trait.PROFIT
PENALTY_WALK = GENERAL_LABELS
GENERAL_LABELS |= ADD_TIME | Trait.CHANGES | Trait.WAYS | Trait.STAY

# Either one or the other: either-or groups have no mirror image, and so no exit side.
PLAIN_STATIONS = Trait.EITHER_OR, Trait.U_LINE
GENERAL_STATIONS = OPEN_STATION | Trait.EITHER_OR | Trait.U_LINE | Trait.SLOWED | Trait.PARALLEL
GENERAL_STATIONS |= Trait.CURRENT | ADD_TIME | Trait.CHANGES | Trait.STAY
BENCH = Trait.CHANGEOVERS | Trait.CHANGES | Trait.EITHER_OR | Trait.OPTIONAL | Trait.PROFIT
SUBASSEMBLIES = Trait.WAYS | Trait.OPTIONAL | Trait.EITHER_OR | Trait.PROFIT

SMOOTHING = OPEN_STATION | Trait.EITHER_OR
CUTS = Trait.NONE

# The objectives that the station search can minimise.
COUNTS = ("stations", "copies", "moves")


def has_plain_stations(problem: Problem) -> bool:
    return any(map(problem.suits, PLAIN_STATIONS))


def is_one_bench(problem: Problem, most_stations: float) -> bool:
    """Whether only the order is wanted, and nothing but precedence binds it."""
    depends_on_order = bool(problem.traits & (Trait.CHANGEOVERS | Trait.CHANGES))
    return most_stations == 1 and depends_on_order and problem.suits(BENCH)


def leading_counts(goal: Goal) -> tuple[str, ...]:
    """The first objectives of a priority, as far as the station search can minimise them."""
    if goal.kind == "pareto":
        return goal.priority if set(goal.priority) == {"stations", "moves"} else ()
    return tuple(takewhile(COUNTS.__contains__, goal.criteria))


def can_smooth(problem: Problem, goal: Goal) -> bool:
    leads = goal.kind == "lexicographic" and goal.priority[:2] == ("stations", "smoothness")
    return leads and problem.suits(SMOOTHING)


# Up to so many tasks, label windows mostly reach the optimum before smoothing windows would pay.
SMALL = 60
