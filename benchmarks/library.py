"""The public disassembly library of Li and co-authors: each file's value, bound and status."""

import argparse
import csv
import math
from pathlib import Path
from typing import Any

from common import main, row

import dlbp

RESULTS = Path(__file__).resolve().parent / "results" / "library.csv"
PROFIT: dict[str, Any] = {"partial": True, "priority": "profit"}
FOLDERS: dict[str, dict[str, Any]] = {
    "Instances": {"priority": "stations"},
    "Instances_MO": {},
    "Instances_MO_SDLBP1": {},
    "Instances_Profit_DLBPI": PROFIT,
    "Instances_Profit_Carbon_DLBPI": PROFIT,
}
COLUMNS = ("folder", "file", "objective", "value", "bound", "status", "seconds")


def _rows(result: dlbp.Result) -> list[tuple[object, ...]]:
    """An objective counts as proved only once all before it are."""
    return [
        (
            name,
            round(result.value(name), 6),
            math.floor(1e6 * bound) / 1e6
            if name == "smoothness" and not proof.proved
            else round(bound, 6),
            "optimal" if proof.proved else "open",
            round(result.seconds, 2),
        )
        for name in result.goal.criteria
        for proof, bound in [(result.proofs[name], result.bounds[name] or 0)]
    ]


def run(arguments: argparse.Namespace) -> None:
    if not arguments.library:
        raise SystemExit("name the library's folder with --library")
    rows: list[tuple[object, ...]] = []
    for folder, options in FOLDERS.items():
        paths, proved = sorted((Path(arguments.library) / folder).glob("*.txt")), 0
        for path in paths:
            try:
                result = dlbp.exact(path, time_limit=float(arguments.seconds or 10), **options)
            except dlbp.InputError as error:
                rows.append((folder, path.name, "", "", "", "refused", ""))
                row(path.name, error)
                continue
            rows += [(folder, path.name, *own) for own in _rows(result)]
            proved += result.status == "optimal"
        row(f"{folder}: files, proved in all objectives", len(paths), proved)
    output = Path(arguments.output or RESULTS)
    output.parent.mkdir(exist_ok=True)
    with output.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([COLUMNS, *rows])


if __name__ == "__main__":
    main(
        {"run": run},
        __doc__,
        library="a copy of zixiangliwust/Instances_DLBP1_with_OR_Predecessor, or a part of it",
        seconds="for each file (default: 10)",
        output="the CSV to write (default: benchmarks/results/library.csv)",
    )
