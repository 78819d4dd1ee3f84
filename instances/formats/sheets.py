"""A file's sheets, whether it is a workbook or text."""

from collections.abc import Callable

from dlbp.instances.decoding import decode
from dlbp.instances.formats.delimited import read_delimited
from dlbp.instances.formats.workbook import is_workbook, read_workbook
from dlbp.instances.tables.cells.grid import Sheet


def sheets_in(content: bytes, file: str, has_header: Callable[[Sheet], bool]) -> list[Sheet]:
    if is_workbook(content):
        return read_workbook(content, file)
    return [read_delimited(decode(content, file), file, has_header)]
