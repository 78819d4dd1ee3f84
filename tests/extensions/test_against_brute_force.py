"""Random combinations of the extensions, for each engine and bound on its own."""

import json
import random
import shutil
from dataclasses import replace
from itertools import islice

import brute
import numpy as np
import pytest
from brute_extras import all_costs, answer, found, random_case, shortest_capacity
from conftest import SAMPLES

import dlbp
from dlbp.heuristics.construction.from_orders import bounds_and_lines_from_orders
from dlbp.heuristics.tuned.colony import TunedColony
from dlbp.heuristics.tuned.penalty_neighbourhoods import repairs
from dlbp.heuristics.tuned.vns import Features
from dlbp.models.bounds.contradictions import contradiction
from dlbp.models.bounds.simple import simple_bounds
from dlbp.models.cpsat.formulation import Run
from dlbp.models.cpsat.selection import bound_profit
from dlbp.models.dp.smoothing.search import SmoothingSearch
from dlbp.models.dp.stations.search import search_stations
from dlbp.models.selection_search import search_selections
from dlbp.results.goal import Goal
from dlbp.results.objectives import OBJECTIVES, costs, further_objectives
from dlbp.search.clock import Clock
from dlbp.search.posing import pose
from dlbp.solving.portfolio import dynamic_program
from dlbp.solving.runtime.threads import drive
from dlbp.solving.searches import Situation, relaxations
from dlbp.solving.solve import open_scoreboard
from dlbp.validation.checker import Checker

CASES = {
    f"{folder}/{file}": case
    for folder in ("extensions", "plant", "work")
    for file, case in json.loads((SAMPLES / folder / "optima.json").read_text()).items()
}
SOLVERS = {
    "dp": (dlbp.exact, {"engine": "dp"}),
    "cpsat": (dlbp.exact, {"engine": "cpsat"}),
    "hdabc": (dlbp.hdabc, {"iterations": 2}),
}


def flat(points):
    return pytest.approx([value for point in points for value in point], abs=1e-6)


@pytest.mark.parametrize("file", CASES)
@pytest.mark.parametrize("command", ["exact", "hdabc --iterations 3"])
def test_the_sample_optima(run, command, file):
    ran = run(f"{command} {CASES[file]['options']} --json", shutil.copy(SAMPLES / file, "."))
    if CASES[file]["optimum"] is None:
        assert (ran.code, "no line exists" in ran.err) == (1, True)
    else:
        assert ran.json["status"] == "optimal" or command != "exact"
        reached = ran.json["best"]["objectives"]
        if "profit" in reached:
            reached.pop("operator_cost", None)
        assert reached == pytest.approx(CASES[file]["optimum"], abs=1e-5)


@pytest.mark.parametrize("seed", range(180))
def test_each_solver(seed):
    (instance, model, asked), (solve, options) = random_case(seed), [*SOLVERS.values()][seed % 3]
    every = all_costs(instance, model)
    if not every:
        with pytest.raises(dlbp.InfeasibleError, match=r"no line exists|fits no station"):
            solve(instance, model=model, workers=1, **asked, **options)
        return
    result = solve(instance, model=model, workers=1, **asked, **options)
    assert result.status == "optimal" or solve is dlbp.hdabc
    assert [value for point in found(result) for value in point] == flat(answer(result.goal, every))


@pytest.mark.parametrize("seed", range(200, 300))
def test_bounds_and_contradictions_are_valid(seed):
    instance, model, _ = random_case(seed)
    if every := all_costs(instance, model):
        assert contradiction(problem := pose(instance, model)) is None
        assert np.all(np.array(costs(simple_bounds(problem))) <= np.add(list(every), 1e-9))


def scoreboard_with_a_line(seed, wanted=None, asked=None):
    """The next case that has a line, with the simple bounds and a line that a repair found."""
    for number in range(100 * seed, 100 * seed + 100):
        instance, model, own = random_case(number, wanted)
        if (every := all_costs(instance, model)) and (problem := pose(instance, model)).extras:
            goal = Goal.of(**own if asked is None else asked, further=problem.objectives)
            scoreboard = open_scoreboard(problem, goal, Clock(60), greedy=lambda *_: [])
            drive(
                repairs(scoreboard, np.random.default_rng(seed)).first_line(),
                scoreboard,
                scoreboard.clock,
                10**7,
            )
            assert scoreboard.has_line
            return instance, model, scoreboard, every
    raise AssertionError("no case has a line")


def assert_bounds_hold(scoreboard, every):
    best = min(every, key=lambda one: np.round(scoreboard.goal.key(one), 7).tolist())
    for name, bound in scoreboard.bounds.items():
        rivals = [best] if bound.assumes_earlier else every
        assert bound.value <= min(scoreboard.goal.cost(name, one) for one in rivals) + 1e-7


@pytest.mark.parametrize("seed", range(40))
def test_the_bees_alone_find_the_optimum(seed):
    instance, model, scoreboard, every = scoreboard_with_a_line(seed)
    features = Features(smoothing_windows=False)
    colony = TunedColony(scoreboard, np.random.default_rng(seed), features=features)
    drive(colony.steps(12), scoreboard, scoreboard.clock)
    colony.close()
    Checker(instance, model).certify(
        scoreboard.best.placement(list(instance.numbers)),
        scoreboard.best.costs.shown(scoreboard.problem.objectives),
    )
    lines = scoreboard.front if scoreboard.goal.kind == "pareto" else [scoreboard.best]
    reached = answer(scoreboard.goal, [line.costs for line in lines])
    assert [value for point in reached for value in point] == flat(answer(scoreboard.goal, every))


@pytest.mark.parametrize("seed", range(40))
def test_relaxations_report_valid_bounds(seed):
    _, _, scoreboard, every = scoreboard_with_a_line(
        seed, [["rules"], ["mix"], ["slowed"], None][seed % 4]
    )
    drive(
        relaxations(Situation(scoreboard, np.random.default_rng(0), 2**26), dynamic_program),
        scoreboard,
        scoreboard.clock,
    )
    assert scoreboard.problem.admits(scoreboard.best)
    assert_bounds_hold(scoreboard, every)


@pytest.mark.parametrize("seed", range(40))
def test_the_load_search_under_rules_and_types(seed):
    _, _, scoreboard, every = scoreboard_with_a_line(
        seed, [["rules"], ["mix"], ["rules", "mix"]][seed % 3], {}
    )
    drive(
        islice(
            SmoothingSearch(scoreboard, 2**26, np.random.default_rng(seed)).steps(proof_share=1),
            300,
        ),
        scoreboard,
        scoreboard.clock,
    )
    assert scoreboard.problem.admits(scoreboard.best)
    assert_bounds_hold(scoreboard, every)


@pytest.mark.parametrize("seed", range(40))
def test_the_fewest_stations_of_a_u_line(seed):
    instance = brute.random_product(seed, tasks=5, either_or=False)
    model = replace(brute.MODELS[seed % 4], layout="u")
    problem = pose(instance, model)
    alone = problem.line_from_stations(np.argsort(problem.precedence.natural_order))
    scoreboard = open_scoreboard(
        problem, Goal(priority=("stations",)), Clock(60), [alone], greedy=lambda *_: []
    )
    drive(
        search_stations(scoreboard, 2**26, np.random.default_rng(0)),
        scoreboard,
        scoreboard.clock,
    )
    assert scoreboard.solved
    assert scoreboard.best.costs.stations == min(one[0] for one in all_costs(instance, model))


@pytest.mark.parametrize("seed", range(300, 345))
def test_the_shortest_cycle(seed):
    (instance, model, _), (solve, options) = random_case(seed), [*SOLVERS.values()][seed % 3]
    stations = 2 + seed % 2 * (model.parallel - 1)
    options = options | {"model": model, "stations": stations, "workers": 1}
    if (least := shortest_capacity(instance, model, stations)) is None:
        with pytest.raises(dlbp.InfeasibleError, match=r"no line exists|fits no station"):
            solve(instance, **options)
    elif least:
        result = solve(instance, **options)
        assert result.cycle_search.capacity == pytest.approx(least, abs=1.1e-4)
        assert result.best.objectives.stations <= stations


@pytest.mark.parametrize("seed", range(400, 430))
def test_tolerances(seed):
    (instance, model, _), (solve, options) = random_case(seed), [*SOLVERS.values()][seed % 3]
    names = [*OBJECTIVES, *further_objectives(instance, model)]
    priority = random.Random(seed).sample(names, 3)
    if every := all_costs(instance, model):
        result = solve(instance, model=model, priority=priority, within={priority[0]: 2}, **options)
        best = brute.within(priority, {priority[0]: (2, False)}, every)
        assert result.goal.key(result.best.objectives) == pytest.approx(result.goal.key(best))


@pytest.mark.parametrize("seed", range(500, 540))
def test_a_users_constraints(seed):
    instance, model, asked = random_case(seed)

    def not_in_the_first(line):
        line.model.add(line.at("0", 1) == 0)
        line.model.add(line.done("1") == 1)

    every = all_costs(
        instance, model, lambda station_of: station_of.get("0") != 0 and "1" in station_of
    )
    if not every:
        with pytest.raises(dlbp.InfeasibleError, match=r"no line exists|fits no station"):
            dlbp.exact(instance, model=model, constraints=not_in_the_first, workers=1)
        return
    asked |= {"engine": "auto" if seed % 4 else "cpsat", "workers": 1}
    result = dlbp.exact(instance, model=model, constraints=not_in_the_first, **asked)
    assert result.status == "optimal"
    assert [value for point in found(result) for value in point] == flat(answer(result.goal, every))


@pytest.mark.parametrize("seed", range(25))
def test_the_bound_on_profit_from_whole_tasks(seed):
    _, _, scoreboard, every = scoreboard_with_a_line(seed, ["partial", *["mix"] * (seed % 2)], {})
    bound_profit(scoreboard, Run(scoreboard.clock, 1, 0))
    assert_bounds_hold(scoreboard, every)


@pytest.mark.parametrize("seed", range(70))
def test_the_general_station_search_alone(seed):
    wanted = [["chance"], ["parallel"], ["limits"], ["current"], ["rules"], ["mix", "chance"]]
    wanted = [*wanted, ["current", "parallel", "u"]][seed % 7]
    priority = {"priority": ["stations", *["moves"] * ("current" in wanted)]}
    _, _, scoreboard, every = scoreboard_with_a_line(seed, wanted, priority)
    search = search_stations(scoreboard, 2**24, np.random.default_rng(seed), (0, 1))
    drive(islice(search, 5000), scoreboard, scoreboard.clock)
    assert_bounds_hold(scoreboard, every)
    problem = scoreboard.problem
    if not (problem.extras.allowed or (problem.extras.u_line and problem.precedence.has_choices)):
        assert scoreboard.solved
        assert answer(scoreboard.goal, [scoreboard.best.costs]) == answer(scoreboard.goal, every)


@pytest.mark.parametrize("seed", [220, 370])
def test_moves_are_sought_anew_once_a_station_is_saved(seed):
    test_the_general_station_search_alone(seed)


@pytest.mark.parametrize("seed", range(30))
def test_profit_by_choosing_and_placing_in_turns(seed):
    _, _, scoreboard, every = scoreboard_with_a_line(seed, ["partial"], {"priority": "profit"})
    search_selections(scoreboard, Run(scoreboard.clock, 1, 0), 2**24)
    assert scoreboard.solved
    assert scoreboard.best.costs.loss == pytest.approx(min(one[4] for one in every))


@pytest.mark.parametrize("seed", range(60))
def test_bounds_from_orders(seed):
    wanted = [["partial"], ["rules"], ["rules", "partial"], ["current", "parallel"]][seed % 4]
    asked = [{"objective": "weighted"}, {"priority": "demand,hazard"}][seed % 3 == 0]
    _, _, scoreboard, every = scoreboard_with_a_line(seed, wanted, asked)
    drive(bounds_and_lines_from_orders(scoreboard), scoreboard, scoreboard.clock)
    assert scoreboard.problem.admits(scoreboard.best)
    assert_bounds_hold(scoreboard, every)
