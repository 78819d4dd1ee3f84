import json
import warnings

import brute
import pytest
from conftest import SAMPLES

import dlbp
from dlbp import Instance, Task
from dlbp.models.bounds.simple import post_simple_bounds
from dlbp.models.cpsat import objective as cpsat_objective
from dlbp.models.cpsat.formulation import Run
from dlbp.models.cpsat.search import search_cpsat
from dlbp.models.dp.labels.search import search_labels
from dlbp.product.model import Model
from dlbp.results.goal import Goal

OPTIMA = json.loads((SAMPLES / "optima.json").read_text())
PHONE_CASES = [
    (name, model, goal)
    for name in ("phone25", "phone25-crisp")
    for model, goals in OPTIMA[name].items()
    for goal in goals
]


def assert_solves(scoreboard, scores):
    goal = scoreboard.goal
    assert scoreboard.solved
    if goal.kind == "pareto":
        assert sorted(brute.key(goal, line.costs) for line in scoreboard.front) == brute.front(
            goal, scores
        )
    else:
        assert brute.key(goal, scoreboard.best.costs) == pytest.approx(brute.optimum(goal, scores))


@pytest.mark.parametrize("seed", range(1000, 1200))
def test_the_dynamic_program_agrees_with_brute_force(seed):
    instance, model = brute.random_product(seed), brute.MODELS[seed % 4]
    scoreboard = brute.poor_scoreboard(instance, model, brute.random_goal(seed))
    for _ in search_labels(scoreboard, 2**26):
        pass
    assert_solves(scoreboard, brute.all_scores(instance, model))


@pytest.mark.parametrize("seed", range(2000, 2100))
def test_cpsat_agrees_with_brute_force(seed, monkeypatch):
    if seed % 3 == 0:
        # Roots rounded to whole numbers confuse many lines, and the answer must still be exact.
        monkeypatch.setattr(cpsat_objective, "_ROOT_STEPS", 1)
    if seed % 5 == 0:
        monkeypatch.setattr("dlbp.models.cpsat.constraints._MOST_TASKS_PAIRWISE", 0)
    instance, model = brute.random_product(seed, tasks=3 + seed % 7 % 4), brute.MODELS[seed % 4]
    scoreboard = brute.poor_scoreboard(instance, model, brute.random_goal(seed))
    search_cpsat(scoreboard, Run(scoreboard.clock, 1, 0))
    assert_solves(scoreboard, brute.all_scores(instance, model))


@pytest.mark.parametrize("seed", range(12))
def test_the_engines_agree_beyond_brute_force(seed):
    instance, goal = (
        brute.random_product(seed, tasks=11),
        Goal() if seed % 2 else Goal.of("weighted"),
    )
    scoreboards = [
        brute.poor_scoreboard(instance, brute.MODELS[seed // 2 % 4], goal) for _ in range(2)
    ]
    post_simple_bounds(scoreboards[0])
    search_cpsat(scoreboards[0], Run(scoreboards[0].clock, 1, 0))
    for _ in search_labels(scoreboards[1], 2**28):
        pass
    assert scoreboards[0].solved and scoreboards[1].solved
    assert goal.compare(*(scoreboard.best.costs for scoreboard in scoreboards)) == 0


@pytest.mark.parametrize("engine", ["dp", "cpsat"])
@pytest.mark.parametrize(("name", "model", "goal"), PHONE_CASES)
def test_known_optima(name, model, goal, engine):
    if (goal, engine) == ("front", "cpsat"):
        pytest.skip("CP-SAT's fronts are for small cases")
    objective = "pareto" if goal == "front" else goal
    result = dlbp.exact(name, model=Model.of(*model.split()), objective=objective, engine=engine)
    assert result.status == "optimal"
    lines, expected = [result.best], [OPTIMA[name][model][goal]]
    if goal == "front":
        lines, expected = result.front, expected[0]
    assert [[round(value, 6) for value in line.objectives] for line in lines] == expected
    assert {result.proofs[name].engine for name in result.goal.criteria} <= {engine, "bounds"}


def test_laptop_is_proved():
    result = dlbp.exact("laptop47", time_limit=300)
    assert result.status == "optimal"
    assert result.best.objectives == pytest.approx(OPTIMA["laptop47"]["fuzzy"]["lexicographic"])
    assert tuple(result.best.squared_idle) == (0, 3790, 15922)


@pytest.mark.parametrize("engine", ["dp", "cpsat"])
@pytest.mark.parametrize(("partner", "squares"), [("b", (0, 20, 72)), ("c", (0, 18, 80))])
def test_different_sums_of_squares_tie_and_the_next_objective_decides(engine, partner, squares):
    # 2 sqrt(20) + sqrt(72) and 2 sqrt(18) + sqrt(80) are both 4 sqrt(5) + 6 sqrt(2).
    times = {"a": (3, 4, 6), "b": (3, 3, 4), "c": (1, 4, 4), "d": (5, 5, 7)}
    tasks = [Task(id, time, hazardous=id in ("a", partner)) for id, time in times.items()]
    result = dlbp.exact(Instance(tasks, (7, 11, 12)), engine=engine)
    assert (result.status, result.best.objectives.hazard) == ("optimal", 3)
    assert tuple(result.best.squared_idle) == squares


@pytest.mark.parametrize(
    "limits",
    [
        {"time_limit": 0},
        {"time_limit": 0.05, "engine": "cpsat"},
        {"time_limit": 1, "engine": "cpsat"},
        {"time_limit": 0.1, "workers": 1},
        {"time_limit": 0.1, "workers": 3},
        {"memory_limit": "1MB", "engine": "dp"},
        {"memory_limit": "1KB", "engine": "dp"},
    ],
)
def test_at_a_limit_the_line_and_the_bounds_are_valid(limits):
    result = dlbp.exact("laptop47", **limits)
    assert result.status == "feasible"
    assert result.stopped_by == ("memory limit" if "memory_limit" in limits else "time limit")
    assert dlbp.validate("laptop47", result)
    for bound, best in zip(
        result.bounds.values(), OPTIMA["laptop47"]["fuzzy"]["lexicographic"], strict=True
    ):
        assert 0.8 * best <= bound <= best + 1e-6


@pytest.mark.parametrize("engine", ["auto", "cpsat"])
def test_a_chain_of_the_most_tasks_allowed(engine):
    tasks = [Task(k, 1 + k % 7, predecessors=[k - 1] * (k > 0)) for k in range(20_000)]
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        result = dlbp.exact(Instance(tasks, 20), priority="stations", engine=engine, time_limit=5)
    assert result.status == "optimal"


def test_ctrl_c_returns_the_best_line_so_far():
    def interrupt(progress):
        assert progress.bound <= getattr(progress.best, progress.criterion)
        raise KeyboardInterrupt

    result = dlbp.exact("laptop47", progress=interrupt)
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
    assert dlbp.validate("laptop47", result)
