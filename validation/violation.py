"""What can be wrong with a line."""

from collections.abc import Callable
from dataclasses import dataclass

# What a message calls the station of this number.
Naming = Callable[[int], str]
OF_THE_FRONT = "front line"


@dataclass(frozen=True)
class Violation:
    """`constraint` is the paper's number, 5 to 8. It is None for a broken station `rule`, and for
    an objective stated wrongly. `others` are the further tasks concerned.
    """

    constraint: int | None
    message: str
    task: str | None = None
    station: int | None = None
    rule: str | None = None
    others: tuple[str, ...] = ()

    @property
    def concerns_the_line(self) -> bool:
        """Rather than a figure that was stated for it, or another line of its front."""
        return bool(self.constraint or self.rule) and not self.message.startswith(OF_THE_FRONT)

    @property
    def breaks_order(self) -> bool:
        """Whether the line is no order of the product's tasks, whatever its stations."""
        return self.constraint in (5, 8)

    def __str__(self) -> str:
        return f"({self.constraint or self.rule or 'objective'}) {self.message}"
