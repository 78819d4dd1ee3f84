"""Where a board's edits are kept between runs of the command."""

import hashlib
import json
import os
from itertools import count
from pathlib import Path
from typing import Any

from platformdirs import user_state_path

from dlbp.base.errors import InputError
from dlbp.base.files import check_writable, exists, make_folder, place_of, write_atomically
from dlbp.base.locks import NoLocks, try_lock
from dlbp.product.documents import REMARKS, instance_to_dict
from dlbp.product.instance import Instance
from dlbp.storage.results import load_document

VARIABLE = "DLBP_BOARD_DIR"
_MOST_BOARDS = 50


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


class EditStore:
    """A folder that is named by the product's content. A second board on it gets its own."""

    def __init__(self, product: Instance) -> None:
        content = {k: v for k, v in instance_to_dict(product).items() if k not in REMARKS}
        mark = hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]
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
