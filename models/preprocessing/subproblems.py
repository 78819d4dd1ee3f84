"""Parts of a problem that can be solved by themselves: a window of a line, or a selection."""

from dataclasses import replace
from typing import Any

import numpy as np

from dlbp.results.goal import Goal
from dlbp.search.arrays import Ints
from dlbp.search.extras import Extras
from dlbp.search.line import LEFT, Line
from dlbp.search.places import with_paid
from dlbp.search.problem import Problem
from dlbp.search.today import Today
from dlbp.search.traits import Trait

_MOST_LEFT_TASKS = 8


def subproblem(problem: Problem, order: Ints, start: int, end: int) -> Problem:
    """Of `order[start:end]`, all of which must be done. Those behind it are still in the way."""
    extras = problem.extras
    assert extras
    position = np.argsort(order)
    extras = replace(
        extras, slowed=np.column_stack((extras.slowed[:, 0], extras.obstacles(position)))
    )
    problem, certain = replace(problem, extras=extras), position[extras.slowed[:, 1]] >= end
    if certain.any():
        problem = _with_paid_increments(problem, extras, certain)
    part = problem.part(order, start, end)
    assert part.extras
    nothing = np.zeros(end - start, np.int64)
    whole = replace(part.extras, needed=nothing == 0, partial=False, gains=nothing, station_cost=0)
    objectives = tuple(name for name in whole.objectives if name != "profit")
    return replace(part, extras=replace(whole, ways=None, earns=False, objectives=objectives))


def _with_paid_increments(problem: Problem, extras: Extras, paid: np.ndarray) -> Problem:
    payers = extras.slowed[paid, 0]
    increments = extras.extra_times[paid], extras.extra_sizes[paid], extras.extra_variances[paid]
    own = problem.times, extras.type_sizes, extras.variances
    times, sizes, variances = map(with_paid, own, [payers] * 3, increments)
    if staff := extras.staff:
        longer: dict[str, Any] = {
            name: np.array([with_paid(one, payers, extra) for one in getattr(staff, name)])
            for name, extra in zip(("times", "sizes", "variances"), increments, strict=True)
        }
        staff = replace(staff, **longer)
    extras = replace(extras, type_sizes=sizes, variances=variances, staff=staff)
    return replace(problem, times=times, sizes=sizes[:, 0], extras=extras)


class Window:
    """Some neighbouring places of a line, as a problem of their own; the rest stays as it is.

    Its solutions are only proposals. What a part cannot see, such as the numbers of later stations,
    is checked when `stitched` puts the whole line together.
    """

    def __init__(
        self, whole: Problem, line: Line, places: range, rng: np.random.Generator | None = None
    ) -> None:
        """With `rng`, tasks that need not be done may be left, and some left ones may come in."""
        assert whole.extras
        self._whole, self._line, self._places = whole, line, places
        cuts = np.concatenate(([0], line.ends))
        # At the bend of a U, the exit sides follow the entrance sides directly.
        is_at_the_bend = whole.extras.u_line and places.stop == line.places
        last = 2 * line.places - places.start if is_at_the_bend else places.stop
        self._start, self._end = start, end = int(cuts[places.start]), int(cuts[last])
        may_choose = rng is not None and Trait.OPTIONAL in whole.traits
        order = whole.whole_sequence(line)
        coming = self._left_tasks(order, rng) if rng is not None and may_choose else order[:0]
        order = np.concatenate((order[:end], coming, order[end:][~np.isin(order[end:], coming)]))
        self._tasks = order[start : end + len(coming)]
        part = subproblem(whole, order, start, end + len(coming))
        assert part.extras
        allowed = {task: own.shifted(-places.start) for task, own in part.extras.allowed.items()}
        extras = replace(part.extras, u_line=is_at_the_bend, allowed=allowed, today=self._today())
        inside = slice(places.start, places.stop)
        if staff := extras.staff:
            outside = staff.used(line.operators, line.parallel)
            outside -= staff.used(line.operators[inside], line.parallel[inside])
            extras = replace(extras, staff=replace(staff, counts=staff.counts - outside))
        if may_choose:
            extras = self._with_choices(part, extras)
        self.problem = replace(part, extras=extras)
        self.line = self.problem.line(
            np.arange(end - start),
            cuts[places.start + 1 : last + 1] - start,
            operators=line.operators[inside],
        )

    def _with_choices(self, part: Problem, extras: Extras) -> Extras:
        whole = self._whole.extras
        assert whole
        needed, ways = self._needed(part), whole.ways and whole.ways.among(self._tasks.tolist())
        if ways and ways.names:
            # What is taken apart now stays so, by whichever way.
            taken = set(ways.of_task[: self._end - self._start])
            ways = replace(ways, urgent=tuple(one in taken for one in range(len(ways.names))))
            needed &= np.array(ways.of_task) < 0
        return replace(
            extras,
            partial=True,
            needed=needed,
            ways=ways if ways and ways.names else None,
            gains=whole.gains[self._tasks],
            **{name: getattr(whole, name) for name in ("station_cost", "earns", "objectives")},
        )

    @staticmethod
    def can_be_cut(problem: Problem, line: Line, places: range) -> bool:
        """On a U, only at the bend or where the exit side is empty."""
        if Trait.U_LINE not in problem.traits or places.stop == line.places:
            return True
        ends = line.ends[::-1]
        return bool(ends[places.start] == ends[places.stop])

    def _left_tasks(self, order: Ints, rng: np.random.Generator) -> Ints:
        """Some of those that could be done here, each after what it needs."""
        whole, there, able = self._whole, set(order[: self._end].tolist()), list[int]()
        left = order[len(self._line.sequence) :]
        if ways := whole.ways:
            # Another way for a subassembly of the window must set the same ones free.
            inside = set(order[self._start : self._end].tolist())
            chosen = {ways.of_task[task]: task for task in self._line.sequence.tolist()}

            def may_come(task: int) -> bool:
                way = chosen.get(ways.of_task[task]) if ways.of_task[task] >= 0 else None
                return way is None or (
                    way in inside and {*ways.yields[way]} == {*ways.yields[task]}
                )

            left = left[np.array(list(map(may_come, left.tolist())), bool)]
        share = min(1, 3 * _MOST_LEFT_TASKS / max(1, len(left)))
        for task in left[whole.possible[left]].tolist():
            is_ready = all(not there.isdisjoint(group) for group in whole.precedence.groups(task))
            if is_ready and len(able) < _MOST_LEFT_TASKS and rng.random() < max(share, 0.3):
                able.append(task)
                there.add(task)
        return np.array(able, np.int64)

    def _needed(self, part: Problem) -> np.ndarray:
        """Those that must be done anyway, and those that a later task may rely on."""
        assert self._whole.extras
        later = self._line.sequence[self._end :].tolist()
        relied_on = {
            o for task in later for group in self._whole.precedence.groups(task) for o in group
        }
        needed = self._whole.extras.needed[self._tasks] | np.isin(self._tasks, list(relied_on))
        for task in reversed(part.precedence.natural_order):
            needed[list(part.precedence.before[task])] |= needed[task]
        return needed

    def _today(self) -> Today | None:
        """The homes between those of the places outside. A task from any other moves anyway."""
        assert self._whole.extras
        if not (today := self._whole.extras.today):
            return None
        formerly = self._line.formerly
        first = 1 + int(formerly[: self._places.start].max(initial=-1))
        later = formerly[self._places.stop :]
        end = int(later[later >= 0].min(initial=today.stations))
        own = today.among(self._tasks)
        sides = np.where((first <= own.homes) & (own.homes < end), own.sides - 2 * first, LEFT)
        return Today(max(1, end - first), sides, own.ranks, None, own.stays)

    def goal(self, goal: Goal) -> Goal:
        """With the stations that the rest leaves, and no other limit."""
        outside = self._line.costs.stations - self.line.costs.stations
        most = goal.most_stations and max(1, goal.most_stations - outside)
        return replace(goal, most_stations=most, within=(), limits=())

    def stitched(self, inside: Line) -> Line:
        """The whole line with this one in the window. Ask whether the problem `admits` it."""
        whole, sequence, first = self._whole, self._line.sequence, self._places.start
        sides, own = self._line.sides(len(whole)), inside.sides(len(self._tasks))
        sides[sides >= 2 * self._places.stop] += 2 * (inside.places - len(self._places))
        sides[self._tasks] = np.where(own == LEFT, LEFT, own + 2 * first)
        parts = sequence[: self._start], self._tasks[inside.sequence], sequence[self._end :]
        staffed = self._line.operators
        operators = np.concatenate(
            (staffed[:first], inside.operators, staffed[self._places.stop :])
        )
        return whole.line_at(np.concatenate(parts), sides, operators=operators)
