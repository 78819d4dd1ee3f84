"""The line that a plant runs today."""

from collections.abc import Container
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any


@dataclass(frozen=True)
class CurrentLine:
    """Its stations in their order, under the plant's own `names`. It need not be valid.

    Unless it is `ordered`, nothing is known of the order within a station, nor of the sides of a U.
    `parallel` is empty where no station is known to have copies.
    """

    names: tuple[str, ...]
    stations: tuple[tuple[str, ...], ...]
    exit_side: tuple[str, ...] = ()
    ordered: bool = True
    parallel: tuple[int, ...] = ()

    @cached_property
    def station_of(self) -> dict[str, int]:
        """Counted from 0."""
        return {task: index for index, held in enumerate(self.stations) for task in held}

    @cached_property
    def homes(self) -> dict[str, str]:
        """The name of each task's station."""
        return {task: self.names[index] for task, index in self.station_of.items()}

    @property
    def station_count(self) -> int:
        """With those that stand in parallel."""
        return sum(self.parallel) or len(self.stations)

    def among(self, ids: Container[str]) -> "CurrentLine":
        """Without the tasks that are gone. A station that this empties is still there today."""
        stations = tuple(tuple(t for t in held if t in ids) for held in self.stations)
        return replace(
            self, stations=stations, exit_side=tuple(t for t in self.exit_side if t in ids)
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "names": list(self.names),
            "stations": list(map(list, self.stations)),
            "exit_side": list(self.exit_side),
            "ordered": self.ordered,
            **({"parallel": list(self.parallel)} if self.parallel else {}),
        }
