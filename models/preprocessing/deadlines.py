"""Deadlines that a narrow pass can meet: the stations of a line that is built from its end.

That line has only the tasks that are due somewhere. A pass that has met these deadlines so far can
meet the next too, as that station's tasks fit together. They rule other lines out, so a pass
proves nothing where tasks have station numbers.
"""

from bisect import insort
from collections import defaultdict

import numpy as np

from dlbp.models.bounds.stations.arcs import merged_groups
from dlbp.models.bounds.stations.windows import deadlines, finishes
from dlbp.product.station_numbers import ONWARD
from dlbp.search.arrays import Ints
from dlbp.search.problem import Problem

# Within so many stations of its first, a task may fill a station; the others fill only this share.
_TRIES = (1, 0.0), (3, 0.6), (8, 0.8), (ONWARD, 1.0)
_MOST_CANDIDATES, _SPARE = 40, 1.15


def spread_deadlines(problem: Problem, least_share: float = 0.4) -> Ints:
    """Where there is time, tasks that are due fill only `least_share` of a station."""
    assert problem.extras
    due = deadlines(problem, problem.extras)
    if (due == ONWARD).all() or problem.extras.u_line:
        return due
    line, built = _BackwardLine(problem, due), []
    for margin, share in _TRIES:
        built.append(line.build(margin, max(least_share, share)))
        if not built[-1][0]:
            break
    return min(built, key=lambda one: one[0])[1]


class _BackwardLine:
    """Tasks that must share a station count as one, under the number of their leader."""

    def __init__(self, problem: Problem, due: Ints) -> None:
        assert problem.extras
        self._extras, self._room = problem.extras, problem.fit.parallel * problem.capacity
        self._leaders, self._precedence = leaders, precedence = merged_groups(problem)
        self._members = defaultdict[int, list[int]](list)
        sizes, starts = np.zeros((2, len(problem)), np.int64)
        for task, leader in enumerate(leaders.tolist()):
            self._members[leader].append(task)
            sizes[leader] += problem.padded_amounts[task, 0]
            due[leader] = min(due[leader], due[task])
        for task in reversed(precedence.natural_order):
            due[task] = due[[task, *precedence.after[task]]].min()
        for task, allowed in self._extras.allowed.items():
            leader = leaders[task]
            first = max((one for one, _ in allowed.spans if one <= due[leader]), default=1)
            starts[leader] = max(starts[leader], min(first - 1, len(problem)) * self._room)
        sizes = np.clip(sizes, 1, self._room)
        heads = finishes(precedence, sizes, self._room, starts)
        self._sizes, self._heads, self._due = sizes.tolist(), heads.tolist(), due.tolist()
        self._firsts = (-(-heads // self._room)).tolist()

    def build(self, margin: int, share: float) -> tuple[int, Ints]:
        """How many tasks found no room before their first station, and each task's station."""
        due, tasks = self._due, [task for task in self._members if self._due[task] < ONWARD]
        followers = {t: sum(due[o] < ONWARD for o in self._precedence.after[t]) for t in tasks}
        # A task without followers waits until the line reaches its deadline, and is then ready.
        waiting = sorted((task for task in tasks if not followers[task]), key=due.__getitem__)
        ready, stations, faults = list[int](), np.full(len(due), ONWARD), 0
        number, held, work = ONWARD, list[int](), sum(self._sizes[task] for task in tasks)
        while ready or waiting:
            while waiting and due[waiting[-1]] >= number:
                insort(ready, waiting.pop(), key=lambda task: -self._heads[task])
            usual = max(share * self._room, _SPARE * work / number)
            if (task := self._choose(ready, held, number - margin, usual)) is None:
                if not ready or self._firsts[ready[0]] < number:
                    number, held = number - 1 if ready else due[waiting[-1]], []
                    continue
                task, faults = ready[0], faults + 1
            ready.remove(task)
            held.append(task)
            stations[task], work = number, work - self._sizes[task]
            for other in self._precedence.before[task]:
                followers[other] -= 1
                if not followers[other]:
                    insort(waiting, other, key=due.__getitem__)
        return faults, stations[self._leaders]

    def _choose(self, ready: list[int], held: list[int], pressing: int, usual: float) -> int | None:
        """One whose first station is `pressing` or later may take more than the `usual` room."""
        load = sum(self._sizes[task] for task in held)
        for task in ready[:_MOST_CANDIDATES]:
            room = self._room if self._firsts[task] >= pressing else min(usual, self._room)
            if not held or (load + self._sizes[task] <= room and not self._clashes(task, held)):
                return task
        return None

    def _clashes(self, task: int, held: list[int]) -> bool:
        return self._extras.clash({own for one in (task, *held) for own in self._members[one]})
