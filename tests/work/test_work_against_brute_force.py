"""Operators, changeovers and ways, with each other and with all other extensions."""

import numpy as np
import pytest
from brute_extras import (
    all_costs,
    all_lines,
    answer,
    found,
    random_case,
    random_work_case,
    shortest_capacity,
)

import dlbp
from dlbp.models.bounds.contradictions import contradiction
from dlbp.models.bounds.simple import simple_bounds
from dlbp.models.bounds.stations.loads import measure_of_loads
from dlbp.models.dp import scope
from dlbp.models.dp.stations.search import search_stations
from dlbp.results.goal import Goal
from dlbp.search.clock import Clock
from dlbp.search.posing import pose
from dlbp.search.slices import finish
from dlbp.solving.runtime.threads import drive
from dlbp.solving.solve import open_scoreboard

SOLVERS = [
    (dlbp.exact, {"engine": "dp"}),
    (dlbp.exact, {"engine": "cpsat"}),
    (dlbp.hdabc, {"iterations": 2}),
]
NO_LINE = r"no line exists|fits no station|no operator|no way to take"


@pytest.mark.parametrize("seed", range(150))
def test_each_solver(seed):
    (instance, model, asked), (solve, options) = random_work_case(seed), SOLVERS[seed % 3]
    if not (every := all_costs(instance, model)):
        with pytest.raises(dlbp.InfeasibleError, match=NO_LINE):
            solve(instance, model=model, workers=1, **asked, **options)
        return
    result = solve(instance, model=model, workers=1, **asked, **options)
    assert result.status == "optimal" or solve is dlbp.hdabc
    assert np.array(found(result)) == pytest.approx(np.array(answer(result.goal, every)), abs=1e-6)
    problem = pose(instance, model)
    assert contradiction(problem) is None
    assert np.all(np.array(simple_bounds(problem)) <= np.add(list(every), 1e-9))


@pytest.mark.parametrize("seed", range(200, 320))
def test_the_station_search_alone_claims_nothing_false(seed):
    instance, model, _ = random_work_case(seed)
    try:
        problem = pose(instance, model)
    except dlbp.InfeasibleError:
        assert not all_costs(instance, model)
        return
    if problem.suits(scope.GENERAL_STATIONS):
        goal = Goal.of(priority="stations", further=problem.objectives)
        scoreboard = open_scoreboard(problem, goal, Clock(60), greedy=lambda *_: [])
        search = search_stations(scoreboard, 2**22, np.random.default_rng(seed))
        drive(search, scoreboard, scoreboard.clock, 10**6)
        counts = [costs[0] for costs in all_costs(instance, model)]
        assert not (scoreboard.impossible and counts)
        assert (
            not counts or scoreboard.least_stations <= min(counts) <= scoreboard.best.costs.stations
        )


@pytest.mark.parametrize("seed", range(400, 440))
def test_the_shortest_cycle(seed):
    instance, model, _ = random_work_case(seed)
    stations = 1 + seed % 3
    shortest = shortest_capacity(instance, model, stations)
    if not shortest:
        with pytest.raises(dlbp.InputError):
            dlbp.exact(instance, model=model, stations=stations, priority="stations", workers=1)
        return
    result = dlbp.exact(instance, model=model, stations=stations, priority="stations", workers=1)
    decimals = result.statistics.get("cycle_decimals", 6)
    assert result.cycle_search.proved
    assert result.cycle_search.capacity == pytest.approx(shortest, abs=10**-decimals)


@pytest.mark.parametrize("seed", range(40))
def test_no_station_holds_more_than_the_measure_of_loads(seed):
    instance, model, _ = random_case(seed, ["changeovers"])
    problem = pose(instance, model)
    measure = problem.changeovers and finish(measure_of_loads(problem), Clock())
    capacity = model.capacity(instance.cycle_time).size + 1e-9
    for needs, _, station_of in all_lines(instance, model) if measure else ():
        stations = [station_of[id] for id in instance.numbers]
        assert (
            max(needs) > capacity or np.bincount(stations, measure.weights).max() <= measure.limit
        )
