"""The one table of objectives. Goals, results and reports loop over it."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from dlbp.base.exact_numbers import plain, show
from dlbp.product.instance import Instance
from dlbp.product.model import Model


class Objective(NamedTuple):
    """Values within the relative `tolerance` are equal. `sign` is -1 where more is better.

    One that not every problem has comes with an `option`.
    """

    symbol: str = ""
    tolerance: float = 0.0
    sign: int = 1
    option: str = ""


TABLE = {
    "stations": Objective("f1"),
    "smoothness": Objective("f2", 1e-9),
    "hazard": Objective("f3"),
    "demand": Objective("f4"),
    "profit": Objective(sign=-1, option="--partial"),
    "copies": Objective(option="--parallel"),
    "moves": Objective(option="--current"),
    "operator_cost": Objective(option="--operator-cost"),
    "work_content": Objective(option="operators, changeover times or ways"),
    "changes": Objective(option="--count-changes"),
    "weighted": Objective("f5", 1e-12),
}
ALL_OBJECTIVES = tuple(name for name in TABLE if name != "weighted")
COSTS = len(ALL_OBJECTIVES)
STATIONS, SMOOTHNESS, HAZARD, DEMAND, PROFIT, COPIES, MOVES = range(7)
OPERATOR_COST, WORK_CONTENT, CHANGES = range(7, COSTS)
# Those of every problem, and those that only some have.
OBJECTIVES, FURTHER = ALL_OBJECTIVES[:PROFIT], ALL_OBJECTIVES[PROFIT:]
SMOOTHNESS_TOLERANCE = TABLE["smoothness"].tolerance
WEIGHTED_TOLERANCE = TABLE["weighted"].tolerance


class Costs(NamedTuple):
    """The one vector that solvers work with: the table's objectives, where less is better."""

    stations: int
    smoothness: float
    hazard: int
    demand: float
    loss: float = 0
    copies: int = 0
    moves: int = 0
    operator_cost: float = 0
    work_content: float = 0
    changes: int = 0

    def shown(self, names: Collection[str]) -> "Objectives":
        pairs = zip(ALL_OBJECTIVES, self, strict=True)
        return Objectives.of({n: plain(TABLE[n].sign * cost) for n, cost in pairs if n in names})


class _Four(NamedTuple):
    stations: int
    smoothness: float
    hazard: int
    demand: float


class Objectives(_Four):
    """f1 to f4, always a tuple of four. The further ones are attributes: None unless they apply.

    Args:
        stations: Their number.
        smoothness: The root of the summed squared idle times.
        hazard: The sum of the positions of hazardous tasks.
        demand: The sum of all positions, each times its demand.

    Example:
        >>> print(dlbp.exact("apriori-8").best.objectives)
        (2, 0, 1, 2)
    """

    profit: float | None = None
    copies: int | None = None
    moves: int | None = None
    operator_cost: float | None = None
    work_content: float | None = None
    changes: int | None = None

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "Objectives":
        made = cls(*(values[name] + 0 for name in OBJECTIVES))._replace(
            smoothness=float(values["smoothness"])
        )
        vars(made).update({n: values[n] + 0 for n in FURTHER if values.get(n) is not None})
        return made

    def earning(self, profit: float | None) -> "Objectives":
        return Objectives.of(self.named() | {"profit": profit})

    def named(self) -> dict[str, float]:
        values = self._asdict() | vars(self)
        return {name: values[name] for name in usual_priority(values)}

    def __eq__(self, other: object) -> bool:
        further = not isinstance(other, Objectives) or vars(self) == vars(other)
        return tuple(self) == other and further

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def __str__(self) -> str:
        earned = "" if self.profit is None else f" at a profit of {show(self.profit)}"
        earned += "".join(f", {n} {show(v)}" for n, v in self.named().items() if n in FURTHER[1:])
        return "(" + ", ".join(show(value, 6) for value in self) + ")" + earned


class Improvement(NamedTuple):
    seconds: float
    objectives: Objectives


def usual_priority(names: Collection[str]) -> tuple[str, ...]:
    counts = ("profit", "operator_cost", "stations", "copies", "moves", "work_content")
    return tuple(name for name in (*counts, *OBJECTIVES[1:], "changes") if name in names)


def default_priority(names: Collection[str]) -> tuple[str, ...]:
    """Profit has paid the operators already."""
    return usual_priority({*names} - {"operator_cost"} if "profit" in names else names)


def further_objectives(instance: Instance, model: Model) -> tuple[str, ...]:
    applies = {
        "profit": model.earns(instance),
        "copies": model.parallel > 1,
        "moves": instance.current,
        "operator_cost": any(one.cost for one in instance.operators),
        "work_content": instance.operators or instance.has_changeovers or instance.ways,
        "changes": instance.count_changes,
    }
    return tuple(name for name in FURTHER if applies[name])


def costs(objectives: Sequence[float]) -> tuple[float, ...]:
    """The whole vector, from itself or from the public tuple of four."""
    if len(objectives) == COSTS:
        return tuple(objectives)
    return (*objectives, *(TABLE[n].sign * (getattr(objectives, n, None) or 0) for n in FURTHER))


def compare_values(name: str, first: float, second: float) -> int:
    """-1, 0 or 1, as `first` is below, equal to or above `second` in the objective `name`."""
    if math.isclose(first, second, rel_tol=TABLE[name].tolerance):
        return 0
    return -1 if first < second else 1


def compare_merits(name: str, first: float, second: float) -> int:
    """Negative where `first` is the better value."""
    return TABLE[name].sign * compare_values(name, first, second)
