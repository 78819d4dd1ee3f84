"""Whether a station fits. `kernels.fit` and `cpsat.fit` say the same in their terms."""

import math
from statistics import NormalDist
from typing import Any, NamedTuple


class Capacity(NamedTuple):
    """Sizes are exact numbers in a report, and whole steps in a solver.

    A place may have up to `parallel` stations. Its spare time, squared, must be at least `safety`
    times its variance: that is z squared, in the units at hand.
    """

    size: Any
    parallel: int = 1
    safety: Any = 0

    def stations_for(self, size: Any, variance: Any = 0) -> int:
        """The fewest that hold it, allowed or not."""
        stations = max(1, -(-size // self.size))
        if variance and self.safety:
            stations = max(stations, math.ceil(self.needed(size, variance) / self.size) - 1)
            while (stations * self.size - size) ** 2 < self.safety * variance:
                stations += 1
        return stations

    def holds(self, size: Any, variance: Any = 0, stations: int | None = None) -> bool:
        spare = (stations or self.parallel) * self.size - size
        return bool(spare >= 0 and (not variance or spare**2 >= self.safety * variance))

    def needed(self, size: Any, variance: Any = 0) -> Any:
        """With its margin of safety; for showing, since a root is not exact."""
        return size + math.sqrt(self.safety * variance) if variance and self.safety else size

    def steps_needed(self, size: int, variance: Any = 0) -> int:
        """The least whole capacity that holds it."""
        squared = math.ceil(self.safety * variance)
        return size + (math.isqrt(squared - 1) + 1 if squared else 0)

    def chance(self, size: Any, variance: Any, stations: int) -> float:
        """That it is done in time, if its time is normal."""
        spare = float(stations * self.size - size)
        return NormalDist().cdf(spare / math.sqrt(variance)) if variance else float(spare >= 0)
