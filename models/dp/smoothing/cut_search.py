"""The smoothest lines of a crisp product whose precedence allows only some millions of cuts.

A cut is a set of tasks that can be done first. All are listed once, and a layer for each station
keeps those whose work is close to an even share. Where a station has many tasks, testing pairs of
cuts costs far less than listing the loads that follow each.
"""

from collections.abc import Generator
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dlbp.models.dp import scope
from dlbp.models.dp.labels.states import Cuts, cuts_at
from dlbp.models.dp.sets import as_bits, as_flags, words_for
from dlbp.models.dp.smoothing.cut_kernel import add_cuts_with, link_cuts
from dlbp.product.precedence import Precedence
from dlbp.results.objectives import SMOOTHNESS_TOLERANCE
from dlbp.search.arrays import Ints
from dlbp.search.line import Line
from dlbp.search.problem import Problem

_MOST_TASKS, _MOST_CUTS, _MOST_CASES = 200, 12_000_000, 3000
_STEPS_A_SLICE, _PACE = 20_000_000, 12
FORWARD, BACKWARD = range(2)


class _Layer(NamedTuple):
    """`costs` has bounds on the squared idle times before each cut, and on those after it."""

    bits: Ints
    works: Ints
    costs: Ints

    def within(self, ceiling: int) -> "_Layer":
        kept = self.costs.sum(axis=1) <= ceiling
        return self if kept.all() else _Layer(*(column[kept] for column in self))


def with_ties(squares: int) -> int:
    """The most that is as smooth, within the tolerance."""
    return squares + int(4 * SMOOTHNESS_TOLERANCE * squares)


@lru_cache(maxsize=4)
def count_cuts(precedence: Precedence) -> int | None:
    """None if the precedence is too loose to count them quickly."""

    @cache
    def among(tasks: int) -> int:
        if not tasks or among.cache_info().currsize > _MOST_CASES:
            return 1
        first = next(task for task in precedence.natural_order if tasks >> task & 1)
        others = tasks & ~(1 << first)
        return among(others) + among(others & ~precedence.descendants[first])

    count = among((1 << len(precedence)) - 1)
    return count if among.cache_info().currsize <= _MOST_CASES else None


def applies(problem: Problem, memory: int) -> bool:
    if not (problem.suits(scope.CUTS) and problem.is_crisp and len(problem) <= _MOST_TASKS):
        return False
    cycle, times = int(problem.cycle[1]), problem.times[:, 1].tolist()
    # Only then does a station fit just where its idle time is not negative.
    if [time * problem.capacity for time in times] != [s * cycle for s in problem.sizes.tolist()]:
        return False
    count, a_cut = count_cuts(problem.precedence), 32 * (words_for(len(problem)) + 1)
    return count is not None and count <= min(_MOST_CUTS, memory // a_cut)


class CutSearch:
    """A line may leave some of the `stations` empty. Ceilings are sums of squared idle times."""

    def __init__(self, problem: Problem, stations: int) -> None:
        self._problem, self._stations = problem, stations
        self._cycle, self._work = int(problem.cycle[1]), int(problem.times[:, 1].sum())
        self._layers: list[_Layer] = []

    def list_cuts(self, ceiling: int) -> Generator[int, None, None]:
        """Keeps those that a line within the ceiling could pass, by rising work."""
        problem, count = self._problem, 1
        bits = np.zeros((count_cuts(problem.precedence) or 0, words_for(len(problem))), np.int64)
        works = np.zeros(len(bits), np.int64)
        for task in problem.precedence.natural_order:
            needs = as_bits(np.isin(np.arange(len(problem)), problem.precedence.before[task])[None])
            count = add_cuts_with(bits, works, count, needs[0], task, int(problem.times[task, 1]))
            yield 1000 + count // _PACE
        share, reach = self._work / self._stations, self._reach(self._stations / 2, ceiling)
        near = np.flatnonzero((works + reach) % share <= 2 * reach)
        near = near[np.argsort(works[near])]
        self._bits, self._works = bits[near], works[near]

    def _reach(self, layer: float, ceiling: int) -> float:
        """How far from the even share the work of a cut in this layer can be."""
        even = (self._stations * self._cycle - self._work) ** 2 / self._stations
        spare = max(0, ceiling * (1 + 1e-12) - even)
        return 1 + (spare * layer * (self._stations - layer) / self._stations) ** 0.5

    def _first_layer(self, layer: int, ceiling: int) -> _Layer:
        middle, reach = layer * self._work / self._stations, self._reach(layer, ceiling)
        near = slice(*np.searchsorted(self._works, [int(middle - reach), int(middle + reach) + 1]))
        bits, works = self._bits[near], self._works[near]
        if layer in (0, self._stations):
            bits = as_bits(np.full((1, len(self._problem)), layer > 0))
            works = np.array([self._work * (layer > 0)])
        return _Layer(bits, works, np.zeros((len(works), 2), np.int64))

    def run(self, ceiling: int) -> Generator[int, None, Line | None]:
        """A smoothest line, or None if none is within the ceiling."""
        count = self._stations
        self._layers = layers = [self._first_layer(layer, ceiling) for layer in range(count + 1)]
        ends = [0, count]
        for way in (FORWARD, BACKWARD):
            yield from self._bound_by_works(ends[way], way, ceiling, to_the_end=True)
        while all(len(layer.works) for layer in layers):
            if ends == [count, 0]:
                return self._smoothest()
            # The side with the fewer pairs goes on, and may thin the other out.
            ways = [way for way in (FORWARD, BACKWARD) if ends[way] != (count, 0)[way]]
            way = min(
                ways,
                key=lambda w: len(layers[ends[w]].works) * len(layers[ends[w] + 1 - 2 * w].works),
            )
            yield from self._link(ends[way], way, ceiling)
            ends[way] += 1 - 2 * way
            yield from self._bound_by_works(ends[way], way, ceiling, to_the_end=False)
        return None

    def _bound_by_works(
        self, first: int, way: int, ceiling: int, to_the_end: bool
    ) -> Generator[int, None, None]:
        """As if any cut could follow any other, so that only their works count."""
        for layer in range(first, (self._stations, 0)[way], 1 - 2 * way):
            target = self._layers[layer + 1 - 2 * way]
            works, back = np.unique(target.works, return_inverse=True)
            costs = np.full(len(works), ceiling + 1)
            yield from self._lower(layer, way, np.zeros((len(works), 0), np.int64), works, costs)
            rose = (costs[back] > target.costs[:, way]).any()
            self._raise(layer + 1 - 2 * way, way, costs[back], ceiling)
            if not rose and not to_the_end:
                return

    def _link(self, layer: int, way: int, ceiling: int) -> Generator[int, None, None]:
        """The next layer's exact costs, from the cuts that each of its own can follow."""
        target = self._layers[layer + 1 - 2 * way]
        costs = ceiling + 1 - target.costs[:, 1 - way]
        yield from self._lower(layer, way, target.bits, target.works, costs)
        self._raise(layer + 1 - 2 * way, way, costs, ceiling)

    def _lower(
        self, layer: int, way: int, bits: Ints, works: Ints, costs: Ints
    ) -> Generator[int, None, None]:
        """Lowers the `costs` of these cuts to the cheapest step from a layer."""
        source, sign, words = self._layers[layer], 1 - 2 * way, bits.shape[1]
        order = np.lexsort((source.costs[:, way], source.works))
        firsts = np.append(np.unique(source.works[order], return_index=True)[1], len(order))
        # From the line's end, a cut stands for the tasks that it leaves.
        source_bits, bits = source.bits[order, :words] ^ -way, bits ^ -way
        sources = source_bits, sign * source.works[order], source.costs[order, way], firsts
        batch = 1 + _STEPS_A_SLICE // (1 + len(order if words else firsts))
        for start in range(0, len(works), batch):
            part = slice(start, start + batch)
            steps = link_cuts(sources, bits[part], sign * works[part], costs[part], self._cycle)
            yield 3000 + steps // _PACE

    def _raise(self, layer: int, way: int, costs: Ints, ceiling: int) -> None:
        own = self._layers[layer]
        own.costs[:, way] = np.maximum(own.costs[:, way], costs)
        self._layers[layer] = own.within(ceiling)

    def _smoothest(self) -> Line:
        least, path = int(self._layers[0].costs.sum()), [self._layers[-1]]
        for layer in reversed(self._layers[:-1]):
            last = path[-1]
            idle = self._cycle - last.works[0] + layer.works
            leads = (layer.costs[:, FORWARD] + idle**2 == last.costs[0, FORWARD]) & (idle >= 0)
            chosen = np.flatnonzero(leads & ~(layer.bits & ~last.bits[0]).any(axis=1))[:1]
            path.append(_Layer(*(column[chosen] for column in layer)))
        self._layers = [layer.within(with_ties(least)) for layer in self._layers]
        removed = as_flags(np.vstack([layer.bits for layer in path]), len(self._problem))
        return self._problem.line_from_stations((~removed).sum(axis=0))

    def cuts(self) -> Cuts:
        """After a run: where the smoothest lines cut, and what each station may hold."""
        flags = [as_flags(layer.bits, len(self._problem)) for layer in self._layers]
        allowed = [after.any(axis=0) & ~before.all(axis=0) for before, after in pairwise(flags)]
        return cuts_at(flags, np.array(allowed))
