"""Reads a new version of a file as the user had the last one read.

Columns are found again by their titles. A role whose column is gone is set aside, and comes back
with it.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from dlbp.base.errors import InputError, quoted
from dlbp.board.state.choices import LISTED, NO_STATIONS, as_setting, entries_in, entry_name
from dlbp.board.state.edit_store import StoredFile, stored_files
from dlbp.board.state.history import DAMAGE
from dlbp.board.state.source import Source
from dlbp.instances.tables.cells.grid import Sheet, at, column_letters, text_of
from dlbp.instances.tables.columns.choices import Area, column_at, parse_columns
from dlbp.instances.tables.columns.own_columns import names_to_keep

_MOST_TRIED = 6
_LISTS = [key for key, _ in LISTED.values()]
_OF_THE_WHOLE_FILE = ("encoding", "precedence", "reverse", "transpose", "efficiency")
# Of the earlier titles, so many must stand in a file of another name for it to be tried.
_SHARE_OF_TITLES = 0.7
_ROWS_SEARCHED = 200


def _header_in(sheet: Sheet, titles: list[str]) -> tuple[int, list[str]]:
    """The row that has most of these titles, and its own."""
    wanted = set(filter(None, titles))
    rows = {
        number: [" ".join(text_of(cell).split()) for cell in cells]
        for number, cells in list(sheet.rows.items())[:_ROWS_SEARCHED]
    }
    best = max(rows, key=lambda number: len(wanted.intersection(rows[number])), default=0)
    return best, rows.get(best, [])


def _roles(earlier: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    """Each role, with the title of its column and what the user called that."""
    choices = earlier["choices"]
    area = Area.of(choices["range"]) if choices.get("range") else None
    for role, name in parse_columns(choices.get("columns")).items():
        column = None if name in earlier["titles"] else column_at(name, area)
        title = at(earlier["titles"], column) if column is not None else name
        yield role, title, name
    for title in names_to_keep(choices.get("keep")):
        yield "own", title, title
    if earlier["stations"] not in ("", NO_STATIONS):
        yield "station", earlier["stations"], earlier["stations"]
    for role, title in earlier["aside"]:
        if role not in _LISTS:
            yield role, title, title


def _lists(earlier: dict[str, Any], titles: list[str]) -> tuple[dict[str, Any], list[Any]]:
    """The product types, operators and changeovers whose columns are there, and the others."""
    choices, aside = {}, []
    for role, (key, _) in LISTED.items():
        waiting = entries_in(",".join(entry for own, entry in earlier["aside"] if own == key))
        entries = entries_in(earlier["choices"].get(key)) | waiting
        had = {entry_name(role, title) for title in earlier["titles"]} | waiting.keys()
        gone = had - {entry_name(role, title) for title in titles}
        choices[key] = as_setting({k: amount for k, amount in entries.items() if k not in gone})
        aside += [(key, f"{name}={amount}") for name, amount in entries.items() if name in gone]
    return {key: value for key, value in choices.items() if value}, aside


def _moved_range(earlier: dict[str, Any], sheet: Sheet, header_row: int, width: int) -> str:
    """As far from the titles and from the sheet's end as it was, so that new rows are read."""
    area = Area.of(earlier["choices"]["range"])
    first = max(1, area.rows[0] + header_row - earlier["header_row"])
    last = max(first, area.rows[-1] + max(sheet.rows, default=0) - earlier["last_row"])
    columns = range(area.columns[0], area.columns.stop + max(0, width - len(earlier["titles"])))
    return str(area._replace(rows=range(first, last + 1), columns=columns))


def _as_earlier(file: Source, earlier: dict[str, Any]) -> Source | None:
    """None if the file is unlike the earlier one. What was given for this file still wins."""
    before = earlier["choices"]
    choices = {key: before[key] for key in _OF_THE_WHOLE_FILE if before.get(key)}
    sheets = Source(file.content, file.file, choices | file.choices).sheets
    wanted = set(filter(None, earlier["titles"]))

    def likeness(sheet: Sheet) -> tuple[int, bool]:
        titles = _header_in(sheet, earlier["titles"])[1]
        return len(wanted.intersection(titles)), sheet.name == before.get("sheet")

    sheet = max(sheets, key=likeness, default=Sheet({}))
    if file.file != earlier["file"] and likeness(sheet)[0] < _SHARE_OF_TITLES * max(1, len(wanted)):
        return None
    header_row, titles = _header_in(sheet, earlier["titles"])
    if before.get("sheet") and sheet.name:
        choices["sheet"] = sheet.name
    if before.get("range"):
        choices["range"] = _moved_range(earlier, sheet, header_row, len(titles))
    lists, aside = _lists(earlier, titles)
    columns, keep = dict[str, str](), []
    stations = NO_STATIONS if earlier["stations"] == NO_STATIONS else ""
    for role, title, name in _roles(earlier):
        is_gone = title in (*wanted, *dict(earlier["aside"]).values()) and title not in titles
        if is_gone:
            aside.append((role, title))
        elif role == "own":
            keep.append(title)
        elif role == "station":
            stations = stations or title
        else:
            found = column_letters(titles.index(title)) if title and title in titles else name
            columns.setdefault(role, found)
    choices |= lists | file.choices
    choices["columns"] = columns | parse_columns(file.choices.get("columns"))
    choices["keep"] = list(dict.fromkeys(keep + names_to_keep(file.choices.get("keep"))))
    return Source(file.content, file.file, choices, stations, aside)


def _tries(file: Source) -> Iterator[tuple[Source, StoredFile]]:
    for stored in stored_files():
        with suppress(*DAMAGE):
            if again := _as_earlier(file, stored.reading):
                yield again, stored


def read_as_before(file: Source, **how: Any) -> Source:
    """The file, read as the last board of its product had it; as it is, if there is none.

    If the earlier roles no longer read it, that source is returned with its error, so that the
    user corrects the file or the role, and no hazard is dropped to make it open.
    """
    failed = None
    for _, (again, stored) in zip(range(_MOST_TRIED), _tries(file), strict=False):
        try:
            if not stored.is_of(again.read(**how)):
                continue
        except InputError:
            if failed is None and stored.reading["file"] == file.file:
                failed = again, stored
            continue
        if failed:
            break
        if again.has_choices_beyond(file):
            again.notices.append("It is read with the roles and rows that you chose before.")
        return again
    with suppress(InputError):
        file.read(**how)
    if failed and (file.product is None or failed[1].is_of(file.product)):
        again = failed[0]
        if again.has_choices_beyond(file):
            again.error += f" It was read as you had {quoted(again.file)} read before."
        return again
    return file
