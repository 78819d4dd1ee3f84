"""A search is an iterator of short slices, so that several can share a core, and stop on time."""

import math
from collections.abc import Callable, Generator, Iterator
from typing import NamedTuple, TypeVar

from dlbp.search.clock import Clock

Answer = TypeVar("Answer")


class Pause(NamedTuple):
    """Instead of working, a search lets the others have the time that so much work would take."""

    work: int


# The work that was done, or a pause.
Slice = int | Pause


class Scheduler:
    """Gives each search its share of the work. Its `credit` is the work that it may do at once."""

    def __init__(self, shares: dict[Iterator[Slice], float] | None = None) -> None:
        self.shares = shares or {}
        self._credits = dict.fromkeys(self.shares, 0.0)
        self._rises: list[tuple[float, Iterator[Slice], float]] = []
        self._own_work = 0

    def raise_share(self, search: Iterator[Slice], share: float, after: float) -> None:
        """Once the caller of `catch_up` has done so much work."""
        self._rises.append((after, search, share))

    def add(self, search: Iterator[Slice], share: float = 1, credit: float = 0) -> None:
        self.shares[search], self._credits[search] = share, credit

    def _slice(self, search: Iterator[Slice]) -> Iterator[int]:
        if (done := next(search, None)) is None:
            del self._credits[search]
        else:
            self._credits[search] -= done.work if isinstance(done, Pause) else done
            yield 0 if isinstance(done, Pause) else done

    def run(self) -> Iterator[int]:
        """Until all have ended."""
        credits = self._credits
        while credits:
            yield from self._slice(max(credits, key=lambda one: credits[one] / self.shares[one]))

    def catch_up(self, work: int) -> Iterator[int]:
        """After the caller has done this work itself, which has the share 1."""
        self._own_work += work
        self.shares |= {one: share for after, one, share in self._rises if self._own_work > after}
        for search in list(self._credits):
            self._credits[search] += self.shares[search] * work
            while self._credits.get(search, 0) > 0:
                yield from self._slice(search)


def work_on(search: Iterator[Slice], wanted: Callable[[], bool], work: float = math.inf) -> bool:
    """For about so much work, while it is wanted. True if it came to its own end."""
    while work > 0 and wanted():
        if (done := next(search, None)) is None:
            return True
        work -= 0 if isinstance(done, Pause) else done
    return False


def finish(search: Generator[int, None, Answer], clock: Clock) -> Answer | None:
    """A search's answer, or None if the time runs out first."""
    while not clock.expired:
        try:
            next(search)
        except StopIteration as end:
            return end.value
    return None


def as_long_as(
    search: Generator[int, None, Answer], wanted: Callable[[], bool]
) -> Generator[int, None, Answer | None]:
    """A search's answer, or None once it is no longer wanted."""
    while wanted():
        try:
            yield next(search)
        except StopIteration as end:
            return end.value
    return None
