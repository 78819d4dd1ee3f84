"""Lines as users hand them in: results, solutions, bare stations, and files of any of these."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from dlbp.base.errors import InputError, quoted
from dlbp.base.files import PathLike, name_of, parse_json, read_bytes
from dlbp.base.limits import MOST_RESULT_BYTES
from dlbp.instances.decoding import decode
from dlbp.instances.work_plan import read_work_plan
from dlbp.options import CHANGES
from dlbp.product.documents import check_header, read_numbers
from dlbp.product.model import Model
from dlbp.product.task import to_id
from dlbp.results.objectives import ALL_OBJECTIVES
from dlbp.results.placement import Placement
from dlbp.results.result import Result
from dlbp.results.solution import Solution

Stations = list[list[str]]


@dataclass
class Plan:
    """A line that nobody has checked yet, with what its source says of it."""

    name: str
    lines: list[Placement]
    stated: list[dict[str, float]] = field(default_factory=list)
    model: Model | None = None
    cycle_time: Any = None
    cycle_time_given: bool = False
    # The station cost and the mix, where they were set for this line.
    changes: dict[str, Any] = field(default_factory=dict)

    # The options that a bare line calls for by its keys, where it names no model.
    implied: dict[str, Any] = field(default_factory=dict)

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


def read_document(content: bytes, name: str) -> Any:
    """The JSON in a file, or None if it holds something else."""
    if content.lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n")[:1] not in (b"{", b"["):
        return None
    return parse_json(decode(content, name), name)


def plan_from(source: Any) -> Plan:
    if isinstance(source, Plan):
        return source
    if isinstance(source, str | os.PathLike):
        name, content = name_of(source), read_bytes(source, MOST_RESULT_BYTES)
        document = read_document(content, name)
        if document is not None:
            return plan_from_document(document, name)
        placement, model, stated, leaves = read_work_plan(content, name)
        implied = {"layout": "u" * bool(placement.exit_side), "partial": leaves}
        return Plan(
            name, [placement], [], model, stated.pop("cycle_time", None), True, stated, implied
        )
    if isinstance(source, Result):
        return plan_from_document(source.to_dict(), f"{source.model}, {source.label}")
    return plan_from_document(source.to_dict() if isinstance(source, Solution) else source, "line")


def plans_in(source: Any) -> list[Plan]:
    """One line or a list of them. A list of lists of ids is one line."""
    kinds = Plan | Result | Solution | Mapping | str | os.PathLike
    several = isinstance(source, list | tuple) and source and isinstance(source[0], kinds)
    return [plan_from(one) for one in (source if several else [source])]


def plan_from_document(document: Any, name: str) -> Plan:
    if not isinstance(document, Mapping):
        return Plan(name, [Placement(_stations(document, name))])
    if "format" in document:
        check_header(dict(document), "dlbp-result", name)
    front = document.get("front") or []
    entries = [document.get("best", document), *(front if isinstance(front, list) else [None])]
    if not all(isinstance(entry, Mapping) and "stations" in entry for entry in entries):
        raise InputError(f'{name} holds no line: expected "stations", a list of lists of task ids')
    plan = Plan(
        name,
        [_placement(entry, name) for entry in entries],
        [_stated(entry, name) for entry in entries],
    )
    problem, settings = document.get("problem"), document.get("settings")
    if isinstance(problem, Mapping):
        plan.model = Model.among(problem)
        plan.cycle_time = read_numbers(problem.get("cycle_time"))
        given = settings if isinstance(settings, Mapping) else {}
        plan.cycle_time_given = bool(given.get("cycle_time_given"))
        # A station cost of 0 is not written.
        plan.changes = {
            k: read_numbers(problem.get(k, 0)) for k in CHANGES if given.get(f"{k}_given")
        }
    elif "exit_side" in entries[0] or "left" in entries[0]:
        plan.implied = {
            "layout": "u" * ("exit_side" in entries[0]),
            "partial": "left" in entries[0],
        }
    return plan


def _placement(entry: Mapping[str, Any], name: str) -> Placement:
    """The exit side may come as one list, or as one for each station."""
    back = entry.get("exit_side") or []
    lists = back if _is_list(back) and all(map(_is_list, back)) else [back]
    if not all(map(_is_list, lists)):
        raise InputError(f'{name}: "exit_side" must be a list of task ids')
    return Placement(
        _stations(entry["stations"], name), [t for held in _stations(lists, name) for t in held]
    )


def _is_list(value: Any) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def _stations(stations: Any, name: str) -> Stations:
    if not _is_list(stations) or not all(map(_is_list, stations)):
        raise InputError(
            f'{name}: the stations must be lists of task ids, as in [["1", "2"], ["3"]]'
        )
    try:
        return [[to_id(task) for task in station] for station in stations]
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _stated(entry: Mapping[str, Any], name: str) -> dict[str, float]:
    stated = entry.get("objectives") or {}
    if not isinstance(stated, Mapping):
        raise InputError(f'{name}: "objectives" must map names to numbers')
    for key in ALL_OBJECTIVES:
        value = stated.get(key, 0)
        if type(value) not in (int, float) or not abs(value) < 1e30:
            raise InputError(f"{name}: the objective {key} is {quoted(value)}, not a number")
    return dict(stated)
