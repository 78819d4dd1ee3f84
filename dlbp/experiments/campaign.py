"""Runs instances x algorithms x seeds, and resumes where it stopped."""

import os
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, Unpack

from dlbp.base.docstrings import documented
from dlbp.base.errors import InputError, check_choice, check_whole, notify, some
from dlbp.base.exact_numbers import Number
from dlbp.base.files import PathLike, check_apart
from dlbp.base.machine import cores
from dlbp.base.stopping import Stop
from dlbp.experiments.cluster import run_on_cluster
from dlbp.experiments.folder import Folder, Run
from dlbp.experiments.jobs import ALGORITHMS, EXACT, Job, Key, modules_for
from dlbp.experiments.local import run_locally
from dlbp.experiments.sources import gather, read_best_known
from dlbp.experiments.statistics import cells_of, comparisons
from dlbp.experiments.summary import SUMMARY_FILES, Campaign
from dlbp.heuristics.construction.textbook import RULES
from dlbp.instances.current import CurrentGiven
from dlbp.instances.reading import TableOptions
from dlbp.product.changeovers import ColumnsGiven
from dlbp.product.documents import fingerprint
from dlbp.product.fuzzy import Time
from dlbp.product.instance import Instance
from dlbp.product.mix import MixGiven
from dlbp.product.operators import CostsGiven, OperatorsGiven
from dlbp.product.station_limits import LimitsGiven
from dlbp.product.takt import is_plain_time, to_cycle_time
from dlbp.results.goal import Goal
from dlbp.results.objectives import further_objectives
from dlbp.results.tolerances import Within
from dlbp.search.extras import is_extended
from dlbp.solving.own.algorithms import OwnAlgorithm
from dlbp.solving.request import HDABC_SECONDS, Request, Source, default_memory, refuse_constraints
from dlbp.solving.runtime import compilation
from dlbp.solving.variants import Variant, by_name


class Tally(NamedTuple):
    """`seconds_left` is estimated from the runs of this sitting."""

    finished: int
    planned: int
    seconds_left: float | None


@documented
def bench(
    instances: Source | Iterable[Source],
    out: PathLike,
    *,
    variants: Variant | Sequence[Variant] = "tuned",
    runs: int = 30,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    model: str | None = None,
    alpha: Number | None = None,
    cycle_time: Time | None = None,
    partial: bool = False,
    station_cost: Number | None = None,
    mix: MixGiven | None = None,
    fit: str | None = None,
    layout: str | None = None,
    confidence: Number | None = None,
    parallel: int | None = None,
    most_total: LimitsGiven | None = None,
    most_kinds: LimitsGiven | None = None,
    current: CurrentGiven | None = None,
    most_moves: int | None = None,
    stay: str | Sequence[str | int] | None = None,
    operators: OperatorsGiven | None = None,
    operator_cost: CostsGiven | None = None,
    changeover: LimitsGiven | None = None,
    count_changes: ColumnsGiven | None = None,
    objective: str | None = None,
    weights: str | Sequence[Number] | None = None,
    priority: str | Sequence[str] | None = None,
    within: Within | None = None,
    most_stations: int | None = None,
    best_known: PathLike | None = None,
    workers: int | None = None,
    memory_limit: str | float | None = None,
    scheduler: str | None = None,
    progress: Callable[[Tally], None] | None = None,
    summarise: bool = True,
    **reading: Unpack[TableOptions],
) -> Campaign:
    """Run or resume the campaign in the folder `out`; docs/campaigns.md describes it.

    `instances` are Instances, files, folders or bundled names. `reading` is passed to `load`.

    Args:
        instances: Instances, files, folders or bundled names.
        out: The campaign's folder. The same call resumes it.
        variants: Names such as "tuned", "tuned+warm", "exact" and "longest-task", or your
            functions.
        runs: The seeds for each instance and variant.
        time_limit: The seconds for each run (default: 10; none with `iterations`).
        best_known: A CSV file of targets, with the columns instance, stations and so on.
        summarise: Whether summary.csv, tests.csv and report.html are written.

    Example:
        >>> rules = "longest-task,most-followers"
        >>> dlbp.bench("phone25", "rules", variants=rules, workers=1, summarise=False).finished
        2
    """
    request = Request.of({**locals(), "progress": None}, HDABC_SECONDS)
    refuse_constraints("bench", reading)
    own_algorithms = _algorithms(variants)
    algorithms = list(own_algorithms)
    if iterations and any(own_algorithms.values()):
        raise InputError(
            "your own algorithm has no iterations that dlbp could count; give --time-limit"
        )
    check_whole("the number of runs", runs, 1, 1_000_000)
    seconds, iterations = request.budget.seconds, request.budget.iterations
    if seconds is None and not iterations:
        raise InputError("a campaign needs a finite --time-limit, or --iterations")
    chosen, processes = request.model, _processes(request.budget.workers)
    if not scheduler and memory_limit is None:
        request = request.with_budget(memory_limit=default_memory(processes))
    sources = (
        [instances] if isinstance(instances, str | os.PathLike | Instance) else list(instances)
    )
    gathered = gather(
        sources, out, {**reading, "cycle_time": cycle_time, "model": chosen}, request.changes
    )
    usable = {name: one for name, one in gathered.items() if isinstance(one, Instance)}
    failures = {name: str(one) for name, one in gathered.items() if name not in usable}
    if not usable:
        raise InputError("\n".join(list(failures.values())[:10]) or "no instance was given")
    further = {name: further_objectives(one, chosen.on(one)) for name, one in usable.items()}
    if len(set(further.values())) > 1:
        raise InputError(
            f"the instances {some({own: name for name, own in further.items()}.values())} differ "
            "in their objectives; give each kind a campaign of its own"
        )
    goal = Goal.of(
        objective, priority, weights, within, next(iter(further.values())), most_stations
    )
    settings = {
        "variants": sorted(algorithms),
        "runs": int(runs),
        "seed": int(seed),
        "time_limit": seconds,
        "iterations": iterations,
        "model": str(chosen),
        "cycle_time": cycle_time
        and str(to_cycle_time(cycle_time) if is_plain_time(cycle_time) else cycle_time),
        "goal": str(goal),
        "weights": goal.weights,
        # Today's line is in each instance's fingerprint, wherever its file is.
        **{name: name == "current" or str(value) for name, value in request.changes.items()},
        **({"most_stations": most_stations} if most_stations else {}),
    }
    if open_cycles := [
        name for name, one in usable.items() if one.default_stations and one.cycle_guessed
    ]:
        raise InputError(
            f"a campaign compares lines at one cycle time, and {some(open_cycles)} gives stations "
            "instead; set one with --cycle-time"
        )
    check_apart([Path(out) / name for name in SUMMARY_FILES], [best_known] if best_known else [])
    known = read_best_known(best_known, list(usable), goal.criteria) if best_known else {}
    folder = Folder(
        out,
        settings,
        {
            name: fingerprint(usable[name], chosen.on(usable[name])) if name in usable else None
            for name in gathered
        },
    )

    # Seeds are the outer loop, so that a campaign that is cut short is still balanced.
    keys = [
        Key(name, algorithm, seed + run)
        for run in range(runs)
        for name in usable
        for algorithm in algorithms
        if algorithm not in (EXACT, *RULES) or run == 0
    ]
    extended = any(is_extended(one, chosen.on(one)) for one in usable.values())
    # Each instance carries its changes, so that a worker reads no file.
    request = replace(request, changes={k: v for k, v in request.changes.items() if k != "current"})
    done, modules = folder.finished(keys), modules_for(algorithms, extended)
    jobs = [
        Job(key, usable[key.instance], request, modules, own_algorithms[key.algorithm])
        for key in keys
        if key not in done
    ]
    interrupted = False
    try:
        if jobs:
            _work(jobs, folder, done, failures, scheduler or processes, progress)
    except KeyboardInterrupt:
        interrupted = True

    by_instance: dict[str, list[Run]] = {}
    for key in filter(done.__contains__, keys):
        by_instance.setdefault(key.instance, []).append(done[key])
    cells = [
        cell for name, own in by_instance.items() for cell in cells_of(goal, own, known.get(name))
    ]
    tests = [] if interrupted else comparisons(cells, timed=goal.kind != "pareto")
    campaign = Campaign(folder.path, goal, settings, len(keys), cells, tests, failures, interrupted)
    if summarise and not interrupted:
        campaign.write()
    return campaign


def _algorithms(variants: Variant | Sequence[Variant]) -> dict[str, OwnAlgorithm | None]:
    """By name; None for those of dlbp."""
    found: dict[str, OwnAlgorithm | None] = {}
    for name, variant in by_name(variants).items():
        if callable(variant) and name in ALGORITHMS:
            raise InputError(f"{name} is a variant of dlbp's; give your function another name")
        if callable(variant):
            found[name] = OwnAlgorithm(name, variant)
        elif ":" in name:
            found[name] = OwnAlgorithm.imported(name)
        else:
            check_choice("variant", name, ALGORITHMS)
            found[name] = None
    return found


def _processes(wanted: int) -> int:
    if wanted > cores():
        notify(f"only {cores()} runs go at once, one a core, so that timed runs stay comparable")
    return min(wanted, cores())


def _work(
    jobs: list[Job],
    folder: Folder,
    done: dict[Key, Run],
    failures: dict[str, str],
    place: str | int,
    progress: Callable[[Tally], None] | None,
) -> None:
    """`place` is a scheduler's address, or a number of local processes."""
    if isinstance(place, int):
        compilation.compile_all(jobs[0].modules, Stop(), place)
    outcomes = run_locally(jobs, place) if isinstance(place, int) else run_on_cluster(jobs, place)
    planned, started, report = len(done) + len(jobs), time.monotonic(), progress or (lambda _: None)
    report(Tally(len(done), planned, None))
    with closing(outcomes):
        for count, (job, outcome) in enumerate(outcomes, 1):
            if outcome.error:
                failures[f"{job.key.instance}, {job.key.algorithm}"] = (
                    f"seed {job.key.seed}: {outcome.error}"
                )
            else:
                done[job.key] = folder.save(job.key, outcome.text)
            report(
                Tally(
                    len(done), planned, (time.monotonic() - started) / count * (len(jobs) - count)
                )
            )
