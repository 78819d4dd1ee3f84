"""Precedence between numbered tasks. In plain Python, `walk` alone decides what is ready."""

import heapq
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import and_, or_
from typing import Any

Group = tuple[int, ...]


@dataclass(frozen=True)
class Precedence:
    """`before[t]` must all precede task t, and so must one task of each group in `choices[t]`.

    `after`, `ancestors` and `descendants` follow the firm arcs only, so whatever is derived from
    them holds however the either-or groups are met.
    """

    before: tuple[Group, ...]
    choices: tuple[tuple[Group, ...], ...]

    @classmethod
    def of(cls, groups: Iterable[Iterable[Group]]) -> "Precedence":
        """From each task's groups, where a group of one is a firm predecessor."""
        before, choices = [], []
        for own in map(list, groups):
            firm = dict.fromkeys(group[0] for group in own if len(group) == 1)
            before.append(tuple(firm))
            choices.append(tuple(g for g in own if len(g) > 1 and firm.keys().isdisjoint(g)))
        return cls(tuple(before), tuple(choices))

    @classmethod
    def of_arcs(cls, count: int, arcs: Iterable[tuple[int, int]] = ()) -> "Precedence":
        """So many tasks, with only these firm arcs."""
        return cls(((),) * count, ((),) * count).with_arcs(arcs)

    def __len__(self) -> int:
        return len(self.before)

    def groups(self, task: int) -> list[Group]:
        return [*((other,) for other in self.before[task]), *self.choices[task]]

    @cached_property
    def has_choices(self) -> bool:
        return any(self.choices)

    @cached_property
    def in_choices(self) -> frozenset[int]:
        """The tasks that have an either-or group, or stand in one."""
        owners = {task for task, groups in enumerate(self.choices) if groups}
        return frozenset(owners.union(*(group for groups in self.choices for group in groups)))

    @cached_property
    def after(self) -> tuple[Group, ...]:
        after: list[list[int]] = [[] for _ in self.before]
        for task, before in enumerate(self.before):
            for other in before:
                after[other].append(task)
        return tuple(map(tuple, after))

    def order(self, keys: Sequence[Any] | None = None) -> list[int]:
        """A removal order that always takes the ready task of least key; blocked tasks lack."""
        ranks = range(len(self)) if keys is None else keys
        ready: list[tuple[Any, int]] = []
        return self.walk(
            lambda task: heapq.heappush(ready, (ranks[task], task)),
            lambda: heapq.heappop(ready)[1] if ready else None,
        )

    def walk(self, put: Callable[[int], None], take: Callable[[], int | None]) -> list[int]:
        """`put` each task as it becomes ready, and remove those that `take` chooses, until None."""
        waiting = [len(a) + len(b) for a, b in zip(self.before, self.choices, strict=True)]
        serves: dict[int, list[tuple[int, int]]] = {}
        for task, groups in enumerate(self.choices):
            for number, group in enumerate(groups):
                for other in group:
                    serves.setdefault(other, []).append((task, number))
        met: set[tuple[int, int]] = set()
        for task, count in enumerate(waiting):
            if not count:
                put(task)
        order = []
        for task in iter(take, None):
            order.append(task)
            relieved = self.after[task]
            if task in serves:
                relieved += tuple(group[0] for group in serves[task] if group not in met)
                met.update(serves[task])
            for other in relieved:
                waiting[other] -= 1
                if not waiting[other]:
                    put(other)
        return order

    @cached_property
    def natural_order(self) -> list[int]:
        return self.order()

    @cached_property
    def ancestors(self) -> list[int]:
        """For each task, a bit set of all that must precede it."""
        return _closure(self.before, self.natural_order)

    @cached_property
    def descendants(self) -> list[int]:
        return _closure(self.after, self.natural_order[::-1])

    @cached_property
    def depths(self) -> list[int]:
        """The longest chain of tasks before each, taking the shallowest way through a group."""
        depths = [len(self)] * len(self)
        for task in self.natural_order:
            needed = (min(depths[other] for other in group) for group in self.groups(task))
            depths[task] = max(needed, default=-1) + 1
        return depths

    @cached_property
    def order_strength(self) -> float:
        """The share of all pairs of tasks whose order the firm arcs fix."""
        pairs = len(self) * (len(self) - 1) // 2
        return sum(bits.bit_count() for bits in self.ancestors) / pairs if pairs else 0.0

    def direct_arcs(self) -> list[tuple[int, int]]:
        """The firm arcs that no others imply."""
        arcs = []
        for task, before in enumerate(self.before):
            implied = 0
            for other in before:
                implied |= self.ancestors[other]
            arcs += [(other, task) for other in before if not implied >> other & 1]
        return arcs

    def reversed(self) -> "Precedence":
        """The firm arcs turned round. Either-or groups have no mirror image, and are dropped."""
        return Precedence(self.after, ((),) * len(self))

    def choosing(self, keys: Sequence[Any]) -> "Precedence":
        """With the task of least key as a firm predecessor, in place of each either-or group."""
        firsts = (
            [(min(g, key=keys.__getitem__),) for g in self.groups(t)] for t in range(len(self))
        )
        return Precedence.of(firsts)

    def with_common_ancestors(self) -> "Precedence":
        """With an arc from each task that precedes another however its groups are met."""
        if not self.has_choices:
            return self
        # Each set has the task itself. They start full and shrink, as groups may form cycles.
        sets, changed = [(1 << len(self)) - 1] * len(self), True
        while changed:
            changed = False
            for task in self.natural_order:
                shared = (reduce(and_, (sets[o] for o in group)) for group in self.groups(task))
                own = reduce(or_, shared, 1 << task)
                changed, sets[task] = changed or own != sets[task], own
        arcs = []
        for task in (task for task, groups in enumerate(self.choices) if groups):
            rest = sets[task] & ~reduce(or_, (sets[o] for o in self.before[task]), 1 << task)
            for other in reversed(self.natural_order if rest else []):
                if rest >> other & 1:
                    arcs.append((other, task))
                    rest &= ~sets[other]
        return self.with_arcs(arcs)

    def with_arcs(self, arcs: Iterable[tuple[int, int]]) -> "Precedence":
        before = [dict.fromkeys(tasks) for tasks in self.before]
        for first, second in arcs:
            before[second][first] = None
        return Precedence(tuple(map(tuple, before)), self.choices)

    def within(self, sequence: Sequence[int], start: int, end: int) -> "Precedence":
        """Among `sequence[start:end]`, renumbered from 0, with all before `start` removed."""
        number = {task: index for index, task in enumerate(sequence[start:end])}
        removed = set(sequence[:start]) if self.has_choices else set()
        return Precedence.of(
            [
                inside
                for group in self.groups(task)
                if removed.isdisjoint(group)
                and (inside := tuple(number[other] for other in group if other in number))
            ]
            for task in number
        )


def _closure(neighbours: Sequence[Group], order: Sequence[int]) -> list[int]:
    reached = [0] * len(neighbours)
    for task in order:
        for other in neighbours[task]:
            reached[task] |= reached[other] | 1 << other
    return reached
