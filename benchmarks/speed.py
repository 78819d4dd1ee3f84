"""Evaluations per second, start-up, and the other figures of docs/benchmarks.md that are times."""

import argparse
import re
import shlex
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from common import command, main, row

import dlbp
from dlbp.experiments.folder import run_file
from dlbp.experiments.jobs import Key


def seconds_of(work: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return median(times)


def evaluations(arguments: argparse.Namespace) -> None:
    ours, theirs = [], []
    for seed in range(3):
        result = dlbp.hdabc("laptop47", variant="paper", workers=1, time_limit=3, seed=seed)
        ours.append(result.evaluations / result.seconds / 1e6)
        if arguments.peer:
            printed = subprocess.run(
                shlex.split(arguments.peer), capture_output=True, text=True, check=True
            )
            theirs.append(float(printed.stdout.split()[-1]) / 1e6)
    row(
        "million evaluations a second: ours, the peer's, ratio",
        median(ours),
        *([median(theirs), median(ours) / median(theirs)] if theirs else []),
    )


def start(_: argparse.Namespace) -> None:
    quick = ("phone25", "--time-limit", 0.01)
    for words in (
        ("--help",),
        ("exact", *quick),
        ("hdabc", *quick),
        ("hdabc", *quick, "--variant", "paper"),
    ):
        row(
            f"dlbp {' '.join(map(str, words))}: seconds",
            median(command(*words).seconds for _ in range(5)),
        )
    for words in (
        ("hdabc", "--variant", "paper"),
        ("hdabc", "--variant", "paper", "--warm-start"),
    ):
        with tempfile.TemporaryDirectory() as cache:
            row(
                f"first dlbp {' '.join(words)}: seconds",
                command(*words, *quick, environment={"DLBP_CACHE_DIR": cache}).seconds,
            )


def first_answer(_: argparse.Namespace) -> None:
    for words in ("exact phone25 --engine cpsat", "exact phone25", "exact phone25 --workers 1"):
        with tempfile.TemporaryDirectory() as cache:
            timed = command(*words.split(), environment={"DLBP_CACHE_DIR": cache})
        row(f"first dlbp {words}: seconds", timed.seconds)
    with tempfile.TemporaryDirectory() as cache:
        timed = command("compile", environment={"DLBP_CACHE_DIR": cache})
    row("dlbp compile: seconds, MB of the largest process", timed.seconds, round(timed.megabytes))


def planning(_: argparse.Namespace) -> None:
    row(
        "sweep of phone25-crisp, 18:40: process seconds",
        command("sweep", "phone25-crisp", "--cycle-time", "18:40").seconds,
    )
    line = dlbp.hdabc("laptop47", time_limit=1)
    row(
        "100,000 products of laptop47: seconds", seconds_of(lambda: dlbp.simulate("laptop47", line))
    )


def files(_: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for tasks in (5_000, 20_000):
            chain = dlbp.generate(tasks, order_strength=1)
            for path in (Path(folder) / "chain.csv", Path(folder) / "chain.xlsx"):
                dlbp.save(chain, path)
                row(
                    f"reading {tasks} tasks from {path.suffix}: seconds",
                    seconds_of(lambda path=path: dlbp.load(path), 1),
                )
        for objective in ("lexicographic", "pareto"):
            dlbp.hdabc(dlbp.generate(1000), objective=objective, time_limit=3).save(
                saved := Path(folder) / "r.json"
            )
            timed = command("report", saved, "--html", page := Path(folder) / "r.html")
            row(
                f"page of 1,000 tasks, {objective}: process seconds, MB",
                timed.seconds,
                page.stat().st_size / 1e6,
            )


def campaigns(_: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        words = ("bench", "laptop47", "--variants", "paper,dabc", "--time-limit", 1)
        times = [
            command(*words, "--runs", 30, "--workers", n, "--out", f"{folder}/{n}").seconds
            for n in (1, 2)
        ]
        row("60 runs of 1 s: seconds on one core, on two, ratio", *times, times[0] / times[1])
        # 10,000 runs are made by copying these 60 under other seeds.
        many = Path(folder) / "2"
        for algorithm in ("paper", "dabc"):
            texts = [
                run_file(many, Key("laptop47", algorithm, seed)).read_text() for seed in range(30)
            ]
            for seed in range(30, 5000):
                run_file(many, Key("laptop47", algorithm, seed)).write_text(
                    re.sub(r'"seed":\d+', f'"seed":{seed}', texts[seed % 30])
                )
        manifest = many / "campaign.json"
        manifest.write_text(manifest.read_text().replace('"runs": 30', '"runs": 5000'))
        row(
            "summary of 10,000 runs: process seconds",
            command(*words, "--runs", 5000, "--out", many).seconds,
        )


if __name__ == "__main__":
    parts = (evaluations, start, first_answer, planning, files, campaigns)
    main(
        {part.__name__: part for part in parts},
        __doc__,
        peer=(
            "a command that runs the published HDABC on laptop47, and prints its evaluations per "
            "second last"
        ),
    )
