"""How far heuristic runs are from the optimum, or from a bound on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, median
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

from dlbp.base.docstrings import documented
from dlbp.base.errors import InputError, check_whole, notify
from dlbp.base.exact_numbers import show
from dlbp.base.stopping import stoppable
from dlbp.product.documents import fingerprint, header
from dlbp.product.model import Model
from dlbp.results.goal import Goal
from dlbp.results.objectives import TABLE, Improvement, compare_merits, compare_values
from dlbp.results.result import Result, frame_of, notebook_table
from dlbp.search.posing import pose
from dlbp.solving import path
from dlbp.solving.colonies import Colonies
from dlbp.solving.engines import Engines
from dlbp.solving.own.algorithms import RunFailed, TextbookRule
from dlbp.solving.request import (
    EXACT_SECONDS,
    HDABC_SECONDS,
    OnProgress,
    ProblemOptions,
    Request,
    Source,
    check_keywords,
)
from dlbp.solving.variants import Variant, by_name, heuristic_for
from dlbp.studies.fronts import hypervolume_ratios, share_found

if TYPE_CHECKING:
    import pandas


class RunGap(NamedTuple):
    """Taken on the first criterion in which a run misses its bound; None if it misses none."""

    criterion: str | None
    difference: float
    relative: float | None
    at_most: bool


class GapRow(NamedTuple):
    """One objective over a group of runs. `best` and `worst` are those of the best and worst run.

    `gap` is the mean run's, relative, and is given up to the first criterion in which any run
    differs. After that only `difference` is, since a worse line may well be lower there. A run
    `hits` if it meets the reference here and in all earlier criteria.
    """

    objective: str
    reference: float
    kind: str
    assumes_earlier: bool
    best: float
    mean: float
    worst: float
    difference: float
    gap: float | None
    at_most: bool
    hits: int | None
    seconds_to_hit: float | None


class FrontRow(NamedTuple):
    points: int
    share_found: float
    hypervolume_ratio: float


def seconds_to_target(
    goal: Goal, steps: Sequence[Improvement], target: Mapping[str, float], slack: float = 0.0
) -> float | None:
    """When a run first matched or beat `target`, criterion by criterion in the target's order."""
    for seconds, objectives in steps:
        reached = ((name, goal.judged(name, objectives), value) for name, value in target.items())
        orders = (
            0 if abs(a - b) <= slack else compare_merits(name, a, b) for name, a, b in reached
        )
        if next(filter(None, orders), 0) <= 0:
            return seconds
    return None


def _kind_of_reference(limited: bool, proved: bool, asked: bool) -> str:
    if limited:
        return "limit"
    if proved:
        return "optimum"
    return "bound" if asked else "exact line"


@dataclass(frozen=True, repr=False)
class GapReport:
    """`cold_runs` are the same seeds without the warm start, where `runs` had one.

    Args:
        exact: The reference.
        runs: The results that are set against it.
        cold_runs: Those without the warm start.
        failures: Why each run of your own algorithm that failed did so.

    Example:
        >>> len(dlbp.gap("phone25", variants="longest-task,most-followers").runs)
        2
    """

    exact: Result
    runs: tuple[Result, ...]
    cold_runs: tuple[Result, ...] = ()
    failures: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for run in (*self.runs, *self.cold_runs):
            check_comparable(self.exact, run)

    @property
    def groups(self) -> dict[str, list[Result]]:
        groups: dict[str, list[Result]] = {}
        for run in (*self.runs, *self.cold_runs):
            groups.setdefault(run.label, []).append(run)
        return groups

    @property
    def target(self) -> dict[str, float]:
        """The optimum where it is proved, else the bound; for a tolerance, its limit."""
        limits = {name: allowance.limit for name, allowance in self.exact.allowances.items()}
        bounds = {name: bound or 0 for name, bound in self.exact.bounds.items()} | limits
        return {name: bounds[name] for name in self.exact.goal.criteria}

    def run_gap(self, run: Result) -> RunGap:
        for name, bound in self.target.items():
            value = self.exact.goal.judged(name, run.best.objectives)
            if compare_values(name, value, bound):
                difference = TABLE[name].sign * (value - bound)
                relative = difference / abs(bound) if bound else None
                return RunGap(name, difference, relative, not self.exact.proofs[name].proved)
        return RunGap(None, 0, 0, False)

    def seconds_to_hit(self, run: Result, criteria: int | None = None) -> float | None:
        target = dict(list(self.target.items())[:criteria])
        return seconds_to_target(self.exact.goal, run.convergence, target)

    def rows(self, runs: Sequence[Result] | None = None) -> list[GapRow]:
        runs = self.runs if runs is None else runs
        goal, rows, decided = self.exact.goal, [], False
        ranked = goal.ranked(runs, lambda run: run.best.objectives)
        for rank, name in enumerate(
            dict.fromkeys((*goal.criteria, *self.exact.bounds)) if runs else ()
        ):
            proof, asked = self.exact.proofs[name], name in goal.criteria
            reference = self.target[name] if asked else self.exact.value(name)
            values = [run.least(name) for run in ranked]
            if goal.kind == "pareto":
                values.sort(reverse=TABLE[name].sign < 0)
            limited = name in self.exact.allowances
            judged = (
                [goal.judged(name, run.best.objectives) for run in ranked] if limited else values
            )
            differs = any(compare_values(name, value, reference) for value in judged)
            difference = fmean(judged) - reference if differs else 0.0
            times = [t for run in runs if (t := self.seconds_to_hit(run, rank + 1)) is not None]
            hits = len(times)
            if goal.kind == "pareto":
                times, hits = [], sum(not compare_values(name, v, reference) for v in values)
            relative = None if differs else 0.0
            if reference:
                relative = TABLE[name].sign * difference / abs(reference)
            rows.append(
                GapRow(
                    objective=name,
                    reference=reference,
                    kind=_kind_of_reference(limited, proof.proved, asked),
                    assumes_earlier=asked and proof.assumes_earlier,
                    best=values[0],
                    mean=fmean(values),
                    worst=values[-1],
                    difference=difference,
                    gap=relative if asked and not decided else None,
                    at_most=asked and not proof.proved and differs,
                    hits=hits if asked else None,
                    seconds_to_hit=median(times) if asked and times else None,
                )
            )
            decided |= differs and goal.kind != "pareto"
        return rows

    def front_rows(self, runs: Sequence[Result] | None = None) -> list[FrontRow]:
        """For a Pareto goal, each run's front against the exact solver's."""
        if self.exact.goal.kind != "pareto":
            return []
        used, reference = list(self.exact.goal.used), [one.objectives for one in self.exact.front]
        fronts = [
            [one.objectives for one in run.front] for run in (self.runs if runs is None else runs)
        ]
        ratios = hypervolume_ratios(fronts, reference, used)
        return [
            FrontRow(len(front), share_found(front, reference, used), ratio)
            for front, ratio in zip(fronts, ratios, strict=True)
        ]

    def to_dict(self) -> dict[str, Any]:
        return {
            **header("dlbp-gap", self.exact.version),
            "summary": {
                label: {
                    "objectives": [row._asdict() for row in self.rows(runs)],
                    "gaps": [self.run_gap(run)._asdict() for run in runs],
                    "fronts": [row._asdict() for row in self.front_rows(runs)],
                }
                for label, runs in self.groups.items()
            },
            "exact": self.exact.to_dict(),
            "runs": [run.to_dict() for run in self.runs],
            "cold_runs": [run.to_dict() for run in self.cold_runs],
            **({"failures": list(self.failures)} if self.failures else {}),
        }

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each run, with its objectives and its gap."""
        return frame_of(
            {"variant": run.label, "seed": run.settings.get("seed")}
            | run.best.objectives.named()
            | {"seconds": run.seconds, "evaluations": run.evaluations}
            | self.run_gap(run)._asdict()
            for run in (*self.runs, *self.cold_runs)
        )

    def __repr__(self) -> str:
        return f"<GapReport {self.exact.instance.name!r}: {len(self.runs)} runs>"

    def _repr_html_(self) -> str:
        rows = [
            (
                row.objective,
                row.kind,
                *(show(v) for v in (row.reference, row.best, row.mean, row.worst)),
                row.hits,
            )
            for row in self.rows()
        ]
        headers = ("Objective", "Against", "Reference", "Best run", "Mean", "Worst run", "Hits")
        return notebook_table(f"{self.exact.instance.name}, {len(self.runs)} runs.", headers, rows)


def check_comparable(first: Result, second: Result) -> None:
    one, other = first.instance, second.instance
    model = first.model if first.model == second.model else Model()
    if one != other and fingerprint(one, model) != fingerprint(other, model):
        cause = f"{one.name} and {other.name}" if one.name != other.name else "their tasks differ"
        if one.tasks == other.tasks and one.cycle_time != other.cycle_time:
            cause = f"cycle times {one.cycle_time} and {other.cycle_time}"
        elif one.tasks == other.tasks:
            cause = "their mixes, station costs, limits or lines of today differ"
        raise InputError(f"results for different instances cannot be compared: {cause}")
    if first.minimum or second.minimum:
        raise InputError("a result with a user's own objective cannot be compared with another")
    if first.constraints or second.constraints:
        raise InputError("a result under a user's own constraints cannot be compared with another")
    if first.model != second.model:
        raise InputError(
            f"results of different models cannot be compared: {first.model} and {second.model}"
        )
    goals = [
        (r.goal.kind, str(r.goal), not r.cycle_search and r.goal.most_stations)
        for r in (first, second)
    ]
    if goals[0][:2] != goals[1][:2] or (goals[0][2] or 0) != (goals[1][2] or 0):
        raise InputError(
            f"results for different goals cannot be compared: {first.goal} and {second.goal}"
        )


def compare(results: Sequence[Result]) -> GapReport:
    """Saved results of one problem, against the exact one among them with the strongest bounds."""
    for result in results[1:]:
        check_comparable(results[0], result)
    baselines = [result for result in results if result.solver == "exact"]
    if not baselines:
        raise InputError("a comparison needs one result of `dlbp exact` among the files")
    best = max(
        baselines,
        key=lambda r: (
            r.status == "optimal",
            [TABLE[n].sign * (r.bounds[n] or 0) for n in r.goal.criteria],
        ),
    )
    return GapReport(best, tuple(result for result in results if result is not best))


GapOptions = ProblemOptions


@documented
def gap(
    instance: Source,
    *,
    runs: int = 10,
    variant: Variant = "tuned",
    variants: Variant | Sequence[Variant] | None = None,
    warm_start: bool = False,
    cold: bool = True,
    iterations: int | None = None,
    engine: str = "auto",
    memory_limit: str | float | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: OnProgress | None = None,
    **problem: Unpack[GapOptions],
) -> GapReport:
    """The exact solver, then HDABC with the seeds `seed`, `seed` + 1, and so on.

    `time_limit` is that of the exact solve and of each run. With `warm_start`, every seed also
    runs `cold` for comparison. `problem` takes the model, the goal and `workers`, as `exact` does.

    Args:
        runs: How many seeds each variant gets. A textbook rule runs once.
        variants: Several variants to compare, as names or as your own functions.
        cold: With `warm_start`, whether each seed also runs without it.
        time_limit: The seconds for the exact solve (default: 60) and for each run (10).

    Example:
        >>> dlbp.gap("phone25", variant="longest-task").rows()[0].reference
        12
    """
    check_keywords("gap", problem, *GapOptions.__annotations__)
    request = Request.of({**locals(), **problem}, HDABC_SECONDS)
    check_whole("the number of runs", runs, 1, 100_000)
    starts = (True, False) if warm_start and cold else (warm_start,)
    done: dict[bool, list[Result]] = {True: [], False: []}
    if variants is not None and variant != "tuned":
        raise InputError("give --variant or --variants, not both")
    named = by_name(variant if variants is None else variants).values()
    rivals = [(heuristic_for(one, warm), warm) for one in named for warm in starts]
    product, request = request.on(instance)
    # Refused now, not after the exact solve.
    for rival, _ in rivals:
        if not isinstance(rival, Colonies):
            rival.check(pose(product, request.model), request)
        elif rival.variant != "tuned" and request.stations is None:
            rival.modules(pose(product, request.model))
    failures = []
    seconds = EXACT_SECONDS if time_limit is None else request.budget.seconds
    with stoppable(hold=True) as stop:
        baseline = path.run(
            product, request.with_budget(seconds=seconds, iterations=None), Engines(engine)
        )
        for number in range(runs):
            own = request.with_budget(seed=seed + number).labelled(f"run {number + 1} of {runs}")
            for rival, warm in rivals:
                is_repeat = number > 0 and isinstance(rival, TextbookRule)
                try:
                    if not stop.requested and not is_repeat:
                        done[warm].append(path.run(product, own, rival))
                except RunFailed as error:
                    failures.append(f"seed {seed + number}: {error}")
                    notify(f"a run failed, with {failures[-1]}")
    cold_runs = tuple(done[False] if warm_start else ())
    return GapReport(baseline, tuple(done[bool(warm_start)]), cold_runs, tuple(failures))
