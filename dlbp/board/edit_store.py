"""Where a board's edits are kept between runs of the command."""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from platformdirs import user_state_path

from dlbp.base.errors import InputError
from dlbp.base.files import check_writable, exists, make_folder, place_of, write_atomically
from dlbp.base.locks import NoLocks, try_lock
from dlbp.instances.bundled import SOURCES
from dlbp.product.documents import REMARKS, instance_to_dict
from dlbp.product.instance import Instance
from dlbp.product.task import SPREADS
from dlbp.storage.results import load_document

VARIABLE = "DLBP_BOARD_DIR"
STEPS, _ABOUT = "steps.json", "about.json"
_MOST_BOARDS, _MOST_COMPARED = 50, 40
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
    """Only what version 2 of the format has, so that the boards which it named are found."""
    document = instance_to_dict(product)
    if document["version"] > 2:
        later: dict[str, Any] = {"attributes": {}, **dict.fromkeys(SPREADS)}
        tasks = (replace(task, **later) for task in product.tasks)
        document = instance_to_dict(
            replace(product, tasks=tuple(tasks), most_total=(), most_kinds=(), z=None)
        )
    return {key: value for key, value in document.items() if key not in REMARKS}


class Earlier(NamedTuple):
    """The board of another version of a product, and the tasks that differ between the two."""

    name: str
    folder: Path
    corrected: set[str]


class EditStore:
    """A folder that is named by the product's content. A second board on it gets its own."""

    def __init__(self, product: Instance) -> None:
        content = _content(product)
        self._mark = mark = _digest(content)
        tasks = {task["id"]: _digest(task)[:8] for task in content["tasks"]}
        self._about: dict[str, Any] = {"name": product.name, "tasks": tasks, "from": None}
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

        Once this one has edits, that is only a board which took them over, and went on later.
        """
        own, found = self.folder / STEPS, []
        with suppress(InputError, OSError, LookupError, TypeError):
            self._about["from"] = self.read(_ABOUT)["from"]
        stored = sorted(boards_folder().glob(f"*/{STEPS}"), key=_changed_at, reverse=True)
        for path in stored[:_MOST_COMPARED]:
            with suppress(InputError, OSError, LookupError, TypeError, AttributeError):
                if path == own:
                    break
                if not path.parent.name.startswith(self._mark) and (about := self._about_of(path)):
                    is_heir = not exists(own) or about["from"] == self._mark
                    found += [self._as_earlier(path.parent, about)] if is_heir else []
        return next(filter(None, found), None)

    def _about_of(self, steps: Path) -> dict[str, Any] | None:
        if exists(steps.with_name(_ABOUT)):
            return load_document(steps.with_name(_ABOUT))
        # A board of version 1 tells only its ids, and mere numbers could be any product's.
        ids = {id for held in load_document(steps)["steps"][0][0] for id in held}
        is_telling = ids != set(map(str, range(1, len(ids) + 1)))
        return self._about if is_telling and ids == self._about["tasks"].keys() else None

    def _as_earlier(self, folder: Path, about: dict[str, Any]) -> Earlier | None:
        tasks, theirs = self._about["tasks"], about["tasks"]
        shared = tasks.keys() & theirs.keys()
        corrected = {id for id in shared if tasks[id] != theirs[id]}
        most = max(len(tasks), len(theirs))
        if about["name"] == self._about["name"]:
            is_same = len(shared) >= _SHARE_OF_IDS * most
        else:
            is_same = (
                len(shared - corrected) >= _SHARE_OF_TASKS * most and about["name"] not in SOURCES
            )
        return Earlier(about["name"], folder, corrected) if is_same else None

    def describe(self, earlier: Earlier | None) -> None:
        """For `earlier` to find this board later."""
        origin = earlier.folder.name.partition("-")[0] if earlier else self._about["from"]
        self.write(_ABOUT, json.dumps(self._about | {"from": origin}))

    def read(self, name: str) -> Any:
        return load_document(self.folder / name) if exists(self.folder / name) else None

    def write(self, name: str, text: str) -> None:
        write_atomically(self.folder / name, text, exactly_there=True)

    def set_aside(self, name: str) -> Path:
        """What cannot be read is kept, since a person may still make something of it."""
        free = next(
            path for n in count(1) if not exists(path := self.folder / f"damaged-{n}-{name}")
        )
        return (self.folder / name).rename(free)

    def close(self) -> None:
        self._lock.release()
