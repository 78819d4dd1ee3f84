"""Decides which columns of a task table are read, and tells the user of the others."""

from dataclasses import dataclass
from itertools import islice

from dlbp.errors import InputError, notify, some
from dlbp.instances.assembly import Request
from dlbp.instances.tables.grid import Cell, Row, Sheet, at, is_empty, text_of
from dlbp.instances.tables.headers import ESTIMATES, Header, words
from dlbp.instances.tables.references import NONE, References

FLAGS = {
    **dict.fromkeys(
        ("yes", "y", "true", "t", "1", "x", "\u2713", "\u2714", "ja", "wahr", "oui", "vrai"), True
    ),
    **dict.fromkeys(("no", "n", "false", "f", "nein", "falsch", "non", "faux", *NONE), False),
}
_SAMPLE = 500


@dataclass
class Layout:
    id: int
    times: list[int]
    description: int | None
    demand: int | None
    hazardous: int | None
    predecessors: list[int]
    successors: list[int]
    cycle: int | None

    @property
    def used(self) -> set[int]:
        single = (self.id, self.description, self.demand, self.hazardous, self.cycle)
        return {*self.times, *self.predecessors, *self.successors, *single} - {None}  # type: ignore[return-value]


def lay_out(sheet: Sheet, header: Header, request: Request) -> Layout:
    where = f"{request.file}: {sheet.place(header.row)}"
    for role, title in request.columns.items():
        if title and not header.has(role):
            found = some((header.name(c) for c, text in enumerate(header.titles) if text), 30)
            raise InputError(f"{where}: --columns names {title!r}, but the headers are {found}")
    for role in ("time", *ESTIMATES, "demand", "hazardous"):
        if len(columns := header.roles.get(role, [])) > 1:
            names = " and ".join(header.name(column) for column in columns[:5])
            raise InputError(
                f"{where}: {names} could each be the {role} column; "
                f"rename one, or choose with --columns {role}=HEADER"
            )
    links = [header.roles.get(role, []) for role in ("predecessors", "successors")]
    labels = header.roles.get("label", [])
    able = (
        header.roles["task"]
        if "task" in request.columns and header.has("task")
        else [*header.roles.get("task", []), *labels, *header.roles.get("description", [])]
    )
    rows = list(islice((r for n, r in sheet.rows.items() if n > header.row), _SAMPLE))
    id = max(able[:10], key=lambda column: _references_to(rows, column, links[0] + links[1]))
    descriptions = [c for c in (*header.roles.get("description", []), *labels) if c != id]
    return Layout(
        id,
        _time_columns(header, request, where),
        descriptions[0] if descriptions else None,
        header.first("demand"),
        header.first("hazardous"),
        links[0],
        links[1],
        header.first("cycle"),
    )


def _time_columns(header: Header, request: Request, where: str) -> list[int]:
    low, mode, high, single = map(header.first, (*ESTIMATES, "time"))
    mode = single if mode is None else mode
    if low is not None and mode is not None and high is not None and "time" not in request.columns:
        return [low, mode, high]
    if mode is not None and ("time" in request.columns or (low is None and high is None)):
        return [mode if single is None else single]
    missing = [
        role for role, column in zip(ESTIMATES, (low, mode, high), strict=True) if column is None
    ]
    raise InputError(
        f"{where}: a fuzzy time needs three columns, and none was found for "
        f"{' or '.join(missing)}; "
        f"name it with --columns {missing[0]}=HEADER, or a single one with --columns time=HEADER"
    )


def _groups_in(cell: Cell, references: References) -> list[tuple[str, ...]]:
    try:
        return references.read(cell, "")
    except InputError:
        return [("",)]


def _references_to(rows: list[Row], column: int, links: list[int]) -> int:
    """How many cells of the precedence columns make sense if this column holds the ids."""
    references = References(text_of(at(row, column)).removesuffix(".0") for row in rows)
    return sum(
        all(
            references.known(name)
            for group in _groups_in(at(row, link), references)
            for name in group
        )
        for row in rows
        for link in links[:10]
    )


def report_unused(
    header: Header, layout: Layout, rows: list[Row], references: References, request: Request
) -> None:
    used = layout.used
    unused: dict[int, list[Cell]] = {}
    for row in rows:
        for column, cell in enumerate(row):
            if column not in used and not is_empty(cell):
                unused.setdefault(column, []).append(cell)
    if not unused:
        return
    text = (
        f"{request.file}: used the columns {some(map(header.name, sorted(used)), 30)}; "
        f"not used: {some(map(header.name, sorted(unused)), 30)}"
    )
    for column in sorted(unused)[:30]:
        role = _looks_like(unused[column][:_SAMPLE], len(rows), references)
        taken = layout.hazardous is not None if role == "hazardous" else bool(layout.predecessors)
        if role and not taken and role not in request.columns and words(at(header.titles, column)):
            title = header.titles[column]
            text += f". {title!r} looks like {role}; if so, give --columns {role}={title}"
    notify(text)


def _looks_like(cells: list[Cell], rows: int, references: References) -> str | None:
    texts = [text_of(cell).casefold() for cell in cells]
    if all(text in FLAGS for text in texts) and (len(cells) < rows or len(set(texts)) > 1):
        return "hazardous"
    groups = [_groups_in(cell, references) for cell in cells]
    known = all(references.known(name) for own in groups for group in own for name in group)
    return (
        "predecessors" if known and any(groups) and (len(cells) < rows or not all(groups)) else None
    )
