"""Many options at once, against a planted line, in 10 s on two cores."""

import argparse
import random
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from common import main, row
from planted import FEATURES, write

import dlbp
from dlbp.solving.runtime import compilation

ALL = "mix,rules,parallel,limits,current,chance"
# The features, the tasks, and the objective that is compared.
CASES = (
    (ALL, 400, "moves"),
    (ALL, 1500, "moves"),
    ("mix,rules,pins,limits,parallel", 400, "stations"),
    (ALL, 1500, "stations"),
    ("rules,pins,limits", 1500, "stations"),
    (f"{ALL},pins,or,slowed", 1500, "stations"),
    ("rules,limits,partial", 800, "profit"),
    ("rules,limits,partial", 1500, "profit"),
    (f"{ALL},operators", 400, "stations"),
    (f"{ALL},operators", 1500, "stations"),
    (f"{ALL},changeovers", 400, "stations"),
    (f"{ALL},changeovers", 1500, "stations"),
)


class Outcome(NamedTuple):
    """`reached` is None where no line was found."""

    planted: float
    reached: float | None
    seconds: float
    moves: str = ""


def solved(solve: Callable[..., dlbp.Result], case: tuple[str, int, str], seed: int) -> Outcome:
    """For moves, the line may have the planted one's stations."""
    features, tasks, name = case
    with tempfile.TemporaryDirectory() as folder:
        file, options, line = write(tasks, {*features.split(",")}, seed, Path(folder) / "p.csv")
        planted = dlbp.validate(file, line, **options).solution.objectives
        if name == "moves":
            options |= {"most_stations": planted.stations, "priority": "moves"}
        compilation.prepare(compilation.EVERYTHING)
        started = time.perf_counter()
        try:
            best = solve(file, time_limit=10, workers=2, **options).best.objectives
        except dlbp.InfeasibleError:
            return Outcome(planted.named()[name], None, time.perf_counter() - started)
    moves = "" if best.moves is None else f"{best.moves} against {planted.moves}"
    return Outcome(planted.named()[name], best.named()[name], time.perf_counter() - started, moves)


def _seeds(arguments: argparse.Namespace) -> Iterator[int]:
    return map(int, (arguments.seeds or "1").split(","))


def _table(solve: Callable[..., dlbp.Result], arguments: argparse.Namespace) -> None:
    row("features", "tasks", "objective", "seed", "planted", "reached", "seconds", "moves")
    chosen = map(int, arguments.cases.split(",")) if arguments.cases else range(len(CASES))
    for case in map(CASES.__getitem__, chosen):
        for seed in _seeds(arguments):
            planted, reached, *rest = solved(solve, case, seed)
            row(
                *case, seed, f"{planted:g}", "no line" if reached is None else f"{reached:g}", *rest
            )


def drawn(arguments: argparse.Namespace) -> None:
    """Random sets of features: the stations above the planted line's, and the worst cases."""
    rng, excesses = random.Random(next(_seeds(arguments))), {}
    for seed in range(int(arguments.count or 20)):
        features = rng.sample(sorted(FEATURES.keys() - {"partial"}), rng.randint(3, 8))
        case = ",".join(features), rng.choice([200, 400, 800, 1500]), "stations"
        planted, reached, *_ = solved(dlbp.exact, case, seed)
        excesses[*case[:2], seed] = float("inf") if reached is None else reached / planted - 1
    found = [excess for excess in excesses.values() if excess < float("inf")]
    row("with a line, of all, mean excess", len(found), len(excesses), f"{fmean(found):+.1%}")
    for case in sorted(excesses, key=excesses.__getitem__, reverse=True)[:5]:
        row(*case, f"{excesses[case]:+.1%}")


def huge(_: argparse.Namespace) -> None:
    row(
        "15,000 tasks: planted, reached, seconds", *solved(dlbp.exact, (ALL, 15_000, "stations"), 1)
    )


if __name__ == "__main__":
    main(
        {
            "exact": lambda arguments: _table(dlbp.exact, arguments),
            "hdabc": lambda arguments: _table(dlbp.hdabc, arguments),
            "drawn": drawn,
            "huge": huge,
        },
        __doc__,
        seeds="such as 1,2,3",
        cases="the rows of CASES to run, counted from 0",
        count="how many sets of features to draw (default: 20)",
    )
