"""Finds a table's header row, and what each column is for."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import islice, zip_longest
from typing import Any

from dlbp.errors import InputError, check_choice, quoted, some
from dlbp.instances.tables.grid import Row, Sheet, at, column_letters, is_empty, text_of

_MOST_ROWS_ABOVE = 200
_THING = r"(task|operation|op|activity|step|job|element|work element|part|item|component|node)"
_NUMBER = r"(id|no|nr|num|number|#|index|code)"
_TIME = r"(time|times|duration|t|estimate|value)"
_DIRECT = r"((immediate|immediately|direct|task) )?"
_IDS = rf"( ({_THING}|{_NUMBER})s?)*( \d+)?"


def _estimate(words: str) -> str:
    return rf"({_THING} )?({_TIME} ?)?({words})( {_THING})?( ?{_TIME})?"


# Where several columns may hold the id, an earlier role here is the likelier.
_PATTERNS = {
    "task": rf"({_THING} ?)?{_NUMBER}",
    "label": rf"{_THING}s?|name|{_THING} name",
    "description": rf"({_THING} )?(description|desc|title|label)",
    "low": _estimate("low|lower|lowest|min|minimum|optimistic|best|best case|shortest"),
    "mode": _estimate("mode|modal|most likely|mostlikely|likely|most probable|typical|mid|middle"),
    "high": _estimate("high|higher|highest|upper|max|maximum|pessimistic|worst|worst case|longest"),
    "time": rf"(({_THING}|fuzzy|processing|process|removal|disassembly|standard) ?)*"
    r"(time|times|duration|t|seconds|minutes)",
    "demand": r"(part )?(demand|demands|demanded|d)( (quantity|qty|value))?",
    "hazardous": r"(is ?)?(hazard|hazards|hazardous|h)( (part|material|flag))?",
    "predecessors": rf"{_DIRECT}(predecessors?|preds?|precedence|precedences|preceded by|preceding"
    rf"|precedents?|prerequisites?|depends on|dependency|dependencies|requires|must follow){_IDS}",
    "successors": rf"{_DIRECT}(successors?|succs?|followers?|followed by|precedes){_IDS}",
    "cycle": r"(cycle|takt) ?time",
    "station": rf"(work ?)?station( {_NUMBER})?",
    "position": r"position|pos|order|sequence",
    "model": r"model",
}
_ROLES = {role: re.compile(pattern) for role, pattern in _PATTERNS.items()}
ESTIMATES = ("low", "mode", "high")
NAMEABLE = (
    "task",
    "description",
    "time",
    *ESTIMATES,
    "demand",
    "hazardous",
    "predecessors",
    "successors",
)
_SYNONYMS = {
    "id": "task",
    "hazard": "hazardous",
    "predecessor": "predecessors",
    "successor": "successors",
}
_UNIT_CELL = re.compile(
    r"-*|s|secs?|seconds|mins?|minutes|h|hours|ms|pcs|units?|yes/no|y/n", re.IGNORECASE
)
_UNIT_AT_END = re.compile(r"( in)? (s|sec|secs|seconds|min|mins|minutes|h|hours|ms|pcs)$")


def words(header: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z0-9])", " ", unicodedata.normalize("NFKC", header[:200]))
    return " ".join(re.sub(r"[^\w#]|_", " ", spaced.casefold()).split())


def role_of(header: str) -> str | None:
    """With its brackets first, so that "Time (max)" is a high time and "Time (s)" a time."""
    bare = words(re.sub(r"\([^()]*\)|\[[^][]*\]", " ", header[:200]))
    for form in (words(header), bare, _UNIT_AT_END.sub("", bare)):
        for role, pattern in _ROLES.items():
            if pattern.fullmatch(form):
                return role
    return None


def parse_columns(columns: Any) -> dict[str, str]:
    """From --columns: "task=Nr,time=Dauer". A role with no header is left unread."""
    if isinstance(columns, str):
        pairs = [part.split("=", 1) for part in re.split(r",(?=\s*[\w-]+\s*=)", columns)]
        if any(len(pair) < 2 for pair in pairs):
            raise InputError(f"--columns {quoted(columns)} must look like task=Nr,time=Dauer")
        columns = dict(pairs)
    named = {}
    for given, header in (columns or {}).items():
        role = given.strip().casefold().removeprefix("time_")
        role = _SYNONYMS.get(role, role)
        check_choice("role in --columns", role, NAMEABLE)
        named[role] = str(header).strip()
    return named


@dataclass
class Header:
    """`row` is the header's last row. `roles` lists the columns that each role could be."""

    row: int
    titles: list[str]
    roles: dict[str, list[int]]

    def first(self, role: str) -> int | None:
        return self.roles[role][0] if self.roles.get(role) else None

    def has(self, *roles: str) -> bool:
        return any(self.roles.get(role) for role in roles)

    def name(self, column: int) -> str:
        title = at(self.titles, column)
        return quoted(title) if title else f"column {column_letters(column)}"

    @property
    def lists_tasks(self) -> bool:
        return self.has("task", "label", "description") and self.has("time", *ESTIMATES)


def _header(number: int, cells: Row, named: Mapping[str, str]) -> Header:
    titles = [" ".join(text_of(cell).split()) for cell in cells]
    chosen = {words(title) or title: role for role, title in named.items() if title}
    roles: dict[str, list[int]] = {}
    for column, title in enumerate(titles):
        role = chosen.get(words(title) or title) if title else None
        if role is None and title and (role := role_of(title)) in named:
            continue
        if role:
            roles.setdefault(role, []).append(column)
    if "low" in roles and not {"time", "mode", "high"} & roles.keys() and "low" not in named:
        # Alone, "Time (min)" is in minutes.
        roles["time"] = roles.pop("low")
    return Header(number, titles, roles)


def find_header(
    sheet: Sheet, named: Mapping[str, str], is_wanted: Callable[[Header], bool]
) -> Header | None:
    top = list(islice(sheet.rows.items(), _MOST_ROWS_ABOVE))
    for (number, cells), below in zip_longest(top, top[1:]):
        header = _header(number, cells[:1000], named)
        if header.roles and below and all(map(_header(below[0], below[1], named).has, ESTIMATES)):
            # A header of two rows: "Time" above "Min", "Mode" and "Max".
            pairs = zip_longest(cells, below[1], fillvalue="")
            joined = _header(below[0], [b if not is_empty(b) else a for a, b in pairs], named)
            if is_wanted(joined) and not is_wanted(_header(below[0], below[1], named)):
                return joined
        if is_wanted(header):
            return _with_units(header, below[0], below[1]) if below else header
    return None


def _with_units(header: Header, number: int, cells: Row) -> Header:
    """A row that holds only units belongs to the header above it."""
    units = [text_of(cell).strip("()[] ") for cell in cells]
    named = any(at(units, column).strip("-") for column in header.roles.get("task", []))
    if named or not all(map(_UNIT_CELL.fullmatch, units)):
        return header
    titles = [
        f"{title} ({unit})" if title and unit.strip("-") else title
        for title, unit in zip_longest(header.titles, units, fillvalue="")
    ]
    return Header(number, titles, header.roles)


def likeliest_titles(sheet: Sheet) -> str:
    """For the message when no header is recognised: the first of the fullest rows of text."""
    rows = [
        [cell for cell in cells if isinstance(cell, str) and re.search(r"[^\W\d]", cell)]
        for cells in islice(sheet.rows.values(), 30)
    ]
    fullest: list[str] = max(rows, key=len, default=[])
    return some(map(quoted, fullest), 30) or "none"
