"""Which product is on the board, and how another gets there."""

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import PurePosixPath
from typing import Any

from dlbp.base.errors import InputError, Notice, check_choice, list_faults
from dlbp.base.files import exists
from dlbp.base.text import shortened
from dlbp.board.edit_store import last_product
from dlbp.board.open_product import OpenProduct
from dlbp.board.steps import SETTINGS
from dlbp.instances.assembly import Reading
from dlbp.instances.bundled import SOURCES
from dlbp.instances.reading import load, parse
from dlbp.instances.tables.choices import parse_columns
from dlbp.instances.writing import save_instance
from dlbp.options import READING
from dlbp.product.documents import write_time
from dlbp.product.instance import Instance
from dlbp.product.mix import parse_mix, show_mix
from dlbp.product.takt import to_cycle_time
from dlbp.results.placement import Placement
from dlbp.solving.plans import Plan, plan_from
from dlbp.solving.request import Request

Tell = Callable[[str], None]


class Workspace:
    def __init__(self, given: dict[str, Any]) -> None:
        """`given` has the command's options, which hold for every product that is opened."""
        Request.of(given)
        self.opened: OpenProduct | None = None
        self._options = {name: given[name] for name in SETTINGS if name in given}
        self._reading = {name: given[name] for name in READING if name in given}
        self._machine: dict[str, Any] = {
            name: given[name] for name in ("workers", "seed") if name in given
        }
        self._lock = threading.Lock()

    def open_source(self, source: str, start: str | None = None) -> None:
        """For the command line alone, since `source` may be a path."""
        plan = None if start is None else plan_from(start)
        options = _options_of(plan, self._options) if plan else self._options
        self._open(
            lambda tell: load(source, on_read=tell, **self._how(options), **self._reading),
            options,
            plan,
        )

    def reopen_last(self) -> None:
        if exists(last_product()):
            # Under other options it may not open, and the page then offers the choice.
            with suppress(InputError):
                self._open(lambda _: load(last_product(), check_fit=False), self._options)

    def open_bundled(self, name: Any) -> None:
        check_choice("bundled product", name, list(SOURCES))
        self._remember(self._open(lambda _: load(name, **self._how(self._options)), self._options))

    def open_upload(self, content: bytes, name: str, reading: dict[str, str]) -> None:
        """The name is only ever shown."""
        file = shortened(PurePosixPath(name.replace("\\", "/")).name, 100) or "upload"
        how: dict[str, Any] = {**self._reading, **reading}
        how["columns"] = parse_columns(how.get("columns"))

        def read(tell: Tell) -> Instance:
            return parse(
                content,
                Reading(
                    file, PurePosixPath(file).stem, on_read=tell, **how, **self._how(self._options)
                ),
            )

        self._remember(self._open(read, self._options))

    def _how(self, options: dict[str, Any]) -> dict[str, Any]:
        """The product keeps its own cycle time, so that its edits are found under any other."""
        needs_cycle = options.keys().isdisjoint(("cycle_time", "stations"))
        return {"check_fit": False, "needs_cycle": needs_cycle, "mix": options.get("mix")}

    def _remember(self, product: Instance) -> None:
        save_instance(product, last_product())

    def _open(
        self, read: Callable[[Tell], Instance], options: dict[str, Any], plan: Plan | None = None
    ) -> Instance:
        with self._lock:
            with _notices() as notices:
                product = read(lambda account: notices.append(f"Read {account}"))
                Request.of(options).on(product)
            start = _start(product, plan) if plan else None
            self.close()
            self.opened = OpenProduct(product, options, start, notices, self._machine)
        return product

    def close(self) -> None:
        if opened := self.opened:
            self.opened = None
            opened.close()


@contextmanager
def _notices() -> Iterator[list[str]]:
    texts: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", Notice)
        yield texts
    texts += dict.fromkeys(str(one.message) for one in caught if one.category is Notice)


def _options_of(plan: Plan, given: dict[str, Any]) -> dict[str, Any]:
    """What the command leaves unsaid is as the start was made."""
    model, options = plan.setting, dict(plan.changes)
    if given.keys().isdisjoint(("model", "alpha")) and model.name != "fuzzy":
        options |= {"model": model.name} | (
            {} if model.alpha is None else {"alpha": float(model.alpha)}
        )
    if plan.chosen_cycle_time is not None:
        options["cycle_time"] = ",".join(
            map(str, write_time(to_cycle_time(plan.chosen_cycle_time)))
        )
    if "mix" in options:
        options["mix"] = show_mix(parse_mix(options["mix"]))
    return {name: str(value) for name, value in options.items()} | model.extensions | given


def _start(product: Instance, plan: Plan) -> Placement:
    """Any line of this product's tasks will do, since the board shows what is wrong with it."""
    sequence = plan.best.sequence
    faults = [f"task {id} is not in {product.name}" for id in sequence if id not in product.numbers]
    faults += ["a task appears twice"] * (len(set(sequence)) < len(sequence))
    if faults:
        raise InputError(list_faults(f"the start {plan.name}", faults))
    return Placement(
        [held for held in plan.best.stations if held],
        [t for t in plan.best.exit_side if t in sequence],
    )
