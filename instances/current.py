"""Reads today's line: from a result, a work plan, or any table with a column of stations."""

import os
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from dlbp.base.errors import InputError, notify, quoted, some
from dlbp.base.files import PathLike, name_of, read_bytes
from dlbp.base.limits import MOST_RESULT_BYTES
from dlbp.instances.assembly import Reading
from dlbp.instances.formats.lines import placement_in, read_document
from dlbp.instances.formats.sheets import sheets_in
from dlbp.instances.tables.cells.grid import (
    Cell,
    Sheet,
    at,
    id_of,
    is_empty,
    is_figure,
    text_of,
)
from dlbp.instances.tables.cells.marks import is_absent
from dlbp.instances.tables.cells.quantities import rough_amount
from dlbp.instances.tables.cells.references import References
from dlbp.instances.tables.columns.headers import (
    NAMES,
    Header,
    find_header,
    likeliest_titles,
    plausible_header,
)
from dlbp.instances.tables.columns.time_evidence import station_columns
from dlbp.instances.tables.columns.titles import TIMES
from dlbp.instances.tables.finding import lies_on_its_side
from dlbp.instances.tables.rows.judging import label_kind
from dlbp.instances.tables.rows.reshaping import Added, in_one_piece, transposed, with_column
from dlbp.instances.vocabulary import words
from dlbp.instances.work_plan import (
    EXIT,
    LEFT,
    NEW,
    PLAN_SHEET,
    column_of_names,
    commonest,
)
from dlbp.product.current import CurrentLine
from dlbp.product.documents import check_header
from dlbp.product.instance import Instance
from dlbp.product.model import MOST_PARALLEL
from dlbp.results.result import Result
from dlbp.results.solution import Solution

_UNITS = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
_ROMAN = ["X" * tens + unit for tens in range(4) for unit in _UNITS]
CurrentGiven = (
    CurrentLine | Result | Solution | Sequence[Sequence[str | int]] | Mapping[str, Any] | PathLike
)


class NoStations(InputError):
    """No column of the file says which station a task is in."""


def read_current(given: CurrentGiven, instance: Instance) -> CurrentLine:
    if isinstance(given, CurrentLine):
        return given
    if isinstance(given, str | os.PathLike):
        name, content = name_of(given), read_bytes(given, MOST_RESULT_BYTES)
        current = current_in(content, name, instance)
    else:
        document = given.to_dict() if isinstance(given, Result | Solution) else given
        name, current = "today's line", _from_document(document, "today's line")
    return checked_current(current, name, instance)


def checked_current(current: CurrentLine, name: str, instance: Instance) -> CurrentLine:
    tasks = Counter(task for held in current.stations for task in held)
    if twice := [task for task, count in tasks.items() if count > 1]:
        raise InputError(f"{name}: task {some(twice)} is in several stations; keep one")
    gone = [task for task in tasks if task not in instance.numbers]
    if len(gone) == len(tasks):
        raise InputError(f"{name} has none of the tasks of {instance.name}")
    if gone:
        notify(f"{name}: no longer in {instance.name}, and left out: task {some(gone)}")
    if new := [task for task in instance.numbers if task not in tasks]:
        notify(f"{name}: without a station today, so placing them is no move: task {some(new)}")
    return current


def current_in(content: bytes, name: str, instance: Instance, column: str = "") -> CurrentLine:
    """`column` names that of the stations, where its title does not."""
    header_of = partial(_header, named={"station": column} if column else {})
    if (document := read_document(content, name)) is not None:
        return _from_document(document, name)
    references = References(instance.numbers)
    sheets = sheets_in(content, name, lambda sheet: bool(header_of(sheet)))
    tables = [
        (sheet, header, *_ids(sheet, header, references))
        for given in sheets
        if not given.hidden or given.name == instance.sheet
        if (first := header_of(whole := _with_a_station_column(given, header_of)))
        if (header := header_of(sheet := in_one_piece(whole, first, None)))
    ]
    if not tables:
        titles = likeliest_titles(sheets[0]) if sheets else "none"
        raise NoStations(
            f"{name} has no column Station for today's line; give it that title, beside a column "
            f"of tasks. Headers found: {titles}"
        )
    sheet, header, ids, _ = max(tables, key=lambda one: (one[0].name == instance.sheet, one[3]))
    if len(tables) > 1 and sheet.name != PLAN_SHEET:
        notify(f"{name}: today's line is read from the sheet {quoted(sheet.name)}")
    tasks = _tasks_by_place(sheet, header, instance) or _tasks_by_id(sheet, header, ids, instance)
    return _from_table(sheet, header, tasks, name)


def _with_a_station_column(sheet: Sheet, header_of: Callable[[Sheet], Header | None]) -> Sheet:
    """Of a yamazumi sheet, or of a table on its side; or else the sheet as it is."""
    if lies_on_its_side(sheet, Reading("", "")):
        sheet = transposed(sheet)
    if not sheet.rows or header_of(sheet):
        return sheet
    header = plausible_header(sheet)
    if not (columns := station_columns(sheet, header)):
        return sheet
    names: dict[int, Cell] = {
        number: header.titles[column].partition("(")[0].strip()
        for number, cells in sheet.rows.items()
        for column in columns
        if number > header.row and rough_amount(at(cells, column) or 0) > 0
    }
    return with_column(sheet, header, Reading("", ""), Added("station", "Station", names))[0]


def _from_document(document: Any, name: str) -> CurrentLine:
    if isinstance(document, Mapping) and "format" in document:
        check_header(dict(document), "dlbp-result", name)
    entry = (
        document.get("best", document) if isinstance(document, Mapping) else {"stations": document}
    )
    if isinstance(entry, Mapping) and "stations" not in entry:
        entry = {"names": list(entry), "stations": list(entry.values()), "ordered": False}
    if not isinstance(entry, Mapping):
        raise InputError(f'{name} holds no line: expected "stations", a list of lists of task ids')
    line, names = placement_in(entry, name), entry.get("names") or entry.get("formerly")
    if (
        not isinstance(names, list)
        or None in names
        or len(set(map(str, names))) != len(line.stations)
    ):
        names = list(range(1, len(line.stations) + 1))
    ordered = bool(entry.get("ordered", isinstance(document, Mapping)))
    stations = tuple(map(tuple, line.stations))
    parallel = _parallel(entry.get("parallel"), len(stations))
    return CurrentLine(tuple(map(str, names)), stations, tuple(line.exit_side), ordered, parallel)


def _parallel(counts: Any, places: int) -> tuple[int, ...]:
    is_list = isinstance(counts, list) and len(counts) == places
    usable = is_list and all(count in range(1, MOST_PARALLEL + 1) for count in counts)
    return tuple(map(int, counts)) if usable and max(counts, default=1) > 1 else ()


def _header(sheet: Sheet, named: Mapping[str, str]) -> Header | None:
    def is_wanted(header: Header) -> bool:
        return (
            header.has("station")
            and not any(map(is_figure, header.titles[:2]))
            and sum(map(bool, header.titles)) > 1
        )

    return find_header(sheet, named, is_wanted)


def _station_column(header: Header) -> int:
    """Of several, one that says that it is today's."""
    columns = header.roles["station"]
    return next((c for c in columns if "current" in header.title(c).says.kinds), columns[0])


def _ids(sheet: Sheet, header: Header, references: References) -> tuple[int | None, int]:
    """The column that names most of the product's tasks, and how many."""
    rows = [cells for number, cells in sheet.rows.items() if number > header.row]
    named = [column for role in NAMES for column in header.roles.get(role, [])]
    # A column of stations, times or predecessors may hold the same numbers by chance.
    untitled = [c for c in range(len(header.titles[:50])) if header.title(c).role is None]
    columns = [*named, *untitled, *header.roles["station"][1:]]

    def known(column: int) -> int:
        names = {name for row in rows for name in references.names_in(at(row, column))}
        return len(names.intersection(references.ids))

    best = max(columns, key=known, default=None)
    return (None, 0) if best is None or not known(best) else (best, known(best))


def _tasks_by_place(sheet: Sheet, header: Header, instance: Instance) -> dict[int, list[str]]:
    """Where the product's rows were numbered: by the rows of its own table, or else by name."""
    ids, references = list(instance.numbers), References(instance.numbers)
    rows = {number: cells for number, cells in sheet.rows.items() if number > header.row}
    named = [column for role in NAMES for column in header.roles.get(role, [])]
    has_ids = any(references.known(text_of(at(row, c))) for row in rows.values() for c in named)
    if has_ids or ids != [str(number) for number in range(1, len(ids) + 1)]:
        return {}
    places = dict(zip(instance.places, ids, strict=False))
    own = {n: places[name] for n in rows if (name := sheet.row_name(n)) in places}
    texts = {n: {text_of(at(cells, column)) for column in named} for n, cells in rows.items()}
    agree = (
        all(instance.task(id).description in texts[n] for n, id in own.items()) if named else True
    )
    lists_all_ids = _ids(sheet, header, references)[1] == len(ids) and not header.has(*TIMES)
    if len(own) == len(ids) and agree and not lists_all_ids:
        return {number: [id] for number, id in own.items()}
    counts = Counter(task.description for task in instance.tasks)
    by_name = {
        t.description: t.id for t in instance.tasks if t.description and counts[t.description] == 1
    }
    found = {n: [by_name[text] for text in own if text in by_name][:1] for n, own in texts.items()}
    return {number: own for number, own in found.items() if own}


def _tasks_by_id(
    sheet: Sheet, header: Header, column: int | None, instance: Instance
) -> dict[int, list[str]]:
    rows = [number for number in sheet.rows if number > header.row]
    if column is None and not header.has(*NAMES):
        return {}
    references = References(instance.numbers)
    column = column if column is not None else next(header.first(r) for r in NAMES if header.has(r))
    cells = {number: sheet.cell(number, column or 0) for number in rows}
    return {
        number: references.names_in(cell)
        for number, cell in cells.items()
        if not is_empty(cell) and (references.are_known(cell) or not label_kind(text_of(cell)))
    }


def _from_table(
    sheet: Sheet, header: Header, tasks: dict[int, list[str]], name: str
) -> CurrentLine:
    column, position, side = _station_column(header), header.first("position"), header.first("side")
    names = {}
    for number in tasks:
        try:
            names[number] = id_of(sheet.cell(number, column))
        except InputError as error:
            raise InputError(f"{name}, {sheet.place(number, column, 'station')}: {error}") from None
    stated = [text for text in names.values() if text]
    # A plan, or a list that names each station only once, continues it through empty cells.
    leads = all(column < own for role in NAMES for own in header.roles.get(role, []))
    is_grouped = (leads and header.has(*NAMES)) or len(stated) <= 0.7 * len(names)
    continues = position is not None or (len(set(stated)) == len(stated) and is_grouped)
    held: dict[str, list[tuple[float, str]]] = {}
    spelt, back, last, counts = dict[str, str](), [], "", dict[str, float]()
    parallel = header.titles.index("parallel") if "parallel" in header.titles else None
    for number, own in tasks.items():
        last = names[number] or last * continues
        if last and last.casefold() != LEFT and not is_absent(last):
            rank = rough_amount(at(sheet.rows[number], position) or "?")
            station = held.setdefault(key := spelt.setdefault(words(last) or last, last), [])
            counts.setdefault(key, rough_amount(at(sheet.rows[number], parallel) or 1))
            rank = rank if rank >= 0 else station[-1][0] if station else 0
            station += [(rank, task) for task in own]
            back += own * (text_of(at(sheet.rows[number], side)).casefold() == EXIT)
    order = _in_order(list(held))
    ranked = (sorted(held[key], key=lambda pair: pair[0]) for key in order)
    stations = tuple(tuple(dict.fromkeys(task for _, task in pairs)) for pairs in ranked)
    copies = _parallel([counts[key] for key in order], len(order))
    kept = _names_kept_by_a_plan(sheet, header, names, order) or order
    return CurrentLine(tuple(kept), stations, tuple(back), position is not None, copies)


def _names_kept_by_a_plan(
    sheet: Sheet, header: Header, station_at: dict[int, str], order: list[str]
) -> list[str] | None:
    if (column := column_of_names(header)) is None:
        return None
    said: dict[str, list[str]] = {}
    for number, station in station_at.items():
        said.setdefault(station, []).append(text_of(sheet.cell(number, column)))
    names = [commonest(said[station]) for station in order]
    return names if len(set(names) - {"", NEW}) == len(order) else None


def _in_order(names: list[str]) -> list[str]:
    """By their numbers, if each has one and the words before them agree; else as listed."""
    lasts = [name.split()[-1].upper() for name in names]
    if len(set(lasts).intersection(_ROMAN)) == len(names):
        return sorted(names, key=lambda name: _ROMAN.index(name.split()[-1].upper()))
    parts = [re.fullmatch(r"(\D*)(\d{1,9}(?:[.,]\d{1,9})?)(.*)", name) for name in names]
    if not all(parts) or len({words(found[1]) for found in parts if found}) > 1:
        numbers = [re.findall(r"\d{1,9}", name) for name in names]
        if all(len(own) == 1 for own in numbers) and len({int(own[0]) for own in numbers}) == len(
            names
        ):
            return sorted(names, key=lambda name: int(re.findall(r"\d{1,9}", name)[0]))
        return names
    keys = {found[0]: (float(found[2].replace(",", ".")), found[3]) for found in parts if found}
    return sorted(names, key=keys.__getitem__)
