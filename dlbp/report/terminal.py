"""Prints a report: with rules and colour in a terminal, as plain text when piped."""

from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from dlbp.base.text import printable
from dlbp.report.document import Bar, Document, Table, cell_text

_BAR_WIDTH = 16
# Laying a longer table out would take seconds.
_MOST_RICH_ROWS = 400
_WIDEST_COLUMN = 60


def print_document(document: Document) -> None:
    console = Console(markup=False, highlight=False, emoji=False)

    def say(text: str, style: str = "") -> None:
        if console.is_terminal:
            console.print(Text(printable(text), style))
        else:
            print(printable(text))

    say(f"{document.title}: {document.subtitle}", "bold")
    warnings = document.answer if document.alarming else ()
    for warning in warnings:
        say(warning, "bold red")
    for section in document.sections:
        print()
        if section.title:
            say(section.title, "bold")
        if section.table and console.is_terminal and len(section.table.rows) <= _MOST_RICH_ROWS:
            console.print(_rich(section.table, unicode=console.encoding.startswith("utf")))
        elif section.table:
            print(plain(section.table))
        for note in section.notes:
            say(note, "dim")
    if closing := [*document.answer[len(warnings) :], *document.footer]:
        print()
        for line in closing:
            say(line)


def _text(cell: Any, marks: str = "#.") -> str:
    if isinstance(cell, Bar):
        filled = round(min(1, cell.share) * _BAR_WIDTH)
        return f"{marks[0] * filled}{marks[1] * (_BAR_WIDTH - filled)} {cell!s:>4}"
    return printable(cell_text(cell))


def plain(table: Table) -> str:
    rows = [[_text(cell) for cell in row] for row in (table.headers, *table.rows)]
    widths = [min(_WIDEST_COLUMN, max(map(cell_len, column))) for column in zip(*rows, strict=True)]
    columns = list(zip(widths, table.numeric, strict=True))

    def padded(text: str, width: int, right: bool) -> str:
        padding = " " * (width - cell_len(text))
        return padding + text if right else text + padding

    lines = (
        "  ".join(padded(text, *column) for text, column in zip(row, columns, strict=True))
        for row in rows
    )
    return "\n".join(line.rstrip() for line in lines)


def _rich(table: Table, unicode: bool) -> RichTable:
    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    marks = "\u2588\u2591" if unicode else "#."
    for column, (title, numeric) in enumerate(zip(table.headers, table.numeric, strict=True)):
        # Only long text may wrap, so that figures and bars stay whole.
        short = all(len(_text(row[column])) <= 22 for row in table.rows)
        shown.add_column(
            Text(printable(title)),
            justify="right" if numeric else "left",
            overflow="fold",
            min_width=max((cell_len(_text(row[column])) for row in table.rows), default=0)
            if short
            else None,
        )
    for row in table.rows:
        shown.add_row(
            *(Text(_text(cell, marks), "cyan" if isinstance(cell, Bar) else "") for cell in row)
        )
    return shown
