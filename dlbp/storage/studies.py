"""Opens whatever a command has saved as JSON."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from dlbp.base.errors import InputError
from dlbp.base.exact_numbers import simplest, to_exact
from dlbp.base.files import PathLike, name_of
from dlbp.product.instance import Instance
from dlbp.product.task import Task
from dlbp.results.result import Result
from dlbp.storage.results import load_document, opening, result_from_dict
from dlbp.studies.breakpoints import SweepPoint
from dlbp.studies.gap import GapReport, compare
from dlbp.studies.simulate import Estimate, LineRisk, Simulation
from dlbp.studies.sweep import Sweep

Saved = Result | GapReport | Sweep | Simulation


def load_together(sources: Sequence[PathLike]) -> Saved:
    """One saved file as it is; several results or gap reports as the gap report that they make."""
    saved = list(map(load_saved, sources))
    if len(saved) == 1:
        return saved[0]
    results: list[Result] = []
    for source, one in zip(sources, saved, strict=True):
        if isinstance(one, Sweep | Simulation):
            kind = type(one).__name__.lower()
            raise InputError(f"{name_of(source)} is a {kind}, which is reported on its own")
        results += [one] if isinstance(one, Result) else [one.exact, *one.runs, *one.cold_runs]
    return compare(results)


def load_saved(source: PathLike) -> Saved:
    document, name = load_document(source), name_of(source)
    format = str(document.get("format")) if isinstance(document, dict) else ""
    if format not in _READERS:
        return result_from_dict(document, name)
    with opening(document, format.removeprefix("dlbp-"), name):
        return _READERS[format](document, name)


def _gap_report(document: dict[str, Any], name: str) -> GapReport:
    groups = [document.get(key) for key in ("runs", "cold_runs")]
    if not all(isinstance(group, list) for group in groups):
        raise InputError(f'{name} is a damaged gap report: "runs" and "cold_runs" must be lists')
    runs, cold = (tuple(result_from_dict(run, name) for run in group or ()) for group in groups)
    return GapReport(result_from_dict(document.get("exact"), name), runs, cold)


def _only_named(document: dict[str, Any]) -> Instance:
    """Stands in where a file keeps nothing of its product but the name."""
    return Instance([Task("unknown", 0)], 1, str(document["name"]))


def _sweep(document: dict[str, Any], name: str) -> Sweep:
    points = tuple(
        SweepPoint(
            simplest(Fraction(point["exact_value"])),
            None if point["result"] is None else result_from_dict(point["result"], name),
            bool(point["breakpoint"]),
            bool(point["breakpoint_proved"]),
            str(point.get("reason", "no line exists" * (point["result"] is None))),
        )
        for point in document["points"]
    )
    return Sweep(
        next((point.result.instance for point in points if point.result), _only_named(document)),
        str(document["parameter"]),
        str(document["model"]),
        points,
        tuple(to_exact(value, f"{name}: the open value") for value in document.get("open", ())),
        document.get("stopped_by"),
    )


def _estimate(stored: dict[str, Any]) -> Estimate:
    return Estimate(*(float(stored[key]) for key in Estimate._fields))


def _simulation(document: dict[str, Any], _name: str) -> Simulation:
    lines = tuple(
        LineRisk(
            str(line["name"]),
            line["model"] and str(line["model"]),
            [list(map(str, held)) for held in line["stations"]],
            list(map(_estimate, line["station_overruns"])),
            _estimate(line["overrun"]),
            _estimate(line["takt_95"]),
            [(float(takt), float(share)) for takt, share in line["curve"]],
            tuple(map(int, line.get("parallel", ()))),
            tuple(map(str, line.get("names", ()))),
            tuple(map(str, line.get("violations", ()))),
        )
        for line in document["lines"]
    )
    if not lines or not all(line.curve for line in lines):
        raise ValueError("it lacks a line, or its curve")
    figures = float(document["takt"]), int(document["products"]), int(document["seed"])
    return Simulation(_only_named(document), *figures, lines, str(document["assumption"]))


_READERS: dict[str, Callable[[dict[str, Any], str], Saved]] = {
    "dlbp-gap": _gap_report,
    "dlbp-sweep": _sweep,
    "dlbp-simulation": _simulation,
}
