"""Tables that were laid out for reading: Markdown, LaTeX, and columns of spaces."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from html import unescape
from typing import NamedTuple

from dlbp.base.errors import InputError
from dlbp.instances.tables.cells.grid import Row, Sheet, is_figure
from dlbp.instances.tables.columns.titles import LINKS, title_of
from dlbp.instances.tables.settings.statements import is_statement
from dlbp.instances.vocabulary import phrase

Numbered = Iterator[tuple[int, Row]]
_RULE = "|:-=+_ \u2500\u2502\u250c\u2510\u2514\u2518\u251c\u2524\u252c\u2534\u253c\u2501"
_EMPHASIS = re.compile(r"(?<![\w\\*])(\*{1,3}|_{1,3}|`)(?=[^\s*])(.+?)(?<=[^\s\\])\1(?![\w*])")
_ARGUMENT = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_LATEX_LAYOUT = re.compile(
    rf"\\begin\{{(?:tabular[x*]?|longtable|array)\}}(?:\[\w\])?(?:{_ARGUMENT})+"
    rf"|\\(?:begin|end|label|cline|cmidrule(?:\(\w*\))?|rowcolor|cellcolor){_ARGUMENT}(?:\[[\w!]*\])?"
    r"|\\(?:hline|toprule|midrule|bottomrule|centering|small|footnotesize|addlinespace|endhead)\b"
)
_LATEX_SIGNS = {
    "textbar": "|",
    "lor": "|",
    "vee": "|",
    "emptyset": "-",
    "sum": "sum",
    "Sigma": "sum",
}


def rules_in(text: str, sheet: Sheet) -> set[int]:
    """The lines that hold no cell and yet are not empty."""
    return {n for n, line in enumerate(text.split("\n"), 1) if n not in sheet.rows and line.strip()}


def markdown_rows(text: str) -> Numbered:
    for number, line in enumerate(text.replace("\u2502", "|").split("\n"), 1):
        if line.strip(_RULE):
            inner = re.sub(r"^\||^#+ |^[-*] |(?<!\\)\|$", "", line.strip())
            yield number, [_plain_markdown(part) for part in re.split(r"(?<!\\)\|", inner)]


def _plain_markdown(cell: str) -> str:
    cell = re.sub(r"<br ?/?>", "\n", _EMPHASIS.sub(r"\2", cell[:100_000].strip()) + cell[100_000:])
    return unescape(re.sub(r"\\([|\\`*_\[\]$~!#])", r"\1", cell))


def is_latex(text: str) -> bool:
    return (
        re.search(r"\\begin\{(tabular|longtable)|&.*\\\\\s*(\\hline)?\s*$", text, re.M) is not None
    )


def latex_rows(text: str) -> Numbered:
    pending = ""
    for number, line in enumerate(text.split("\n"), 1):
        line = _LATEX_LAYOUT.sub("", re.sub(r"(?<!\\)%.*", "", line))
        *rows, pending = re.split(r"\\\\(?:\[[^]]*\])?", f"{pending} {line}")
        if "&" not in pending and not (rows and pending.strip()):
            rows, pending = [*rows, pending], ""
        cells = [_latex_cells(row) for row in rows if row.strip()]
        if len(cells) > 1:
            raise InputError(f"line {number} holds several rows; start each on a line of its own")
        yield from ((number, row) for row in cells)
    if pending.strip():
        yield number, _latex_cells(pending)


def _latex_cells(row: str) -> Row:
    cells = []
    for cell in re.split(r"(?<!\\)&", row):
        span = re.match(rf"\s*\\multicolumn\{{(\d\d?)\}}{_ARGUMENT}", cell)
        cell = re.sub(rf"\\multirow{_ARGUMENT}{_ARGUMENT}", "", cell[span.end() if span else 0 :])
        cell = re.sub(r"\\([A-Za-z]+)", lambda found: _LATEX_SIGNS.get(found[1], ""), cell)
        cell = re.sub(r"(?<!\\)[{}$]", "", cell).replace("~", " ").replace("\\,", "")
        cells += [re.sub(r"\\(.)", r"\1", cell), *[""] * (int(span[1]) - 1 if span else 0)]
    return cells


class _Piece(NamedTuple):
    text: str
    start: int
    stop: int


def _width(text: str) -> int:
    return len(text) + (
        0 if text.isascii() else sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    )


def _pieces(line: str, pattern: str) -> list[_Piece]:
    found = re.finditer(pattern, line)
    if line.isascii():
        return [_Piece(one[0], *one.span()) for one in found]
    return [_Piece(one[0], _width(line[: one.start()]), _width(line[: one.end()])) for one in found]


def _titles(line: str, pattern: str) -> list[_Piece]:
    """Between single spaces, "Immediate predecessors" and "Time (s)" are each one title."""
    titles: list[_Piece] = []
    for piece in _pieces(line, pattern):
        if (
            titles
            and pattern == _WORDS
            and (piece.text[0] in "([" or not phrase(titles[-1].text).kinds)
        ):
            before = titles.pop()
            piece = _Piece(f"{before.text} {piece.text}", before.start, piece.stop)
        titles.append(piece)
    return titles


_COLUMNS, _WORDS = r"\S+(?: \S+)*", r"\([^()]*\)|(?:\S*[,;] )*\S+"


def spaced_rows(
    text: str, is_header: Callable[[Row], bool], single: bool, strict: bool
) -> Numbered:
    """Cells are parted by two spaces or more, or by a `single` one."""
    pattern = _WORDS if single else _COLUMNS
    lines = [
        (n, line) for n, line in enumerate(text.expandtabs().split("\n"), 1) if line.strip(_RULE)
    ]
    top = next(
        (n for n, line in lines[:200] if is_header([p.text for p in _titles(line, pattern)])), 0
    )
    titles = _titles(dict(lines).get(top, ""), pattern)
    rows = {number: _pieces(line, pattern) for number, line in lines if number > top}
    full = [pieces for pieces in rows.values() if len(pieces) == len(titles)]
    aligned = all(_columns(pieces, titles) == list(range(len(titles))) for pieces in full)
    for number, line in lines:
        if number == top:
            yield number, [title.text for title in titles]
        elif number < top or is_statement(" ".join(line.split())):
            yield number, [" ".join(line.split())]
        elif strict:
            yield number, _cells(rows[number], titles, aligned, number)
        else:
            yield number, [piece.text for piece in rows[number]]


def _columns(pieces: list[_Piece], titles: list[_Piece]) -> list[int] | None:
    """The title that each piece stands under, if it stands under one and has it to itself."""
    under = [
        [
            c
            for c, title in enumerate(titles)
            if piece.start < title.stop and title.start < piece.stop
        ]
        for piece in pieces
    ]
    columns = [own[0] for own in under if len(own) == 1]
    return columns if len(set(columns)) == len(pieces) else None


def _cells(pieces: list[_Piece], titles: list[_Piece], aligned: bool, number: int) -> Row:
    texts = [piece.text for piece in pieces]
    if not titles or len(pieces) == len(titles):
        return texts
    roles = [title_of(title.text).role for title in titles]
    if len(pieces) > len(titles):
        last = len(titles) - 1
        return [*texts[:last], " ".join(texts[last:])] if roles[last] in LINKS else texts
    if aligned and (columns := _columns(pieces, titles)):
        placed = dict(zip(columns, texts, strict=True))
        return [placed.get(column, "") for column in range(len(titles))]
    # With nothing but ids and times before it, it is the end of the row that is empty.
    needed = ("task", "label", "time", "low", "mode", "high")
    if any(map(is_figure, texts)) and any(role not in needed for role in roles[: len(pieces)]):
        raise InputError(
            f"row {number} has {len(pieces)} cells under {len(titles)} headers, and does not show "
            "which is empty; write - in an empty cell, or align the columns"
        )
    return texts
