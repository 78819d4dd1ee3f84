"""Today's line, parallel stations, limits on a station and a chance of finishing, on two cores."""

import argparse
import random
import tempfile
from dataclasses import replace
from pathlib import Path

from common import command, main, optima_met, product, row, table

import dlbp

ROOT = Path(__file__).resolve().parent.parent
SOLVERS = (dlbp.exact, dlbp.hdabc)


def _outcome(result: dlbp.Result) -> tuple[object, ...]:
    values = result.best.objectives.named()
    counts = {name: values[name] for name in ("stations", "copies", "moves") if name in values}
    proved = [name for name in result.goal.criteria if result.proofs[name].proved]
    return counts, f"proved: {', '.join(proved) or 'nothing'}", result.seconds


def small(_: argparse.Namespace) -> None:
    optima_met(ROOT / "tests" / "samples" / "plant")


def washer(_: argparse.Namespace) -> None:
    path = ROOT / "docs" / "washer.xlsx"
    row("washer", *_outcome(dlbp.exact(path, parallel=2, current=path, time_limit=10)))


def drifted(arguments: argparse.Namespace) -> None:
    if not arguments.drifted:
        return row("skipped: this part needs --drifted")
    for case in table(Path(arguments.drifted) / "reference.csv"):
        path = Path(arguments.drifted) / case["file"]
        asked = {"current": path, "priority": "stations,moves", "time_limit": 10}
        for most in (None, int(case["moves_with_a_spare_station"])):
            for solve in SOLVERS:
                result = solve(path, most_moves=most, **asked)
                row(case["file"], solve.__name__, f"most moves {most}", *_outcome(result))
    return None


def misplaced(arguments: argparse.Namespace) -> None:
    instance = product(arguments, 1000)
    good = dlbp.hdabc(instance, time_limit=3).best.stations
    for seed in range(3):
        rng, today = random.Random(seed), [list(held) for held in good]
        for held in rng.sample([held for held in today if len(held) > 1], 10):
            rng.choice(today).append(held.pop(rng.randrange(len(held))))
        for solve in SOLVERS:
            result = solve(instance, current=today, priority="moves", time_limit=10)
            row("1,000 tasks, 10 misplaced", solve.__name__, *_outcome(result))


def _against(folder: Path, listing: str, name: str, **options: object) -> list[int]:
    cases = table(folder / listing)
    results = [dlbp.exact(folder / case["file"], priority="stations", **options) for case in cases]
    ours, theirs = (
        [r.best.objectives.stations for r in results],
        [int(c["stations"]) for c in cases],
    )
    above = [case["file"] for case, a, b in zip(cases, ours, theirs, strict=True) if a > b]
    proved = sum(result.status == "optimal" for result in results)
    figures = len(cases), sum(ours), sum(theirs), above, proved
    row(f"{name}: files, stations, beam search, above it, proved", *figures)
    return ours


def parallel(arguments: argparse.Namespace) -> None:
    if not arguments.salbp:
        return row("skipped: this part needs --salbp")
    folder = Path(arguments.salbp)
    counts = _against(folder, "parallel.csv", "--parallel 2", parallel=2, time_limit=5)
    worse = []
    for case, count in zip(table(folder / "parallel.csv"), counts, strict=True):
        if count > int(case["lower_bound"]):
            single = dlbp.exact(folder / case["file"], priority="stations", time_limit=5)
            worse += [case["file"]] * (count > single.best.objectives.stations)
    return row("above the line without parallel stations", worse)


def chance(arguments: argparse.Namespace) -> None:
    if arguments.salbp:
        _against(Path(arguments.salbp) / "chance", "reference.csv", "chance", time_limit=10)
    result = dlbp.exact("laptop47", confidence=0.95, cycle_time=120, time_limit=60)
    row("laptop47 at 95%", result.best.objectives, *_outcome(result)[1:])


def with_limits(line: dlbp.Result, seed: int) -> dlbp.Instance:
    """The line's product, with random areas and tools, and limits that the line just meets."""
    rng, stations = random.Random(seed), line.best.stations
    areas, tools = {}, {}
    for held in stations:
        at_hand = rng.sample("abcdefgh", 3)
        areas |= {task: rng.randint(0, 24 // len(held)) for task in held}
        tools |= {task: rng.choice([*at_hand, ""]) for task in held}
    tasks = tuple(
        replace(task, attributes={"area": areas[task.id], "tools": tools[task.id]})
        for task in line.instance.tasks
    )
    most = max(sum(areas[task] for task in held) for held in stations)
    return replace(line.instance, tasks=tasks, most_total={"area": most}, most_kinds={"tools": 3})


def limits(arguments: argparse.Namespace) -> None:
    free = dlbp.hdabc(product(arguments, 300), time_limit=3)
    for seed in range(3):
        for solve in SOLVERS:
            result = solve(with_limits(free, seed), time_limit=10)
            name = f"300 tasks with limits that a line of {free.best.objectives.stations} meets"
            row(name, solve.__name__, *_outcome(result))


def large(_: argparse.Namespace) -> None:
    line = dlbp.hdabc(dlbp.generate(20_000, seed=1), time_limit=2)
    with tempfile.TemporaryDirectory() as folder:
        path, today = Path(folder) / "large.json", Path(folder) / "today.json"
        limited = Path(folder) / "limited.json"
        dlbp.save(line.instance, path)
        dlbp.save(with_limits(line, 0), limited)
        line.save(today)
        longer = float(line.instance.cycle_time.high) * 0.98
        for name, *words in (
            ("parallel", path, "--parallel", 2),
            ("area", limited, "--most-kinds", "tools=8"),
            ("tools", limited, "--most-total", "area=999"),
            ("today's line", path, "--current", today, "--cycle-time", longer),
            ("chance", path, "--confidence", "95%", "--cycle-time", longer),
        ):
            for solver in ("exact", "hdabc"):
                run = command(solver, *words, "--time-limit", 10, "--json")
                figures = run.json["best"]["objectives"]["stations"], run.json["seconds"]
                title = f"20,000 tasks, {name}, {solver}: stations, seconds, in all, MB"
                row(title, *figures, run.seconds, run.megabytes)


if __name__ == "__main__":
    parts = (small, washer, drifted, misplaced, parallel, limits, chance, large)
    main(
        {part.__name__: part for part in parts},
        __doc__,
        salbp="the folder of SALBP-1 sets, with parallel.csv and chance/reference.csv",
        products="a folder with n300-os40.csv and n1000-os40.csv, in place of generated products",
        drifted="a folder of products with a Station column, and their reference.csv",
    )
