"""What each search, each part of the tuned HDABC, and a warm start is worth, on two cores."""

import argparse
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

from common import main, row
from planted import write

import dlbp
from dlbp.heuristics.tuned.vns import Features
from dlbp.results.goal import Goal
from dlbp.solving.colonies import Colonies
from dlbp.solving.engines import Engines
from dlbp.solving.path import run
from dlbp.solving.portfolio import NAMES
from dlbp.solving.request import Request
from dlbp.studies.gap import GapReport

SECONDS = 2
Solver = Callable[..., dlbp.Result]


def products() -> list[dlbp.Instance]:
    shapes = [(40, 0.2), (45, 0.3), (50, 0.35), (60, 0.5), (100, 0.3), (300, 0.4), (1000, 0.3)]
    made = [dlbp.generate(tasks, order_strength=strength, seed=200) for tasks, strength in shapes]
    # Two or three tasks to a station, where the count of stations is itself hard.
    tight = dlbp.generate(200, order_strength=0.5, seed=201, cycle_time=(70, 80, 90))
    crowded = [replace(task, time=[15 + part // 2 for part in task.time]) for task in tight.tasks]
    return [dlbp.load("laptop47"), *made, dlbp.Instance(crowded, tight.cycle_time)]


def without(feature: str | None, instance: dlbp.Instance, seed: int) -> dlbp.Result:
    request = Request.of({"time_limit": SECONDS, "workers": 2, "seed": seed})
    return run(instance, request, Colonies(tuning={feature: False} if feature else {}))


def _cases(arguments: argparse.Namespace, folder: Path) -> dict[str, tuple[Any, dict[str, Any]]]:
    """A few products for each kind of work, each with its options."""

    def planted(tasks: int, features: str) -> tuple[Path, dict[str, Any]]:
        return write(tasks, {*features.split(",")}, 7, folder / f"{tasks}-{features}.csv")[:2]

    made = partial(dlbp.generate, order_strength=0.4, seed=200)
    cases = {
        "laptop47": ("laptop47", {}),
        "n50": (made(50), {}),
        "n300": (made(300), {}),
        "n300 weighted": (made(300), {"objective": "weighted"}),
        "n120 partial": planted(120, "partial"),
        "n300 rules": planted(300, "rules,pins"),
        "n300 slowed": planted(300, "slowed,or"),
        "n60 today": planted(60, "current,limits"),
        "n400 all": planted(400, "mix,rules,parallel,limits,current,chance"),
    }
    if arguments.salbp:
        arc83 = next(Path(arguments.salbp).glob("scholl/P83_*"))
        cases["ARC83, 12 stations"] = arc83, {"stations": 12, "priority": "stations"}
        cases["ARC83, smoothness"] = arc83, {"cycle_time": 7571, "priority": "stations,smoothness"}
    return cases


def portfolio(arguments: argparse.Namespace) -> None:
    """`exact` without each search. Only the cases whose outcome changes are listed."""

    def outcome(source: Any, options: dict[str, Any], name: str | None) -> tuple[str, float]:
        request = Request.of({"time_limit": 3, "workers": 2, **options})
        try:
            result = run(source, request.with_budget(without=frozenset({name})), Engines())
        except dlbp.InfeasibleError:
            return "no line", 3
        values = [f"{result.value(one):.5g}" for one in result.goal.criteria[:3]]
        values += [f"cycle {result.cycle_search.capacity}"] if result.cycle_search else []
        proved = sum(proof.proved for proof in result.proofs.values())
        return f"{', '.join(values)}; {proved} proved; {result.status}", result.seconds

    with tempfile.TemporaryDirectory() as folder:
        for title, (source, options) in _cases(arguments, Path(folder)).items():
            usual, seconds = outcome(source, options, None)
            row(title, "everything", usual, seconds)
            for name in arguments.without.split(",") if arguments.without else NAMES:
                own, taken = outcome(source, options, name)
                if own != usual or abs(taken - seconds) > 0.2 + seconds / 2:
                    row("", f"without {name}", own, taken)


def tournament(solvers: dict[str, Solver], seeds: int = 2) -> None:
    """Each solver against the first, on the same products and seeds."""
    cases = [(instance, seed) for instance in products() for seed in range(seeds)]
    first: list[dlbp.Objectives] = []
    row("", "better", "equal", "worse", "extra stations", "smoothness", "hazard")
    for name, solve in solvers.items():
        own = [solve(instance, seed=seed).best.objectives for instance, seed in cases]
        first = first or own
        pairs = list(zip(own, first, strict=True))
        orders = [Goal().compare(*pair) for pair in pairs]
        changes = [f"{fmean(a[index] / b[index] - 1 for a, b in pairs):+.2%}" for index in (1, 2)]
        row(
            name,
            *map(orders.count, (-1, 0, 1)),
            sum(a.stations - b.stations for a, b in pairs),
            *changes,
        )


def features(_: argparse.Namespace) -> None:
    tournament(
        {
            f"without {name}" if name else "everything": partial(without, name)
            for name in (None, *Features._fields)
        }
    )


def times(_: argparse.Namespace) -> None:
    """On products with a proved optimum: how often each configuration reaches it, and how soon."""
    made = [dlbp.generate(45, order_strength=0.5, seed=seed) for seed in range(201, 205)]
    baselines = [dlbp.exact(instance) for instance in (dlbp.load("laptop47"), *made)]
    reports = [GapReport(baseline, ()) for baseline in baselines if baseline.status == "optimal"]
    row("", "hits", "of", "mean seconds, a miss counting as the limit")
    for name in (None, *Features._fields):
        found = [
            report.seconds_to_hit(without(name, report.exact.instance, seed))
            for report in reports
            for seed in range(3)
        ]
        seconds = fmean(SECONDS if one is None else one for one in found)
        row(
            f"without {name}" if name else "everything",
            len(found) - found.count(None),
            len(found),
            seconds,
        )


def warm(_: argparse.Namespace) -> None:
    for variant, seeds in (("tuned", 4), ("paper", 2)):
        solve = partial(dlbp.hdabc, variant=variant, time_limit=SECONDS, workers=2)
        tournament(
            {f"{variant}, cold": solve, f"{variant}, warm": partial(solve, warm_start=True)}, seeds
        )


if __name__ == "__main__":
    main(
        {"portfolio": portfolio, "features": features, "times": times, "warm": warm},
        __doc__,
        salbp="a folder with the public SALBP sets",
        without="the searches to switch off in turn (default: all)",
    )
