"""What is to be minimised, and how two lines compare under it."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, cmp_to_key
from typing import Any, TypeVar

from dlbp.base.errors import InputError, check_choice, quoted
from dlbp.base.exact_numbers import show, to_exact
from dlbp.results.objectives import (
    ALL_OBJECTIVES,
    DEMAND,
    HAZARD,
    OBJECTIVES,
    SMOOTHNESS,
    SMOOTHNESS_TOLERANCE,
    STATIONS,
    TABLE,
    compare_values,
    costs,
)
from dlbp.results.tolerances import Tolerance, Within, parse_within

Item = TypeVar("Item")

KINDS = ("lexicographic", "weighted", "pareto")


def _listed(value: Any) -> list[Any]:
    if isinstance(value, str):
        return [part.strip() for part in value.split(",")]
    return list(value) if isinstance(value, Iterable) else [value]


@dataclass(frozen=True)
class Goal:
    """There is a weight for each objective of the problem. Any line within `most_stations` and the
    `limits` on costs is better than one above them.

    Tolerances are met in stages, each a goal of its own that passes a limit on to the next.
    """

    kind: str = "lexicographic"
    priority: tuple[str, ...] = OBJECTIVES
    weights: tuple[float, ...] = (0.25, 0.25, 0.25, 0.25)
    most_stations: int | None = None
    within: tuple[Tolerance, ...] = ()
    limits: tuple[tuple[str, float], ...] = ()

    @classmethod
    def of(
        cls,
        objective: str | None = None,
        priority: Any = None,
        weights: Any = None,
        within: Within | None = None,
        partial: bool = False,
    ) -> "Goal":
        """From a call's arguments, checked. Weights alone mean the weighted objective."""
        kind = objective or ("lexicographic" if weights is None else "weighted")
        check_choice("objective", kind, KINDS)
        able, usual = (ALL_OBJECTIVES, ("profit", *OBJECTIVES)) if partial else (OBJECTIVES,) * 2
        names = usual if priority is None else tuple(_listed(priority))
        if "profit" in names and not partial:
            raise InputError("profit in --priority goes with --partial")
        for name in names:
            check_choice("objective in --priority", name, able)
        if not names or len(set(names)) < len(names):
            raise InputError("--priority must name at least one objective, and none twice")
        if within and kind != "lexicographic":
            raise InputError(f"--within goes with a priority, not with --objective {kind}")
        if weights is None:
            equal = tuple((name in names) / len(names) for name in able)
            return cls(kind, names, equal, within=parse_within(within, names) if within else ())
        if kind == "lexicographic":
            raise InputError("--weights goes with --objective weighted")
        if kind == "weighted" and names != usual:
            raise InputError("give --weights or --priority, not both: a weight of 0 leaves one out")
        shares = [to_exact(weight, "the weight") for weight in _listed(weights)]
        if len(shares) not in (len(OBJECTIVES), len(able)) or min(shares) < 0 or not any(shares):
            raise InputError(
                f"--weights {quoted(weights)} must be four numbers, none negative and not all "
                f"zero, for {', '.join(OBJECTIVES)}; with --partial, a fifth is that of profit"
            )
        return cls(
            kind, names, tuple(float(one / sum(shares)) for one in [*shares, 0][: len(able)])
        )

    def __str__(self) -> str:
        if self.kind == "weighted":
            return "weighted " + ", ".join(map(show, self.weights))
        slack = {one.objective: f" within {one}" for one in self.within}
        return f"{self.kind}: {', '.join(name + slack.get(name, '') for name in self.priority)}"

    @property
    def objectives(self) -> tuple[str, ...]:
        """Those of the problem at hand."""
        return ALL_OBJECTIVES[: len(self.weights)]

    @cached_property
    def used(self) -> tuple[int, ...]:
        """The objectives to minimise, by their place in the table, the most important first."""
        if self.kind == "weighted":
            return tuple(index for index, weight in enumerate(self.weights) if weight)
        return tuple(map(ALL_OBJECTIVES.index, self.priority))

    @cached_property
    def counted(self) -> frozenset[int]:
        """Those that matter at all, be it only by a limit."""
        return frozenset((*self.used, *(ALL_OBJECTIVES.index(name) for name, _ in self.limits)))

    @property
    def compared(self) -> list[int]:
        """Those in which one line may dominate another: a front's own, else all."""
        return list(self.used if self.kind == "pareto" else range(len(self.objectives)))

    @property
    def led_by_positions(self) -> bool:
        """Whether hazard or demand decide from the start, and not only among ties."""
        leading = self.used[:1] if self.kind == "lexicographic" else self.used
        return HAZARD in leading or DEMAND in leading

    @cached_property
    def caps(self) -> tuple[float, ...]:
        """The highest cost allowed in each objective."""
        caps = [dict(self.limits).get(name, math.inf) for name in ALL_OBJECTIVES]
        caps[STATIONS] = min(caps[STATIONS], self.most_stations or math.inf)
        caps[SMOOTHNESS] *= 1 + SMOOTHNESS_TOLERANCE
        return tuple(map(float, caps))

    @property
    def criteria(self) -> tuple[str, ...]:
        """The values that decide which of two lines is better, in order."""
        return ("weighted",) if self.kind == "weighted" else self.priority

    @property
    def reported(self) -> tuple[str, ...]:
        """The values that a result has bounds on."""
        return (*self.objectives, *["weighted"] * (self.kind == "weighted"))

    def stage(self, limits: dict[str, float]) -> "Goal":
        """The goal that comes next, once the tolerances before it have become these limits."""
        pending = [one.objective for one in self.within if one.objective not in limits]
        upto = self.priority[: self.priority.index(pending[0]) + 1] if pending else self.priority
        names = [name for name in upto if name not in limits] + list(limits) * (not pending)
        return replace(self, priority=tuple(names), within=(), limits=tuple(limits.items()))

    def cost(self, name: str, objectives: Sequence[float]) -> float:
        """An objective by its name, turned so that less is better; or f5 as "weighted"."""
        if name == "weighted":
            return sum(w * cost for w, cost in zip(self.weights, costs(objectives), strict=False))
        return costs(objectives)[ALL_OBJECTIVES.index(name)]

    def value(self, name: str, objectives: Sequence[float]) -> float:
        return TABLE[name].sign * self.cost(name, objectives)

    def judged(self, name: str, objectives: Sequence[float]) -> float:
        """Its value, where all that are within a tolerance count as its limit."""
        limit = dict(self.limits).get(name, -math.inf) if self.within else -math.inf
        return TABLE[name].sign * max(limit, self.cost(name, objectives))

    def key(self, objectives: Sequence[float]) -> tuple[float, ...]:
        return tuple(self.cost(name, objectives) for name in self.criteria)

    def excess(self, objectives: Sequence[float]) -> tuple[float, ...]:
        """By how much it is above each cap; empty if above none."""
        if not self.limits and not self.most_stations:
            return ()
        above = [max(0, cost - cap) for cost, cap in zip(costs(objectives), self.caps, strict=True)]
        return tuple(above) if any(above) else ()

    def compare(self, first: Sequence[float], second: Sequence[float]) -> int:
        """Negative when `first` is the better. A front's best line is its first by priority."""
        if self.within and self.limits:
            return self.stage(dict(self.limits)).compare(first, second)
        if (above := self.excess(first)) != (other := self.excess(second)):
            return -1 if above < other else 1
        for name in self.criteria:
            if order := compare_values(name, self.cost(name, first), self.cost(name, second)):
                return order
        return 0

    def ranked(
        self, items: Iterable[Item], objectives_of: Callable[[Item], Sequence[float]]
    ) -> list[Item]:
        """The best first; equals keep their order."""
        order = cmp_to_key(self.compare)
        return sorted(items, key=lambda item: order(objectives_of(item)))
