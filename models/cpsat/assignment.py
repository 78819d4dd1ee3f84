"""The decisions: a segment for each task and, where the order within a station counts, a position.

A straight line has a segment for each station, and a U-line another on the way back. Tasks that are
left stand at a last segment of their own, so that precedence and positions need no exception for
them.
"""

from collections.abc import Iterator
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from dlbp.models.bounds.stations.windows import stations_from, stations_up_to
from dlbp.search.arrays import Ints
from dlbp.search.line import LEFT, Line
from dlbp.search.problem import Problem
from dlbp.search.traits import Trait

Expression = Any


class Near(NamedTuple):
    """Only lines in which no task is more than `reach` stations from where it is in `line`."""

    line: Line
    reach: int


class Assignment:
    def __init__(
        self, model: cp_model.CpModel, problem: Problem, least: int, most: int, near: Near | None
    ) -> None:
        """For lines of `least` to `most` stations. The attributes of those names count places."""
        self._near, self.counts, parallel = near, (least, most), problem.fit.parallel
        least, most = -(-least // parallel), min(most, len(problem))
        self._model, self.problem, self.least, self.most = model, problem, least, most
        self.left = 2 * most if Trait.U_LINE in problem.traits else most
        self.used = [model.new_int_var(int(k < least), 1, "") for k in range(most)]
        self.copies = [model.new_int_var(0, parallel - 1, "") for _ in self.used if parallel > 1]
        self.stations: Expression = sum(self.used) + sum(self.copies)
        self.holds: list[dict[int, Expression]] = [{} for _ in range(self.left + 1)]
        self.options: list[dict[int, Expression]] = [{} for _ in range(len(problem))]
        self.segment = []
        for task, segments in enumerate(self._possible_segments()):
            for segment in segments:
                self.holds[segment][task] = self.options[task][segment] = model.new_bool_var("")
            self.segment.append(
                model.new_int_var(min(segments, default=0), max(segments, default=0), "")
            )
        self.position: list[Expression] = []
        self.at, self.done = cache(self._at), cache(self._done)
        self.rank, self.pays = cache(self._rank), cache(self._pays)

    def _possible_segments(self) -> Iterator[list[int]]:
        """A task's ancestors come before it on the way in, and its descendants after it."""
        problem, most, traits = self.problem, self.most, self.problem.traits
        sizes = problem.sizes
        up_to, onward = (way(problem, sizes).tolist() for way in (stations_up_to, stations_from))
        homes = self._near.line.sides(len(problem)) >> 1 if self._near else None
        for task in range(len(problem)):
            tail = 1 if Trait.OPTIONAL in traits else onward[task]
            segments = list(
                range(up_to[task] - 1, most if Trait.U_LINE in traits else most - tail + 1)
            )
            segments += range(most, 2 * most - tail + 1) if Trait.U_LINE in traits else ()
            allowed = problem.extras.allowed.get(task) if problem.extras else None
            segments = [
                segment
                for segment in segments
                if not allowed or self.station_at(segment) + 1 in allowed
            ]
            if self._near and homes is not None and (home := int(homes[task])) != LEFT:
                segments = [
                    s for s in segments if abs(self.station_at(s) - home) <= self._near.reach
                ]
            yield segments + [self.left] * bool(problem.extras and not problem.extras.needed[task])

    def stations_at(self, place: int) -> Expression:
        return self.used[place] + (self.copies[place] if self.copies else 0)

    @cached_property
    def moves(self) -> Expression:
        """Under any matching with today's stations, so never less than under the best."""
        today = self.problem.extras and self.problem.extras.today
        assert today
        model, moves, last = self._model, [], -1
        for home in range(today.stations):
            place, matched = model.new_int_var(-1, self.most - 1, ""), model.new_bool_var("")
            model.add(place >= last + matched)
            last = place
            for task in np.flatnonzero(today.homes == home).tolist():
                stays = model.new_bool_var("")
                model.add_bool_and([matched, self.done(task)]).only_enforce_if(stays)
                options = self.options[task].items()
                own = sum(self.station_at(s) * one for s, one in options if s != self.left)
                straight = self.left == self.most
                model.add(place == (self.segment[task] if straight else own)).only_enforce_if(stays)
                if today.stays[task]:
                    model.add(stays == self.done(task))
                moves.append(self.done(task) - stays)
        return cp_model.LinearExpr.sum(moves)

    def station_at(self, segment: int) -> int:
        return segment if segment < self.most else 2 * self.most - 1 - segment

    def segments_of(self, station: int) -> list[int]:
        return [station, 2 * self.most - 1 - station][: 1 + (self.left > self.most)]

    def order(self) -> list[Expression]:
        """The positions, which exist only once something has asked for them."""
        precedence, count = self.problem.precedence, len(self.problem)
        self.position = self.position or [
            self._model.new_int_var(before.bit_count() + 1, count - after.bit_count(), "")
            for before, after in zip(precedence.ancestors, precedence.descendants, strict=True)
        ]
        return self.position

    def _at(self, task: int, station: int) -> Expression:
        segments = self.segments_of(station) if 0 <= station < self.most else []
        literals = [
            self.options[task][segment] for segment in segments if segment in self.options[task]
        ]
        if len(literals) == 1:
            return literals[0]
        literal = self._model.new_bool_var("")
        self._model.add(literal == sum(literals))
        return literal

    def _done(self, task: int) -> Expression:
        literal = self._model.new_bool_var("")
        self._model.add(literal == 1 - self.holds[self.left].get(task, 0))
        return literal

    def _rank(self, task: int) -> Expression:
        """Its position if it is done, else 0."""
        position, left = self.order()[task], self.holds[self.left].get(task)
        if left is None:
            return position
        rank = self._model.new_int_var(0, len(self.problem), "")
        self._model.add(rank == position).only_enforce_if(~left)
        self._model.add(rank == 0).only_enforce_if(left)
        return rank

    def _pays(self, increment: int, station: int | None) -> Expression:
        """Whether an increment is paid: at all, or in this station."""
        assert self.problem.extras
        model, (task, other) = self._model, self.problem.extras.slowed[increment].tolist()
        literal, position = model.new_bool_var(""), self.order()
        if station is None:
            # Ways that are not chosen stand behind the one that is.
            ways, first = self.problem.ways, model.new_int_var(1, len(position), "")
            model.add_min_equality(
                first, [position[o] for o in (ways.alike(other) if ways else [other])]
            )
            model.add(position[task] < first).only_enforce_if(literal)
            model.add(position[task] >= first).only_enforce_if(~literal)
        else:
            both = [self.pays(increment, None), self.at(task, station)]
            model.add_bool_and(both).only_enforce_if(literal)
            model.add_bool_or([literal, ~both[0], ~both[1]])
        return literal

    def held_by(self, station: int) -> list[tuple[int, Expression]]:
        return [
            entry for segment in self.segments_of(station) for entry in self.holds[segment].items()
        ]

    def load(self, station: int, amounts: Ints, increments: Ints | None = None) -> Expression:
        held = self.held_by(station)
        literals = [literal for _, literal in held]
        weights = amounts[[task for task, _ in held]].tolist()
        if increments is not None and (extras := self.problem.extras):
            able = np.flatnonzero(
                np.isin(extras.slowed[:, 0], [task for task, _ in held]) & (increments > 0)
            )
            literals += [self.pays(increment, station) for increment in able.tolist()]
            weights += increments[able].tolist()
        return cp_model.LinearExpr.weighted_sum(literals, weights)

    def _segments_in(self, line: Line) -> Ints:
        sides = line.sides(len(self.problem))
        segments = np.where(sides & 1, 2 * self.most - 1 - (sides >> 1), sides >> 1)
        return np.where(sides == LEFT, self.left, segments)

    def values_in(self, line: Line) -> Iterator[tuple[Expression, int]]:
        yield from zip(self.segment, self._segments_in(line).tolist(), strict=True)
        if self.position:
            yield from ((self.position[t], k) for k, t in enumerate(line.sequence.tolist(), 1))

    def staying(self, line: Line) -> Expression:
        """How many tasks are where `line` has them."""
        segments = self._segments_in(line).tolist()
        return sum(own.get(segment, 0) for own, segment in zip(self.options, segments, strict=True))

    def line_with(self, solution: Any, operators: Ints | None) -> Line:
        segments = np.array([solution.value(segment) for segment in self.segment])
        sides = np.where(segments < self.most, 2 * segments, 4 * self.most - 1 - 2 * segments)
        if self.position:
            sequence = np.argsort([solution.value(position) for position in self.position])
        else:
            ranks = segments * len(segments)
            if self._near:
                ranks += np.argsort(self.problem.whole_sequence(self._near.line))
            sequence = np.array(self.problem.precedence.order(ranks.tolist()))
        sides = np.where(segments == self.left, LEFT, sides)
        return self.problem.line_at(sequence, sides, operators=operators)
