"""Precedence as pairs: in two columns or in one, beside the table, below it or on another sheet."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import combinations, count, islice, pairwise, takewhile
from typing import NamedTuple

from dlbp.base.errors import notify, quoted
from dlbp.instances.tables.cells.grid import (
    Cell,
    Row,
    Sheet,
    at,
    filled,
    is_empty,
    is_figure,
    text_of,
)
from dlbp.instances.tables.cells.marks import is_nothing
from dlbp.instances.tables.cells.references import References
from dlbp.instances.tables.columns.headers import Header
from dlbp.instances.tables.columns.titles import title_of
from dlbp.instances.vocabulary import listed, phrase, words

_ARROW = re.compile(r"-+>|=>|\u2192")
_BETWEEN = re.compile(rf"\s*(?:{_ARROW.pattern}|[,;<\t])\s*|\s+-\s+|(?<=\w)[-\u2013 ](?=\w)")
# As GAMS lists a pair, with 1 for a firm arc and 2 for an either-or one: "3.7 1".
_DOTTED = re.compile(r"(\w+)\s*\.\s*(\w+)(?:\s+([12]))?[,;/\s]*")
_MOST_ROWS_ABOVE = 200
_TURNED = (
    "by the order of the tasks and its marks, each pair is read as a task and then its "
    "predecessor; if that is wrong, give --reverse"
)


class Link(NamedTuple):
    """Two cells that each name tasks, and the row that they stand in."""

    earlier: Cell
    later: Cell
    row: int
    either_or: bool = False


class Block(NamedTuple):
    """Precedence that stands outside a task's own row: in these `rows` and `columns`."""

    sheet: Sheet
    rows: list[int]
    columns: list[int]
    links: list[Link]


def _side(title: Cell) -> str | None:
    if not isinstance(title, str) or not title or len(title) > 60:
        return None
    parts = [w for w in words(title).split() if phrase(w).kinds not in (("thing",), ("number",))]
    for side in ("first", "then"):
        if len(parts) == 1 and parts[0] in listed(side):
            return side
    read = title_of(title)
    return "task" if read.role in ("task", "label") else None if read.remark else read.role


_ORDERS = (
    ("first", "then"),
    ("predecessors", "successors"),
    ("predecessors", "task"),
    ("either_or", "task"),
    ("task", "successors"),
)


def _ends(titles: Row, left: int, right: int) -> tuple[int, int] | None:
    sides = _side(at(titles, left)), _side(at(titles, right))
    return (left, right) if sides in _ORDERS else (right, left) if sides[::-1] in _ORDERS else None


def ends_in_record(record: dict[str, Cell]) -> list[Cell] | None:
    """The earlier and the later task of an arc such as {"source": 1, "target": 2}."""
    titles, values = list(record)[:20], list(record.values())
    ends = (_ends(titles, *pair) for pair in combinations(range(len(titles)), 2))
    return next(([values[own[0]], values[own[1]]] for own in ends if own), None)


def _rows_under(sheet: Sheet, top: int, columns: list[int]) -> list[int]:
    return [
        number
        for number, cells in sheet.rows.items()
        if number > top and any(not is_empty(at(cells, column)) for column in columns)
    ]


def _in_columns(
    sheet: Sheet, top: int, ends: list[tuple[int, int]], references: References
) -> Block | None:
    columns = sorted({column for pair in ends for column in pair})
    rows = _rows_under(sheet, top, columns)
    # A remark below the pairs names no task; an unknown id among them is a fault.
    while rows and not any(references.known(text_of(sheet.cell(rows[-1], c))) for c in columns):
        if all(references.are_known(sheet.cell(rows[-1], column)) for column in columns):
            break
        rows.pop()
    links = [
        Link(sheet.cell(row, a), sheet.cell(row, b), row, _side(sheet.cell(top, a)) == "either_or")
        for row in rows
        for a, b in ends
    ]
    return Block(sheet, [top, *rows], columns, links) if rows else None


def _halves(cell: Cell, references: References) -> tuple[str, str] | None:
    text = text_of(cell).strip("()[]{} ")
    if isinstance(cell, float) and "." in text:
        names = references.names_in(cell)
        return (names[0], names[1]) if len(names) == 2 else None
    cuts = [(text[: cut.start()], text[cut.end() :]) for cut in _BETWEEN.finditer(text[:300])]
    able = [cut for cut in cuts if all(map(references.known, cut))]
    return able[0] if len(able) == 1 else cuts[0] if len(cuts) == 1 else None


def _in_one_column(sheet: Sheet, top: int, column: int, references: References) -> Block | None:
    """Its title does not say which task of a pair comes first, but an arrow would."""
    rows = _rows_under(sheet, top, [column])
    halves = [_halves(sheet.cell(row, column), references) for row in rows]
    known = sum(bool(pair and all(map(references.known, pair))) for pair in halves)
    if not rows or 2 * known <= len(rows):
        return None
    ends = [pair or (sheet.cell(row, column), "") for row, pair in zip(rows, halves, strict=True)]
    links = [Link(earlier, later, row) for row, (earlier, later) in zip(rows, ends, strict=True)]
    block = Block(sheet, [top, *rows], [column], links)
    has_arrows = any(
        re.search(rf"{_ARROW.pattern}|<", text_of(sheet.cell(n, column))) for n in rows
    )
    return block if has_arrows else _in_its_direction(block, references)


def _in_its_direction(block: Block, references: References) -> Block:
    """For pairs without a telling header."""
    sheet = block.sheet
    name = sheet.file or sheet.place(block.links[0].row)
    if _run_backwards(block.links, references):
        notify(f"{name}: {_TURNED}")
        return block._replace(links=_turned(block.links))
    if not block.rows[0]:
        name = sheet.file or f"sheet {quoted(sheet.name)}"
        notify(f"{name} has no header; its left task is taken to come first")
    return block


def _has_choices(links: list[Link]) -> bool:
    """Whether the earlier ends offer choices: as 2|3, or in either-or pairs with one later task."""
    later = Counter(text_of(link.later) for link in links if link.either_or)
    is_grouped = bool(later) and min(later.values()) > 1
    return is_grouped or any("|" in text_of(link.earlier) for link in links)


def _run_backwards(links: list[Link], references: References) -> bool:
    """Whether pairs without a telling header have the task first, and then its predecessor.

    Only predecessors can be either-or. Else every pair must run against the order of the tasks.
    Where they run both ways, a row such as "1 0" shows which side may say "none".
    """
    if _has_choices(links) != _has_choices(_turned(links)):
        return not _has_choices(links)
    ends = [[references.known(text_of(end)) for end in link[:2]] for link in links]
    against = [references.rank(a) > references.rank(b) for a, b in ends if a and b and a != b]
    if len(set(against)) < 2:
        return len(against) > 1 and against[0]
    zeros = [
        [text_of(end) == "0" and not references.known("0") for end in link[:2]] for link in links
    ]
    is_mostly_against = 2 * sum(against) > len(against)
    return is_mostly_against and any(b for _, b in zeros) and not any(a for a, _ in zeros)


def _turned(links: list[Link]) -> list[Link]:
    return [link._replace(earlier=link.later, later=link.earlier) for link in links]


def _dotted(sheet: Sheet, top: int, column: int, references: References) -> Block | None:
    """Marks and AND or OR may stand between the pairs; OR makes those below it either-or."""
    rows, links, choice = _rows_under(sheet, top, [column]), list[Link](), False
    either_or: list[Link] = []
    for row in rows:
        text = sheet.cell(row, column)
        if not isinstance(text, str):
            return None
        if (pair := _DOTTED.fullmatch(text)) and not references.known(text):
            is_choice = choice or pair[3] == "2"
            (either_or if is_choice else links).append(Link(pair[1], pair[2], row, is_choice))
        elif words(text) in listed("and") | listed("or"):
            choice = words(text) in listed("or")
        elif re.search(r"\w", text):
            return None
    if _run_backwards([*links, *either_or], references):
        where = sheet.file or sheet.place(top, column)
        notify(f"{where}: {_TURNED}")
        links, either_or = _turned(links), _turned(either_or)
    groups: dict[str, tuple[int, list[str]]] = {}
    for link in either_or:
        groups.setdefault(link.later, (link.row, []))[1].append(link.earlier)
    links += [Link("|".join(group), later, row) for later, (row, group) in groups.items()]
    return Block(sheet, [top, *rows], [column], links) if links else None


def _names_pairs(title: Cell) -> bool:
    says = words(text_of(title)).removeprefix("# ")
    return bool(re.fullmatch(r"(precedence )?(pairs?|arcs?|edges?|links?|relations?)", says))


def _heads_pairs(title: Cell) -> bool:
    return _names_pairs(title) or _side(title) == "predecessors"


def _under_a_caption(sheet: Sheet, top: int, references: References) -> Block | None:
    """A line such as "# Precedence arcs", and then two ids in each row, up to an empty one."""
    caption = " ".join(map(text_of, filled(sheet.rows[top]).values()))
    is_one_cell = len(filled(sheet.rows[top])) == 1
    if not (_heads_pairs(caption.strip("# ")) if is_one_cell else _names_pairs(caption)):
        return None
    rows = list(takewhile(sheet.rows.__contains__, count(top + 1)))
    links = []
    for row in rows:
        cells = list(filled(sheet.rows[row]).values())
        ends = _halves(cells[0], references) if len(cells) == 1 else cells
        if not ends or len(ends) != 2 or not all(map(references.are_known, ends)):
            return None
        links.append(Link(ends[0], ends[1], row))
    columns = sorted({column for row in (top, *rows) for column in filled(sheet.rows[row])})
    block = Block(sheet, [top, *rows], columns, links)
    return _in_its_direction(block, references) if links else None


def pairs_under(sheet: Sheet, top: int, free: list[int], references: References) -> Block | None:
    """The pairs whose titles stand among the `free` columns of the row `top`."""
    titles = sheet.rows[top]
    # Spaces may have parted a caption into words that pass for titles.
    if len(free) > 1 and (block := _under_a_caption(sheet, top, references)):
        return block
    titled = [column for column in free[:50] if _side(titles[column])]
    found = [ends for a in titled for b in titled if a < b and (ends := _ends(titles, a, b))]
    if found:
        best = min(found, key=lambda ends: _ORDERS.index(tuple(_side(titles[c]) for c in ends)))
        tasks = [column for column in titled if _side(titles[column]) == "task"]
        # "Task, Predecessors, Successors" lists each task's own neighbours.
        own = [ends for ends in found if tasks and tasks[0] in ends]
        listed_by_task = own and (best in own or _side(titles[best[0]]) != "first")
        return _in_columns(sheet, top, own if listed_by_task else [best], references)
    for column in free[:50]:
        for read in (_in_one_column, _dotted) if _heads_pairs(titles[column]) else ():
            if block := read(sheet, top, column, references):
                return block
    return _under_a_caption(sheet, top, references)


def pairs_in_header(sheet: Sheet, header: Header, id: int, references: References) -> Block | None:
    """Pairs whose titles share the header's row, and might pass for columns of the tasks."""
    titles, rows = header.titles, [c for n, c in sheet.rows.items() if n > header.row]
    gaps = [c for c in range(id, len(titles)) if not titles[c]]
    beside = [c for c in range(len(titles)) if titles[c] and gaps and c > gaps[0]]
    for left, right in pairwise(range(len(titles))):
        ends = None if id in (left, right) else _ends(titles, left, right)
        if not ends:
            continue
        if "task" in (_side(titles[left]), _side(titles[right])):
            own = next(c for c in ends if _side(titles[c]) == "task")
            cells = [at(row, own) for row in rows if not is_empty(at(row, own))]
            apart = left in beside and all(map(references.are_known, cells))
        else:
            # Among a task's own columns, the first task has a successor and no predecessor.
            apart = all(is_nothing(at(row, left)) == is_nothing(at(row, right)) for row in rows)
        if apart:
            return _in_columns(sheet, header.row, [ends], references)
    for column, title in enumerate(titles):
        dotted = column in beside and _heads_pairs(title)
        if dotted and (block := _dotted(sheet, header.row, column, references)):
            return block
        if not rows or is_nothing(at(rows[0], column)) or not _heads_pairs(title):
            continue
        cells = [at(row, column) for row in rows if not is_empty(at(row, column))]
        # Among a task's own columns, only an arrow tells a pair from two predecessors.
        marked = column in beside or all(_ARROW.search(text_of(cell)) for cell in cells)
        if marked and all(_halves(cell, references) for cell in cells):
            return _in_one_column(sheet, header.row, column, references)
    return None


def pairs_on(sheet: Sheet, references: References) -> Iterator[Block]:
    """On a sheet of their own, with or without titles."""
    for top, cells in islice(sheet.rows.items(), _MOST_ROWS_ABOVE):
        if block := pairs_under(sheet, top, list(filled(cells)), references):
            yield block
            return
    shapes = {tuple(filled(cells)) for cells in sheet.rows.values()}
    if len(shapes) != 1 or len(columns := shapes.pop()) > 2:
        return
    first = min(sheet.rows)
    titles = [text_of(sheet.cell(first, column)) for column in columns]
    has_titles = len(columns) == 2 and not any(is_figure(t) or references.known(t) for t in titles)
    top = first if has_titles and sheet.file else 0
    cells = [sheet.cell(row, column) for row in sheet.rows if row > top for column in columns]
    unknown = sum(
        not references.known(text_of(cell)) and "|" not in text_of(cell) for cell in cells
    )
    if len(columns) == 1:
        block = _in_one_column(sheet, 0, columns[0], references)
    elif unknown <= (len(cells) // 4 if sheet.file else 0):
        block = _in_columns(sheet, top, [(columns[0], columns[1])], references)
        block = block and _in_its_direction(block, references)
    if block:
        yield block
