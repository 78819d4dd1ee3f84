"""A report, before it is printed, made into a page or exported."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dlbp.base.exact_numbers import plain, show, to_precision
from dlbp.product.fuzzy import Triangular


class Bar(NamedTuple):
    """A cell that shows a share of the capacity."""

    share: float

    def __str__(self) -> str:
        return f"{self.share:.0%}"


@dataclass
class Table:
    """`name` is for an exported file. Cells are text, numbers, a Bar, or None for nothing."""

    name: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Any]]
    # The rows that must stand out, counted from 0.
    marked: Collection[int] = ()

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it is aligned to the right."""
        return [
            all(row[column] is None or isinstance(row[column], int | float) for row in self.rows)
            for column in range(len(self.headers))
        ]


class Chart(NamedTuple):
    """`draw` gets the module `dlbp.plot` and an axis, so that only pages import matplotlib.

    `size` is in inches. A chart that `scrolls` keeps its width on a phone.
    """

    name: str
    draw: Callable[[Any, Any], object]
    size: tuple[float, float] = (8, 3.2)
    scrolls: bool = False
    caption: str = ""


@dataclass
class Section:
    """`chooser` is the data from which the page shows a chosen point's line.

    On a station's sheet, `alerts` stand above all else, `facts` beside the title, and a `hazard`
    above the table.
    """

    title: str
    text: Sequence[str] = ()
    charts: Sequence[Chart] = ()
    table: Table | None = None
    notes: Sequence[str] = ()
    chooser: dict[str, Any] | None = None
    alerts: Sequence[str] = ()
    facts: Mapping[str, str] = field(default_factory=dict)
    hazard: str = ""

    @property
    def lines(self) -> int:
        """About how many its table fills in print."""
        rows = self.table.rows if self.table else ()
        return sum(1 + sum(len(cell_text(cell)) + 3 for cell in row) // 70 for row in rows)


@dataclass
class Document:
    """Each of the `sheets` is printed on a page of its own, after the `overview` of the line.

    An `alarming` answer stands out.
    """

    title: str
    subtitle: str
    answer: Sequence[str]
    sections: list[Section] = field(default_factory=list)
    footer: Sequence[str] = ()
    sheets: Sequence[Section] = ()
    alarming: bool = False
    overview: dict[str, Any] | None = None


def cell_text(cell: Any) -> str:
    return "" if cell is None else show(cell, 6) if isinstance(cell, float) else str(cell)


def yes_no(flag: bool) -> str:
    return "yes" if flag else "no"


def seconds_cell(seconds: float | None) -> float | None:
    return None if seconds is None else round(seconds, 3)


def time_cell(time: Triangular) -> Any:
    return plain(to_precision(time.mode, up=True)) if time.is_crisp else str(time)
