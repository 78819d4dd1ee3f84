"""The station search: an iterated beam search for stations, copies and moves.

It runs ever wider passes, from both ends of the line. Each looks for a line that answers one of the
open `questions`. A pass that drops nothing and finds nothing refutes its question.
"""

from collections import Counter, defaultdict
from collections.abc import Generator, Iterator
from functools import cache, cached_property
from itertools import cycle, product

import numpy as np

from dlbp.base.errors import InternalError
from dlbp.models.bounds.simple import post_least_stations
from dlbp.models.bounds.stations.changeovers import never_shorten
from dlbp.models.bounds.stations.least import packings
from dlbp.models.bounds.stations.loads import measure_of_loads
from dlbp.models.bounds.stations.packing import Measure, linear_measure, measures
from dlbp.models.dp import ENGINE, scope
from dlbp.models.dp.stations.general_pass import GeneralPasses
from dlbp.models.dp.stations.passes import (
    BACKWARD,
    BOTH_SIDES,
    FORWARD,
    SLICE,
    PassEnd,
    Passes,
    Question,
)
from dlbp.models.dp.stations.plain_pass import PlainPasses
from dlbp.models.dp.stations.questions import Questions, Topic
from dlbp.models.preprocessing.raised_sizes import raised_sizes, station_measures
from dlbp.results.objectives import STATIONS
from dlbp.search.line import Line
from dlbp.search.problem import Problem
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.traits import ADD_TIME, ONLY_FORBID, Trait

_PLAIN_MEASURES, _GENERAL_MEASURES = 5, 6
_WORK_BEFORE_PRICES = 20 * SLICE
# The first open topic gets so many times the work of each other one.
_SHARE_OF_THE_FIRST = 3
_LOADS_HOLD_FOR = ONLY_FORBID | ADD_TIME
# Its lines pay an increment within a station whatever the order, so some lines are beyond it.
_PROOFS_HOLD_FOR = scope.GENERAL_STATIONS & ~Trait.SLOWED


def _directions(problem: Problem, worker: int, workers: int) -> list[int]:
    """This worker's. Either-or groups, station numbers and increments have no mirror image."""
    is_one_way = bool(problem.traits & (Trait.EITHER_OR | Trait.SLOWED))
    is_numbered = bool(problem.extras and problem.extras.allowed)
    straight = [FORWARD] if is_one_way or is_numbered else [FORWARD, BACKWARD]
    if Trait.U_LINE in problem.traits and scope.has_plain_stations(problem):
        # A straight line is a U-line too, and has fewer sets to choose from.
        return [BOTH_SIDES, *straight] if worker == workers - 1 else [BOTH_SIDES]
    has_two_sides = Trait.U_LINE in problem.traits and not is_one_way and not problem.changeovers
    every = [BOTH_SIDES, *straight] if has_two_sides else straight
    return every[worker::workers] or [every[worker % len(every)]]


def search_stations(
    scoreboard: Scoreboard, memory: int, rng: np.random.Generator, worker: tuple[int, int] = (0, 1)
) -> Iterator[int]:
    """`worker` is this one's number, and how many there are."""
    questions = Questions(scoreboard)
    if scoreboard.problem.suits(scope.GENERAL_STATIONS) and questions.open_topics():
        yield from _StationSearch(scoreboard, questions, memory, rng).steps(*worker)


def search_cheap_operators(
    scoreboard: Scoreboard, memory: int, rng: np.random.Generator
) -> Iterator[int]:
    """Ever wider passes in which a station also counts what its operator costs.

    They prove nothing.
    """
    problem, staff = scoreboard.problem, scoreboard.problem.staff
    assert staff
    passes, width = cache(lambda direction: GeneralPasses(problem, direction, rng)), 1.0
    # What one station's work costs where that is cheapest, in steps.
    paces = (staff.sizes[:, :, 0] * staff.able).sum(axis=1) / (1 + staff.able @ problem.sizes)
    usual = max(1, np.median(staff.costs * paces))
    for direction in cycle(_directions(problem, 0, 1)):
        stations = min(problem.most_stations, 10 + 2 * scoreboard.best.costs.stations)
        stations = int(min(stations, scoreboard.goal.caps[STATIONS]))
        if width * passes(direction).bytes_per_width(Question(stations)) > memory:
            return
        for found in passes(direction).cheaply(
            int(width), stations, rng.lognormal(0, 0.25) / usual
        ):
            if isinstance(found, Line) and problem.admits(found):
                scoreboard.offer(found)
            elif isinstance(found, int):
                yield found
        width *= 1.2


class _StationSearch:
    def __init__(
        self, scoreboard: Scoreboard, questions: Questions, memory: int, rng: np.random.Generator
    ) -> None:
        self._scoreboard, self._problem = scoreboard, scoreboard.problem
        self._questions, self._memory, self._rng = questions, memory, rng
        self._passes = cache(self._prepare)
        problem, self._packing = self._problem, list[Measure]()
        if scope.has_plain_stations(problem):
            self._sizes = raised_sizes(problem)
            for measure in measures(self._sizes, problem.capacity)[:_PLAIN_MEASURES]:
                self._add(measure)
        else:
            self._packing = station_measures(problem, _GENERAL_MEASURES)

    def _prepare(self, direction: int) -> Passes:
        if scope.has_plain_stations(self._problem):
            return PlainPasses(self._problem, self._sizes, direction, self._rng)
        return GeneralPasses(self._problem, direction, self._rng)

    def steps(self, worker: int, workers: int) -> Iterator[int]:
        """Ends once each topic is proved, or its passes are as wide as the memory allows."""
        questions, directions = self._questions, _directions(self._problem, worker, workers)
        works = Counter[tuple[Topic, int]]()
        widths = defaultdict[tuple[Topic, int], float](lambda: 1)
        # A better line changes the question, and a search that had come to its end goes on.
        ended: dict[tuple[Topic, int], Question] = {}
        has_prices = self._problem.fit.parallel > 1
        while searches := [
            one
            for one in product(questions.open_topics(), directions)
            if ended.get(one) != questions.about(one[0])
        ]:
            shares = {
                one: _SHARE_OF_THE_FIRST if one[0] == searches[0][0] else 1 for one in searches
            }
            topic, direction = chosen = min(searches, key=lambda one: works[one] / shares[one])
            question = questions.about(topic)
            work, is_last = yield from self._pass(topic, direction, int(widths[chosen]))
            works[chosen] += work
            is_answered = questions.about(topic) != question
            if is_last and not is_answered:
                ended[chosen], widths[chosen] = question, 1
            else:
                widths[chosen] *= self._passes(direction).growth(question, is_answered)
            is_hard = works.total() > _WORK_BEFORE_PRICES and "stations" in questions.open_topics()
            if is_hard and not has_prices:
                has_prices = True
                self._add_prices()
                if (
                    self._problem.changeovers
                    and self._problem.suits(_LOADS_HOLD_FOR)
                    and not worker
                ):
                    self._add((yield from measure_of_loads(self._problem)))

    def _pass(
        self, topic: Topic, direction: int, width: int
    ) -> Generator[int, None, tuple[int, bool]]:
        """Returns its work, and whether a wider one could do no more."""
        passes, question, work = self._passes(direction), self._questions.about(topic), 1
        if width * passes.bytes_per_width(question) > self._memory:
            return work, True
        for found in passes.run(width, question, self._packing):
            if isinstance(found, Line):
                self._take(found)
                if question.fewest_moves:
                    question = question._replace(moves=found.costs.moves - 1)
            elif isinstance(found, PassEnd):
                if found.complete and self._proves(direction):
                    self._questions.note_refuted(question)
                    # Posted at once, since the solve may end with the next slice.
                    self._questions.open_topics()
                return work, found.complete
            else:
                work += found
                yield found
                if not self._questions.is_still_asked(topic, question):
                    break
        return work, False

    def _proves(self, direction: int) -> bool:
        """A station that maximal loads empty changes the numbers of those after it."""
        problem = self._problem
        sees_both_sides = direction == BOTH_SIDES or Trait.U_LINE not in problem.traits
        is_numbered = bool(problem.extras and problem.extras.allowed)
        # The leader of a group comes first in its station, which rules other orders out.
        if problem.changeovers and (Trait.RULES in problem.traits or not self._loads_only_grow):
            return False
        return sees_both_sides and problem.suits(_PROOFS_HOLD_FOR) and not is_numbered

    @cached_property
    def _loads_only_grow(self) -> bool:
        assert self._problem.extras
        return never_shorten(self._problem, self._problem.extras.type_sizes.min(axis=1))

    def _take(self, line: Line) -> None:
        if self._problem.extras and not self._problem.admits(line):
            raise InternalError(f"the station search built a line that breaks a rule: {line.costs}")
        self._scoreboard.offer(line)
        self._questions.note_line(line)

    def _add(self, measure: Measure | None) -> None:
        if measure:
            self._packing = [*self._packing, measure]
            post_least_stations(self._scoreboard, measure.stations, ENGINE)

    def _add_prices(self) -> None:
        if scope.has_plain_stations(self._problem):
            sizes, capacity = self._sizes, self._problem.capacity
        else:
            sizes, capacity = max(packings(self._problem), key=lambda one: one[0].sum() / one[1])
        self._add(linear_measure(sizes, capacity, self._scoreboard.clock, 100))
