"""Rules, partial disassembly, mixes, U-lines and tasks in the way, on two cores."""

import argparse
import json
import random
from dataclasses import replace
from pathlib import Path
from typing import Any

from common import LAPTOP_OPTIMUM, main, optima_met, product, row, salbp_sets, table

import dlbp
from dlbp.results.goal import Goal

SAMPLES = Path(__file__).resolve().parent.parent / "tests" / "samples" / "extensions"
# Stations, the sum of squared idle times, hazard and demand; see docs/extensions.md.
PUBLISHED = json.loads((SAMPLES / "published.json").read_text())


def small(_: argparse.Namespace) -> None:
    optima_met(SAMPLES)


def with_rules(line: dlbp.Result, count: int, seed: int) -> dlbp.Instance:
    """The line's product, with rules of every kind that the line meets."""
    chance, stations = random.Random(seed), line.best.stations
    tasks = {task.id: task for task in line.instance.tasks}
    free = [(id, number) for number, held in enumerate(stations) for id in held if len(held) > 1]
    for turn, (id, number) in enumerate(chance.sample(free, count)):
        near = stations[number + 1 if number + 1 < len(stations) else number - 1]
        rules: list[dict[str, Any]] = [
            {"together_with": chance.choice([other for other in stations[number] if other != id])},
            {"apart_from": chance.choice(near)},
            {"allowed_stations": f"{max(1, number + 1 - turn % 3)}-{number + 1 + turn % 3}"},
            {"exclusive_zone": ("wet", "dry")[number % 2]},
        ]
        tasks[id] = replace(tasks[id], **rules[turn % len(rules)])
    return replace(line.instance, tasks=tuple(tasks.values()))


def rules(arguments: argparse.Namespace) -> None:
    for seed in range(3):
        # The rules come from another line than the optimum, so that they bind.
        other = dlbp.hdabc("laptop47", variant="paper", iterations=30, seed=seed, workers=1)
        result = dlbp.exact(with_rules(other, 5, seed))
        row("laptop47, five rules", result.status, result.seconds, result.best.objectives)
    free = dlbp.hdabc(product(arguments, 300))
    for seed in range(3):
        ours, theirs = dlbp.hdabc(with_rules(free, 40, seed)).best.objectives, free.best.objectives
        excess = f"{ours.smoothness / theirs.smoothness - 1:+.1%}"
        row("300 tasks, 40 rules: stations, those without, smoothness", ours[0], theirs[0], excess)


def partial(_: argparse.Namespace) -> None:
    for name in ("fridge25", "tv27"):
        result = dlbp.exact(name, partial=True)
        row(name, result.status, result.seconds, result.best.objectives)
    for seed in range(3):
        instance = dlbp.generate(300, seed=seed, partial=True)
        for solve in (dlbp.exact, dlbp.hdabc):
            result = solve(instance, partial=True, time_limit=10)
            short = (
                (result.bounds["profit"] or 0) - result.value("profit")
            ) / instance.station_cost
            row(
                f"300 tasks, {solve.__name__}: profit, station costs below its bound",
                f"{result.best.profit}",
                short,
            )


def published(_: argparse.Namespace) -> None:
    for name, layout, values in PUBLISHED:
        result = dlbp.exact(name, layout=layout, time_limit=10)
        stations, smoothness, hazard, demand = result.best.objectives
        row(
            name,
            layout,
            tuple(values),
            (stations, round(smoothness**2), hazard, demand),
            result.status,
            result.seconds,
        )
    result = dlbp.exact("laptop47", layout="u", time_limit=10)
    kept = Goal().compare(result.best.objectives, LAPTOP_OPTIMUM) <= 0
    row(
        "laptop47, u: line, no worse than straight, bounds",
        result.best.objectives,
        kept,
        result.bounds,
    )


def large(arguments: argparse.Namespace) -> None:
    if not arguments.products:
        return row("skipped: this part needs --products")
    folder = Path(arguments.products) / "extended"
    for name in (f"{kind}-{size}" for size in (300, 1000) for kind in ("rules", "mix", "slowed")):
        result = dlbp.exact(folder / f"{name}.csv", time_limit=10)
        stations, smoothness = result.best.objectives[:2]
        row(
            f"{name}: stations, bound, smoothness",
            stations,
            result.bounds["stations"],
            f"{smoothness:.2f}",
        )
    for kind in ("either", "partial", "rules"):
        asked = {"objective": "weighted", "partial": kind == "partial", "time_limit": 10}
        result = dlbp.exact(folder / f"{kind}-1000.csv", **asked)
        gap = result.value("weighted") / (result.bounds["weighted"] or 1) - 1
        row(f"{kind}-1000: proved weighted gap", f"{gap:.2%}")
    return None


def u_against_straight(arguments: argparse.Namespace) -> None:
    cases = [
        (product(arguments, 300), "lexicographic"),
        (dlbp.generate(100, order_strength=0.7, seed=5), "lexicographic"),
        (dlbp.generate(1000, order_strength=0.2, seed=6), "lexicographic"),
        (dlbp.generate(300, order_strength=0.6, seed=7), "weighted"),
    ]
    for instance, objective in cases:
        straight, turned = (
            dlbp.exact(instance, layout=layout, objective=objective, time_limit=10)
            for layout in ("straight", "u")
        )
        names = straight.goal.criteria
        name = next((n for n in names if straight.value(n) != turned.value(n)), names[0])
        excess = f"{turned.value(name) / straight.value(name) - 1:+.2%}"
        row(
            f"{len(instance)} tasks, {objective}: the U against the straight line in {name}", excess
        )


def _fewest(path: Path, layout: str) -> dlbp.Result:
    return dlbp.exact(path, layout=layout, priority="stations", time_limit=10)


def u_published(arguments: argparse.Namespace) -> None:
    if not (arguments.salbp and arguments.u_lines):
        return row("skipped: this part needs --salbp and --u-lines")
    cases = table(Path(arguments.u_lines))
    results = [_fewest(Path(arguments.salbp) / case["file"], "u") for case in cases]
    ours, theirs = (
        [one.best.objectives.stations for one in results],
        [int(case["stations"]) for case in cases],
    )
    above, proved = (
        sum(a > b for a, b in zip(ours, theirs, strict=True)),
        sum(r.status == "optimal" for r in results),
    )
    return row(
        "cases, stations, published, above it, proved",
        len(cases),
        sum(ours),
        sum(theirs),
        above,
        proved,
    )


def u_otto(arguments: argparse.Namespace) -> None:
    for name, known in salbp_sets(arguments).items():
        if name.startswith("otto"):
            pairs = [
                [_fewest(one.path, layout).best.objectives[0] for layout in ("straight", "u")]
                for one in known
            ]
            worse = [
                one.path.name
                for one, (straight, turned) in zip(known, pairs, strict=True)
                if turned > straight
            ]
            row(
                f"{name}: stations straight, as a U, worse as a U",
                *map(sum, zip(*pairs, strict=True)),
                worse,
            )


if __name__ == "__main__":
    parts = (small, rules, partial, large, u_against_straight, published, u_published, u_otto)
    main(
        {part.__name__: part for part in parts},
        __doc__,
        salbp="the folder of SALBP-1 sets",
        products="a folder with n300-os40.csv, and extended/ with files such as rules-300.csv",
        u_lines="a CSV of published U-lines: file, stations",
    )
