"""Takes the rows that name operators and changeovers out of a table's sheets.

They come first, since the header cannot be read without them. Plants also keep notes such as
"Operators, 12" or "Changeover, 20 min", so a row counts only if it has the form of a setting.
"""

from dataclasses import replace
from itertools import islice

from dlbp.base.errors import InputError
from dlbp.instances.tables.cells.grid import Sheet, filled, is_figure, text_of
from dlbp.instances.vocabulary import words

_KINDS = {
    "operators": "operators",
    "operator cost": "operator_cost",
    "operator costs": "operator_cost",
    "changeover": "changeover",
    "changeovers": "changeover",
    "count changes": "count_changes",
}
_TOP, _END = 60, 20


def _heads_a_table(names: set[str], sheets: list[Sheet], own: tuple[Sheet, int]) -> bool:
    """Whether half of them stand in one other row, or in another sheet's first column."""
    for sheet in sheets:
        rows = [
            [words(text_of(cell).partition("(")[0]) for cell in filled(cells).values()]
            for number, cells in islice(sheet.rows.items(), 200)
            if sheet is not own[0] or number != own[1]
        ]
        is_beside = sheet is not own[0] and own[0].rows.keys() - {own[1]}
        lines = [*rows, [row[0] for row in rows if row]] if is_beside else rows
        if any(2 * len(names.intersection(line)) >= len(names) for line in lines):
            return True
    return False


def _setting_in(sheet: Sheet, number: int, sheets: list[Sheet]) -> tuple[str, str] | None:
    first, *others = map(text_of, filled(sheet.rows[number]).values())
    label, _, rest = first.partition(":")
    values = [*filter(None, [rest.strip()]), *others]
    if not (kind := _KINDS.get(words(label[:30]))) or not values:
        return None
    if kind == "operators":
        parts = [part for value in values for part in value.replace(";", ",").split(",")]
        names = {words(part.partition("=")[0]) for part in parts}
        below = filled(sheet.rows.get(number + 1, []))
        is_header = len(below) > 1 and all(map(_is_skill, list(below.values())[1:]))
        is_list = not any(map(is_figure, values)) and not is_header
        is_stated = any("=" in one for one in values) or _heads_a_table(
            names, sheets, (sheet, number)
        )
        return (kind, ";".join(values)) if is_list and is_stated else None
    if kind == "count_changes":
        return kind, ",".join(values)
    return (kind, ";".join(values)) if all("=" in value for value in values) else None


def _is_skill(cell: object) -> bool:
    return text_of(cell).casefold() in ("x", "yes", "no", "-") or text_of(cell).endswith("%")


def without_work_settings(sheets: list[Sheet], file: str) -> tuple[list[Sheet], dict[str, str]]:
    """With each setting as its option would have it."""
    found: dict[str, str] = {}
    kept = []
    for sheet in sheets:
        numbers, taken = list(sheet.rows), set()
        for number in () if sheet.hidden else dict.fromkeys((*numbers[:_TOP], *numbers[-_END:])):
            if filled(sheet.rows[number]) and (setting := _setting_in(sheet, number, sheets)):
                if setting[0] in found:
                    name = setting[0].replace("_", " ")
                    raise InputError(
                        f"{file}: {sheet.place(number)}: a second row {name}; keep one"
                    )
                found.update([setting])
                taken.add(number)
        rows = {number: cells for number, cells in sheet.rows.items() if number not in taken}
        kept.append(replace(sheet, rows=rows) if taken else sheet)
    return kept, found
