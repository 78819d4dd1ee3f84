"""Operators, changeovers and ways on public sets, in 10 s on two cores.

`--data` is a folder with workers/, robots/, setups/ and graphs/, each with a reference.csv.
"""

import argparse
import csv
import random
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from common import main, optima_met, row
from planted import write

import dlbp
from dlbp.solving.runtime import compilation


def cases(arguments: argparse.Namespace, name: str) -> Iterator[tuple[Path, dict[str, str]]]:
    compilation.prepare([*compilation.EVERYTHING, compilation.CPSAT])
    folder = Path(arguments.data) / name
    with (folder / "reference.csv").open() as table:
        chosen = [one for one in csv.DictReader(table) if (arguments.only or "") in one["file"]]
    return ((folder / one["file"], one) for one in chosen[:: int(arguments.every or 1)])


def solved(source: Any, **options: Any) -> dlbp.Result:
    return dlbp.exact(source, **{"time_limit": 10, "workers": 2, "priority": "stations"} | options)


def _cycles(arguments: argparse.Namespace, name: str, column: str) -> None:
    row("file", "operators", "published", "reached", "bound", "seconds")
    found = []
    for file, case in cases(arguments, name):
        result = solved(file, **({"operators": "any"} if case.get("robots") == "any" else {}))
        search, published = result.cycle_search, int(case[column])
        found.append(
            (
                published,
                search.capacity,
                search.proved,
                search.capacity > published,
                search.capacity < published,
            )
        )
        kind = case.get("robots") or case["workers"]
        row(case["file"], kind, published, search.capacity, search.bound, result.seconds)
    row("sums: published, reached; proved, above, below", *map(sum, zip(*found, strict=True)))


def setups(arguments: argparse.Namespace) -> None:
    row("file", "best known", "best-first search", "stations", "bound", "seconds")
    found = []
    for file, case in cases(arguments, "setups"):
        result = solved(file)
        figures = int(case["best_known"]), int(case["best_first"]), result.value("stations")
        found.append((*figures, result.status == "optimal"))
        row(case["file"], *figures, result.bounds["stations"], result.seconds)
    row("sums; proved", *map(sum, zip(*found, strict=True)))


def graphs(arguments: argparse.Namespace) -> None:
    row("file", "tasks", "reference", "stations", "status", "seconds")
    for file, case in cases(arguments, "graphs"):
        result = solved(file)
        row(*case.values(), result.value("stations"), result.status, result.seconds)


def apriori(_: argparse.Namespace) -> None:
    for tasks in range(8, 81, 12):
        result = solved(f"apriori-{tasks}", count_changes="Direction", priority=None)
        row(tasks, result.best.objectives, result.status, result.seconds)


def _peer(product: dlbp.Instance) -> tuple[float, bool]:
    """CP-SAT with a circuit through a first task, and positions for precedence."""
    from ortools.sat.python import cp_model

    model, count, arcs, terms = cp_model.CpModel(), len(product), [], []
    position = [model.new_int_var(0, count - 1, "") for _ in product.tasks]
    first = [model.new_bool_var("") for _ in position]
    model.add_exactly_one(first)
    for a, task in enumerate(product.tasks):
        model.add(position[a] == 0).only_enforce_if(first[a])
        for other in product.precedence.before[a]:
            model.add(position[other] < position[a])
        for b, other in enumerate(product.tasks):
            if a != b:
                arcs.append((a, b, link := model.new_bool_var("")))
                model.add(position[b] == position[a] + 1).only_enforce_if([link, ~first[b]])
                differing = (
                    t for c, t in product.changeover if task.attributes[c] != other.attributes[c]
                )
                terms.append(sum(differing) * link)
    model.add_circuit(arcs)
    model.minimize(sum(terms))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = 10, 2
    is_proved = solver.solve(model) == cp_model.OPTIMAL
    return solver.objective_value + product.total_time.mode, is_proved


def bench(_: argparse.Namespace) -> None:
    """50 tasks with 6 tools and 6 directions."""
    compilation.prepare([*compilation.EVERYTHING, compilation.CPSAT])
    row("order strength", "cycle", "status", "seconds", "peer's cycle", "proved", "seconds")
    for seed, strength in enumerate((0.1, 0.25, 0.4, 0.6)):
        rng, base = (
            random.Random(seed),
            dlbp.generate(50, order_strength=strength, fuzziness=0, seed=seed),
        )
        drawn = (
            {"Tool": rng.choice("abcdef"), "Direction": rng.choice("uvwxyz")} for _ in base.tasks
        )
        tasks = [replace(task, attributes=own) for task, own in zip(base.tasks, drawn, strict=True)]
        product = dlbp.Instance(tasks, base.cycle_time, changeover="Tool=4,Direction=2")
        result, started = solved(product, stations=1), time.perf_counter()
        own = result.cycle_search.capacity, result.status, result.seconds
        row(strength, *own, *_peer(product), time.perf_counter() - started)


def ways(_: argparse.Namespace) -> None:
    """Against the same product with only the first ways, and with only the quickest."""
    row("tasks", "all ways", "first ways", "quickest ways")
    for count in (300, 1000):
        with tempfile.TemporaryDirectory() as folder:
            file, options, _ = write(count, {"ways", "limits"}, 1, Path(folder) / "p.csv")
            product = dlbp.load(file, **options)
        seconds = {task.id[:-1]: task for task in product.tasks if task.id.endswith("b")}
        firsts = [task for task in product.tasks if not task.id.endswith("b")]
        quickest = [
            replace(
                min(task, seconds.get(task.id, task), key=lambda one: one.time.mode), id=task.id
            )
            for task in firsts
        ]
        plain = ([replace(task, takes_apart="") for task in own] for own in (firsts, quickest))
        results = [solved(one, priority=None) for one in (product, *map(product.with_tasks, plain))]
        row(count, *(f"{one.value('stations')} stations" for one in results))


if __name__ == "__main__":
    main(
        {
            "workers": lambda arguments: _cycles(arguments, "workers", "best_known"),
            "robots": lambda arguments: _cycles(arguments, "robots", "cycle_time"),
            "small": lambda _: optima_met(Path(__file__).parent.parent / "tests/samples/work"),
            "setups": setups,
            "graphs": graphs,
            "apriori": apriori,
            "bench": bench,
            "ways": ways,
        },
        __doc__,
        data="the folder of the public sets",
        only="a part of the names of the files to run",
        every="run only each so-manieth file",
    )
