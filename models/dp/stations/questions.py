"""What the station search asks next, and what its refuted questions prove.

Each question asks for a line that is better than the best in one count, and no worse in those that
the goal puts before it. A *topic* is that count's name; or, for a front, a number of stations at
which the moves are minimised.
"""

import operator

from dlbp.kernels.extras import NO_LIMIT
from dlbp.models.bounds.simple import post_least_stations
from dlbp.models.dp import ENGINE
from dlbp.models.dp.scope import COUNTS, leading_counts
from dlbp.models.dp.stations.passes import Question
from dlbp.results.objectives import ALL_OBJECTIVES, STATIONS
from dlbp.search.line import Line
from dlbp.search.scoreboard import Bound, Scoreboard

Topic = str | int


class Questions:
    def __init__(self, scoreboard: Scoreboard) -> None:
        self._scoreboard, self._problem = scoreboard, scoreboard.problem
        self._counts = leading_counts(scoreboard.goal)
        # A goal that does not lead with stations still gains from a bound on them.
        self._fewest = scoreboard.best.costs.stations
        self._refuted: list[Question] = []

    def note_line(self, line: Line) -> None:
        self._fewest = min(self._fewest, line.costs.stations)

    def note_refuted(self, question: Question) -> None:
        self._refuted.append(question)

    def _is_refuted(self, question: Question) -> bool:
        limits = question.limits
        if question.stations < self._scoreboard.least_stations or min(limits) < 0:
            return True
        return any(all(map(operator.le, limits, other.limits)) for other in self._refuted)

    def open_topics(self) -> list[Topic]:
        """Posts what the refuted questions prove, and gives what is still open."""
        scoreboard, is_front = self._scoreboard, self._scoreboard.goal.kind == "pareto"
        self.note_line(scoreboard.best)
        if not scoreboard.has_line:
            scoreboard.impossible |= self._is_refuted(self._fewer_stations())
        elif self._is_refuted(fewer := self._fewer_stations()):
            post_least_stations(scoreboard, fewer.stations + 1, ENGINE)
        topics: list[Topic] = [] if is_front else list(self._counts)
        if not topics or not scoreboard.has_line:
            topics = ["stations"]
        if is_front and self._counts and scoreboard.front:
            counts = [line.costs.stations for line in scoreboard.front]
            topics += [*range(min(counts), max(counts)), self._problem.most_stations]
        questions = {topic: self.about(topic) for topic in topics}
        closed = [topic for topic in topics if self._is_refuted(questions[topic])]
        if is_front and len(closed) == len(topics) > 1:
            scoreboard.prove_front(ENGINE)
        for rank, name in enumerate(() if is_front else self._counts):
            if name in closed and scoreboard.has_line and len(scoreboard.proved) == rank:
                self._post(name, rank, questions[name])
        unproved = [t for t in topics if t not in closed and t not in scoreboard.proved]
        return [] if scoreboard.solved else unproved

    def _post(self, name: str, rank: int, question: Question) -> None:
        # Another worker may have found a better line since the question was put.
        if question == self.about(name):
            bound = Bound(getattr(question, name) + 1, ENGINE, assumes_earlier=rank > 0)
            self._scoreboard.raise_bound(name, bound)

    def _any_line(self) -> Question:
        most = self._problem.extras.most_moves if self._problem.extras else None
        moves = NO_LIMIT if most is None else min(most, len(self._problem))
        return Question(self._problem.most_stations, moves=moves)

    def _fewer_stations(self) -> Question:
        most = self._fewest - 1
        if not self._scoreboard.has_line:
            most = int(min(most, self._scoreboard.goal.caps[STATIONS]))
        return self._any_line()._replace(stations=most)

    def about(self, topic: Topic) -> Question:
        scoreboard = self._scoreboard
        goal, best = scoreboard.goal, scoreboard.best.costs
        limits = self._any_line()._asdict()
        if isinstance(topic, int):
            known = [line.costs for line in scoreboard.front] + [best]
            fewest = min(costs.moves for costs in known if costs.stations <= topic)
            limits |= {"stations": topic, "moves": fewest - 1}
        elif goal.kind == "pareto" or topic not in self._counts or not scoreboard.has_line:
            return self._fewer_stations()
        else:
            for name in self._counts[: self._counts.index(topic) + 1]:
                reached = getattr(best, name)
                limits[name] = min(limits[name], reached - 1 if name == topic else reached)
        for name in COUNTS:
            limits[name] = int(min(limits[name], goal.caps[ALL_OBJECTIVES.index(name)]))
        return Question(**limits | {"fewest_moves": topic not in ("stations", "copies")})

    def is_still_asked(self, topic: Topic, question: Question) -> bool:
        """Not once another search has answered it. A pass lowers its limit on moves by itself."""
        if topic not in self.open_topics():
            return False
        now = self.about(topic)
        return now._replace(moves=question.moves) == question
