"""What is to be minimised, and how two lines compare under it."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, cmp_to_key
from typing import Any, TypeVar

from dlbp.base.errors import InputError, check_choice, check_whole, quoted
from dlbp.base.exact_numbers import Exact, show, to_exact
from dlbp.results.objectives import (
    ALL_OBJECTIVES,
    DEMAND,
    FURTHER,
    HAZARD,
    OBJECTIVES,
    SMOOTHNESS,
    SMOOTHNESS_TOLERANCE,
    STATIONS,
    TABLE,
    compare_values,
    costs,
    default_priority,
    usual_priority,
)
from dlbp.results.tolerances import Tolerance, Within, parse_within

Item = TypeVar("Item")

_WEIGHED_IF_NAMED = set(FURTHER) - {"profit"}
KINDS = ("lexicographic", "weighted", "pareto")


def _listed(value: Any) -> list[Any]:
    if isinstance(value, str):
        return [part.strip() for part in value.split(",")]
    return list(value) if isinstance(value, Iterable) else [value]


def _check_name(name: str, option: str, able: Sequence[str]) -> None:
    if name in FURTHER and name not in able:
        raise InputError(f"{name} in {option} goes with {TABLE[name].option}")
    check_choice(f"objective in {option}", name, able)


def _weights(weights: Any, able: Sequence[str]) -> list[Exact]:
    """By name, as in stations=1,moves=0.2; or four numbers, and a fifth for profit."""
    listed = list(weights.items()) if isinstance(weights, Mapping) else _listed(weights)
    pairs = [one.split("=", 1) if isinstance(one, str) and "=" in one else one for one in listed]
    if all(isinstance(pair, list | tuple) for pair in pairs):
        named = {str(name).strip(): weight for name, weight in map(tuple, pairs)}
        for name in named:
            _check_name(name, "--weights", able)
    else:
        counts = (len(OBJECTIVES), len(OBJECTIVES) + ("profit" in able))
        named = dict(zip(able, listed, strict=False)) if len(listed) in counts else {}
    shares = [to_exact(named.get(name, 0), "the weight") for name in able]
    if len(named) < len(listed) or min(shares) < 0 or not any(shares):
        raise InputError(
            f"--weights {quoted(weights)} must be four numbers, none negative and not all zero, "
            f"for {', '.join(OBJECTIVES)}; with --partial, a fifth is that of profit. Or name each "
            "once, as in stations=1,demand=0.2"
        )
    return shares


@dataclass(frozen=True)
class Goal:
    """There is a weight for each of the problem's `objectives`. Any line within `most_stations` and
    the `limits` on costs is better than one above them.

    Tolerances are met in stages, each a goal of its own that passes a limit on to the next.
    """

    kind: str = "lexicographic"
    priority: tuple[str, ...] = OBJECTIVES
    weights: tuple[float, ...] = (0.25, 0.25, 0.25, 0.25)
    most_stations: int | None = None
    within: tuple[Tolerance, ...] = ()
    limits: tuple[tuple[str, float], ...] = ()
    objectives: tuple[str, ...] = OBJECTIVES

    @classmethod
    def of(
        cls,
        objective: str | None = None,
        priority: Any = None,
        weights: Any = None,
        within: Within | None = None,
        further: Collection[str] = (),
        most_stations: int | None = None,
        may_be_empty: bool = False,
    ) -> "Goal":
        """From a call's arguments, checked. Weights alone mean the weighted objective."""
        kind = objective or ("lexicographic" if weights is None else "weighted")
        check_choice("objective", kind, KINDS)
        able = (*OBJECTIVES, *(name for name in FURTHER if name in further))
        names = default_priority(able) if priority is None else tuple(_listed(priority))
        for name in names:
            _check_name(name, "--priority", able)
        if not (names or may_be_empty) or len(set(names)) < len(names):
            raise InputError("--priority must name at least one objective, and none twice")
        if within and kind != "lexicographic":
            raise InputError(f"--within goes with a priority, not with --objective {kind}")
        if most_stations is not None:
            check_whole("--most-stations", most_stations, 1)
        if weights is None:
            weighed = set(names) - (set() if priority else _WEIGHED_IF_NAMED)
            shares: list[Exact] = [int(name in weighed) for name in able]
        elif kind == "lexicographic":
            raise InputError("--weights goes with --objective weighted")
        elif kind == "weighted" and names not in (usual_priority(able), default_priority(able)):
            raise InputError("give --weights or --priority, not both: a weight of 0 leaves one out")
        else:
            shares = _weights(weights, able)
        tolerances = parse_within(within, names) if within else ()
        normed = tuple(float(share / (sum(shares) or 1)) for share in shares)
        return cls(kind, names, normed, most_stations and int(most_stations), tolerances, (), able)

    def only(self, *priority: str) -> "Goal":
        """For the same problem, with no limit and no tolerance."""
        return Goal.of(priority=priority, further=self.objectives)

    def __str__(self) -> str:
        if self.kind == "weighted" and self.objectives[-1] in _WEIGHED_IF_NAMED:
            pairs = zip(self.objectives, self.weights, strict=True)
            return "weighted " + ", ".join(f"{name}={show(w)}" for name, w in pairs if w)
        if self.kind == "weighted":
            return "weighted " + ", ".join(map(show, self.weights))
        slack = {one.objective: f" within {one}" for one in self.within}
        names = ", ".join(name + slack.get(name, "") for name in self.priority)
        return f"{self.kind}: {names or 'none'}"

    @cached_property
    def cost_weights(self) -> tuple[float, ...]:
        """One for each entry of `Costs`."""
        own = dict(zip(self.objectives, self.weights, strict=True))
        return tuple(own.get(name, 0.0) for name in ALL_OBJECTIVES)

    @cached_property
    def used(self) -> tuple[int, ...]:
        """The objectives to minimise, by their place in the table, the most important first."""
        if self.kind == "weighted":
            return tuple(index for index, weight in enumerate(self.cost_weights) if weight)
        return tuple(map(ALL_OBJECTIVES.index, self.priority))

    @cached_property
    def counted(self) -> frozenset[int]:
        """Those that matter at all, be it only by a limit."""
        return frozenset((*self.used, *(ALL_OBJECTIVES.index(name) for name, _ in self.limits)))

    @property
    def compared(self) -> list[int]:
        """Those in which one line may dominate another: a front's own, else all."""
        return list(
            self.used if self.kind == "pareto" else map(ALL_OBJECTIVES.index, self.objectives)
        )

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
            return sum(
                w * cost for w, cost in zip(self.cost_weights, costs(objectives), strict=True)
            )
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
