"""What the benchmark scripts share."""

import argparse
import csv
import json
import math
import os
import shlex
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import dlbp
from dlbp.results.goal import Goal

LAPTOP_OPTIMUM = dlbp.Objectives(10, 62.32708985539528, 272, 2614)
# A child's peak memory starts at its parent's, so a small process stands in between.
_MEASURE = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(time.perf_counter() - started, peak, file=sys.stderr)
"""
Rows = Callable[[argparse.Namespace], None]


class Timed(NamedTuple):
    output: str
    seconds: float
    megabytes: float

    @property
    def json(self) -> Any:
        return json.loads(self.output)


class Known(NamedTuple):
    path: Path
    lower_bound: int
    stations: int
    proved: bool


def main(parts: Mapping[str, Rows], description: str | None, **options: str) -> None:
    """Run the parts named on the command line, or all. `options` maps flags to their help."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}")
    for flag, help in options.items():
        parser.add_argument("--" + flag.replace("_", "-"), help=help)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"unknown part {unknown.pop()}")
    warnings.simplefilter("ignore", dlbp.Notice)
    dlbp.hdabc("phone25", variant="paper", warm_start=True, iterations=1)
    for name in arguments.parts or parts:
        parts[name](arguments)


def row(*cells: object) -> None:
    print(
        "| "
        + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells)
        + " |",
        flush=True,
    )


def command(*arguments: object, environment: Mapping[str, str] | None = None) -> Timed:
    """A whole dlbp process: its output, its wall time and its peak memory (on Linux)."""
    words = [sys.executable, "-c", _MEASURE, sys.executable, "-m", "dlbp", *map(str, arguments)]
    done = subprocess.run(
        words, capture_output=True, text=True, env={**os.environ, **(environment or {})}
    )
    if done.returncode:
        raise SystemExit(f"dlbp {arguments} failed: {done.stderr}")
    seconds, kilobytes = map(float, done.stderr.split()[-2:])
    return Timed(done.stdout, seconds, kilobytes / 1024)


def salbp_sets(arguments: argparse.Namespace) -> dict[str, list[Known]]:
    """From a folder with reference.csv (file, lower_bound, stations, proved), by subfolder."""
    if not arguments.salbp:
        print("skipped: this part needs --salbp FOLDER", file=sys.stderr)
        return {}
    folder, sets = Path(arguments.salbp), dict[str, list[Known]]()
    for entry in table(folder / "reference.csv"):
        known = Known(
            folder / entry["file"],
            int(entry["lower_bound"]),
            int(entry["stations"]),
            entry["proved"] == "1",
        )
        sets.setdefault(known.path.parent.name, []).append(known)
    return sets


def product(arguments: argparse.Namespace, tasks: int, strength: int = 40) -> dlbp.Instance:
    """From the folder that --products names, or else generated."""
    if arguments.products:
        return dlbp.load(Path(arguments.products) / f"n{tasks}-os{strength}.csv")
    return dlbp.generate(tasks, order_strength=strength / 100)


def check_against(known: Known, stations: int, bound: float) -> None:
    if stations < known.lower_bound or bound > known.stations:
        raise SystemExit(f"{known.path.name}: {bound} to {stations} contradicts the reference")


def _options(text: str, folder: Path) -> dict[str, Any]:
    words = (shlex.split(option) for option in text.split("--")[1:])
    options = {name.replace("-", "_"): value[0] if value else True for name, *value in words}
    options |= {name: int(options[name]) for name in ("parallel", "most_moves") if name in options}
    return options | ({"current": folder / options["current"]} if "current" in options else {})


def optima_met(folder: Path) -> None:
    """Small products against the optima of an exhaustive search, with one second for each."""
    cases = json.loads((folder / "optima.json").read_text())
    dlbp.hdabc("p8-sd", iterations=1)
    for solve in (dlbp.exact, dlbp.hdabc):
        met, longest = 0, 0.0
        for file, case in cases.items():
            started = time.perf_counter()
            try:
                result = solve(folder / file, time_limit=1, **_options(case["options"], folder))
                values = result.best.objectives.named()
                met += (result.status == "optimal" or solve is dlbp.hdabc) and all(
                    math.isclose(values[name], value, abs_tol=1e-5)
                    for name, value in case["optimum"].items()
                )
            except dlbp.InfeasibleError as error:
                met += case["optimum"] is None and error.proved
            longest = max(longest, time.perf_counter() - started)
        row(f"{solve.__name__}: optima met, cases, longest seconds", met, len(cases), longest)


def table(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def seconds_to(optimum: Sequence[float], instance: Any, **options: Any) -> float | None:
    """When a run of hdabc reached `optimum`. The script ends it then; the solver never sees it."""

    def watch(progress: Any) -> None:
        if Goal().compare(progress.best, optimum) <= 0:
            raise KeyboardInterrupt

    result = dlbp.hdabc(instance, progress=watch, **options)
    order = Goal().compare(result.best.objectives, optimum)
    if order < 0:
        raise SystemExit(f"{result} beats the optimum {optimum}")
    return None if order else result.convergence[-1].seconds
