"""The ways to take each subassembly apart, which together are an AND/OR graph."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

from dlbp.base.errors import Fault, quoted, some
from dlbp.product.task import Task

Numbers = tuple[int, ...]
NO_SUBASSEMBLY = -1
_NEARLY, _MOST_NAMES_COMPARED = 0.8, 30


@dataclass(frozen=True)
class Ways:
    """Tasks and subassemblies by their numbers. Single parts do not appear.

    `of_task` has the subassembly that each task takes apart, and `yields` those that it sets free.
    One that is `urgent` may not stay whole even in a partial disassembly.
    """

    names: tuple[str, ...]
    of_task: Numbers
    yields: tuple[Numbers, ...]
    urgent: tuple[bool, ...]

    @classmethod
    def of(cls, tasks: Sequence[Task]) -> "Ways | None":
        """None if no task takes anything apart. Ask for its `faults` before anything else."""
        names = tuple(dict.fromkeys(task.takes_apart for task in tasks if task.takes_apart))
        if not names:
            return None
        number = {name: index for index, name in enumerate(names)}
        of_task = tuple(number.get(task.takes_apart, NO_SUBASSEMBLY) for task in tasks)
        yields = tuple(tuple(number[n] for n in task.yields if n in number) for task in tasks)
        ways, urgent = cls(names, of_task, yields, ()), [False] * len(names)
        for one in ways.smallest_first:
            urgent[one] = any(
                tasks[way].hazardous or tasks[way].required or any(urgent[o] for o in yields[way])
                for way in ways.ways[one]
            )
        return cls(names, of_task, yields, tuple(urgent))

    @cached_property
    def ways(self) -> tuple[Numbers, ...]:
        return self._listing([(one,) if one >= 0 else () for one in self.of_task])

    @cached_property
    def yielders(self) -> tuple[Numbers, ...]:
        return self._listing(self.yields)

    def _listing(self, by_task: Sequence[Numbers]) -> tuple[Numbers, ...]:
        found: list[list[int]] = [[] for _ in self.names]
        for task, own in enumerate(by_task):
            for one in own:
                found[one].append(task)
        return tuple(map(tuple, found))

    @cached_property
    def roots(self) -> list[int]:
        """Those that are present from the start."""
        return [one for one, yielders in enumerate(self.yielders) if not yielders]

    @cached_property
    def certain(self) -> list[int]:
        """The roots, and what tasks yield that are no ways."""
        pairs = zip(self.of_task, self.yields, strict=True)
        return [*self.roots, *(one for of, own in pairs if of < 0 for one in own)]

    def present(self, done: Sequence[int]) -> list[int]:
        """The roots, and what these tasks set free."""
        freed = (one for task in done for one in self.yields[task])
        return list(dict.fromkeys((*self.roots, *freed)))

    def left_whole(self, done: Sequence[int]) -> list[int]:
        taken = {self.of_task[task] for task in done}
        return [one for one in self.present(done) if one not in taken]

    def alike(self, task: int) -> Numbers:
        """The tasks that its name stands for."""
        return (task,) if self.of_task[task] < 0 else self.ways[self.of_task[task]]

    @property
    def _graph(self) -> TopologicalSorter[int]:
        inner = ({o for way in own for o in self.yields[way]} for own in self.ways)
        return TopologicalSorter(dict(enumerate(inner)))

    @cached_property
    def smallest_first(self) -> list[int]:
        """Each after all that can come out of it. Empty if one can yield itself."""
        try:
            return list(self._graph.static_order())
        except CycleError:
            return []

    @cached_property
    def inside(self) -> list[int]:
        """For each subassembly, a bit set of itself and all that can come out of it."""
        inside = [1 << one for one in range(len(self.names))]
        for one in self.smallest_first:
            for other in (o for way in self.ways[one] for o in self.yields[way]):
                inside[one] |= inside[other]
        return inside

    @cached_property
    def is_tree(self) -> bool:
        """Whether no line can come upon one subassembly twice."""

        def are_apart(together: Sequence[int]) -> bool:
            sets = [self.inside[one] for one in together]
            return sum(sets).bit_count() == sum(one.bit_count() for one in sets)

        return are_apart(self.certain) and all(map(are_apart, self.yields))

    def cheapest(
        self, weight: Callable[[int], Any], may_stay: Sequence[bool] = (), add_up: bool = True
    ) -> tuple[list[Any], list[int | None]]:
        """The least weight to finish each subassembly, and its way; None where it stays whole."""
        least: list[Any] = [0] * len(self.names)
        chosen: list[int | None] = [None] * len(self.names)
        for one in self.smallest_first:
            least[one], chosen[one] = min(
                (weight(way) + (sum(least[o] for o in self.yields[way]) if add_up else 0), way)
                for way in self.ways[one]
            )
            if may_stay and may_stay[one] and least[one] >= 0:
                least[one], chosen[one] = 0, None
        return least, chosen

    def faults(self, tasks: Sequence[Task]) -> list[Fault]:
        try:
            self._graph.prepare()
        except CycleError as error:
            cycle = error.args[1][::-1]
            steps = [
                next(way for way in self.ways[outer] if inner in self.yields[way])
                for outer, inner in pairwise(cycle)
            ]
            text = (
                f"the subassembly {quoted(self.names[cycle[0]])} can yield itself, by the tasks "
                + some(tasks[way].id for way in steps)
            )
            return [Fault(text, steps[-1], "yields")]
        return list(self._misspelt(tasks))

    def _misspelt(self, tasks: Sequence[Task]) -> Iterator[Fault]:
        """A single part whose name is nearly that of a subassembly which nothing else yields."""
        known = {_bare(name): one for one, name in enumerate(self.names)}
        roots = {_bare(self.names[one]): one for one in self.roots[:_MOST_NAMES_COMPARED]}
        names = set(self.names)
        for index, task in enumerate(tasks):
            for name in (name for name in task.yields if name not in names):
                close = [
                    roots[other]
                    for other in get_close_matches(_bare(name), roots, 3, _NEARLY)
                    if _digits(other) == _digits(name) and not self._holds(roots[other], index)
                ]
                meant = known.get(_bare(name), close[0] if close else None)
                if meant is not None:
                    text = (
                        f"task {task.id} yields {quoted(name)}, which no task takes apart, but "
                        f"task {tasks[self.ways[meant][0]].id} takes {quoted(self.names[meant])} "
                        "apart; spell both alike, or give the single part another name"
                    )
                    yield Fault(text, index, "yields")

    def _holds(self, subassembly: int, task: int) -> bool:
        return self.of_task[task] >= 0 and bool(self.inside[subassembly] >> self.of_task[task] & 1)

    def among(self, tasks: Sequence[int]) -> "Ways":
        """For these tasks alone. A subassembly that none of them yields is present."""
        kept = list(dict.fromkeys(self.of_task[t] for t in tasks if self.of_task[t] >= 0))
        number = {one: index for index, one in enumerate(kept)}
        return Ways(
            tuple(self.names[one] for one in kept),
            tuple(number.get(self.of_task[task], NO_SUBASSEMBLY) for task in tasks),
            tuple(tuple(number[o] for o in self.yields[t] if o in number) for t in tasks),
            tuple(self.urgent[one] for one in kept),
        )


def _bare(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.casefold())


def _digits(name: str) -> list[str]:
    return re.findall(r"\d+", name)
