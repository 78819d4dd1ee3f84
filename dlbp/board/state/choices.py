"""How a click under File changes the way in which the file is read."""

import re
from typing import Any, NamedTuple

from dlbp.base.errors import InputError, check_choice, quoted
from dlbp.base.exact_numbers import show
from dlbp.instances.assembly import PART_OF
from dlbp.instances.tables.cells.grid import at, column_letters
from dlbp.instances.tables.columns.choices import NAMEABLE, parse_columns
from dlbp.instances.tables.columns.headers import Header
from dlbp.instances.tables.columns.own_columns import names_to_keep
from dlbp.instances.tables.columns.titles import ESTIMATES, TIMES
from dlbp.instances.tables.columns.types import type_in
from dlbp.product.instance import Instance
from dlbp.product.operators import counts_of

# A role whose columns a setting lists, with the amount that each starts with.
LISTED = {"type": ("mix", "1"), "operator": ("operators", "1"), "changeover": ("changeover", "0")}
IN_A_FORMULA = {"plus": "+", "times": "*"}
ROLES = (*NAMEABLE, "station", "own", *LISTED, *IN_A_FORMULA)
# In place of a title: the user said that no column has today's stations.
NO_STATIONS = "-"


def entries_in(setting: object) -> dict[str, str]:
    """Each name of "Ann,Robot=2" with its amount, as typed."""
    parts = (part.partition("=") for part in re.split(r"[,;](?!\d+(?:$|[,;]))", str(setting or "")))
    return {name.strip(): amount.strip() or "1" for name, _, amount in parts if name.strip()}


def as_setting(entries: dict[str, str]) -> str | None:
    return ",".join(f"{name}={amount}" for name, amount in entries.items()) or None


def entry_name(role: str, title: str) -> str:
    """What the setting calls a column."""
    if role == "type":
        return type_in(title)
    return (title.partition("(")[0].strip() or title) if role == "operator" else title


class Columns(NamedTuple):
    """The `titles` of a table, each one's role now, and the choices that gave it those."""

    titles: list[str]
    roles: list[str]
    choices: dict[str, Any]

    def with_role(self, column: int, role: str, product: Instance | None) -> dict[str, Any]:
        title = at(self.titles, column)
        if role in ("own", "station", *LISTED) and not title:
            raise InputError("a column needs a title for this role")
        kept = [name for name in names_to_keep(self.choices.get("keep")) if name != title]
        choices = self.choices | {
            "columns": self._named_with(column, role),
            "keep": [*kept, title] if role == "own" else kept,
        }
        for own, (key, amount) in LISTED.items():
            name, entries = entry_name(own, title), listed_in(own, self.choices, product)
            if role == own and (not name or re.search("[,;=]", name)):
                raise InputError(
                    f"the title {quoted(title)} gives no name for this role; rename it"
                )
            if role == own:
                choices[key] = as_setting(entries | {name: entries.get(name, amount)})
            elif self.roles[column] == own:
                choices[key] = as_setting({k: v for k, v in entries.items() if k != name})
        return choices

    def with_amount(self, column: int, amount: str, product: Instance | None) -> dict[str, Any]:
        check_choice("role with an amount", role := self.roles[column], list(LISTED))
        name = entry_name(role, at(self.titles, column))
        entries = listed_in(role, self.choices, product)
        entries[name] = amount.strip().replace(",", ".") or LISTED[role][1]
        return self.choices | {LISTED[role][0]: as_setting(entries)}

    @property
    def time(self) -> str:
        """As --columns would give it; "" unless it is one column or a formula."""
        if named := parse_columns(self.choices.get("columns")).get("time"):
            return named
        columns = [column for column, role in enumerate(self.roles) if role == "time"]
        return self._argument(columns[0]) if len(columns) == 1 else ""

    def _argument(self, column: int) -> str:
        return Header(0, self.titles, {}).argument(column)

    def _named_with(self, column: int, role: str) -> dict[str, str]:
        named, before = parse_columns(self.choices.get("columns")), self.roles[column]
        if role in IN_A_FORMULA and not self.time:
            raise InputError("first give one column the role time")
        if role in IN_A_FORMULA:
            time = f"({self.time})" if role == "times" and "+" in self.time else self.time
            return named | {"time": time + IN_A_FORMULA[role] + self._argument(column)}
        if before.startswith(PART_OF):
            named.pop(before.removeprefix(PART_OF), None)
        if before in NAMEABLE:
            others = [c for c, own in enumerate(self.roles) if own == before and c != column]
            named[before] = column_letters(others[0]) if others else ""
        # A single time, the three estimates and the times of a mix rule each other out.
        ruled_out = {"time": ESTIMATES, "type": TIMES, **dict.fromkeys(ESTIMATES, ("time",))}
        for other in ruled_out.get(role, ()):
            named.pop(other, None)
        return named | ({role: column_letters(column)} if role in NAMEABLE else {})


def listed_in(role: str, choices: dict[str, Any], product: Instance | None) -> dict[str, str]:
    """The columns that have this role, with their amounts: as chosen, or as the file has them."""
    if chosen := entries_in(choices.get(LISTED[role][0])):
        return chosen
    if not product:
        return {}
    own = {"type": product.mix, "changeover": product.changeover}.get(role)
    if own is None:
        return {name: str(count) for name, count in counts_of(product.operators).items()}
    return {name: show(amount) for name, amount in own}
