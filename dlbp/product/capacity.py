"""Whether a station fits. `kernels.fit` is its compiled twin, and the validator has its own."""

from typing import Any, NamedTuple


class Capacity(NamedTuple):
    """Sizes are exact numbers in a report, and whole steps, or arrays of them, in a solver."""

    size: Any

    def holds(self, size: Any) -> Any:
        return size <= self.size
