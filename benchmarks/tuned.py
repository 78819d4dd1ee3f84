"""The tuned HDABC against known optima and a reference, without a warm start."""

import argparse
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
from common import LAPTOP_OPTIMUM, check_against, command, main, row, salbp_sets, seconds_to

import dlbp

PAPERS_LAPTOP_POINTS = [(10, 62.376, 336, 2840), (10, 62.74, 322, 2678), (11, 103.09, 288, 2471)]
# No seed from 1000 on was used for tuning.
HELD_OUT_SEEDS = range(1000, 1024)


def hits(label: str, times: list[float | None], soon: float) -> None:
    reached = [seconds for seconds in times if seconds is not None]
    quick = sum(seconds <= soon for seconds in reached)
    spread = (median(reached), max(reached)) if reached else ()
    row(
        f"{label}: hits, hits within {soon} s, of, median s, longest s",
        len(reached),
        quick,
        len(times),
        *spread,
    )


def laptop(_: argparse.Namespace) -> None:
    hits("laptop47", [seconds_to(LAPTOP_OPTIMUM, "laptop47", seed=seed) for seed in range(30)], 1)


def generated(_: argparse.Namespace) -> None:
    times, unproved = [], 0
    for seed in HELD_OUT_SEEDS:
        strength, fuzziness = (0.2, 0.35, 0.5, 0.65)[seed % 4], (0.15, 0.25, 0.4)[seed % 3]
        product = dlbp.generate(
            40 + seed % 11, order_strength=strength, fuzziness=fuzziness, seed=seed
        )
        baseline = dlbp.exact(product, time_limit=20)
        if baseline.status == "optimal":
            times += [seconds_to(baseline.best.objectives, product, seed=run) for run in range(2)]
            row(product.name, f"proved in {baseline.seconds} s", *times[-2:])
        else:
            unproved += 1
    hits(f"generated, leaving out {unproved} without a proof in 20 s", times, 1)


def fronts(_: argparse.Namespace) -> None:
    whole = [line.objectives for line in dlbp.exact("phone25", objective="pareto").front]
    runs = [
        dlbp.hdabc("phone25", objective="pareto", time_limit=2, seed=seed) for seed in range(30)
    ]
    hits(
        "front of phone25",
        [run.seconds if [one.objectives for one in run.front] == whole else None for run in runs],
        0.2,
    )
    front = np.array([line.objectives for line in dlbp.hdabc("laptop47", objective="pareto").front])
    covered = sum((front <= point).all(axis=1).any() for point in PAPERS_LAPTOP_POINTS)
    row("front of laptop47: points, of the paper's three covered", len(front), covered)


def apriori(_: argparse.Namespace) -> None:
    for label, sizes in (("apriori-8 to 80", range(8, 81, 4)), ("apriori-400", [400])):
        hits(
            label,
            [seconds_to((size // 4, 0, 1, 2), f"apriori-{size}", time_limit=2) for size in sizes],
            2,
        )


def salbp(arguments: argparse.Namespace) -> None:
    for name, instances in salbp_sets(arguments).items():
        results = [dlbp.hdabc(known.path, priority="stations") for known in instances]
        found = [result.best.objectives.stations for result in results]
        for known, result in zip(instances, results, strict=True):
            check_against(known, result.best.objectives.stations, result.bounds["stations"] or 0)
        matched = sum(
            stations <= known.stations for known, stations in zip(instances, found, strict=True)
        )
        row(
            f"{name}: at the reference or better, of, stations, reference's",
            matched,
            len(found),
            sum(found),
            sum(k.stations for k in instances),
        )


def huge(_: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        dlbp.save(dlbp.generate(10_000, seed=100), path := Path(folder) / "huge.csv")
        timed = command("hdabc", path, "--json")
    result = timed.json
    row(
        "10,000 tasks: stations, bound, process s, MB",
        result["best"]["objectives"]["stations"],
        result["bounds"]["stations"],
        timed.seconds,
        round(timed.megabytes),
    )


if __name__ == "__main__":
    parts = (laptop, generated, fronts, apriori, salbp, huge)
    main({part.__name__: part for part in parts}, __doc__, salbp="a folder with reference.csv")
