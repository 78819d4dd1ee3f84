"""What the title of a column says. Every word of it counts, not only how it starts."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from dlbp.instances.vocabulary import MINUTE, Phrase, folded, listed, phrase, without_units, words

ESTIMATES = ("low", "mode", "high")
TIMES = ("time", *ESTIMATES)
LINKS = ("predecessors", "either_or", "successors")
_OF_A_TIME = {"thing", "time", "unit", "value"}
_OF_A_LINK = {"thing", "number", "name", "digit", "and", "or"}
# A role, the kind of word that its title needs, and the kinds that may stand beside that.
_ROLES: tuple[tuple[str, str, set[str]], ...] = (
    ("task", "number", {"thing"}),
    ("label", "thing", {"name"}),
    ("label", "name", set()),
    ("description", "description", {"thing", "name"}),
    ("cycle", "cycle_time", {"time", "unit", "min"}),
    ("cycle", "cycle", {"time", "unit", "min"}),
    ("low", "low", {*_OF_A_TIME, "min"}),
    ("mode", "mode", {*_OF_A_TIME, "min"}),
    ("high", "high", {*_OF_A_TIME, "min"}),
    ("low", "min", _OF_A_TIME),
    ("time", "time", _OF_A_TIME),
    ("time", "unit", {"thing"}),
    ("overall time", "time", {*_OF_A_TIME, "mean", "total", "min"}),
    ("overall time", "mean", {*_OF_A_TIME, "min"}),
    ("deviation", "deviation", {*_OF_A_TIME, "min", "low", "high"}),
    ("variance", "variance", {*_OF_A_TIME, "min", "low", "high", "digit"}),
    ("observation", "observation", {*_OF_A_TIME, "min", "digit", "number"}),
    ("observation", "digit", {"time", "cycle", "unit", "min"}),
    ("outline", "outline", {"number"}),
    ("demand", "demand", {"thing", "count", "value", "piece"}),
    ("hazardous", "hazard", {"thing", "value"}),
    ("predecessors", "before", _OF_A_LINK),
    ("successors", "after", _OF_A_LINK),
    ("predecessors", "and", set()),
    ("either_or", "or", set()),
    ("together_with", "together", {"thing", "number"}),
    ("apart_from", "apart", {"thing", "number"}),
    ("exclusive_zone", "zone", set()),
    ("allowed_stations", "allowed", {"number"}),
    ("slowed_by", "slowed", {"thing", "time", "unit", "min"}),
    ("revenue", "revenue", {"thing", "value"}),
    ("cost", "cost", {"thing", "value"}),
    ("side", "side", set()),
    ("mix", "mix", set()),
    ("station", "station", {"number", "current", "name"}),
    ("position", "position", set()),
    ("model", "model", set()),
)
# Sam is more likely an operator.
_STANDARD_MINUTES = re.compile(r"(?<![^\W_])(?:(?i:smv)|SAM|sam)(?![^\W_])")
_SYMBOLS = {"t": "time", "ti": "time", "d": "demand", "h": "hazardous"}
_TIMED = ("observation", "deviation", "variance", "time", "overall time", "cycle", *ESTIMATES)


class Title(NamedTuple):
    """`remark` is a qualifier that was not understood."""

    role: str | None
    says: Phrase
    remark: str = ""

    def unit(self, alone: bool = True) -> Fraction | None:
        """Beside "Mode" and "Max", a single "Min" is no unit; in a time column `alone`, it is."""
        kinds = self.says.kinds
        estimate = not alone and not set(ESTIMATES).intersection(kinds)
        if self.remark and not set(self.says.bare).issuperset(set(kinds) - {"unknown"}):
            return None
        return self.says.unit or (MINUTE if kinds.count("min") > estimate else None)

    @property
    def says_time(self) -> bool:
        return "time" in self.says.kinds or self.says.unit is not None or "min" in self.says.kinds

    @property
    def may_count(self) -> bool:
        """As in "# Predecessors", which may hold their ids or their number."""
        kinds = [kind for kind in self.says.kinds if kind in ("number", "before", "after")]
        return self.role in LINKS and "number" in kinds


def _role(kinds: tuple[str, ...]) -> str | None:
    found = without_units(kinds)
    for role, needed, allowed in _ROLES:
        if needed in found and found - {needed} <= allowed and found != {"digit"}:
            is_choice = role == "predecessors" and "or" in found and "and" not in found
            return "either_or" if is_choice else role
    return None


@lru_cache(maxsize=4096)
def title_of(text: str) -> Title:
    says = phrase(text)
    if _STANDARD_MINUTES.search(text) and not says.unit and not says.clock:
        says = says._replace(kinds=(*says.kinds, "minute"))
    symbol = _SYMBOLS.get(words(text.partition("(")[0]))
    if symbol:
        extra = without_units(says.kinds[len(says.bare) :]) - {"unit", "min"}
        bracketed = says._replace(kinds=says.kinds[len(says.bare) :], bare=())
        return Title(symbol, bracketed, says.bracketed if extra else "")
    if "std" in words(text).split() and set(says.bare) <= {"low", "high"}:
        # Beside "time" it means "standard".
        return Title("deviation", says)
    if words(text.partition("(")[0]) in listed("required"):
        return Title("required", says)
    if words(text) in ("takes apart", "yields"):
        return Title(words(text).replace(" ", "_"), says)
    if role := _role(says.kinds):
        return Title(role, says)
    role = _role(says.bare)
    if role in LINKS and {"count", "total"}.intersection(says.kinds):
        return Title(None, says)
    marks = {folded(word) for word in words(says.bracketed).split()} - {"/", "or"}
    harmless = role in ("revenue", "cost") and "unit" not in without_units(says.kinds)
    harmless |= role not in (*_TIMED, *LINKS) and marks <= listed("yes") | listed("no") | {"0"}
    return Title(role, says, "" if harmless or not role else says.bracketed)
