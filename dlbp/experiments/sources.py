"""A campaign's inputs: its instances, and best-known values for them."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import takewhile
from pathlib import Path, PurePath
from typing import Any

from dlbp.base.errors import InputError, notify, some
from dlbp.base.exact_numbers import to_exact
from dlbp.base.files import PathLike, is_folder, name_of, place_of, read_bytes
from dlbp.instances.bundled import SOURCES
from dlbp.instances.formats.sheets import sheets_in
from dlbp.instances.reading import UnsuitedOption, load, with_changes
from dlbp.instances.tables.cells.grid import Sheet, at, is_empty, text_of
from dlbp.instances.tables.cells.quantities import Quantities
from dlbp.product.instance import Instance

_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".json", ".alb", ".in2")
_NAME_TITLES = ("instance", "name", "file")


def _expand(source: Any, out: Path) -> list[Any]:
    if not isinstance(source, str | os.PathLike) or source in SOURCES or not is_folder(source):
        return [source]
    files = [
        path
        for path in sorted(Path(source).rglob("*"))
        if path.suffix.lower() in _ENDINGS
        and not path.name.startswith((".", "~$"))
        and path.is_file()
        and not place_of(path).is_relative_to(out)
    ]
    if not files:
        raise InputError(f"the folder {source} holds no file that ends in {', '.join(_ENDINGS)}")
    return files


def gather(
    sources: Sequence[Any], out: PathLike, reading: dict[str, Any], changes: Mapping[str, Any]
) -> dict[str, Instance | InputError]:
    """By name; a file that cannot be read stands as its error, so that the others can go on."""
    if place_of(out) in [
        place_of(one)
        for one in sources
        if isinstance(one, str | os.PathLike) and one not in SOURCES
    ]:
        raise InputError(f"--out {out} is also a folder of instances; give another")
    unique = {
        id(one) if isinstance(one, Instance) else os.path.normpath(one): one
        for source in sources
        for one in _expand(source, place_of(out))
    }
    stems = [one.name if isinstance(one, Instance) else Path(one).stem for one in unique.values()]
    repeats, gathered = Counter(stems), dict[str, Instance | InputError]()
    for stem, one in zip(stems, unique.values(), strict=True):
        name = (
            stem
            if repeats[stem] == 1 or isinstance(one, Instance)
            else "/".join(Path(one).parts[-2:])
        )
        if name in gathered:
            raise InputError(f"two instances are named {name}; rename one")
        try:
            gathered[name] = (
                with_changes(one, cycle_time=reading["cycle_time"], **changes)
                if isinstance(one, Instance)
                else _load(one, reading | dict(changes), len(unique) > 1)
            )
        except InputError as error:
            gathered[name] = error
    return gathered


def _load(source: PathLike, options: dict[str, Any], among_others: bool) -> Instance:
    """Among several files, the options for tables are for those that are tables."""
    try:
        return load(source, **options)
    except UnsuitedOption as error:
        if not among_others:
            raise
        notify(f"{error}, so it is read without")
        return _load(source, options | {error.option: None}, among_others)


def _titles(sheet: Sheet) -> list[str]:
    return [text_of(cell).casefold() for cell in next(iter(sheet.rows.values()), [])]


def read_best_known(
    path: PathLike, names: Sequence[str], criteria: Sequence[str]
) -> dict[str, dict[str, float]]:
    """For each instance, values of the first criteria of the goal, as far as the table has them."""
    file = name_of(path)
    sheet = sheets_in(
        read_bytes(path), file, lambda one: bool(set(_titles(one)) & set(_NAME_TITLES))
    )[0]
    titles = _titles(sheet)
    column = next((titles.index(title) for title in _NAME_TITLES if title in titles), None)
    if column is None or criteria[0] not in titles:
        raise InputError(
            f"{file} needs the columns instance and {criteria[0]}; its first row has "
            f"{some(titles) or 'nothing'}"
        )
    columns = [titles.index(name) for name in takewhile(titles.__contains__, criteria)]
    rows = list(sheet.rows.items())[1:]
    quantities = Quantities((at(cells, c) for _, cells in rows for c in columns), sheet.delimiter)
    known: dict[str, dict[str, float]] = {}
    for number, cells in rows:
        given = text_of(at(cells, column))
        forms = (given, "/".join(PurePath(given).parts[-2:]), PurePath(given).stem)
        name = next((form for form in forms if form in names), None)
        if name in known:
            raise InputError(f"{file}, {sheet.place(number)}: a second row for {name}; keep one")
        for index in columns if name else []:
            if is_empty(at(cells, index)):
                break
            what = f"{file}, {sheet.place(number, index)}: the value"
            known.setdefault(str(name), {})[titles[index]] = float(
                to_exact(quantities.number(cells[index], what), what)
            )
    if missing := [name for name in names if name not in known]:
        notify(f"{file} has no value for {some(missing)}")
    return known
