"""The station search for problems with extras: ever wider passes, for stations, copies and moves.

Each pass asks for a line that is better than the best in one of these, and no worse in those
before it. One that drops nothing and finds nothing is a proof.
"""

import operator
from collections import Counter, defaultdict
from collections.abc import Generator, Iterator
from functools import cache, partial
from itertools import product, takewhile

import numpy as np

from dlbp.base.errors import InternalError
from dlbp.kernels.extras import NO_LIMIT
from dlbp.models.bounds.simple import post_least_stations
from dlbp.models.bounds.station_packing import Measure, linear_measure
from dlbp.models.bounds.stations import packings
from dlbp.models.dp import ENGINE
from dlbp.models.dp.ruled_kernel import FACTS
from dlbp.models.dp.ruled_pass import PassEnd, Question, RuledDirection, most_layers
from dlbp.models.dp.station_pass import (
    BACKWARD,
    BOTH_SIDES,
    FORWARD,
    LARGE_FIRST,
    PATIENT,
    THRIFTY,
    bytes_per_width,
)
from dlbp.models.dp.station_rules import station_measures
from dlbp.results.goal import Goal
from dlbp.results.objectives import ALL_OBJECTIVES
from dlbp.search.line import Line
from dlbp.search.posing import tiny_problem
from dlbp.search.problem import Problem
from dlbp.search.scoreboard import Bound, Scoreboard
from dlbp.search.traits import SUMMED_CAPACITY, Trait

HOLDS_FOR = SUMMED_CAPACITY & ~(Trait.PARTIAL | Trait.CONSTRAINTS)
# Its lines pay an increment within a station whatever the order, so some lines are beyond it.
_PROOFS_HOLD_FOR = HOLDS_FOR & ~Trait.SLOWED
COUNTS = ("stations", "copies", "moves")
_MEASURES, _WORK_BEFORE_PRICES, _MOST_TASKS_FOR_A_PROOF = 6, 10_000_000, 500
_STYLES = PATIENT, PATIENT, THRIFTY, LARGE_FIRST, LARGE_FIRST


def handles(problem: Problem) -> bool:
    return bool(problem.extras) and problem.suits(HOLDS_FOR)


def leading_counts(goal: Goal) -> tuple[str, ...]:
    """The first objectives of a priority, as far as this search can minimise them."""
    if goal.kind == "pareto":
        return goal.priority if set(goal.priority) == {"stations", "moves"} else ()
    return tuple(takewhile(COUNTS.__contains__, goal.criteria))


def leads(problem: Problem, goal: Goal) -> bool:
    """Whether most of the work should be this search's. Increments are better avoided outright."""
    return handles(problem) and bool(leading_counts(goal)) and problem.traits != Trait.SLOWED


def _ways(problem: Problem) -> list[int]:
    """Either-or groups, station numbers and increments have no mirror image."""
    assert problem.extras
    one_way = problem.traits & (Trait.EITHER_OR | Trait.SLOWED)
    straight = [FORWARD] if one_way or problem.extras.allowed else [FORWARD, BACKWARD]
    return [BOTH_SIDES, *straight] if problem.extras.u_line and not one_way else straight


def search_ruled(
    scoreboard: Scoreboard, memory: int, rng: np.random.Generator, worker: tuple[int, int]
) -> Iterator[int]:
    if handles(scoreboard.problem) and not scoreboard.solved:
        yield from _RuledSearch(scoreboard, memory, rng, worker).steps()


# An objective by its name; or, for a front, the moves at this number of stations.
Topic = str | int
# A topic, and the way in which its passes go.
Search = tuple[Topic, int]


class _RuledSearch:
    def __init__(
        self, scoreboard: Scoreboard, memory: int, rng: np.random.Generator, worker: tuple[int, int]
    ) -> None:
        problem, ways = scoreboard.problem, _ways(scoreboard.problem)
        assert problem.extras
        self._scoreboard, self._problem, self._extras = scoreboard, problem, problem.extras
        self._memory, self._rng, self._names = memory, rng, leading_counts(scoreboard.goal)
        self._ways = ways[worker[0] :: worker[1]] or ways
        self._direction = cache(partial(RuledDirection, problem))
        self._packing = station_measures(problem, _MEASURES)
        self._fewest = scoreboard.best.costs.stations
        self._refuted: list[Question] = []
        self._good_price = 1.0

    def steps(self) -> Iterator[int]:
        """The first open topic gets most of the work. Ends once each is proved or out of memory."""
        works, widths = Counter[Search](), defaultdict[Search, float](lambda: 1)
        # On a long line no pass proves anything, and another style helps as much as more width.
        is_long = len(self._problem) > _MOST_TASKS_FOR_A_PROOF and "moves" not in self._names
        priced = self._problem.fit.parallel > 1
        # A better line changes the question, and a search that had come to its end goes on.
        ended: dict[Search, Question] = {}
        while keys := [
            key
            for key in product(self._topics(), self._ways)
            if ended.get(key) != self._question(key[0])
        ]:
            first = keys[0][0]
            topic, way = key = min(keys, key=lambda one: works[one] * (1 if one[0] == first else 3))
            before = self._question(topic)
            work, is_last = yield from self._pass(topic, way, int(widths[key]))
            works[key] += work
            if is_last and self._question(topic) == before:
                ended[key], widths[key] = before, 1
            elif self._question(topic) == before or before.fewest_moves:
                widths[key] *= 1.3 if is_long else 2
            if not priced and works.total() > _WORK_BEFORE_PRICES and "stations" in self._topics():
                priced = True
                self._add_prices()

    def _pass(self, topic: Topic, way: int, width: int) -> Generator[int, None, tuple[int, bool]]:
        """Returns its work, and whether a wider one could do no more."""
        question, work = self._question(topic), 2000 + 20 * len(self._problem)
        layers = most_layers(self._problem, question)
        if width * bytes_per_width(len(self._problem), layers, FACTS) > self._memory:
            return 0, True
        style = _STYLES[self._rng.integers(len(_STYLES))].varied(self._rng)
        price = self._price(question)
        run = self._direction(way).run(width, question, self._packing, style, price)
        yield work
        while self._is_wanted(topic, question):
            found = next(run)
            if isinstance(found, Line):
                self._take(found)
                self._good_price = price
                if question.fewest_moves:
                    question = question._replace(moves=found.costs.moves - 1)
            elif isinstance(found, PassEnd):
                if found.complete and self._proves(way):
                    self._refuted.append(question)
                return work, found.complete
            else:
                work += found
                yield found
        return work, False

    def _proves(self, way: int) -> bool:
        """A station that maximal loads empty changes the numbers of those after it."""
        sided = way == BOTH_SIDES or not self._extras.u_line
        return sided and self._problem.suits(_PROOFS_HOLD_FOR) and not self._extras.allowed

    def _take(self, line: Line) -> None:
        if not self._problem.admits(line):
            raise InternalError(f"the station search built a line that breaks a rule: {line.costs}")
        self._scoreboard.offer(line)
        self._fewest = min(self._fewest, line.costs.stations)

    def _add_prices(self) -> None:
        sizes, capacity = max(packings(self._problem), key=lambda one: one[0].sum() / one[1])
        if measure := linear_measure(sizes, capacity, self._scoreboard.clock, 100):
            self._packing.append(measure)
            post_least_stations(self._scoreboard, measure.stations, ENGINE)

    def _is_refuted(self, question: Question) -> bool:
        covering = (all(map(operator.le, question[:3], other[:3])) for other in self._refuted)
        return (
            question.stations < self._scoreboard.least_stations
            or min(question[:3]) < 0
            or any(covering)
        )

    def _topics(self) -> list[Topic]:
        """Posts what the refuted questions prove, and gives what is still open."""
        scoreboard, goal = self._scoreboard, self._scoreboard.goal
        self._fewest = min(self._fewest, scoreboard.best.costs.stations)
        if self._is_refuted(fewer := self._fewer_stations()) and scoreboard.has_line:
            post_least_stations(scoreboard, fewer.stations + 1, ENGINE)
        scoreboard.impossible |= not scoreboard.has_line and self._is_refuted(self._anything())
        topics: list[Topic] = list(self._names if goal.kind != "pareto" else ())
        if not topics or not scoreboard.has_line:
            topics = ["stations"]
        if goal.kind == "pareto" and self._names and scoreboard.front:
            counts = [line.costs.stations for line in scoreboard.front]
            topics += [*range(min(counts), max(counts)), self._problem.most_stations]
        questions = {topic: self._question(topic) for topic in topics}
        closed = [topic for topic in topics if self._is_refuted(questions[topic])]
        if goal.kind == "pareto" and len(closed) == len(topics) > 1:
            scoreboard.prove_front(ENGINE)
        for rank, name in enumerate(self._names if goal.kind != "pareto" else ()):
            if name in closed and scoreboard.has_line and len(scoreboard.proved) == rank:
                self._post(name, rank, questions[name])
        unproved = [t for t in topics if t not in closed and t not in scoreboard.proved]
        return [] if scoreboard.solved else unproved

    def _post(self, name: str, rank: int, question: Question) -> None:
        # Another worker may have found a better line since the question was put.
        if question == self._question(name):
            bound = Bound(getattr(question, name) + 1, ENGINE, assumes_earlier=rank > 0)
            self._scoreboard.raise_bound(name, bound)

    def _anything(self) -> Question:
        most = self._extras.most_moves
        moves = NO_LIMIT if most is None else min(most, len(self._problem))
        return Question(self._problem.most_stations, moves=moves)

    def _fewer_stations(self) -> Question:
        return self._anything()._replace(stations=self._fewest - 1)

    def _question(self, topic: Topic) -> Question:
        scoreboard = self._scoreboard
        goal, best = scoreboard.goal, scoreboard.best.costs
        limits = self._anything()._asdict()
        if isinstance(topic, int):
            known = [line.costs for line in scoreboard.front] + [best]
            fewest = min(costs.moves for costs in known if costs.stations <= topic)
            limits |= {"stations": topic, "moves": fewest - 1}
        elif goal.kind == "pareto" or topic not in self._names or not scoreboard.has_line:
            return self._fewer_stations()
        else:
            for name in self._names[: self._names.index(topic) + 1]:
                limits[name] = min(limits[name], getattr(best, name) - (name == topic))
        for name in COUNTS:
            limits[name] = int(min(limits[name], goal.caps[ALL_OBJECTIVES.index(name)]))
        return Question(**limits | {"fewest_moves": topic not in ("stations", "copies")})

    def _is_wanted(self, topic: Topic, question: Question) -> bool:
        """Not once another search has answered it."""
        if topic not in self._topics():
            return False
        now = self._question(topic)
        return now[:2] == question[:2]

    def _price(self, question: Question) -> float:
        """The less idle time there is to spare, the more moves it may be worth."""
        if question.moves == NO_LIMIT:
            return 1
        spare = max(0.05, question.stations - self._packing[0].load)
        moves = min(question.moves + 1, len(self._problem) / 8)
        if self._good_price > 1 and self._rng.random() < 0.5:
            return float(self._good_price * self._rng.lognormal(-0.3, 0.5))
        return float(1.5 * max(2, moves / spare / 3) ** self._rng.random())


def warm_up() -> None:
    problem = tiny_problem("u")
    packing = [Measure(problem.sizes, problem.capacity)]
    list(RuledDirection(problem, FORWARD).run(1, Question(2), packing, PATIENT, 1))
