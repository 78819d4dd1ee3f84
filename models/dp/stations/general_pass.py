"""Prepares a problem with extras for the station search, and runs one pass of it."""

from collections.abc import Iterator

import numpy as np

from dlbp.kernels.extras import NO_LIMIT, pack_extras
from dlbp.kernels.jit import record
from dlbp.kernels.product import pack
from dlbp.models.bounds.stations.packing import Measure
from dlbp.models.dp.filling import new_filling
from dlbp.models.dp.layers import new_layers, new_picks
from dlbp.models.dp.sets import words_for
from dlbp.models.dp.stations.general_kernel import FACTS, LIMITS, PLACE, GeneralSearch, advance
from dlbp.models.dp.stations.homes import new_homes
from dlbp.models.dp.stations.passes import (
    BACKWARD,
    BOTH_SIDES,
    EXACT_FITS,
    FORWARD,
    LARGE_FIRST,
    SLICE,
    SMALL_LAST,
    PassEnd,
    Question,
    bytes_per_width,
    line_through,
    new_guide,
    new_paths,
)
from dlbp.models.preprocessing.deadlines import spread_deadlines
from dlbp.models.preprocessing.groups import with_groups_led
from dlbp.models.preprocessing.raised_sizes import dominators, sizes_in_stations, work_onward
from dlbp.product.station_numbers import ONWARD
from dlbp.search.arrays import Ints
from dlbp.search.line import Line
from dlbp.search.posing import tiny_problem
from dlbp.search.problem import Problem

_RANKINGS = EXACT_FITS, EXACT_FITS, SMALL_LAST, LARGE_FIRST, LARGE_FIRST
_MOST_TASKS_FOR_A_PROOF = 500


def _most_layers(problem: Problem, question: Question) -> int:
    """A place that is none of today's holds only tasks that move or are new."""
    if not problem.extras or not (today := problem.extras.today):
        return question.stations
    places = today.stations + question.moves + int((today.homes < 0).sum())
    return min(question.stations, places * problem.fit.parallel)


class GeneralPasses:
    def __init__(self, problem: Problem, direction: int, rng: np.random.Generator) -> None:
        self._problem, self._direction, self._rng = problem, direction, rng
        led = with_groups_led(problem.turned if direction == BACKWARD else problem).problem
        self._tasks = np.lexsort((-work_onward(led), -problem.sizes))
        self._part = part = led.part(self._tasks, 0, len(problem))
        assert part.extras
        extras, self._onward = part.extras, work_onward(part)
        self._shares = sizes_in_stations(part)
        self._deadlines = spread_deadlines(part)
        self._product, self._extras = pack(part), pack_extras(part)
        self._dominators = np.full((len(part), 1), -1, np.int32)
        if direction != BOTH_SIDES:
            has_rule = (extras.zones > 0) | np.array(list(map(bool, extras.limits.kinds)))
            pairs = np.vstack((extras.together, extras.apart, extras.slowed))
            has_rule[[*pairs.ravel(), *extras.allowed]] = True
            table = dominators(part.precedence, part.sizes, extras.amounts, has_rule)
            self._dominators = table.astype(np.int32)
        self._words = words_for(len(part)) + FACTS
        self._last_good_worth = 1.0

    def bytes_per_width(self, question: Question) -> int:
        return bytes_per_width(self._words, _most_layers(self._problem, question))

    def growth(self, question: Question, found: bool) -> float:
        """On a long line no pass proves anything, and another ranking helps as much as width."""
        if found and not question.fewest_moves:
            return 1
        is_long = len(self._part) > _MOST_TASKS_FOR_A_PROOF and question.moves == NO_LIMIT
        return 1.3 if is_long else 2

    def _tails(self, target: int) -> tuple[Ints, Ints]:
        """The fewest stations from each task's own on; and the work from it on, for ranking."""
        part, is_single = self._part, self._part.fit.parallel == 1
        assert part.extras
        onward = self._onward
        if is_single and (due := self._deadlines < ONWARD).any():
            waits = np.where(due, np.maximum(0, target - self._deadlines), 0) * part.capacity
            onward = np.maximum(onward, work_onward(part, waits))
        tails = -(-onward // part.capacity)
        if self._direction == BOTH_SIDES:
            # What follows a task may be done in earlier stations, on the way back.
            tails = np.ones(len(part), np.int64)
        if is_single:
            tails = np.maximum(tails, target + 1 - self._deadlines)
        # A group's leader is paired with each member, so two rounds give all the same tail.
        for first, second in [part.extras.together.T, part.extras.together.T[::-1]] * 2:
            np.maximum.at(tails, first, tails[second])
        return np.maximum(1, tails), onward

    def _station_worth(self, question: Question, work: float) -> float:
        """The less idle time there is to spare, the more moves it may be worth."""
        if question.moves == NO_LIMIT:
            return 1
        spare = max(0.05, question.stations - work)
        moves = min(question.moves + 1, len(self._part) / 8)
        if self._last_good_worth > 1 and self._rng.random() < 0.5:
            return float(self._last_good_worth * self._rng.lognormal(-0.3, 0.5))
        return float(1.5 * max(2, moves / spare / 3) ** self._rng.random())

    def run(
        self, width: int, question: Question, packing: list[Measure]
    ) -> Iterator[Line | int | PassEnd]:
        ranking = _RANKINGS[self._rng.integers(len(_RANKINGS))].varied(self._rng)
        worth, part = self._station_worth(question, packing[0].load), self._part
        target = _most_layers(self._problem, question)
        packing = [Measure(measure.weights[self._tasks], measure.limit) for measure in packing]
        tails, onward = self._tails(target)
        values = ranking.values(self._shares, packing, onward)
        layers = new_layers(self._words, width, target, ranking.step_limit)
        limits = record(LIMITS, copies=question.copies, moves=question.moves, station_worth=worth)
        limits["moves_of_a_place"] = 2 + width.bit_length() // 2
        search = GeneralSearch(
            self._product,
            self._extras,
            new_guide(packing, tails, self._dominators, values, self._direction),
            layers,
            paths := new_paths(layers),
            new_picks(len(part)),
            new_filling(self._extras),
            new_homes(part),
            limits,
            record(PLACE),
        )
        progress, is_over = layers.progress, False
        yield 2000 + 20 * len(part)
        while not is_over:
            before = int(progress["work"])
            is_over = advance(search, SLICE)
            if progress["finish"] >= 0:
                self._last_good_worth = worth
                line = line_through(self._problem, layers, paths, self._tasks, self._direction)
                yield line
                if not question.fewest_moves or not line.costs.moves:
                    yield PassEnd(question.fewest_moves)
                    return
                progress["finish"], limits["moves"], is_over = -1, line.costs.moves - 1, False
            yield int(progress["work"]) - before
        yield PassEnd(not progress["dropped"])


def warm_up() -> None:
    problem = tiny_problem("u")
    passes = GeneralPasses(problem, FORWARD, np.random.default_rng(0))
    list(passes.run(1, Question(2), [Measure(problem.sizes, problem.capacity)]))
