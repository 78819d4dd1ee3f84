"""How far later objectives may take an earlier one from its best."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from dlbp.base.errors import InputError, check_choice, quoted
from dlbp.base.exact_numbers import Exact, Number, show, to_exact

Within = str | Mapping[str, Number]


class Tolerance(NamedTuple):
    objective: str
    amount: Exact
    relative: bool

    def __str__(self) -> str:
        return show(self.amount, 8) + "%" * self.relative

    def limit(self, least_cost: float) -> float:
        least = Fraction(f"{least_cost:.15g}")
        return float(least + (abs(least) * self.amount / 100 if self.relative else self.amount))


class Allowance(NamedTuple):
    """What a tolerance came to: the `best` value of the objective's stage, and the `limit`."""

    best: float
    limit: float
    proved: bool


def parse_within(within: Within, priority: Sequence[str]) -> tuple[Tolerance, ...]:
    """In the order of the priority."""
    if isinstance(within, Mapping):
        pairs = [[name, value] for name, value in within.items()]
    else:
        pairs = [list(part.split("=")) for part in str(within).split(",")]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(f"--within {quoted(within)} must look like smoothness=1%,stations=1")
    found = {}
    for given, value in pairs:
        name, text = str(given).strip(), str(value).strip()
        check_choice("objective in --within", name, priority)
        amount = to_exact(text.removesuffix("%"), f"in --within, the tolerance of {name}")
        if amount < 0 or name in found:
            raise InputError(f"--within must name {name} once, with a tolerance of zero or more")
        found[name] = Tolerance(name, amount, text.endswith("%"))
    return tuple(found[name] for name in priority if name in found)
