"""The figures of a campaign: intervals, hit rates and rank tests."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations, pairwise
from statistics import fmean, median, stdev
from typing import NamedTuple

import numpy as np
from scipy import stats

from dlbp.experiments.folder import Run
from dlbp.experiments.jobs import EXACT
from dlbp.results.goal import Goal
from dlbp.results.objectives import Objectives, compare_values
from dlbp.studies.fronts import hypervolume_ratios
from dlbp.studies.gap import seconds_to_target

ALL_INSTANCES = "all instances"
# Best-known values are printed to six decimals.
_PRINTED = 1e-6
_MOST_COUNTED = 1000


class Mean(NamedTuple):
    """With the half width of its 95% interval (Student's t); None for a single run."""

    value: float
    half_width: float | None


class Cell(NamedTuple):
    """One algorithm on one instance. `telling` is the first criterion in which its runs differ."""

    instance: str
    algorithm: str
    runs: list[Run]
    best: Objectives
    means: dict[str, Mean]
    telling: str
    target: dict[str, float]
    target_is: str
    seconds_to_target: list[float | None]
    hypervolumes: list[float]
    ranks: list[float]

    @property
    def hits(self) -> int:
        return sum(seconds is not None for seconds in self.seconds_to_target)

    @property
    def median_seconds(self) -> float | None:
        return median(s for s in self.seconds_to_target if s is not None) if self.hits else None


class Comparison(NamedTuple):
    """`wins` is the share of pairs in which `first` is better, ties counting half."""

    instance: str
    measure: str
    first: str
    second: str
    wins: float
    p: float
    adjusted_p: float = math.nan

    @property
    def better(self) -> str | None:
        return None if self.adjusted_p >= 0.05 else self.first if self.wins > 0.5 else self.second


def mean_of(values: Sequence[float]) -> Mean:
    if len(values) < 2:
        return Mean(values[0], None)
    return Mean(
        fmean(values),
        float(stats.t.ppf(0.975, len(values) - 1) * stdev(values) / math.sqrt(len(values))),
    )


def _places(goal: Goal, runs: Sequence[Run]) -> list[int]:
    """Each run's place under the goal; equal lines share one."""
    order = goal.ranked(range(len(runs)), lambda index: runs[index].objectives)
    places = [0] * len(runs)
    for before, index in pairwise(order):
        places[index] = places[before] + bool(
            goal.compare(runs[before].objectives, runs[index].objectives)
        )
    return places


def cells_of(goal: Goal, runs: Sequence[Run], known: Mapping[str, float] | None) -> list[Cell]:
    """For the runs of one instance."""
    # A tolerance is measured from the best value that any run found in its stage.
    limits = {one.objective: min(run.limits[one.objective] for run in runs) for one in goal.within}
    goal = replace(goal, limits=tuple(limits.items()))
    places = _places(goal, runs)
    best = runs[places.index(0)].objectives
    target = dict(known or {name: goal.judged(name, best) for name in goal.criteria})
    target_is = (
        "best known" if known else "optimum" if any(run.optimal for run in runs) else "best found"
    )
    fronts = [run.front for run in runs]
    used = goal.compared
    volumes = hypervolume_ratios(fronts, np.unique(np.vstack(fronts), axis=0), used)  # type: ignore[arg-type]
    ranks = stats.rankdata(-np.round(volumes, 9) if goal.kind == "pareto" else places).tolist()
    differing = (
        name
        for name in goal.criteria
        if any(
            compare_values(name, goal.value(name, run.objectives), goal.value(name, best))
            for run in runs
        )
    )
    telling, cells = next(differing, goal.criteria[0]), []
    for algorithm in dict.fromkeys(run.key.algorithm for run in runs):
        own = [index for index, run in enumerate(runs) if run.key.algorithm == algorithm]
        names = dict.fromkeys(goal.reported)
        cells.append(
            Cell(
                instance=runs[0].key.instance,
                algorithm=algorithm,
                runs=[runs[index] for index in own],
                best=runs[min(own, key=places.__getitem__)].objectives,
                means={
                    name: mean_of([goal.value(name, runs[i].objectives) for i in own])
                    for name in names
                },
                telling=telling,
                target=target,
                target_is=target_is,
                seconds_to_target=[
                    seconds_to_target(goal, runs[i].convergence, target, _PRINTED * bool(known))
                    for i in own
                ],
                hypervolumes=[volumes[index] for index in own],
                ranks=[ranks[index] for index in own],
            )
        )
    return cells


def _mann_whitney(first: Cell, second: Cell, measure: str) -> Comparison:
    samples = [
        cell.ranks
        if measure == "quality"
        else [math.inf if s is None else s for s in cell.seconds_to_target]
        for cell in (first, second)
    ]
    names = first.instance, measure, first.algorithm, second.algorithm
    if len({*samples[0], *samples[1]}) == 1:
        return Comparison(*names, 0.5, 1.0)
    untied = len({*samples[0], *samples[1]}) == len(samples[0]) + len(samples[1])
    method = "exact" if untied and min(map(len, samples)) <= 8 else "asymptotic"
    test = stats.mannwhitneyu(samples[1], samples[0], method=method)
    return Comparison(
        *names, float(test.statistic) / (len(samples[0]) * len(samples[1])), float(test.pvalue)
    )


def signed_rank_p(differences: Sequence[float]) -> float:
    """Wilcoxon's two-sided test: zeros are dropped, and every choice of signs is counted.

    scipy picks its method for tied data by its version, and some are approximate at any size.
    """
    kept = np.round(differences, 9)
    kept = kept[kept != 0]
    doubled = (2 * stats.rankdata(abs(kept))).astype(int)
    smaller = min(doubled[kept > 0].sum(), doubled[kept < 0].sum())
    if len(kept) > _MOST_COUNTED:
        spread = math.sqrt((doubled.astype(float) ** 2).sum()) / 2
        return float(2 * stats.norm.cdf((smaller - doubled.sum() / 2) / spread))
    chances = np.zeros(smaller + 1)
    chances[0] = 1
    for rank in doubled:
        chances[rank:] += chances[:-rank].copy()
        chances /= 2
    return min(1.0, 2 * float(chances.sum()))


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return np.minimum(1, adjusted).tolist()


def comparisons(cells: Sequence[Cell], timed: bool) -> list[Comparison]:
    """Mann-Whitney tests on each instance, and Wilcoxon's on mean ranks across instances.

    Holm's correction covers the pairs of algorithms within one instance and measure.
    """
    by_instance: dict[str, list[Cell]] = {}
    for cell in cells:
        if cell.algorithm != EXACT:
            by_instance.setdefault(cell.instance, []).append(cell)
    families, leads = [], dict[tuple[str, str], list[float]]()
    for own in by_instance.values():
        for measure in ("quality", "time to target")[: 1 + timed]:
            families.append([_mann_whitney(*pair, measure) for pair in combinations(own, 2)])
        for first, second in combinations(own, 2):
            leads.setdefault((first.algorithm, second.algorithm), []).append(
                fmean(second.ranks) - fmean(first.ranks)
            )
    overall = [
        Comparison(
            ALL_INSTANCES,
            "quality",
            *pair,
            float(np.mean(np.sign(lead)) + 1) / 2,
            signed_rank_p(lead),
        )
        for pair, lead in leads.items()
        if len(lead) > 1
    ]
    return [
        test._replace(adjusted_p=adjusted)
        for family in (overall, *families)
        for test, adjusted in zip(family, holm([test.p for test in family]), strict=True)
    ]
