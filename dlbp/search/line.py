"""A solver's solution."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dlbp.results.objectives import Costs
from dlbp.results.placement import Placement
from dlbp.search.arrays import Ints

LEFT = -1
_NONE = np.zeros(0, np.int64)


def sides_of(sequence: Ints, ends: Ints, places: int, tasks: int) -> Ints:
    segments, sides = np.searchsorted(ends, np.arange(len(sequence)), "right"), np.full(tasks, LEFT)
    sides[sequence] = np.where(segments < places, 2 * segments, 4 * places - 1 - 2 * segments)
    return sides


class Line(NamedTuple):
    """The numbers of the tasks that are done, in order, and the position at which each segment
    ends.

    A straight line has one segment for each station, and a U-line two: on the way in, and back.
    """

    sequence: Ints
    ends: Ints
    costs: Costs
    squared_idle: tuple[int, ...]
    # Against today's line: the station of today that each place is, or -1.
    formerly: Ints = _NONE
    # With operators, that of each place; and the stations that each place has.
    operators: Ints = _NONE
    parallel: Ints = _NONE

    @property
    def places(self) -> int:
        """Along the line, where parallel stations count once."""
        return self.costs.stations - self.costs.copies

    @property
    def station_of(self) -> Ints:
        """Of a line that leaves no task."""
        return self.sides(len(self.sequence)) >> 1

    def sides(self, tasks: int) -> Ints:
        """For each task twice its station, plus one on the exit side; or LEFT."""
        return sides_of(self.sequence, self.ends, self.places, tasks)

    def placement(self, ids: Sequence[str], names: Sequence[str] = ()) -> Placement:
        """`names` are those of the operators."""
        sequence, ends = [ids[task] for task in self.sequence.tolist()], self.ends.tolist()
        segments = [sequence[a:b] for a, b in zip([0, *ends], ends, strict=False)]
        count = self.places
        for station, back in enumerate(segments[: count - 1 : -1]):
            segments[station] += back
        operators = [names[one] for one in self.operators.tolist()]
        return Placement(segments[:count], sequence[ends[count - 1] :], operators)
