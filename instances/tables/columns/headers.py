"""Finds a table's header row, and what each column could be for."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby, islice, zip_longest

from dlbp.base.errors import nearest, quoted, some
from dlbp.instances.tables.cells.grid import (
    Row,
    Sheet,
    at,
    column_letters,
    filled,
    is_empty,
    is_figure,
    text_of,
)
from dlbp.instances.tables.columns.choices import Area, column_at
from dlbp.instances.tables.columns.formulas import first_letter_in, formula_in, unknown_in
from dlbp.instances.tables.columns.titles import ESTIMATES, TIMES, Title, title_of
from dlbp.instances.tables.columns.types import typed_titles
from dlbp.instances.vocabulary import phrase, without_units, words

_MOST_ROWS_ABOVE, _MOST_COLUMNS = 200, 3000
NAMES = ("task", "label", "description")
# What the second row of a header may hold.
_QUALIFIERS = {*ESTIMATES, "min", "unit", "piece", "and", "or"}


@dataclass
class Header:
    """`rows` are its row numbers; none where the table has no header and starts below `row`.

    `roles` lists the columns that each role could be. `types` has the product type of a time
    column, and its title without that.
    """

    row: int
    titles: list[str]
    roles: dict[str, list[int]]
    rows: tuple[int, ...] = ()
    types: dict[int, tuple[str, str]] = field(default_factory=dict)

    def first(self, role: str) -> int | None:
        return self.roles[role][0] if self.roles.get(role) else None

    def has(self, *roles: str) -> bool:
        return any(self.roles.get(role) for role in roles)

    def name(self, column: int) -> str:
        title = at(self.titles, column)
        return quoted(title) if title else f"column {column_letters(column)}"

    def title(self, column: int) -> Title:
        return title_of(self.types[column][1] if column in self.types else at(self.titles, column))

    def argument(self, column: int) -> str:
        """How --columns can name it."""
        title = at(self.titles, column)
        is_plain = not re.search("[,=]", title) and not title.isdigit()
        usable = title and self.titles.count(title) == 1 and is_plain
        return title if usable else column_letters(column)

    def without(self, columns: set[int]) -> "Header":
        roles = {role: [c for c in own if c not in columns] for role, own in self.roles.items()}
        return Header(self.row, self.titles, roles, self.rows, self.types)

    @property
    def lists_tasks(self) -> bool:
        return self.has(*NAMES) and self.has(*TIMES)


def _key(title: str) -> str:
    return words(title) or title


def _titles(cells: Row) -> list[str]:
    return [" ".join(text_of(cell)[:200].split()) for cell in cells[:_MOST_COLUMNS]]


def _header(
    rows: tuple[int, ...],
    titles: list[str],
    named: Mapping[str, str],
    places: Mapping[str, int],
    mix: Sequence[str] = (),
) -> Header:
    chosen = {_key(title): role for role, title in named.items() if title and role not in places}
    types = {} if named.keys() & set(TIMES) else typed_titles(titles, mix)
    placed = {column: role for role, column in places.items()}
    roles: dict[str, list[int]] = {role: [column] for role, column in places.items()}
    for column, title in enumerate(titles):
        if column in types:
            roles.setdefault(str(title_of(types[column][1]).role), []).append(column)
        elif title and column not in placed:
            role = chosen.get(_key(title)) if chosen else None
            if role is None and not title.isdigit() and (role := title_of(title).role) in named:
                continue
            if role:
                roles.setdefault(role, []).append(column)
    for role, name in named.items():
        if role not in places and (formula := formula_in(name, titles)):
            # Its first column stands for it, until it has been worked out.
            roles[role] = formula.columns[:1]
    _settle_time(titles, roles, named)
    return Header(rows[-1], titles, roles, rows, types)


def _settle_time(titles: list[str], roles: dict[str, list[int]], named: Mapping[str, str]) -> None:
    seen = roles.pop("observation", [])
    # A time that is stated beside them, such as a standard time, is the plant's own word.
    if len(seen) > 1 and not {*TIMES} & named.keys() and not {"time", "mode"} & roles.keys():
        for role in (*ESTIMATES, "overall time"):
            roles.pop(role, None)
        roles["observation"] = roles["time"] = seen
    if "low" in roles and not {"mode", "high"} & roles.keys() and not {"low", "time"} & set(named):
        # Alone, "Time (min)" is in minutes.
        roles.setdefault("time", []).extend(roles.pop("low"))
    for stand_in in ("overall time", "cycle"):
        # People call a task's time its cycle time, where the table has no other.
        if stand_in in roles and not {*TIMES} & (roles.keys() | named.keys()):
            roles["time"] = roles.pop(stand_in)


def _with_row_below(titles: list[str], below: list[str], mix: Sequence[str]) -> list[str] | None:
    """Units, or "Min", "Mode" and "Max" under "Time", belong to the header above them."""
    joined, spanning, qualified = [], "", False
    for top, low in zip_longest(titles, below, fillvalue=""):
        spanning, bare = top or spanning, low.strip("()[]- ")
        if not bare or low == top:
            joined.append(top)
            continue
        typed = f"{spanning} [{bare}]" if bare in mix else f"{spanning} {bare}"
        if bare in mix or (mix and typed_titles([typed], mix)):
            joined.append(typed)
            qualified = True
            continue
        says = phrase(bare)
        kinds = without_units(says.kinds)
        is_flag = re.fullmatch(r"(?i)y(es)?/no?", bare)
        if title_of(top).role in NAMES or not (is_flag or kinds - {"time"} <= _QUALIFIERS):
            return None
        if not (kinds or says.clock):
            return None
        joined.append(f"{spanning} ({bare})".strip())
        qualified = True
    return joined if qualified or titles == below else None


def find_header(
    sheet: Sheet,
    named: Mapping[str, str],
    is_wanted: Callable[[Header], bool],
    area: Area | None = None,
    mix: Sequence[str] = (),
) -> Header | None:
    top = [(n, _titles(cells)) for n, cells in islice(sheet.rows.items(), _MOST_ROWS_ABOVE)]
    places = _places(top, named, area)
    has_words = any(not is_figure(title) for _, titles in top for title in titles if title)
    if places.keys() & set(TIMES) and ("task" in places or not has_words):
        return _by_places(sheet, named, places)
    for (number, titles), below in zip_longest(top, top[1:]):
        candidates = [_header((number,), titles, named, places, mix)]
        if below and (joined := _with_row_below(titles, below[1], mix)):
            # A name that --columns gives may be that of the first row alone.
            candidates[0].titles, candidates[0].row = joined, below[0]
            candidates[0].rows = (number, below[0])
            both = _header((number, below[0]), joined, named, places, mix)
            if all(both.has(role) for role, title in named.items() if title):
                candidates.insert(0, both)
        if header := next(filter(is_wanted, candidates), None):
            return header
    return None


def _places(
    top: list[tuple[int, list[str]]], named: Mapping[str, str], area: Area | None
) -> dict[str, int]:
    """The columns given by letter or number. A title of that very name comes first."""
    named = {role: first_letter_in(name) for role, name in named.items()}
    places = {role: column_at(name, area) for role, name in named.items()}
    if all(column is None for column in places.values()):
        return {}
    wordy = (titles for _, titles in top if sum(map(bool, titles)) > 1)
    first = next((titles for titles in wordy if not any(map(is_figure, titles))), [])
    return {r: c for r, c in places.items() if c is not None and named[r] not in first}


def _by_places(sheet: Sheet, named: Mapping[str, str], places: dict[str, int]) -> Header | None:
    """The row of words above the longest run of times, if there is one."""
    time = next(places[role] for role in TIMES if role in places)
    rows = [n for n, cells in sheet.rows.items() if not is_empty(at(cells, time))]
    runs = [
        list(run) for timed, run in groupby(rows, lambda n: is_figure(sheet.cell(n, time))) if timed
    ]
    if not runs:
        return None
    above = rows[: rows.index(max(runs, key=len)[0])]
    for number in reversed(above):
        id = sheet.cell(number, places.get("task", time))
        if not is_figure(sheet.cell(number, time)) and not is_figure(id) and not is_empty(id):
            return _header((number,), _titles(sheet.rows[number]), named, places)
    return Header(0, [], {role: [column] for role, column in places.items()})


def likeliest_row(sheet: Sheet) -> list[str]:
    rows = [
        [cell for cell in cells if isinstance(cell, str) and re.search(r"[^\W\d]", cell)]
        for cells in islice(sheet.rows.values(), 30)
    ]
    return max(rows, key=len, default=[])


def plausible_header(sheet: Sheet) -> Header:
    """Where no header is recognised: the first of the fullest rows of words, if there is one."""
    worded = []
    for number, cells in islice(sheet.rows.items(), 30):
        header = _header((number,), _titles(cells), {}, {})
        titles = list(filter(None, header.titles))
        if not any(map(is_figure, titles[:1] if header.has(*NAMES) else titles)):
            worded.append((sum(not is_figure(title) for title in titles), header))
    width = max(len(filled(cells)) for cells in islice(sheet.rows.values(), 30))
    count, header = max(worded, key=lambda one: one[0], default=(0, Header(0, [], {})))
    return header if 2 * count > width or header.has(*NAMES) else Header(0, [], {})


def likeliest_titles(sheet: Sheet) -> str:
    """For the message when no header is recognised: the first of the fullest rows of text."""
    return some(map(quoted, likeliest_row(sheet)), 30) or "none"


def not_found(named: Mapping[str, str], sheet: Sheet, titles: list[str] | None = None) -> str:
    """Says which name of --columns is none of the titles; "" if all are there."""
    titles = list(filter(None, likeliest_row(sheet) if titles is None else titles))
    for role, given in named.items():
        name = "" if formula_in(given, titles) else unknown_in(given, titles)
        if name and column_at(name, None) is None and _key(name) not in map(_key, titles):
            close = nearest(name, titles, cutoff=0)
            return (
                f"--columns {role}={given}: there is no header {quoted(name)}"
                + f"; the nearest is {quoted(close)}" * bool(close)
                + f". The headers are {some(map(quoted, titles), 30) or 'none'}"
            )
    return ""
