"""The Pareto archive of a colony (section 4.6 of the paper)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dlbp.kernels.jit import Floats, Record, fields, helper, inlined, kernel, record
from dlbp.kernels.scoring import (
    PackedGoal,
    Score,
    as_floats,
    covers,
    each_cost,
    exceeds,
    pack_goal,
    row,
    set_row,
)
from dlbp.results.goal import Goal
from dlbp.results.objectives import COSTS
from dlbp.search.arrays import Ints
from dlbp.search.line import LEFT, Line
from dlbp.search.problem import Problem

_STATE = fields("count last_cover", floats="grain")
_MOST_LINES, _SIDES = 1000, 1 << 20
# Every line that leaves is validated and stored, which must not outlast the search.
_MOST_TASK_ENTRIES = 100_000


class Archive(NamedTuple):
    """Each time it fills up, `grain` grows: lines that close to a member are not told apart."""

    aim: PackedGoal
    state: Record
    points: Floats
    margins: Floats
    sequences: Ints
    station_ids: Ints


def new_archive(problem: Problem, goal: Goal) -> Archive:
    """Over the goal's objectives where it asks for a front, else a small one over all."""
    wanted = goal.kind == "pareto"
    room = int(np.clip(_MOST_TASK_ENTRIES // len(problem), 8, _MOST_LINES)) // (1 if wanted else 4)
    room = max(room, 4)
    lines = [np.empty((room, len(problem)), np.int32) for _ in range(2)]
    aim = pack_goal(
        goal if wanted else replace(goal, kind="pareto", priority=goal.objectives, within=())
    )
    return Archive(aim, record(_STATE), np.empty((room, COSTS)), np.zeros(COSTS), *lines)


def line_of(problem: Problem, sequence: Ints, station_ids: Ints, score: Floats) -> Line:
    """A kernel's line: a station ends wherever the station id of the next task differs.

    With extras, the station_ids are sides as `Line.sides` has them, each with its operator.
    """
    if problem.extras:
        operators, sides = np.divmod(station_ids, _SIDES)
        sides[station_ids < 0] = LEFT
        firsts = np.unique(sides[sides != LEFT] >> 1, return_index=True)[1]
        return problem.line_at(sequence, sides, score, operators[sides != LEFT][firsts])
    ends = np.flatnonzero(np.diff(station_ids[sequence], append=-1)) + 1
    return problem.line(sequence, ends, claimed=score)


def member(problem: Problem, archive: Archive, index: int) -> Line:
    return line_of(
        problem, archive.sequences[index], archive.station_ids[index], archive.points[index]
    )


def members(problem: Problem, archive: Archive) -> Iterator[Line]:
    return (member(problem, archive, index) for index in range(archive.state["count"]))


def deposit(archive: Archive, line: Line) -> None:
    sides = line.sides(archive.sequences.shape[1])
    sequence = np.concatenate((line.sequence, np.flatnonzero(sides < 0)))
    if len(line.operators):
        sides[line.sequence] += _SIDES * line.operators[sides[line.sequence] >> 1]
    _deposit(archive, as_floats(line.costs), sequence.astype(np.int32), sides.astype(np.int32))


@kernel
def _deposit(archive: Archive, score: Score, sequence: Ints, station_ids: Ints) -> None:
    if is_new(archive, score):
        store(archive, score, sequence, station_ids)


@inlined
def is_new(archive: Archive, score: Score) -> bool:
    state = archive.state
    if archive.aim.capped and exceeds(archive.aim.caps, score):
        return False
    # A search stays in one region for a while, so the member that covered last often does again.
    index = state.last_cover
    for _ in range(state.count):
        index = index if index < state.count else 0
        if covers(archive.aim, row(archive.points, index), score):
            state.last_cover = index
            return False
        index += 1
    return True


@helper
def store(archive: Archive, score: Score, sequence: Ints, station_ids: Ints) -> None:
    """Add a line that `is_new`, in place of those that it dominates."""
    state = archive.state
    before = state.count
    for index in range(before - 1, -1, -1):
        if covers(archive.aim, score, row(archive.points, index)):
            _remove(archive, index)
    if state.count == before and state.grain > 0 and _is_crowded(archive, score, before):
        return
    _write(archive, state.count, score, sequence, station_ids)
    state.count += 1
    while state.count == len(archive.points):
        state.grain = max(0.002, 1.2 * state.grain)
        for objective in range(COSTS):
            least, most = np.inf, -np.inf
            for index in range(state.count):
                least = min(least, archive.points[index, objective])
                most = max(most, archive.points[index, objective])
            archive.margins[objective] = state.grain * (most - least)
        for index in range(state.count - 1, 0, -1):
            if _is_crowded(archive, row(archive.points, index), index):
                _remove(archive, index)


@each_cost
def _blurred(score: Score, margins: Floats, cost: int) -> float:
    return score[cost] + margins[cost]


@helper
def _is_crowded(archive: Archive, score: Score, among: int) -> bool:
    blurred = _blurred(score, archive.margins)
    for index in range(among):  # noqa: SIM110 - numba has no generators
        if covers(archive.aim, row(archive.points, index), blurred):
            return True
    return False


@helper
def _remove(archive: Archive, index: int) -> None:
    archive.state.count -= 1
    last = archive.state.count
    score = row(archive.points, last)
    _write(archive, index, score, archive.sequences[last], archive.station_ids[last])


@helper
def _write(archive: Archive, index: int, score: Score, sequence: Ints, station_ids: Ints) -> None:
    set_row(archive.points, index, score)
    for position in range(len(sequence)):
        archive.sequences[index, position] = sequence[position]
        archive.station_ids[index, position] = station_ids[position]
