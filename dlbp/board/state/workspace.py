"""Which product is on the board, and how another gets there."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import PurePosixPath
from typing import Any

from dlbp.base.errors import InputError, caught_notices, check_choice, list_faults
from dlbp.base.files import exists, name_of, read_bytes
from dlbp.base.text import shortened
from dlbp.board.edits.settings import SETTINGS, with_settings
from dlbp.board.state.edit_store import last_product, stored_files
from dlbp.board.state.history import DAMAGE
from dlbp.board.state.open_product import OpenProduct
from dlbp.board.state.question import Question
from dlbp.board.state.rereading import read_as_before
from dlbp.board.state.source import Source
from dlbp.board.state.steps import Step, line_among
from dlbp.instances.bundled import SOURCES
from dlbp.instances.current import read_current
from dlbp.instances.reading import load
from dlbp.instances.writing import save_instance
from dlbp.options import READING
from dlbp.product.documents import write_time
from dlbp.product.instance import LIMITS, Instance
from dlbp.product.mix import parse_mix, show_mix
from dlbp.product.station_limits import parse_limits, show_limits
from dlbp.product.takt import to_cycle_time
from dlbp.product.task import Task
from dlbp.results.placement import Placement
from dlbp.solving.plans import Plan, plan_from
from dlbp.solving.request import Request

_EMPTY = Instance([Task("1", 0)], 60, "new product", time_unit="s")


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
            options = _options_of(plan, self._options) if plan else self._options
            if source in SOURCES or not (source == "-" or exists(source)):
                product = load(source, **self._how(options), **self._reading)
            else:
                file = Source(read_bytes(source), name_of(source), self._reading)
                file = read_as_before(file, **self._how(options))
                if file.product is None and file.has_choices_beyond(Source(b"", "", self._reading)):
                    raise InputError(f"{file.error} To change that, open it in `dlbp board`")
                product = self._product_in(file, options)
            today = current if current is not None or not plan else plan.changes.get("current")
            first = Step(
                _start(product, plan) if plan else Placement([]),
                today=None if today is None else read_current(today, product).to_dict(),
            )
        self._open(product, first, options, notices, file)

    def reopen_last(self) -> None:
        if exists(last_product()):
            # Under other options it may not open, and the page then offers the choice.
            with suppress(InputError):
                product = load(last_product(), check_fit=False)
                self._open(product, Step(Placement([])), self._options, (), self._file_of(product))

    def _file_of(self, product: Instance) -> Source | None:
        for stored in stored_files(product) if product.name not in SOURCES else ():
            with suppress(*DAMAGE):
                how = {key: stored.reading[key] for key in ("file", "choices", "stations", "aside")}
                file = Source(stored.content, **how)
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
        """Undo leads back to the one that was made before."""
        self._open_chosen(_EMPTY, [])
        if opened := self.opened:
            with opened.lock:
                opened.apply({"do": "restart"})

    def open_upload(self, content: bytes, name: str, reading: dict[str, str]) -> None:
        """The name is only ever shown."""
        file = shortened(PurePosixPath(name.replace("\\", "/")).name, 100) or "upload"
        given = Source(content, file, self._reading | reading)
        self.open_file(read_as_before(given, **self._how(self._options)))

    def open_file(self, file: Source) -> None:
        self.tried = file
        self._open_chosen(self._product_in(file, self._options), [], file)

    def file(self, key: object) -> Source:
        for file in (self.tried, self.opened and self.opened.source):
            if file and file.key == key:
                return file
        raise InputError("that file is no longer on the board; open it again")

    def _how(self, options: dict[str, Any]) -> dict[str, Any]:
        """The product keeps its own cycle time, so that its edits are found under any other."""
        needs_cycle = options.keys().isdisjoint(("cycle_time", "stations"))
        changes = {name: options.get(name) for name in ("mix", *LIMITS)}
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


def _options_of(plan: Plan, given: dict[str, Any]) -> dict[str, Any]:
    """What the command leaves unsaid is as the start was made."""
    model, options = plan.setting, {k: v for k, v in plan.changes.items() if k != "current"}
    if given.keys().isdisjoint(("model", "alpha", "confidence")) and model.name != "fuzzy":
        levels = {"alpha": model.alpha, "confidence": model.confidence}
        options |= {"model": model.name} | {k: float(v) for k, v in levels.items() if v is not None}
    if plan.chosen_cycle_time is not None:
        cycle = write_time(to_cycle_time(plan.chosen_cycle_time))
        options["cycle_time"] = ",".join(map(str, cycle))
    if "mix" in options:
        options["mix"] = show_mix(parse_mix(options["mix"]))
    options |= {k: show_limits(parse_limits(options[k], k)) for k in LIMITS if k in options}
    texts = {k: value if k == "most_moves" else str(value) for k, value in options.items()}
    return texts | model.extensions | given


def _start(product: Instance, plan: Plan) -> Placement:
    """Any line of this product's tasks will do, since the board shows what is wrong with it."""
    sequence = plan.best.sequence
    faults = [f"task {id} is not in {product.name}" for id in sequence if id not in product.numbers]
    faults += ["a task appears twice"] * (len(set(sequence)) < len(sequence))
    if faults:
        raise InputError(list_faults(f"the start {plan.name}", faults))
    return line_among(
        plan.best._replace(exit_side=[t for t in plan.best.exit_side if t in sequence]), product
    )
