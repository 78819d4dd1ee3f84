"""The fewest stations, and then the least work, for a pure AND/OR graph.

The state is the set of subassemblies on hand, and how far the line has come: a whole capacity for
each closed station, and the load of the open one. Of two ways to one set, that which has come less
far is never worse (Koc, Sabuncuoglu and Erel 2009, doi:10.1080/07408170802510390). The quickest
way to finish each subassembly bounds the rest.
"""

from collections.abc import Generator, Iterator

import numpy as np

from dlbp.models.bounds.simple import post_least_stations
from dlbp.models.bounds.ways import least_to_finish
from dlbp.models.dp import ENGINE
from dlbp.search.problem import Problem
from dlbp.search.scoreboard import Bound, Scoreboard

_WORK_OF_A_STATE, _STATES_IN_A_SLICE, _BYTES_OF_A_STATE = 150, 500, 400
# The tasks so far, as the last one and those before it.
Path = tuple[int, "Path"] | None


def is_pure_graph(problem: Problem) -> bool:
    """Whether every task is a way, needs only its subassembly, and everything is taken apart."""
    ways = problem.ways
    if not ways or min(ways.of_task) < 0 or not all(ways.urgent) or not ways.is_tree:
        return False
    return all(
        problem.precedence.groups(task) in ([], [ways.yielders[one]])
        for task, one in enumerate(ways.of_task)
    )


class SubassemblySearch:
    def __init__(self, scoreboard: Scoreboard, memory: int) -> None:
        problem, ways = scoreboard.problem, scoreboard.problem.ways
        assert ways
        self._scoreboard, self._problem, self._ways = scoreboard, problem, ways
        self._most_states = memory // _BYTES_OF_A_STATE
        sizes, works = (least_to_finish(problem, own) for own in (problem.sizes, problem.works))
        self._least = sum(sizes[one] for one in ways.roots), sum(works[one] for one in ways.roots)
        # For each subassembly its ways: how much each raises the two bounds, and its size.
        self._steps = [
            sorted(
                (
                    (
                        int(problem.sizes[way])
                        + sum(sizes[o] for o in ways.yields[way])
                        - sizes[one],
                        int(problem.works[way])
                        + sum(works[o] for o in ways.yields[way])
                        - works[one],
                        int(problem.sizes[way]),
                        way,
                    )
                    for way in own
                    if problem.possible[way]
                ),
                reverse=True,
            )
            for one, own in enumerate(ways.ways)
        ]

    def steps(self) -> Iterator[int]:
        scoreboard = self._scoreboard
        while scoreboard.least_stations < scoreboard.best.costs.stations:
            stations = scoreboard.least_stations
            if not (yield from self._search(stations, lowers_work=False)):
                return
            if scoreboard.best.costs.stations > stations:
                post_least_stations(scoreboard, stations + 1, ENGINE)
        wants_work = scoreboard.goal.criteria[:2] == ("stations", "work_content")
        if not wants_work or scoreboard.goal.limits or not scoreboard.has_line:
            return
        if (yield from self._search(scoreboard.least_stations, lowers_work=True)):
            work = scoreboard.best.costs.work_content
            scoreboard.raise_bound("work_content", Bound(work, ENGINE, assumes_earlier=True))

    def _search(self, stations: int, lowers_work: bool) -> Generator[int, None, bool]:
        """Depth first, for a line of so many stations. False if the memory has run out."""
        capacity, scoreboard, scale = (
            self._problem.capacity,
            self._scoreboard,
            4 * self._problem.time_scale,
        )
        reached: dict[tuple[int, ...], list[tuple[int, int]]] = {}
        # Those on hand, how far the line has come, the bounds on its end and its work, the tasks.
        stack: list[tuple[tuple[int, ...], int, int, int, Path]] = [
            (tuple(self._ways.roots), 0, *self._least, None)
        ]
        visited = 0
        while stack and len(reached) < self._most_states:
            on_hand, far, end, work, path = stack.pop()
            if lowers_work and work / scale >= scoreboard.best.costs.work_content:
                continue
            if not on_hand:
                self._offer(path)
                if lowers_work:
                    continue
                return True
            known = reached.setdefault(on_hand, [])
            if any(a <= far and (b <= work or not lowers_work) for a, b in known):
                continue
            known.append((far, work))
            if (visited := visited + 1) % _STATES_IN_A_SLICE == 0:
                yield _WORK_OF_A_STATE * _STATES_IN_A_SLICE
            room, children = -far % capacity, []
            for index, one in enumerate(on_hand):
                others = on_hand[:index] + on_hand[index + 1 :]
                for longer, more_work, size, way in self._steps[one]:
                    idle = room if size > room else 0
                    if end + longer + idle <= stations * capacity:
                        then = tuple(sorted(others + self._ways.yields[way]))
                        sums = far + idle + size, end + longer + idle, work + more_work
                        children.append((then, *sums, (way, path)))
            stack += sorted(children, key=lambda child: (-child[2], child[1]))
        return not stack

    def _offer(self, path: Path) -> None:
        sequence = []
        while path:
            sequence.append(path[0])
            path = path[1]
        self._scoreboard.offer(self._problem.fill(np.array(sequence[::-1])))
