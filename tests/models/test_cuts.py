"""The cut search, and the arcs that either-or groups imply, against brute force."""

from dataclasses import replace

import brute
import numpy as np
import pytest

import dlbp
from dlbp.models.bounds.simple import post_least_stations
from dlbp.models.dp.labels.search import search_labels
from dlbp.models.dp.smoothing import cut_search
from dlbp.models.dp.smoothing import search as load_search
from dlbp.models.dp.stations.by_cuts import fewest_stations_by_cuts
from dlbp.product.model import Model
from dlbp.results.goal import Goal
from dlbp.search.clock import Clock
from dlbp.search.posing import pose
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.slices import finish
from dlbp.solving.solve import open_scoreboard


@pytest.mark.parametrize("seed", range(60))
def test_the_smoothest_lines_and_their_cuts(seed):
    instance, model = brute.random_product(seed, 6, either_or=False), Model("deterministic")
    problem, best = pose(instance, model), min(brute.all_scores(instance, model))
    if not cut_search.applies(problem, 2**24):
        pytest.skip("the capacity of this case is rounded")
    prefixes = {frozenset(order[:k]) for order in brute.sequences(instance) for k in range(7)}
    assert cut_search.count_cuts(problem.precedence) == len(prefixes)

    search, least = (
        cut_search.CutSearch(problem, best[0]),
        round((best[1] * problem.time_scale) ** 2),
    )
    finish(search.list_cuts(least + seed), Clock())
    assert not least or finish(search.run(least - 1), Clock()) is None
    line = finish(search.run(least + seed), Clock())
    assert line.costs[:2] == pytest.approx(best[:2])

    scoreboard = open_scoreboard(problem, Goal(), Clock(), [line])
    list(search_labels(scoreboard, 2**24, cuts=search.cuts()))
    assert scoreboard.best.costs[:4] == pytest.approx(best)


@pytest.mark.parametrize("seed", range(4))
def test_a_whole_solve_agrees_with_the_load_search(seed, monkeypatch):
    product = dlbp.generate(34, order_strength=0.45, seed=seed)
    times = (100 * task.time.mode + number for number, task in enumerate(product.tasks))
    tasks = [replace(task, time=time) for task, time in zip(product.tasks, times, strict=True)]
    product = dlbp.Instance(tasks, 170 * product.cycle_time.mode)
    asked = {"engine": "dp", "workers": 1}
    monkeypatch.setattr(load_search, "_TRIAL", 0)
    by_cuts = dlbp.exact(product, **asked)
    monkeypatch.setattr(cut_search, "applies", lambda *_: False)
    by_loads = dlbp.exact(product, **asked)
    assert (by_cuts.status, by_cuts.best.objectives) == ("optimal", by_loads.best.objectives)


@pytest.mark.parametrize("seed", range(60))
def test_common_ancestors_come_before_in_every_order(seed):
    instance = brute.random_product(seed, 6, either_or=True)
    always = [2**6 - 1] * 6
    for order in brute.sequences(instance):
        before = 0
        for task in (instance.numbers[one.id] for one in order):
            always[task], before = always[task] & before, before | 1 << task
    assert instance.precedence.with_common_ancestors().ancestors == always


@pytest.mark.parametrize("seed", range(40))
def test_the_fewest_stations_by_cuts(seed):
    instance, model = brute.random_product(seed, 9, either_or=False), brute.MODELS[seed % 4]
    problem = pose(instance, model)
    alone = problem.line_from_stations(np.argsort(problem.precedence.natural_order))
    scoreboard = Scoreboard(problem, Goal(priority=("stations",)), Clock(), alone)
    post_least_stations(
        scoreboard, 1 + max(0, int(problem.sizes.sum()) - 1) // problem.capacity, "sum"
    )
    list(fewest_stations_by_cuts(scoreboard, 2**24))
    fewest = brute.fewest_stations(instance, model)
    assert scoreboard.best.costs.stations == scoreboard.least_stations == fewest
