"""Prepares the plain problem for the station search, and runs one pass of it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dlbp.kernels.product import pack
from dlbp.models.bounds.stations.packing import Measure
from dlbp.models.bounds.stations.windows import finishes
from dlbp.models.dp.layers import new_layers, new_picks
from dlbp.models.dp.sets import words_for
from dlbp.models.dp.stations.passes import (
    BACKWARD,
    BOTH_SIDES,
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
from dlbp.models.dp.stations.plain_kernel import advance
from dlbp.models.preprocessing.raised_sizes import dominators
from dlbp.search.arrays import Ints
from dlbp.search.line import Line
from dlbp.search.posing import tiny_problem
from dlbp.search.problem import Problem


class PlainPasses:
    """`sizes` may be raised. The two rankings take turns."""

    def __init__(
        self, problem: Problem, sizes: Ints, direction: int, rng: np.random.Generator
    ) -> None:
        self._problem, self._direction, self._rng = problem, direction, rng
        precedence = problem.precedence.reversed() if direction == BACKWARD else problem.precedence
        onward = finishes(precedence.reversed(), sizes, problem.capacity)
        if direction == BOTH_SIDES:
            # It serves only to rank sets: a task with much on both sides of it is hard to reach.
            onward = np.maximum(onward, finishes(precedence, sizes, problem.capacity))
        self._tasks = np.lexsort((-onward, -sizes))
        turned = replace(problem.relaxed, sizes=sizes, precedence=precedence)
        self._part = part = turned.part(self._tasks, 0, len(problem))
        self._product, self._onward = pack(part), onward[self._tasks]
        self._tails = np.ones(len(part), np.int64)
        self._dominators = np.full((len(part), 1), -1, np.int32)
        if direction != BOTH_SIDES:
            self._tails = np.maximum(1, -(-self._onward // part.capacity))
            self._dominators = dominators(part.precedence, part.sizes).astype(np.int32)
        self._ranking = LARGE_FIRST

    def bytes_per_width(self, question: Question) -> int:
        return bytes_per_width(words_for(len(self._part)), question.stations)

    def growth(self, question: Question, found: bool) -> float:
        return 1 if found and self._ranking is SMALL_LAST else 2

    def run(
        self, width: int, question: Question, packing: list[Measure]
    ) -> Iterator[Line | int | PassEnd]:
        self._ranking = LARGE_FIRST if self._ranking is SMALL_LAST else SMALL_LAST
        part, ranking = self._part, self._ranking.varied(self._rng)
        packing = [Measure(measure.weights[self._tasks], measure.limit) for measure in packing]
        values = ranking.values(part.sizes / part.capacity, packing, self._onward)
        guide = new_guide(packing, self._tails, self._dominators, values, self._direction)
        layers = new_layers(words_for(len(part)), width, question.stations, ranking.step_limit)
        progress, paths, picks = layers.progress, new_paths(layers), new_picks(len(part))
        is_over = False
        while not is_over:
            before = int(progress["work"])
            is_over = advance(self._product, guide, layers, paths, picks, SLICE)
            if progress["finish"] >= 0:
                yield line_through(self._problem, layers, paths, self._tasks, self._direction)
            yield int(progress["work"]) - before
        yield PassEnd(progress["finish"] < 0 and not progress["dropped"])


def warm_up() -> None:
    problem = tiny_problem()
    passes = PlainPasses(problem, problem.sizes, FORWARD, np.random.default_rng(0))
    list(passes.run(1, Question(1), [Measure(problem.sizes, problem.capacity)]))
