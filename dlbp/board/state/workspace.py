"""Which product is on the board, and how another gets there."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import PurePosixPath
from typing import Any

from dlbp.base.errors import InputError, caught_notices, check_choice
from dlbp.base.files import exists, name_of, read_bytes
from dlbp.base.text import shortened
from dlbp.board.edits.plans import line_in, options_of, own_names
from dlbp.board.edits.settings import SETTINGS, with_settings
from dlbp.board.state.choices import LISTED, as_setting, entries_in
from dlbp.board.state.edit_store import (
    PRODUCT,
    TYPED,
    StoredFile,
    boards_folder,
    last_product,
    recent_products,
    stored_files,
)
from dlbp.board.state.history import DAMAGE
from dlbp.board.state.open_product import OpenProduct
from dlbp.board.state.question import Question
from dlbp.board.state.rereading import read_as_before
from dlbp.board.state.source import Source
from dlbp.board.state.stations import stations_for
from dlbp.board.state.steps import Step
from dlbp.instances.bundled import SOURCES
from dlbp.instances.current import read_current
from dlbp.instances.reading import load
from dlbp.instances.writing import save_instance
from dlbp.options import READING, WORK
from dlbp.product.current import CurrentLine
from dlbp.product.instance import LIMITS, Instance
from dlbp.product.task import Task
from dlbp.results.placement import Placement
from dlbp.solving.plans import Plan, plan_from
from dlbp.solving.request import Request

_EMPTY = Instance([Task("1", 0)], 60, "new product", time_unit="s")


def file_name(uploaded: str) -> str:
    """It is only ever shown."""
    return shortened(PurePosixPath(uploaded.replace("\\", "/")).name, 100) or "upload"


class Workspace:
    """`tried` is the last file that was given in the page, whether it could be read or not."""

    def __init__(self, given: dict[str, Any]) -> None:
        """`given` has the command's options, which hold for every product that is opened."""
        Request.of(given)
        self.opened: OpenProduct | None = None
        self.tried: Source | None = None
        self._options = {name: given[name] for name in SETTINGS if name in given}
        self._reading = {name: given[name] for name in READING if name in given}
        self._machine: dict[str, Any] = {
            name: given[name] for name in ("workers", "seed") if name in given
        }
        self._lock = threading.Lock()

    def open_source(
        self, source: str, start: str | None = None, current: str | None = None
    ) -> None:
        """For the command line alone, since these may be paths."""
        plan, file = None, None
        with caught_notices() as notices:
            if start is not None:
                plan = plan_from(start, lambda: load(source, **self._how({}), **self._reading))
            options = options_of(plan, self._options) if plan else self._options
            if source in SOURCES or not (source == "-" or exists(source)):
                product = load(source, **self._how(options), **self._reading)
            else:
                file = Source(read_bytes(source), name_of(source), self._reading)
                file = read_as_before(file, **self._how(options))
                if file.product is None and file.has_choices_beyond(Source(b"", "", self._reading)):
                    raise InputError(f"{file.error} To change that, open it in `dlbp board`")
                product = self._product_in(file, options)
            today = current if current is not None or not plan else plan.changes.get("current")
            first = _first_step(
                product, plan, None if today is None else read_current(today, product)
            )
        self._open(product, first, options, notices, file)

    def reopen_last(self) -> None:
        if exists(last_product()):
            # Under other options it may not open, and the page then offers the choice.
            with suppress(InputError):
                product = load(last_product(), check_fit=False)
                file = self._file_of(product)
                product = (file and file.product) or product
                self._open(product, Step(Placement([])), self._options, (), file)

    def open_recent(self, key: object) -> None:
        if key not in [one.key for one in recent_products()]:
            raise InputError("that product is no longer among the recent ones")
        folder = boards_folder() / str(key)
        if stored := StoredFile.in_folder(folder):
            self.open_file(Source.of(stored))
            return
        with caught_notices() as notices:
            product = load(folder / PRODUCT, check_fit=False)
        self._open_chosen(product, notices)

    def _file_of(self, product: Instance) -> Source | None:
        for stored in stored_files(product) if product.name not in SOURCES else ():
            with suppress(*DAMAGE):
                file = Source.of(stored)
                file.read(**self._how(self._options))
                return file
        return None

    def _product_in(self, file: Source, options: dict[str, Any]) -> Instance:
        if file.error:
            raise InputError(file.error)
        return file.product or file.read(**self._how(options))

    def open_bundled(self, name: Any) -> None:
        check_choice("bundled product", name, list(SOURCES))
        with caught_notices() as notices:
            product = load(name, **self._how(self._options))
        self._open_chosen(product, notices)

    def open_empty(self) -> None:
        """One that has got a name stays as it is. Undo leads back to one that has none."""
        for number in count(1):
            self._open_chosen(
                _EMPTY if number == 1 else replace(_EMPTY, source=f"{TYPED}, no. {number}"), []
            )
            if not (opened := self.opened) or not opened.step.name:
                break
        if opened:
            with opened.lock:
                opened.apply({"do": "restart"})

    def open_upload(self, content: bytes, name: str, reading: dict[str, Any]) -> None:
        given = Source(content, file_name(name), self._reading | reading)
        self.open_file(read_as_before(given, **self._how(self._options)))

    def open_file(self, file: Source) -> None:
        self.tried = file
        self._open_chosen(self._product_in(file, self._options), [], file)

    def reread(self, change: dict[str, Any]) -> None:
        """An amount that is typed under File replaces the one in the settings."""
        before = self.file(change.get("key"))
        self.open_file(file := before.changed(change))
        if "amount" not in change or not (opened := self.opened):
            return
        with opened.lock:
            for key, _ in LISTED.values():
                typed = (
                    entries_in(file.choices.get(key)).items()
                    - entries_in(before.choices.get(key)).items()
                )
                if typed and (setting := entries_in(opened.step.options.get(key))):
                    opened.apply({"do": "set", "options": {key: as_setting(setting | dict(typed))}})

    def file(self, key: object) -> Source:
        for file in (self.tried, self.opened and self.opened.source):
            if file and file.key == key:
                return file
        raise InputError("that file is no longer on the board; open it again")

    def _how(self, options: dict[str, Any]) -> dict[str, Any]:
        """The product keeps its own cycle time, so that its edits are found under any other."""
        needs_cycle = options.keys().isdisjoint(("cycle_time", "stations"))
        changes = {name: options.get(name) for name in ("mix", *LIMITS, *WORK)}
        return {"check_fit": False, "needs_cycle": needs_cycle, **changes}

    def _open_chosen(
        self, product: Instance, notices: list[str], file: Source | None = None
    ) -> None:
        self._open(product, Step(Placement([])), self._options, notices, file)
        save_instance(product, last_product())

    def _open(
        self,
        product: Instance,
        first: Step,
        options: dict[str, Any],
        notices: Sequence[str] = (),
        file: Source | None = None,
    ) -> None:
        first = with_settings(first, product, {"options": options})
        with self._lock:
            Question.of(product, first)
            self.close()
            told = [*(file.notices if file else ()), *notices]
            self.opened = OpenProduct(product, first, told, self._machine, file)

    def close(self) -> None:
        if opened := self.opened:
            self.opened = None
            opened.close()


def _first_step(product: Instance, plan: Plan | None, today: CurrentLine | None) -> Step:
    step = Step(Placement([]), today=today.to_dict() if today else None)
    if not plan:
        return step
    line = line_in(plan, product)
    stations = stations_for(line, own_names(plan, today))
    return replace(step, line=line._replace(operators=()), stations=stations)
