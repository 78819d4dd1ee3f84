"""The exact engines: the paper's instances, and SALBP-1 sets beside didppy and a reference."""

import argparse
from pathlib import Path
from statistics import median

from common import LAPTOP_OPTIMUM, check_against, command, main, row, salbp_sets, table

import dlbp

MODELS = [("fuzzy", None), ("ranked", None), ("deterministic", None), ("alpha-cut", 0.5)]
SECONDS = 10


def proof_seconds(name: str, repeats: int = 5, **options: object) -> float:
    results = [dlbp.exact(name, seed=seed, **options) for seed in range(repeats)]
    if any(result.status != "optimal" for result in results):
        raise SystemExit(f"{name} {options} was not proved")
    return median(result.seconds for result in results)


def paper(_: argparse.Namespace) -> None:
    for model, alpha in MODELS:
        seconds = [
            proof_seconds("phone25", model=model, alpha=alpha, engine=engine)
            for engine in ("auto", "cpsat")
        ]
        row(f"phone25, {model}: seconds with auto, cpsat", *seconds)
    for name, model in (("phone25", "fuzzy"), ("phone25", "ranked"), ("phone25-crisp", "fuzzy")):
        row(
            f"front of {name}, {model}: seconds",
            proof_seconds(name, model=model, objective="pareto"),
        )
    row("laptop47, weighted: seconds", proof_seconds("laptop47", objective="weighted"))
    for _repeat in range(3):
        timed = command("exact", "laptop47", "--json")
        hit = tuple(timed.json["best"]["objectives"].values()) == LAPTOP_OPTIMUM
        row(
            "laptop47: status, at the optimum, seconds, MB",
            timed.json["status"],
            hit,
            timed.json["seconds"],
            round(timed.megabytes),
        )


def salbp(arguments: argparse.Namespace) -> None:
    for name, instances in salbp_sets(arguments).items():
        proved = stations = 0
        longest = memory = 0.0
        for known in instances:
            if name == "otto1000":
                timed = command(
                    "exact", known.path, "--priority", "stations", "--time-limit", SECONDS, "--json"
                )
                result, longest, memory = (
                    timed.json,
                    max(longest, timed.seconds),
                    max(memory, timed.megabytes),
                )
            else:
                result = dlbp.exact(known.path, priority="stations", time_limit=SECONDS).to_dict()
                longest = max(longest, result["seconds"])
            found, bound = result["best"]["objectives"]["stations"], result["bounds"]["stations"]
            check_against(known, found, bound)
            proved, stations = proved + (found == bound), stations + found
            if found > bound:
                row(
                    known.path.name,
                    f"{bound} to {found}",
                    f"reference {known.lower_bound} to {known.stations}",
                )
        row(
            f"{name}: proved, of, stations, longest s, MB",
            proved,
            len(instances),
            stations,
            longest,
            round(memory) or "",
        )
        row(
            f"{name}, reference",
            sum(k.proved for k in instances),
            len(instances),
            sum(k.stations for k in instances),
        )


def shortest_cycles(arguments: argparse.Namespace) -> None:
    if not arguments.salbp:
        return row("skipped: this part needs --salbp")
    cases, met, proved = table(Path(arguments.salbp) / "shortest-cycle.csv"), 0, 0
    for case in cases:
        asked = {"stations": int(case["stations"]), "priority": "stations", "time_limit": SECONDS}
        search = dlbp.exact(Path(arguments.salbp) / case["file"], **asked).cycle_search
        assert search
        if search.capacity < int(case["lower_bound"]) or search.bound > int(case["cycle_time"]):
            raise SystemExit(f"{case}: {search} contradicts the reference")
        met, proved = met + (search.capacity <= int(case["cycle_time"])), proved + search.proved
        if not search.proved:
            row(case["file"], *search[:3], f"published {case['cycle_time']}")
    return row("shortest cycles: cases, at or below the published, proved", len(cases), met, proved)


def solve_with_didppy(instance: dlbp.Instance) -> tuple[int | None, bool]:
    """Task by task, with the three classic bin packing bounds, by complete anytime beam search."""
    import didppy as dp

    times, cycle = [task.time.mode for task in instance.tasks], instance.cycle_time.mode
    model = dp.Model()
    task_type = model.add_object_type(number=len(times))
    left = model.add_set_var(object_type=task_type, target=list(range(len(times))))
    room = model.add_int_resource_var(target=0, less_is_better=False)
    nothing_fits = []
    for task, before in enumerate(instance.precedence.before):
        waiting = left & model.create_set_const(object_type=task_type, value=list(before))
        conditions = [left.contains(task), room >= times[task], waiting.is_empty()]
        effects = [(left, left.remove(task)), (room, room - times[task])]
        model.add_transition(
            dp.Transition(f"task {task}", dp.IntExpr.state_cost(), conditions, effects)
        )
        nothing_fits.append(~(conditions[0] & conditions[1] & conditions[2]))
    model.add_transition(
        dp.Transition("open", 1 + dp.IntExpr.state_cost(), nothing_fits, [(room, cycle)]),
        forced=True,
    )
    model.add_base_case([left.is_empty()])
    halves = [(2 * t > cycle) + (2 * t >= cycle) for t in times]
    sixths = [
        2 * (3 * t >= cycle) + (3 * t > cycle) + (3 * t >= 2 * cycle) + 2 * (3 * t > 2 * cycle)
        for t in times
    ]
    model.add_dual_bound((model.add_int_table(times)[left] - room + cycle - 1) // cycle)
    for weights, whole, share in ((halves, 2, 2), (sixths, 6, 3)):
        model.add_dual_bound(
            (model.add_int_table(weights)[left] + whole - 1) // whole
            - (share * room >= cycle).if_then_else(1, 0)
        )
    solution = dp.CABS(model, time_limit=SECONDS, threads=2, quiet=True).search()
    return solution.cost, solution.is_optimal


def peer(arguments: argparse.Namespace) -> None:
    for name, instances in salbp_sets(arguments).items():
        answers = [solve_with_didppy(dlbp.load(known.path)) for known in instances]
        for known, (stations, proved) in zip(instances, answers, strict=True):
            if stations:
                check_against(known, stations, stations * proved)
        lines = [stations for stations, _ in answers if stations]
        row(
            f"{name}, didppy: proved, with a line, stations",
            sum(proved for _, proved in answers),
            len(lines),
            sum(lines),
        )


if __name__ == "__main__":
    main(
        {"paper": paper, "salbp": salbp, "shortest_cycles": shortest_cycles, "peer": peer},
        __doc__,
        salbp="a folder with reference.csv",
    )
