"""Every bound and dominance rule against brute force."""

import random
from itertools import combinations

import brute
import numpy as np
import pytest

import dlbp
from dlbp import Instance, Task
from dlbp.models.bounds.positions import pairs as position_pairs
from dlbp.models.bounds.positions.pairs import order_by_pairs
from dlbp.models.bounds.simple import post_simple_bounds, simple_bounds
from dlbp.models.bounds.smoothness.joint_prices import find_joint_prices
from dlbp.models.bounds.smoothness.prices import find_prices
from dlbp.models.bounds.stations.least import least_stations
from dlbp.models.bounds.stations.packing import linear_measure, measures
from dlbp.models.dp.labels.plain_pass import PlainPass
from dlbp.models.dp.labels.search import incumbents_on, search_labels
from dlbp.models.dp.smoothing import beam_pass
from dlbp.models.dp.smoothing import search as smoothing_search
from dlbp.models.dp.smoothing.beam_pass import SmoothingPass
from dlbp.models.dp.stations.search import search_stations
from dlbp.models.preprocessing.twins import with_twin_arcs
from dlbp.product.instance import longest_time
from dlbp.product.model import Model
from dlbp.results.goal import Goal
from dlbp.search.clock import Clock
from dlbp.search.posing import pose
from dlbp.search.slices import finish
from dlbp.solving.solve import open_scoreboard


@pytest.mark.parametrize("seed", range(80))
def test_simple_bounds_and_narrow_passes_never_pass_the_optimum(seed):
    instance, model, goal = (
        brute.random_product(seed),
        brute.MODELS[seed % 4],
        brute.random_goal(seed),
    )
    scores = brute.all_scores(instance, model)
    scoreboard = brute.poor_scoreboard(instance, model, goal)
    assert (
        np.array(simple_bounds(scoreboard.problem)[:4]) <= np.min(list(scores), axis=0) + 1e-7
    ).all()
    if goal.kind == "pareto":
        return
    post_simple_bounds(scoreboard)
    for width in (1, 2):
        search = PlainPass(scoreboard.problem, goal).run(
            width, 1, lambda: incumbents_on(scoreboard)
        )
        lines, dropped = finish(search, Clock())
        for line in lines:
            scoreboard.offer(line)
        scoreboard.bound_in_order(dropped or goal.key(scoreboard.best.costs), "dp")
        for name, best in zip(goal.criteria, brute.optimum(goal, scores), strict=True):
            assert scoreboard.bounds[name].value <= best + 1e-7


@pytest.mark.parametrize("seed", range(30))
def test_no_station_weighs_more_than_a_measure_allows(seed):
    rng = random.Random(seed)
    capacity = rng.randint(2, 30)
    sizes = np.array([rng.randint(0, capacity) for _ in range(8)])
    loads = [list(load) for k in range(1, 9) for load in combinations(range(8), k)]
    loads = [load for load in loads if sizes[load].sum() <= capacity]
    for weights, limit in [
        *measures(sizes, capacity),
        linear_measure(sizes, capacity, Clock(), seed + 1),
    ]:
        assert max(weights[load].sum() for load in loads) <= limit


@pytest.mark.parametrize("seed", range(60))
def test_twin_arcs_keep_the_front(seed):
    instance, goal = (
        brute.random_product(seed, longest=2),
        Goal.of("pareto", brute.random_goal(seed).priority),
    )
    before = with_twin_arcs(pose(instance, Model()), goal).precedence.before
    tasks = [
        Task(
            t.id,
            t.time,
            "",
            t.demand,
            t.hazardous,
            [*t.predecessors, *(instance.tasks[o].id for o in firm)],
        )
        for t, firm in zip(instance.tasks, before, strict=True)
    ]
    fronts = [
        brute.front(goal, brute.all_scores(one, Model()))
        for one in (instance, Instance(tasks, instance.cycle_time))
    ]
    assert fronts[0] == fronts[1]


@pytest.mark.parametrize("worker", [0, 1], ids=["forward", "backward"])
@pytest.mark.parametrize("seed", range(100))
def test_the_station_search_proves_the_fewest_stations(seed, worker):
    instance = brute.random_product(seed, tasks=9 + seed % 4, longest=5 + seed % 20)
    model = brute.MODELS[seed % 4]
    scoreboard = brute.poor_scoreboard(instance, model, Goal.of(priority="stations"))
    for _ in search_stations(scoreboard, 2**26, np.random.default_rng(seed), (worker, 2)):
        pass
    fewest = brute.fewest_stations(instance, model)
    assert scoreboard.best.costs.stations == scoreboard.least_stations == fewest
    assert least_stations(scoreboard.problem) <= fewest


@pytest.mark.parametrize("seed", range(120))
def test_the_sequencing_bound_never_passes_the_best_order(seed, monkeypatch):
    monkeypatch.setattr(position_pairs, "_NOT_WORTH_SPLITTING", (1, 20)[seed % 2])
    monkeypatch.setattr(position_pairs, "_MOST_IMPLICATIONS", (-1, 10**6, 10**6)[seed % 3])
    instance, rng = brute.random_product(seed, tasks=7), random.Random(seed)
    weights = np.array([rng.choice([0, 0, 1, 5, 9, (2, 0.37)[seed % 4 == 0]]) for _ in range(7)])
    found = finish(order_by_pairs(instance.precedence, weights, Clock()), Clock())
    orders = ([instance.numbers[task.id] for task in own] for own in brute.sequences(instance))
    least = min(weights[order] @ np.arange(1, 8) for order in orders)
    assert 0.5 * least <= found.bound <= least + 1e-9


@pytest.mark.parametrize("seed", range(40))
def test_no_load_costs_less_than_its_prices(seed):
    problem = pose(brute.random_product(seed, tasks=8), brute.MODELS[seed % 3])
    prices = finish(find_prices(problem, least_stations(problem) + seed % 2), Clock())
    loads = [list(load) for k in range(1, 9) for load in combinations(range(8), k)]
    assert prices or not problem.sizes.all()
    for load in (one for one in loads if prices and problem.sizes[one].sum() <= problem.capacity):
        idle = max(0, problem.cycle[1] - problem.times[load, 1].sum())
        assert prices.tasks[load].sum() + prices.station <= idle**2


@pytest.mark.parametrize("seed", range(12))
def test_no_load_costs_less_than_its_joint_prices(seed):
    product = dlbp.generate(10, order_strength=0.2 + seed / 20, seed=seed)
    problem = pose(product.with_cycle_time(longest_time(product.tasks)), brute.MODELS[0])
    line = problem.fill(problem.precedence.natural_order)
    joint, arcs = finish(find_joint_prices(problem, line), Clock()), problem.precedence
    for load in (list(one) for k in range(1, 11) for one in combinations(range(10), k)):
        if problem.sizes[load].sum() <= problem.capacity:
            _, mode, high = np.maximum(0, problem.cycle - problem.times[load].sum(axis=0)[::-1])
            is_first, is_last = (
                {o for t in load for o in links[t]} <= set(load)
                for links in (arcs.before, arcs.after)
            )
            surcharge = max(is_first * joint.first_surcharge, is_last * joint.last_surcharge)
            price = joint.prices.tasks[load].sum() + joint.prices.station + surcharge
            assert price <= mode**2 + joint.weight * high**2


@pytest.mark.parametrize("seed", range(4))
def test_a_proof_with_joint_prices_agrees_with_one_without(seed, monkeypatch):
    product, found = dlbp.generate(30, order_strength=0.35, seed=seed), []
    without = dlbp.exact(product, engine="dp", workers=1)

    def noted(*arguments):
        found.append((yield from find_joint_prices(*arguments)))
        return found[-1]

    monkeypatch.setattr(smoothing_search, "find_joint_prices", noted)
    monkeypatch.setattr(beam_pass, "SLICE", 100)
    monkeypatch.setattr(smoothing_search, "_TRIAL", 0)
    monkeypatch.setattr(smoothing_search, "_SETS_WORTH_JOINT_PRICES", -1)
    scoreboard = open_scoreboard(pose(product, Model()), Goal(), Clock())
    list(search_stations(scoreboard, 2**24, np.random.default_rng(0)))
    search = smoothing_search.SmoothingSearch(scoreboard, 2**28, np.random.default_rng(seed))
    list(search.steps(proof_share=20))
    list(search_labels(scoreboard, 2**26, cuts=scoreboard.cuts))
    assert any(found) and scoreboard.solved
    assert scoreboard.best.costs[:4] == pytest.approx(without.best.objectives)


@pytest.mark.parametrize("backward", [False, True])
@pytest.mark.parametrize("seed", range(100))
def test_the_load_search_keeps_every_smoothest_line(seed, backward):
    instance = brute.random_product(seed, tasks=7, either_or=False if backward else None)
    model, goal = brute.MODELS[seed % 4], Goal()
    best = brute.optimum(goal, brute.all_scores(instance, model))
    scoreboard = brute.poor_scoreboard(instance, model, goal)
    problem = with_twin_arcs(scoreboard.problem, goal)
    prices, joint = finish(find_prices(problem, best[0]), Clock()), None
    if seed % 8 < 4:
        some = finish(
            SmoothingPass(problem, best[0], None, False).run(1000, lambda: np.inf), Clock()
        )
        joint = finish(find_joint_prices(scoreboard.problem, some), Clock())
    search = SmoothingPass(problem, best[0], prices, backward, joint=joint)
    ceiling = best[1] * (1, 1.1, 3)[seed % 3] + 1e-7
    narrow = finish(search.run(1, lambda: ceiling, large_task_bonus=0.1), Clock())
    assert min(search.bound, narrow.costs[1] if narrow else np.inf) <= best[1] + 1e-7
    line = finish(search.run(1000, lambda: ceiling), Clock())
    assert search.is_complete and line.costs[:2] == pytest.approx(best[:2])
    scoreboard.offer(line)
    for _ in search_labels(scoreboard, 2**26, cuts=search.cuts()):
        pass
    assert scoreboard.solved and scoreboard.best.costs[:4] == pytest.approx(best)


@pytest.mark.parametrize(
    "goal", [{"priority": "hazard"}, {"priority": "demand"}, {"weights": "1,1,1,1"}]
)
def test_a_large_product_is_certified_closely(goal):
    result = dlbp.hdabc(
        dlbp.generate(200, seed=4), warm_start=True, iterations=1, workers=1, **goal
    )
    name = result.goal.criteria[0]
    assert result.value(name) <= 1.02 * result.bounds[name]
