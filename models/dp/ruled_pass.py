"""Prepares a problem with extras for the station search, and runs one pass of it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dlbp.kernels.extras import NO_LIMIT, pack_extras
from dlbp.kernels.jit import record
from dlbp.kernels.product import pack
from dlbp.models.bounds.contradictions import sharing_groups
from dlbp.models.bounds.station_packing import Measure
from dlbp.models.dp.ruled_deadlines import spread_deadlines
from dlbp.models.dp.ruled_kernel import ASKED, FACTS, PLACE, Ruled, advance
from dlbp.models.dp.ruled_preparation import with_groups_led
from dlbp.models.dp.station_kernel import StationGuide
from dlbp.models.dp.station_pass import (
    BACKWARD,
    BOTH_SIDES,
    SLICE,
    Style,
    line_through,
    new_scratch,
    new_states,
)
from dlbp.models.dp.station_rules import dominators, sizes_in_stations, work_onward
from dlbp.product.station_numbers import ONWARD
from dlbp.search.arrays import Ints
from dlbp.search.line import LEFT, Line
from dlbp.search.problem import Problem


class Question(NamedTuple):
    """Is there a line within these limits? For `fewest_moves`, a pass goes on after one."""

    stations: int
    copies: int = NO_LIMIT
    moves: int = NO_LIMIT
    fewest_moves: bool = False


class PassEnd(NamedTuple):
    """Of a `complete` pass, no further line is within the question."""

    complete: bool


def most_layers(problem: Problem, question: Question) -> int:
    """A place that is none of today's holds only tasks that move or are new."""
    if not problem.extras or not (today := problem.extras.today):
        return question.stations
    places = today.stations + question.moves + int((today.homes < 0).sum())
    return min(question.stations, places * problem.fit.parallel)


def _turned(problem: Problem) -> Problem:
    """From the last station to the first."""
    extras = problem.extras
    if extras and (today := extras.today):
        sides = np.where(today.sides >= 0, 2 * (today.stations - 1 - today.homes), LEFT)
        extras = replace(extras, today=today._replace(sides=sides))
    return replace(problem, precedence=problem.precedence.reversed(), extras=extras)


class RuledDirection:
    """The problem read from its first station, its last, or as a U; the largest tasks first."""

    def __init__(self, problem: Problem, way: int) -> None:
        self._problem, self._way = problem, way
        turned = _turned(problem) if way == BACKWARD else problem
        turned, reserve, forced = with_groups_led(turned)
        self._tasks = tasks = np.lexsort((-work_onward(turned), -problem.sizes))
        self._part = part = turned.part(tasks, 0, len(problem))
        assert part.extras
        extras, self._onward = part.extras, work_onward(part)
        self._shares = sizes_in_stations(part)
        self._deadlines = spread_deadlines(part)
        self._groups = sharing_groups(part)
        tied = np.isin(np.arange(len(part)), extras.together)
        self._fixed = pack(part), pack_extras(part)
        self._rules = reserve[tasks], forced[tasks], ~tied
        ruled = tied | (extras.zones > 0) | np.array(list(map(bool, extras.limits.kinds)))
        ruled[[*extras.apart.ravel(), *extras.slowed.ravel(), *extras.allowed]] = True
        table = np.full((len(part), 1), -1)
        if way != BOTH_SIDES:
            table = dominators(part.precedence, part.sizes, extras.amounts, ruled)
        self._dominators = table.astype(np.int32)

    def _tails(self, target: int) -> tuple[Ints, Ints]:
        """The fewest stations from each task's own on; and the work from it on, for ranking."""
        part, single = self._part, self._part.fit.parallel == 1
        onward = self._onward
        if single and (due := self._deadlines < ONWARD).any():
            waits = np.where(due, np.maximum(0, target - self._deadlines), 0) * part.capacity
            onward = np.maximum(onward, work_onward(part, waits))
        # On a U, what follows a task may be done in earlier stations, on the way back.
        tails = (
            np.ones(len(part), np.int64) if self._way == BOTH_SIDES else -(-onward // part.capacity)
        )
        if single:
            tails = np.maximum(tails, target + 1 - self._deadlines)
        for group in self._groups:
            tails[group] = tails[group].max()
        return np.maximum(1, tails), onward

    def run(
        self, width: int, question: Question, packing: list[Measure], style: Style, price: float
    ) -> Iterator[Line | int | PassEnd]:
        """Yields its work and its lines as they come, and then its end."""
        question = question._replace(stations=most_layers(self._problem, question))
        part, (product, extras) = self._part, self._fixed
        packing = [Measure(measure.weights[self._tasks], measure.limit) for measure in packing]
        tails, onward = self._tails(question.stations)
        guide = StationGuide(
            np.column_stack([measure.weights for measure in packing]),
            np.array([measure.limit for measure in packing]),
            tails,
            self._dominators,
            style.values(self._shares, packing, onward),
            self._way == BOTH_SIDES,
        )
        states = new_states(len(part), width, question.stations, style.patience, FACTS)
        reach = 2 + width.bit_length() // 2
        asked = record(
            ASKED, copies=question.copies, moves=question.moves, reach=reach, price=price
        )
        today = part.extras and part.extras.today
        search = Ruled(
            product,
            extras,
            guide,
            states,
            new_scratch(len(part), len(packing)),
            asked,
            record(PLACE),
            np.zeros((1, extras.line["width"]), np.int64),
            *self._rules,
            np.zeros((today.stations if today else 0, 3), np.int64),
            np.zeros(len(part), bool),
        )
        progress, over = states.progress, False
        while not over:
            before = int(progress["work"])
            over = advance(search, SLICE)
            if progress["finish"] >= 0:
                yield (line := line_through(self._problem, states, self._tasks, self._way))
                if not question.fewest_moves or not line.costs.moves:
                    yield PassEnd(question.fewest_moves)
                    return
                progress["finish"], asked["moves"], over = -1, line.costs.moves - 1, False
            yield int(progress["work"]) - before
        yield PassEnd(not progress["dropped"])
