"""Cells that say yes, no or nothing."""

from dlbp.base.errors import InputError, quoted
from dlbp.instances.tables.cells.grid import Cell, id_of, refuse_lost, text_of
from dlbp.instances.vocabulary import folded, listed


def is_nothing(cell: Cell) -> bool:
    text = text_of(cell)
    return not text.strip("-\u2013\u2014\u2212") or (
        len(text) < 12 and folded(text) in listed("none")
    )


def is_absent(cell: Cell) -> bool:
    """Nothing, where a zero would be something: a time, a zone or a station."""
    return is_nothing(cell) and text_of(cell) != "0"


def flag_of(cell: Cell) -> bool | None:
    text = folded(id_of(text_of(cell)))
    if text in listed("yes"):
        return True
    return False if text in listed("no") or is_nothing(text) else None


def read_flag(cell: Cell, what: str = "hazard mark") -> bool:
    refuse_lost(cell)
    flag = flag_of(cell)
    if flag is None:
        raise InputError(
            f"{quoted(cell)} is no {what}; write yes or no, true or false, 1 or 0, or x"
        )
    return flag
