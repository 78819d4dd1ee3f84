"""Precedence from a file of its own: pairs, a matrix, a table of predecessors, or Graphviz."""

from dataclasses import replace

from dlbp.base.errors import InputError, caught_notices, quoted, some
from dlbp.base.files import name_of, read_bytes
from dlbp.instances.assembly import Reading
from dlbp.instances.decoding import decode
from dlbp.instances.formats.delimited import read_delimited
from dlbp.instances.formats.graphviz import is_dot, read_dot
from dlbp.instances.formats.workbook import is_workbook, read_workbook
from dlbp.instances.tables.cells.grid import Sheet, filled, text_of
from dlbp.instances.tables.cells.references import References
from dlbp.instances.tables.precedence.links import blocks_on
from dlbp.instances.tables.precedence.pairs import Block


def read_precedence(reading: Reading, references: References) -> Block:
    assert reading.precedence is not None
    file, content = name_of(reading.precedence), read_bytes(reading.precedence)

    def blocks(sheet: Sheet) -> list[Block]:
        sheet = replace(_with_titles(sheet, references), file=file)
        return blocks_on([sheet], references, reading.file)

    def holds_arcs(sheet: Sheet) -> bool:
        with caught_notices():
            return bool(blocks(sheet))

    if is_workbook(content):
        sheets = [sheet for sheet in read_workbook(content, file) if not sheet.hidden]
    elif is_dot(text := decode(content, file, reading.encoding)):
        sheets = [read_dot(text, file, references.known)]
    else:
        sheets = [read_delimited(text, file, holds_arcs)]
    found = [block for sheet in sheets for block in blocks(sheet)]
    if len(found) > 1:
        names = some(quoted(block.sheet.name) for block in found)
        raise InputError(f"{file}: the sheets {names} each list precedence; keep one")
    if not found:
        raise InputError(
            f"{file} holds no precedence among the tasks of {reading.file}; it may list pairs, a "
            f"matrix, each task's predecessors or a Graphviz digraph. It starts with "
            f"{some(map(quoted, next(iter(sheets[0].rows.values()), [])), 6) if sheets else ''}"
        )
    return found[0]


def _with_titles(sheet: Sheet, references: References) -> Sheet:
    """A bare square of 0 and 1 has a row and a column for each task, in their order."""
    ids, rows = references.ids, sheet.rows
    square = len(rows) == len(ids) > 2 and all(
        len(filled(row)) == len(ids) for row in rows.values()
    )
    if not square or any(
        text_of(cell) not in ("0", "1", "") for row in rows.values() for cell in row
    ):
        return sheet
    titled = {
        n: [id, *filled(row).values()] for id, (n, row) in zip(ids, rows.items(), strict=True)
    }
    return replace(sheet, rows={0: ["", *ids], **titled})
