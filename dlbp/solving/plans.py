"""Lines as users hand them in: results, solutions, bare stations, and files of any of these."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from dlbp.base.errors import InputError, quoted
from dlbp.base.files import PathLike, name_of, read_bytes
from dlbp.base.limits import MOST_RESULT_BYTES
from dlbp.instances.current import NoStations, current_in
from dlbp.instances.formats.lines import placement_in, read_document, stations_in
from dlbp.instances.work_plan import PlantsOwnTable, read_work_plan
from dlbp.options import CHANGES
from dlbp.product.documents import check_header, read_numbers
from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.results.objectives import ALL_OBJECTIVES
from dlbp.results.placement import Placement
from dlbp.results.result import Result
from dlbp.results.solution import Solution
from dlbp.results.today import as_it_runs, names_after

_OF_TODAY = ("current", "most_moves", "stay")


@dataclass
class Plan:
    """A line that nobody has checked yet, with what its source says of it."""

    name: str
    lines: list[Placement]
    stated: list[dict[str, float]] = field(default_factory=list)
    model: Model | None = None
    cycle_time: Any = None
    cycle_time_given: bool = False
    # What was set for this line in place of the product's own, such as the mix.
    changes: dict[str, Any] = field(default_factory=dict)

    # The options that a bare line calls for by its keys, where it names no model.
    implied: dict[str, Any] = field(default_factory=dict)
    # The plant's own names for the stations, if it has any.
    names: Sequence[str] = ()

    @property
    def setting(self) -> Model:
        return self.model or Model.among(self.implied)

    @property
    def best(self) -> Placement:
        """The others are its front."""
        return self.lines[0]

    @property
    def chosen_cycle_time(self) -> Any:
        """The cycle time, if it was set for this line rather than taken from the product."""
        return self.cycle_time if self.cycle_time_given else None


# One line as a caller may give it: a result, a solution, bare stations, a document or a file.
OneLine = Plan | Result | Solution | Sequence[Sequence[str | int]] | Mapping[str, object] | PathLike
Lines = OneLine | Sequence[OneLine]


def plan_from(source: Any, product: Callable[[], Instance] | None = None) -> Plan:
    """With the `product`, a plant's own table of named stations is a line too."""
    if isinstance(source, Plan):
        return source
    if isinstance(source, str | os.PathLike):
        return plan_in(read_bytes(source, MOST_RESULT_BYTES), name_of(source), product)
    if isinstance(source, Result):
        return plan_from_document(source.to_dict(), f"{source.model}, {source.label}")
    return plan_from_document(source.to_dict() if isinstance(source, Solution) else source, "line")


def plan_in(content: bytes, name: str, product: Callable[[], Instance] | None = None) -> Plan:
    """From the content of a file."""
    if (document := read_document(content, name)) is not None:
        return plan_from_document(document, name)
    try:
        placement, model, stated, leaves, names = read_work_plan(content, name)
    except PlantsOwnTable as error:
        if product is None:
            raise
        try:
            return _plants_own(content, name, product())
        except NoStations:
            raise error from None
    # Names in place of ids: the product's rows may have been numbered.
    has_names = not (model or stated or any(map(str.isdigit, placement.sequence)))
    if product and has_names and product().numbers.keys().isdisjoint(placement.sequence):
        own = _plants_own(content, name, product())
        if not product().numbers.keys().isdisjoint(own.best.sequence):
            return own
    implied = {"layout": "u" * bool(placement.exit_side), "partial": leaves}
    cycle_time = stated.pop("cycle_time", None)
    return Plan(name, [placement], [], model, cycle_time, True, stated, implied, names)


def _plants_own(content: bytes, name: str, product: Instance) -> Plan:
    current = current_in(content, name, product)
    implied = {"layout": "u" * bool(current.exit_side), "parallel": max((1, *current.parallel))}
    line = as_it_runs(product.changed(current=current), Model.among(implied))
    return Plan(name, [line], implied=implied, names=current.names)


def plans_in(source: Any, product: Callable[[], Instance] | None = None) -> list[Plan]:
    """One line or a list of them. A list of lists of ids is one line."""
    kinds = Plan | Result | Solution | Mapping | str | os.PathLike
    several = isinstance(source, list | tuple) and source and isinstance(source[0], kinds)
    return [plan_from(one, product) for one in (source if several else [source])]


def plan_from_document(document: Any, name: str) -> Plan:
    if not isinstance(document, Mapping):
        return Plan(name, [Placement(stations_in(document, name))])
    if "format" in document:
        check_header(dict(document), "dlbp-result", name)
    front = document.get("front") or []
    entries = [document.get("best", document), *(front if isinstance(front, list) else [None])]
    if not all(isinstance(entry, Mapping) and "stations" in entry for entry in entries):
        raise InputError(f'{name} holds no line: expected "stations", a list of lists of task ids')
    plan = Plan(
        name,
        [placement_in(entry, name) for entry in entries],
        [_stated(entry, name) for entry in entries],
    )
    formerly = entries[0].get("formerly")
    if isinstance(formerly, list) and len(formerly) == len(plan.best.stations):
        plan.names = names_after(None if one is None else str(one) for one in formerly)
    problem, settings = document.get("problem"), document.get("settings")
    if isinstance(problem, Mapping):
        plan.model = Model.among(problem)
        plan.cycle_time = read_numbers(problem.get("cycle_time"))
        given = settings if isinstance(settings, Mapping) else {}
        plan.cycle_time_given = bool(given.get("cycle_time_given"))
        # A station cost of 0 is not written.
        stated = [k for k in CHANGES if given.get(f"{k}_given") and k not in _OF_TODAY]
        plan.changes = {
            k: read_numbers(problem.get(k, 0 if k == "station_cost" else ())) for k in stated
        }
        plan.changes |= {k: problem[k] for k in _OF_TODAY if k in problem}
    else:
        parallel = entries[0].get("parallel")
        counts = [k for k in parallel if type(k) is int] if isinstance(parallel, list) else []
        plan.implied = {
            "layout": "u" * ("exit_side" in entries[0]),
            "partial": "left" in entries[0]
            and ("objectives" not in entries[0] or "profit" in plan.stated[0]),
            "parallel": max(counts, default=1),
        }
    return plan


def _stated(entry: Mapping[str, Any], name: str) -> dict[str, float]:
    stated = entry.get("objectives") or {}
    if not isinstance(stated, Mapping):
        raise InputError(f'{name}: "objectives" must map names to numbers')
    for key in ALL_OBJECTIVES:
        value = stated.get(key, 0)
        if type(value) not in (int, float) or not abs(value) < 1e30:
            raise InputError(f"{name}: the objective {key} is {quoted(value)}, not a number")
    return dict(stated)
