"""Where a board's edits are kept between runs of the command."""

import hashlib
import json
import os
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from platformdirs import user_state_path

from dlbp.base.errors import InputError
from dlbp.base.files import (
    check_writable,
    exists,
    make_folder,
    place_of,
    read_bytes,
    write_atomically,
)
from dlbp.base.locks import NoLocks, try_lock
from dlbp.instances.bundled import SOURCES
from dlbp.product.documents import REMARKS, instance_to_dict
from dlbp.product.instance import BY_COLUMN, Instance
from dlbp.product.task import SPREADS
from dlbp.storage.results import load_document

VARIABLE = "DLBP_BOARD_DIR"
STEPS, _ABOUT = "steps.json", "about.json"
# The file that the product was read from, and how.
_FILE, _READING = "file.bin", "reading.json"
# The product itself, where it is from no file.
PRODUCT = "product.json"
# How the source of a product starts that was typed in.
TYPED = "typed in"
_DAMAGE = (InputError, OSError, LookupError, TypeError, AttributeError)
_EDITABLE = ("description", "time", "demand", "hazardous", "predecessors", *SPREADS)
_MOST_BOARDS, _MOST_COMPARED, _MOST_RECENT = 50, 40, 10
# How much two products must share to be one: ids under the same name, else whole tasks.
_SHARE_OF_IDS, _SHARE_OF_TASKS = 0.5, 0.7


def boards_folder() -> Path:
    folder = os.environ.get(VARIABLE) or user_state_path("dlbp") / "boards"
    try:
        check_writable(make_folder(folder) / "lock")
    except InputError as error:
        raise InputError(
            f"the board cannot keep your edits: {error}; name a folder in {VARIABLE}"
        ) from None
    return place_of(folder)


def last_product() -> Path:
    """The one that was last opened in the page."""
    return boards_folder() / "last-product.json"


def _changed_at(path: Path) -> int:
    with suppress(OSError):
        return path.stat().st_mtime_ns
    return 0


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]


def _content(product: Instance) -> dict[str, Any]:
    """Without what version 3 of the format added, so that the boards of version 2 are found."""
    document = instance_to_dict(product)
    if document["version"] > 2:
        later: dict[str, Any] = {"attributes": {}, **dict.fromkeys(SPREADS)}
        tasks = (replace(task, **later) for task in product.tasks)
        by_column: dict[str, Any] = dict.fromkeys((*BY_COLUMN, "count_changes"), ())
        document = instance_to_dict(replace(product, tasks=tuple(tasks), z=None, **by_column))
    return {key: value for key, value in document.items() if key not in REMARKS}


def _newest_first(pattern: str) -> list[Path]:
    return sorted(boards_folder().glob(pattern), key=_changed_at, reverse=True)[:_MOST_COMPARED]


def _described(product: Instance) -> dict[str, Any]:
    """Digests of each task, and of each field that the board can edit."""
    whole = {task["id"]: task for task in instance_to_dict(product)["tasks"]}
    fields = {
        id: {name: _digest(task.get(name))[:6] for name in _EDITABLE} for id, task in whole.items()
    }
    tasks = {task["id"]: _digest(task)[:8] for task in _content(product)["tasks"]}
    return {"name": product.name, "tasks": tasks, "fields": fields}


def _is_same_product(own: dict[str, Any], other: dict[str, Any]) -> bool:
    tasks, theirs = own["tasks"], other["tasks"]
    shared, most = tasks.keys() & theirs.keys(), max(len(tasks), len(theirs))
    if own["name"] == other["name"]:
        return len(shared) >= _SHARE_OF_IDS * most
    unchanged = sum(tasks[id] == theirs[id] for id in shared)
    return unchanged >= _SHARE_OF_TASKS * most and other["name"] not in SOURCES


def _corrections(own: dict[str, Any], other: dict[str, Any]) -> dict[str, Collection[str]]:
    """A board of an earlier release tells only which tasks differ, not which of their fields."""
    shared = own["tasks"].keys() & other["tasks"].keys()
    if "fields" not in other:
        return {id: _EDITABLE for id in shared if own["tasks"][id] != other["tasks"][id]}
    return {
        id: [name for name in _EDITABLE if own["fields"][id][name] != other["fields"][id][name]]
        for id in shared
    }


class Earlier(NamedTuple):
    """The board of another version of a product, and the fields that differ between the two."""

    name: str
    folder: Path
    corrected: dict[str, Collection[str]]
    family: str


class StoredFile(NamedTuple):
    """The file of a board, and how it was read."""

    folder: Path
    reading: dict[str, Any]

    @classmethod
    def in_folder(cls, folder: Path) -> "StoredFile | None":
        with suppress(*_DAMAGE):
            return cls(folder, dict(load_document(folder / _READING)))
        return None

    @property
    def content(self) -> bytes:
        return read_bytes(self.folder / _FILE)

    def is_of(self, product: Instance) -> bool:
        """Whether this product is the one that was read then, or a revision of it."""
        with suppress(*_DAMAGE):
            return _is_same_product(_described(product), load_document(self.folder / _ABOUT))
        return False


def stored_files(product: Instance | None = None) -> list[StoredFile]:
    """The newest first: of all boards, or of those of just this product."""
    pattern = f"{_digest(_content(product))}-*" if product else "*"
    found = (StoredFile.in_folder(path.parent) for path in _newest_first(f"{pattern}/{_READING}"))
    return list(filter(None, found))


class Recent(NamedTuple):
    """`key` is the name of its board's folder, and `changed` is in seconds since 1970."""

    key: str
    name: str
    file: str
    tasks: int
    changed: float


def recent_products() -> list[Recent]:
    """The newest first, and only the last version of each."""
    found: dict[str, Recent] = {}
    for steps in _newest_first(f"*/{STEPS}"):
        folder = steps.parent
        with suppress(*_DAMAGE):
            about, file = load_document(folder / _ABOUT), StoredFile.in_folder(folder)
            if file or exists(folder / PRODUCT):
                name, source = about.get("called") or about["name"], file and file.reading["file"]
                own = Recent(
                    folder.name, name, source or "", len(about["tasks"]), _changed_at(steps) / 1e9
                )
                found.setdefault(source or about.get("family", folder.name), own)
    return list(found.values())[:_MOST_RECENT]


class EditStore:
    """A folder that is named by the product's content. A second board on it gets its own."""

    def __init__(self, product: Instance) -> None:
        self._mark = mark = _digest(_content(product))
        self._about: dict[str, Any] = _described(product) | {"from": None, "family": mark}
        try:
            for number in range(1, _MOST_BOARDS + 1):
                self.folder = make_folder(boards_folder() / f"{mark}-{number}")
                if lock := try_lock(self.folder / "lock"):
                    self._lock = lock
                    return
        except NoLocks as error:
            raise InputError(
                f"the board cannot keep your edits in {boards_folder()}: {error}; "
                f"name a folder on a local disk in {VARIABLE}"
            ) from None
        raise InputError(f"{_MOST_BOARDS} boards of {product.name} are open; close one")

    def earlier(self) -> Earlier | None:
        """The last board whose product this may be, corrected or under another name.

        Once this one has edits, that is only a board of its family which went on later. A family
        is the boards that took their edits over from one another.
        """
        own = self.folder / STEPS
        with suppress(*_DAMAGE):
            stored = self.read(_ABOUT)
            self._about |= {key: stored[key] for key in ("from", "family") if key in stored}
        for path in _newest_first(f"*/{STEPS}"):
            if path == own:
                break
            with suppress(*_DAMAGE):
                if path.parent.name.startswith(self._mark) or not (about := self._about_of(path)):
                    continue
                family = about.get("family", path.parent.name.partition("-")[0])
                is_related = family == self._about["family"] or about["from"] == self._mark
                if (is_related or not exists(own)) and _is_same_product(self._about, about):
                    corrected = _corrections(self._about, about)
                    return Earlier(about["name"], path.parent, corrected, family)
        return None

    def _about_of(self, steps: Path) -> dict[str, Any] | None:
        if exists(steps.with_name(_ABOUT)):
            return load_document(steps.with_name(_ABOUT))
        # A board of version 1 tells only its ids, and mere numbers could be any product's.
        ids = {id for held in load_document(steps)["steps"][0][0] for id in held}
        is_telling = ids != set(map(str, range(1, len(ids) + 1)))
        return self._about if is_telling and ids == self._about["tasks"].keys() else None

    def describe(self, earlier: Earlier | None) -> None:
        """For `earlier` to find this board later."""
        if earlier:
            self._about |= {"from": earlier.folder.name.partition("-")[0], "family": earlier.family}
        self.write(_ABOUT, json.dumps(self._about))

    def call_it(self, name: str) -> None:
        """The user's name for the product, for the list of recent ones."""
        if self._about.get("called", "") != name:
            self._about["called"] = name
            self.write(_ABOUT, json.dumps(self._about))

    def keep_product(self, product: Instance) -> None:
        self.write(PRODUCT, json.dumps(instance_to_dict(product)))

    def keep_file(self, content: bytes, reading: dict[str, Any]) -> None:
        self.write(_FILE, content)
        self.write(_READING, json.dumps(reading))

    def read(self, name: str) -> Any:
        return load_document(self.folder / name) if exists(self.folder / name) else None

    def write(self, name: str, text: str | bytes) -> None:
        write_atomically(self.folder / name, text, exactly_there=True)

    def set_aside(self, name: str) -> Path:
        """What cannot be read is kept, since a person may still make something of it."""
        free = next(
            path for n in count(1) if not exists(path := self.folder / f"damaged-{n}-{name}")
        )
        return (self.folder / name).rename(free)

    def close(self) -> None:
        self._lock.release()
