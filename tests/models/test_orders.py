"""What the bounds on hazard and demand make of groups and rules, against brute force."""

import random

import brute
import numpy as np
import pytest
from brute_extras import all_lines, random_case

from dlbp import Instance, Task
from dlbp.models.bounds.positions.prefixes import order_by_prefixes
from dlbp.models.bounds.stations.arcs import with_station_arcs
from dlbp.product.model import Model
from dlbp.search.clock import Clock
from dlbp.search.posing import pose
from dlbp.search.slices import finish


@pytest.mark.parametrize("seed", range(60))
def test_no_order_costs_less_than_its_prefixes_allow(seed):
    instance, rng = brute.random_product(seed, 6, either_or=True), random.Random(seed)
    weights = np.array([1, *(rng.choice([0, 0, 5, 9, 0.37, 10**9]) for _ in range(5))])
    found = finish(order_by_prefixes(instance.precedence, weights, Clock()), Clock())
    orders = ([instance.numbers[task.id] for task in own] for own in brute.sequences(instance))
    least = min(weights[order] @ np.arange(1, 7) for order in orders)
    assert 0.4 * least <= found.bound <= least


def test_a_task_waits_for_one_of_its_group():
    tasks = [Task("a", 1), Task("b", 1), Task("c", 1, predecessors=[("a", "b")])]
    search = order_by_prefixes(Instance(tasks, 3).precedence, np.array([0, 0, 6]), Clock())
    assert finish(search, Clock()).bound == pytest.approx(6 + 3)


@pytest.mark.parametrize("seed", range(120))
def test_every_line_keeps_the_arcs_between_stations(seed):
    other = ["rules", "partial", "parallel", "mix", "u", "current"][seed % 6]
    instance, model, _ = random_case(seed, ["rules", other])
    problem, ids = pose(instance, model), list(instance.numbers)
    most = model.parallel * model.capacity(instance.cycle_time).size + 1e-9
    lines = [where for needs, _, where in all_lines(instance, model) if max(needs) <= most]
    for task, before in enumerate(with_station_arcs(problem).before):
        for earlier in before:
            if not problem.precedence.ancestors[task] >> earlier & 1:
                assert all(where[ids[earlier]] < where[ids[task]] for where in lines)


@pytest.mark.parametrize(
    ("time", "rule", "is_earlier"),
    [(4, {}, False), (5, {}, True), (4, {"apart_from": "c"}, True)],
)
def test_what_precedes_one_of_a_group_precedes_all_unless_it_can_join_them(time, rule, is_earlier):
    tasks = [
        Task("a", time, **rule),
        Task("b", 3, predecessors=["a"]),
        Task("c", 3, together_with="b"),
    ]
    assert (0 in with_station_arcs(pose(Instance(tasks, 10), Model())).before[2]) == is_earlier
