"""What sets a problem apart from the plain one.

Two kinds of list name traits. Those here say for which a lower bound *stays valid*: it may ignore a
rule, since ignoring one only admits more lines. Those of `models.dp.scope` say which a search
*enforces*. A new trait is in neither, so it switches everything off until each is argued for anew.
"""

from collections.abc import Callable
from enum import IntFlag, auto
from functools import wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


class Trait(IntFlag):
    NONE = 0
    EITHER_OR = auto()
    RULES = auto()
    # Several product types that must each fit, none of which is always the slowest.
    TYPES = auto()
    # Some tasks need not be done.
    OPTIONAL = auto()
    # Revenues and costs are an objective.
    PROFIT = auto()
    U_LINE = auto()
    SLOWED = auto()
    # A user's own, which only CP-SAT can see.
    CONSTRAINTS = auto()
    # On a station's totals, and on its kinds.
    LIMITS = auto()
    # A margin of safety, beyond the mean times that are the tasks' sizes.
    CHANCE = auto()
    # Today's line, and perhaps a limit on the moves.
    CURRENT = auto()
    PARALLEL = auto()
    # The tasks' times and sizes are then the least that any operator takes.
    OPERATORS = auto()
    # Times between a station's tasks.
    CHANGEOVERS = auto()
    # A count of the neighbours in the sequence that differ.
    CHANGES = auto()
    # One of several tasks is done. It comes with OPTIONAL.
    WAYS = auto()
    # Tasks that must be in the station that is matched to theirs of today.
    STAY = auto()

    @property
    def words(self) -> str:
        own = self & ~Trait.OPTIONAL if Trait.WAYS in self else self
        return " or ".join(word for trait, word in _WORDS.items() if trait in own)


# These only forbid lines, and leave the four objectives of the others as they are.
ONLY_FORBID = Trait.EITHER_OR | Trait.RULES | Trait.TYPES | Trait.CONSTRAINTS
ONLY_FORBID |= Trait.LIMITS | Trait.CHANCE | Trait.CURRENT | Trait.CHANGES | Trait.STAY
# These make stations longer than their tasks' own sizes.
ADD_TIME = Trait.OPERATORS | Trait.CHANGEOVERS
# With these, a station holds at most one capacity of the tasks' own sizes.
ONE_CAPACITY = ONLY_FORBID | Trait.OPTIONAL | Trait.PROFIT | Trait.U_LINE | Trait.SLOWED
ONE_CAPACITY |= ADD_TIME | Trait.WAYS
# With these, m stations together still hold at most m capacities, though one place may hold more.
SUMMED_CAPACITY = ONE_CAPACITY | Trait.PARALLEL


def holds_for(traits: Trait, otherwise: Callable[..., Any]) -> Callable[[Function], Function]:
    """For a function of a problem. If that has any other trait, `otherwise` answers instead."""

    def gate(function: Function) -> Function:
        @wraps(function)
        def gated(problem: Any, *more: Any) -> Any:
            return function(problem, *more) if problem.suits(traits) else otherwise(problem)

        return cast(Function, gated)

    return gate


_WORDS = {
    Trait.EITHER_OR: "either-or predecessors",
    Trait.RULES: "station rules",
    Trait.TYPES: "a mix",
    Trait.OPTIONAL: "--partial",
    Trait.U_LINE: "--layout u",
    Trait.SLOWED: "slowed_by",
    Trait.CONSTRAINTS: "constraints",
    Trait.LIMITS: "limits on a station",
    Trait.CHANCE: "--confidence",
    Trait.CURRENT: "--current",
    Trait.PARALLEL: "--parallel",
    Trait.STAY: "--stay",
    Trait.OPERATORS: "operators",
    Trait.CHANGEOVERS: "changeovers",
    Trait.CHANGES: "--count-changes",
    Trait.WAYS: "ways (takes_apart)",
}
