import random

import brute
import pytest

import dlbp
from dlbp.results.objectives import OBJECTIVES

SOLVERS = [(dlbp.exact, {"engine": "dp"}), (dlbp.exact, {"engine": "cpsat"}), (dlbp.hdabc, {})]


@pytest.mark.parametrize("seed", range(90))
def test_tolerances_agree_with_brute_force(seed):
    rng, model = random.Random(seed), brute.MODELS[seed % 4]
    instance = brute.random_product(seed, tasks=5 + seed % 2)
    priority = rng.sample(OBJECTIVES, rng.randint(2, 4))
    amounts = [(1, False), (10, True), (30, True), (2.5, False), (0, True)]
    tolerances = {name: rng.choice(amounts) for name in rng.sample(priority, 1 + seed % 2)}
    within = {name: f"{amount}{'%' * relative}" for name, (amount, relative) in tolerances.items()}
    solve, options = SOLVERS[seed % 3]
    result = solve(instance, model=model, priority=priority, within=within, **options)
    best = brute.within(priority, tolerances, brute.all_scores(instance, model))
    assert result.status == "optimal"
    assert brute.key(result.goal, result.best.objectives) == pytest.approx(
        brute.key(result.goal, best)
    )


def test_a_result_with_tolerances_opens_and_says_what_was_allowed(run):
    ran = run("exact phone25 --within stations=1,smoothness=40% --output r.json")
    result = dlbp.load_result("r.json")
    assert "The limit on stations is 13: within 1 of 12, the best possible." in ran.out
    assert (result.version, result.best.objectives[::2]) == (2, (13, 71))
    assert result.allowances["smoothness"].best == pytest.approx(14.048094)


def test_an_unproved_minimum_is_said_to_be_so(run):
    assert (
        "the best found, which is not proved"
        in run("exact laptop47 --within smoothness=1% --time-limit 0").out
    )


def test_gaps_and_campaigns_judge_by_the_limit(run):
    assert "2 hit the optimum" in run("gap phone25 --runs 2 --within smoothness=40%").out
    ran = run("bench phone25 --runs 2 --iterations 2 --within smoothness=40% --out o --json")
    assert ran.json["summary"][0]["hit_rate"] == 1
    assert "goal was" in run("bench phone25 --runs 2 --iterations 2 --out o").err


@pytest.mark.parametrize(
    "options",
    [
        {"within": "smoothness"},
        {"within": "speed=1"},
        {"within": "hazard=-1"},
        {"within": "hazard=1", "priority": "stations"},
        {"within": "hazard=1", "objective": "pareto"},
    ],
)
def test_bad_tolerances(options):
    with pytest.raises(dlbp.InputError, match="within"):
        dlbp.exact("phone25", **options)
