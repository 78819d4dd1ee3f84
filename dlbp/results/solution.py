"""A line that the validator has passed."""

from dataclasses import dataclass
from typing import Any

from dlbp.base.errors import InputError
from dlbp.base.exact_numbers import plain
from dlbp.product.fuzzy import Triangular
from dlbp.results.objectives import Objectives
from dlbp.results.placement import Placement

MEASURES = ("squared_idle", "balance_delay", "smoothness_index", "balance_efficiency")


@dataclass(frozen=True)
class Solution:
    """Stations of task ids, with f1 to f4 and the measures A, BD, SI and BE.

    On a U-line a station lists its entrance tasks and then its exit tasks, and `exit_side` has all
    of the latter. Under partial disassembly, `left` has the tasks that are not done.
    With parallel stations, each entry of `stations` is a place that has so many in `parallel`.
    Against today's line, `formerly` has the name of each one's match there, or None.
    With operators, `operators` has a name for each place. `left` also has the ways not chosen.

    Args:
        stations: The task ids of each.
        objectives: Its values.
        squared_idle: The sum of the squared idle times.
        balance_delay: The idle time of all stations together.
        smoothness_index: The root of `squared_idle`.
        balance_efficiency: The share of station time that is work.
        left: The tasks that are not done.
        exit_side: On a U-line, the tasks of the way back.
        layout: "straight" or "u".
        parallel: How many stations each place has.
        formerly: Each station's name in today's line.
        operators: Who stands at each place.

    Example:
        >>> len(dlbp.exact("phone25").best.sequence)
        25
    """

    stations: tuple[tuple[str, ...], ...]
    objectives: Objectives
    squared_idle: Triangular
    balance_delay: Triangular
    smoothness_index: Triangular
    balance_efficiency: Triangular
    left: tuple[str, ...] = ()
    exit_side: tuple[str, ...] = ()
    layout: str = "straight"
    parallel: tuple[int, ...] = ()
    formerly: tuple[str | None, ...] = ()
    operators: tuple[str, ...] = ()

    @property
    def placement(self) -> Placement:
        return Placement(self.stations, self.exit_side, self.operators)

    @property
    def sequence(self) -> tuple[str, ...]:
        return self.placement.sequence

    @property
    def profit(self) -> float | None:
        """None unless the disassembly may be partial, or ways have revenues or costs."""
        return self.objectives.profit

    @property
    def copies(self) -> int | None:
        return self.objectives.copies

    @property
    def moves(self) -> int | None:
        return self.objectives.moves

    @property
    def operator_cost(self) -> float | None:
        return self.objectives.operator_cost

    @property
    def work_content(self) -> float | None:
        return self.objectives.work_content

    @property
    def changes(self) -> int | None:
        return self.objectives.changes

    def to_dict(self) -> dict[str, Any]:
        u_line = {"exit_side": list(self.exit_side), "sequence": list(self.sequence)}
        return {
            "stations": [list(station) for station in self.stations],
            **(u_line if self.layout == "u" else {}),
            **({"left": list(self.left)} if self.left or self.profit is not None else {}),
            **({"operators": list(self.operators)} if self.operators else {}),
            **({} if self.copies is None else {"parallel": list(self.parallel)}),
            **({} if self.moves is None else {"formerly": list(self.formerly)}),
            "objectives": self.objectives.named(),
            **{name: [plain(part) for part in getattr(self, name)] for name in MEASURES},
        }


def check_kind(subject: object, kind: type, wanted: str) -> None:
    """For what is saved or drawn."""
    if isinstance(subject, kind):
        return
    remedy = ""
    if isinstance(subject, Solution) and "Validation" in wanted:
        remedy = ", which does not know its product; give dlbp.validate(instance, solution)"
    raise InputError(f"this takes {wanted}, and was given a {type(subject).__name__}{remedy}")
