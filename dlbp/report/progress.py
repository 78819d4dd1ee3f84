"""Live progress on standard error, where that is a terminal."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.text import Text

from dlbp.base.exact_numbers import show
from dlbp.base.text import printable
from dlbp.solving.request import Progress

# More would not fit a line.
_OBJECTIVES_SHOWN = 2


def duration(seconds: float) -> str:
    minutes, rest = divmod(math.ceil(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    if hours:
        return f"{hours} h {minutes} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


def describe(progress: Progress) -> str:
    left = (
        f"{duration(progress.seconds_left)} left"
        if progress.seconds_left < math.inf
        else f"{duration(progress.seconds)} so far"
    )
    front = f", front of {progress.front}" * bool(progress.front)
    bound = f"{progress.criterion} bound {show(progress.bound, 6)}"
    named = list(progress.best.named().items())[:_OBJECTIVES_SHOWN]
    best = ", ".join(f"{name} {show(value, 2)}" for name, value in named)
    return f"{progress.phase}: best ({best}){front}, {bound}, {left}"


@contextmanager
def status_line(wanted: bool = True) -> Iterator[Callable[[str], None] | None]:
    """A function that replaces the line; None where nobody would see it."""
    console = Console(stderr=True)
    if not wanted or not console.is_terminal:
        yield None
        return
    with Live(console=console, transient=True, refresh_per_second=5, redirect_stdout=False) as live:
        yield lambda text: live.update(Text(printable(text)))
