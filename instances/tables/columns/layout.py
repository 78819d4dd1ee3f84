"""Decides which columns of a task table are read."""

import re
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import islice

from dlbp.base.errors import InputError, notify, quoted
from dlbp.instances.assembly import Reading
from dlbp.instances.tables.cells.grid import (
    Cell,
    Row,
    Sheet,
    at,
    column_letters,
    filled,
    is_empty,
    is_figure,
    text_of,
)
from dlbp.instances.tables.cells.marks import is_nothing
from dlbp.instances.tables.cells.quantities import rough_amount
from dlbp.instances.tables.cells.references import References
from dlbp.instances.tables.columns.headers import Header, not_found
from dlbp.instances.tables.columns.titles import ESTIMATES, LINKS, TIMES
from dlbp.instances.tables.columns.types import type_in
from dlbp.instances.vocabulary import phrase, words
from dlbp.product.task import ECONOMICS, EXTENSIONS, PAIR_RULES, SPREADS

_SAMPLE = 300
OPTIONAL = (*ECONOMICS, *SPREADS)
_OF_PRECEDENCE = r"preced|predec|prereq|depend|follow|\b(after|before|needs?|waits?)\b"
SINGLE = ("demand", "hazardous", *EXTENSIONS)


@dataclass
class Layout:
    """`single` has the roles that one column holds, and `links` the role of each of the others.

    `types` has the time columns of each product type; of a single product, under "".
    """

    id: int
    types: dict[str, list[int]]
    single: dict[str, int]
    links: dict[int, str]
    # Whether the time columns are several observations of one time.
    observations: bool = False

    @cached_property
    def times(self) -> list[int]:
        return [column for own in self.types.values() for column in own]

    def time_in(self, cells: Row) -> Cell:
        """One cell that stands for a row's time: the first that is not empty."""
        return next((at(cells, c) for c in self.times if not is_empty(at(cells, c))), "")

    @cached_property
    def naming(self) -> list[int]:
        """The columns whose cells name other tasks."""
        rules = (self.single.get(role) for role in PAIR_RULES)
        return [*self.links, *(column for column in rules if column is not None)]

    @property
    def roles(self) -> dict[int, str]:
        roles = {column: role for role, column in self.single.items()} | self.links
        for own in self.types.values():
            is_triangle = len(own) == len(ESTIMATES) and not self.observations
            roles |= zip(own, ESTIMATES if is_triangle else ["time"] * len(own), strict=True)
        return roles | {self.id: "task"}

    @property
    def used(self) -> set[int]:
        return {self.id, *self.times, *self.single.values(), *self.links}


def sample_of(sheet: Sheet, header: Header) -> list[Row]:
    return list(islice((row for n, row in sheet.rows.items() if n > header.row), _SAMPLE))


def check_named(sheet: Sheet, header: Header, reading: Reading) -> None:
    """Every column that --columns names must be there."""
    where = f"{reading.file}: {sheet.place(header.row)}" if header.rows else reading.file
    missing = {role: name for role, name in reading.columns.items() if not header.has(role)}
    if cause := not_found(missing, sheet, header.titles):
        raise InputError(f"{where}: {cause}")
    width = max(map(len, sheet.rows.values()))
    for role, name in reading.columns.items():
        if name and any(column >= width for column in header.roles.get(role) or [width]):
            raise InputError(f"{where}: --columns {role}={name} names no column that can be read")


def lay_out(sheet: Sheet, header: Header, id: int, reading: Reading) -> Layout:
    where, rows = f"{reading.file}: {sheet.place(header.row)}", sample_of(sheet, header)

    def only(role: str, columns: list[int]) -> int:
        columns = [column for column in columns if not header.title(column).remark] or columns
        if len(columns) > 1 and not (
            role in TIMES and _differ_in_unit_alone(header, rows, columns)
        ):
            names = " and ".join(header.name(column) for column in columns[:5])
            chosen = {role: header.argument(columns[0])}
            mix = (
                as_a_mix(sheet, [header.titles[c] for c in columns], reading)
                if role in TIMES
                else ""
            )
            raise InputError(
                f"{where}: {names} could each be the {role} column"
                + reading.remedy("; to read the first, give {}", columns=chosen)
                + (f"; {mix}" if mix else "")
            )
        return columns[0]

    # Of several columns of costs or deviations, none is read; few problems would miss it.
    able = [r for r in SINGLE if header.has(r) and (r not in OPTIONAL or len(header.roles[r]) == 1)]
    single = {role: only(role, header.roles[role]) for role in able}
    if set(SPREADS) <= single.keys():
        del single["deviation" if reading.columns.get("variance") else "variance"]
    seen = header.roles.get("observation", [])
    times = {"": seen} if seen else {}
    for kind in [] if seen else dict.fromkeys(kind for kind, _ in header.types.values()) or [""]:
        own = {
            r: [c for c in header.roles.get(r, []) if header.types.get(c, [""])[0] == kind]
            for r in TIMES
        }
        chosen = {role: only(role, columns) for role, columns in own.items() if columns}
        times[kind] = _time_columns(header, chosen, reading, where + f", type {kind}" * bool(kind))
    described = [c for r in ("description", "label") for c in header.roles.get(r, []) if c != id]
    cycles = [column for column in header.roles.get("cycle", []) if not _is_measured(rows, column)]
    for role, columns in (("description", described), ("cycle", cycles)):
        if columns:
            single[role] = columns[0]
    links = _link_columns(sheet, header, id, reading) or _linked_by_content(
        header, rows, id, reading
    )
    single = {role: c for role, c in single.items() if not (seen and role in SPREADS)}
    layout = Layout(id, times, single, links, bool(seen))
    for column in sorted(layout.used - {id, single.get("description")}):
        if remark := header.title(column).remark:
            notify(
                f"{reading.file}: in the header {header.name(column)}, {quoted(remark)} is not "
                "understood; the column is read as it stands"
            )
    return layout


def stated_shares(sheet: Sheet, titles: list[str]) -> dict[str, str]:
    """From rows such as "Share 60 kWh, 60%", if each of these columns' types has one."""
    rows = (list(filled(cells).values()) for cells in islice(sheet.rows.values(), 60))
    stated = {words(text_of(own[0])): own[1] for own in rows if len(own) == 2 and is_figure(own[1])}
    shares = {type_in(title): stated.get(words(f"share {type_in(title)}")) for title in titles}
    if None in shares.values():
        return {}
    return {name: text_of(share).strip("% ").replace(",", ".") for name, share in shares.items()}


def as_a_mix(sheet: Sheet, titles: list[str], reading: Reading) -> str:
    """The remedy that reads these columns as product types. A word that all share is no name."""
    if len(titles) < 2:
        return ""
    shared = set.intersection(*(set(title.split()) for title in titles))
    short = [
        " ".join(w for w in title.split() if w not in shared).strip("()[]") for title in titles
    ]
    mixes = (
        stated_shares(sheet, titles),
        *(dict.fromkeys(own, "1") for own in (short, map(type_in, titles))),
    )
    mixes = tuple(mix for mix in mixes if not any("(" in name for name in mix))
    wording = "if the columns are product types, give their quantities as in {}"
    tried = dict.fromkeys(",".join(map("=".join, mix.items())) for mix in mixes if mix)
    return next(filter(None, (reading.remedy(wording, mix=mix) for mix in tried)), "")


def _differ_in_unit_alone(header: Header, rows: list[Row], columns: list[int]) -> bool:
    units = [header.title(column).unit() for column in columns]
    if len(set(units) - {None}) < len(columns):
        return False
    steps = [float(unit or 0) for unit in units]
    times = (
        [rough_amount(at(row, c)) * s for c, s in zip(columns, steps, strict=True)] for row in rows
    )
    # The coarser unit may be rounded to a decimal.
    same = not any(max(own) - min(own) > 0.051 * max(steps) for own in times)
    columns.sort(key=lambda column: header.title(column).unit() or 0)
    return same


def _is_measured(rows: list[Row], column: int) -> bool:
    """A cycle time that differs from row to row is each task's own, and not the line's."""
    values = [text_of(at(row, column)) for row in rows if not is_empty(at(row, column))]
    return len(set(values)) > 2 and 2 * len(values) > len(rows)


def _linked_by_content(
    header: Header, rows: list[Row], id: int, reading: Reading
) -> dict[int, str]:
    """A column of ids without a cycle, under a title that has a word of precedence among others."""
    references = References.among(at(row, id) for row in rows)
    for column, title in enumerate(
        header.titles if reading.columns.keys().isdisjoint(LINKS) else []
    ):
        kinds, said = set(phrase(title).kinds), words(title)
        hinted = kinds & {"before", "after"} or re.search(_OF_PRECEDENCE, said)
        cells = [(text_of(at(row, id)), at(row, column)) for row in rows] if hinted else []
        named = {own: references.names_in(cell) for own, cell in cells if not is_nothing(cell)}
        known = sum(all(map(references.known, names)) for names in named.values())
        if column == id or kinds & {"count", "time"} or not named or 10 * known < 8 * len(named):
            continue
        earlier = {references.rank(n) < references.rank(own) for own in named for n in named[own]}
        if len(earlier) > 1 and len(kinds & {"before", "after"}) == 1 and _is_acyclic(named):
            earlier = {"before" in kinds}
        if len(earlier) == 1 and _is_acyclic(named):
            role = "predecessors" if earlier.pop() else "successors"
            notify(f"{reading.file}: {header.name(column)} is read as {role}")
            return {column: role}
    return {}


def _is_acyclic(graph: dict[str, list[str]]) -> bool:
    try:
        TopologicalSorter(graph).prepare()
    except CycleError:
        return False
    return True


def _time_columns(
    header: Header, single: dict[str, int], reading: Reading, where: str
) -> list[int]:
    if reading.columns.get("time"):
        return [single["time"]]
    low, high = single.get("low"), single.get("high")
    mode = single.get("mode", single.get("time"))
    if low is not None and mode is not None and high is not None:
        return [low, mode, high]
    if mode is not None and low is None and high is None:
        return [single.get("time", mode)]
    missing = [role for role, c in zip(ESTIMATES, (low, mode, high), strict=True) if c is None]
    raise InputError(
        f"{where}: a fuzzy time needs three columns, and none was found for "
        f"{' or '.join(missing)}; name it with --columns {missing[0]}=HEADER"
        + reading.remedy(
            ", or read a single time with {}",
            columns={"time": header.argument(max(single.values()) if mode is None else mode)},
        )
    )


def _link_columns(sheet: Sheet, header: Header, id: int, reading: Reading) -> dict[int, str]:
    links = {column: role for role in LINKS for column in header.roles.get(role, [])}
    rows = sample_of(sheet, header)
    unasked = [column for column, role in links.items() if not reading.columns.get(role)]
    for column in unasked:
        title, cells = header.title(column), [at(row, column) for row in rows]
        if links[column] == "successors" and "or" in title.says.kinds:
            raise InputError(
                f"{reading.file}: {sheet.place(header.row, column)}: either-or is for "
                "predecessors, not for successors; list them so"
                + reading.remedy(", or give {}", columns={"successors": ""})
            )
        if not title.may_count or not all(is_empty(c) or text_of(c).isdigit() for c in cells):
            continue
        plain = [other for other in links if not header.title(other).may_count]
        number_first = title.says.kinds[0] == "number"
        marked = number_first or "#" in header.titles[column]
        numbered = any(text_of(at(row, id)).isdigit() for row in rows)
        as_ids, unread = {links[column]: column_letters(column)}, {links[column]: ""}
        if not numbered or (plain and marked):
            del links[column]
        elif number_first:
            raise InputError(
                f"{reading.file}: {sheet.place(header.row, column)}: {header.name(column)} may "
                "hold ids or counts"
                + reading.remedy("; to read it as ids, give {}", columns=as_ids)
                + reading.remedy("; to leave it, give {}", columns=unread)
            )
        elif marked:
            notify(
                f"{reading.file}: {header.name(column)} is read as ids"
                + reading.remedy("; if it holds counts, give {}", columns=unread)
            )
    return links
