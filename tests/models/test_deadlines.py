"""The deadlines that lead the station search through tasks with station numbers."""

import random
from collections import defaultdict
from dataclasses import replace

import pytest

import dlbp
from dlbp.heuristics.construction.greedy import largest_first
from dlbp.models.preprocessing.deadlines import spread_deadlines
from dlbp.product.model import Model
from dlbp.product.station_numbers import ONWARD, StationNumbers
from dlbp.search.posing import pose


def with_rules_that_a_line_meets(seed):
    product, rng = (
        dlbp.generate(200, order_strength=0.2 + seed / 20, seed=seed),
        random.Random(seed),
    )
    stations = largest_first(pose(product, Model())).sides(200) // 2 + 1
    station_of, tasks = dict(zip(product.numbers, stations.tolist(), strict=True)), []
    for task in product.tasks:
        own, fields = station_of[task.id], {}
        mates = [id for id, station in station_of.items() if station == own and id != task.id]
        if mates and rng.random() < 0.1:
            fields["together_with"] = rng.choice(mates)
        if rng.random() < 0.25:
            fields["exclusive_zone"] = "ab"[own % 2]
        if rng.random() < 0.06:
            fields["allowed_stations"] = f"{max(1, own - 1)}-{own + 1}"
        tasks.append(replace(task, **fields))
    return pose(product.with_tasks(tasks), Model())


@pytest.mark.parametrize("seed", range(10))
def test_the_deadlines_are_a_line_of_the_tasks_that_are_due(seed):
    problem, held = with_rules_that_a_line_meets(seed), defaultdict(list)
    due, extras = spread_deadlines(problem), problem.extras
    for task, station in enumerate(due.tolist()):
        assert all(due[other] <= station for other in problem.precedence.before[task])
        held[station] += [task] * (station < ONWARD)
    assert all(due[task] in allowed for task, allowed in extras.allowed.items())
    assert all(due[task] == due[other] for task, other in extras.together)
    for tasks in held.values():
        assert problem.sizes[tasks].sum() <= problem.capacity
        assert not extras.clash(set(tasks))


@pytest.mark.parametrize(
    ("first", "second", "both"),
    [("1-4, 8-", "3-9", "3, 4, 8, 9"), ("", "2-", "2-"), ("2", "5", "2"), ("2-", "", "2-")],
)
def test_station_numbers_narrow_each_other(first, second, both):
    assert str(StationNumbers.of(first).narrowed(StationNumbers.of(second))) == both
