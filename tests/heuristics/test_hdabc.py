import brute
import numpy as np
import pytest

import dlbp
from dlbp.heuristics.tuned.neighbourhoods import Neighbourhoods, energy
from dlbp.kernels.archive import deposit, members, new_archive
from dlbp.product.model import Model
from dlbp.results.goal import Goal
from dlbp.results.objectives import Costs
from dlbp.search.clock import Clock
from dlbp.search.slices import finish
from dlbp.validation.checker import Checker

VARIANTS = ["tuned", "paper", "dabc", "abc"]


def outcome(result):
    return result.best, result.front, result.evaluations, result.bounds, result.status


@pytest.mark.parametrize("warm", [False, True])
@pytest.mark.parametrize("variant", VARIANTS)
def test_a_seed_and_iterations_repeat_a_run(variant, warm):
    options = {
        "variant": variant,
        "iterations": 2 if variant == "tuned" else 150,
        "workers": 2,
        "warm_start": warm,
    }
    first, again, other = (dlbp.hdabc("laptop47", seed=seed, **options) for seed in (1, 1, 2))
    assert outcome(first) == outcome(again)
    assert outcome(first) != outcome(other)
    assert first.stopped_by == "iterations"


def test_a_front_repeats_too():
    runs = [dlbp.hdabc("laptop47", objective="pareto", iterations=2, workers=2) for _ in range(2)]
    assert outcome(runs[0]) == outcome(runs[1])


@pytest.mark.parametrize("seed", range(40))
def test_colonies_stay_valid_and_the_tuned_one_is_optimal_on_small_products(seed):
    instance, model, goal = (
        brute.random_product(seed),
        brute.MODELS[seed % 4],
        brute.random_goal(seed),
    )
    best = brute.optimum(goal, brute.all_scores(instance, model))
    asked = {"weights": goal.weights} if goal.kind == "weighted" else {"priority": goal.priority}
    for variant in VARIANTS:
        result = dlbp.hdabc(
            instance,
            model=model,
            objective=goal.kind,
            variant=variant,
            iterations=120,
            workers=1,
            **asked,
        )
        reached = brute.key(goal, result.best.objectives)
        assert reached == pytest.approx(best) or (
            variant != "tuned" and reached > best and result.status == "feasible"
        )


@pytest.mark.parametrize("seed", range(40))
def test_annealing_and_windows_keep_every_constraint(seed):
    instance, model = brute.random_product(seed, tasks=10 + seed), brute.MODELS[seed % 4]
    scoreboard = brute.poor_scoreboard(instance, model, Goal.of("pareto"))
    archive, line = new_archive(scoreboard.problem, scoreboard.goal), scoreboard.best
    moves = Neighbourhoods(scoreboard, archive, np.random.default_rng(seed))
    lines = []
    for goal, focus in ((Goal.of("weighted"), 0), (Goal(), 0), (Goal(), 1), (Goal(), 2)):
        line = finish(
            moves.anneal(
                line, energy(goal, focus, line), 2.0, (0, len(instance)), 5000, forget=True
            ),
            Clock(),
        )
        better = finish(moves.resolve(line, goal, moves.stretch(8), 50), Clock())
        assert all(goal.compare(one.costs, line.costs) < 0 for one in better)
        lines += [line, *better]
    checker = Checker(instance, model)
    for line in (*lines, *members(scoreboard.problem, archive)):
        checker.certify(line.placement(list(instance.numbers)), line.costs.shown(goal.objectives))


def test_a_full_archive_thins_out_and_stays_non_dominated():
    scoreboard = brute.poor_scoreboard(dlbp.generate(2000), Model(), Goal.of("pareto"))
    archive = new_archive(scoreboard.problem, scoreboard.goal)
    for step in range(500):
        values = Costs(scoreboard.best.costs.stations, 1.0, step, 500 - step)
        deposit(archive, scoreboard.best._replace(costs=values))
    points = archive.points[: archive.state["count"]]
    assert 10 < len(points) < len(archive.points)
    assert len(set(points[:, 2])) == len(points)
    assert np.ptp(points[:, 2]) > 450


def test_random_keys_can_express_the_papers_phone_line(phone_optimum):
    result = dlbp.hdabc("phone25", variant="abc", iterations=30_000, workers=1)
    assert result.best.objectives[:2] == phone_optimum.best.objectives[:2]


def test_the_published_colony_finds_the_papers_phone_line(phone_optimum):
    result = dlbp.hdabc("phone25", variant="paper", iterations=5000, workers=1)
    assert result.best.objectives == phone_optimum.best.objectives
    assert result.status == "feasible"
    assert np.array(result.statistics["improvements"])[:, 1:].any()


def test_dabc_has_no_vns():
    counts = np.array(
        dlbp.hdabc("phone25", variant="dabc", iterations=500).statistics["improvements"]
    )
    assert counts[:, 0].all() and not counts[:, 1:].any()


def test_the_tuned_colony_reaches_the_laptop_optimum():
    result = dlbp.hdabc("laptop47", iterations=15, workers=2)
    assert result.best.objectives == pytest.approx((10, 62.32709, 272, 2614))


def test_the_tuned_front_covers_the_papers_laptop_points():
    front = [
        line.objectives for line in dlbp.hdabc("laptop47", objective="pareto", iterations=10).front
    ]
    for point in [(10, 62.376, 336, 2840), (10, 62.74, 322, 2678), (11, 103.09, 288, 2471)]:
        assert (np.array(front) <= point).all(axis=1).any()


@pytest.mark.parametrize("tasks", [8, 40, 80])
def test_it_stops_at_proved_bounds(tasks):
    result = dlbp.hdabc(f"apriori-{tasks}", time_limit=300)
    assert (result.best.objectives, result.stopped_by) == ((tasks // 4, 0, 1, 2), "proof")


def test_a_warm_start_beats_the_paper_and_reports_its_bound():
    result = dlbp.hdabc("laptop47", variant="paper", warm_start=True, iterations=1)
    assert result.best.objectives < (10, 62.376, 336, 2840)
    assert result.bounds["stations"] == 10
    assert 62.3 < result.bounds["smoothness"] <= 62.32709


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_outcome_is_never_worse_than_the_start(variant):
    # This line closes stations early, which the published decoder cannot even express.
    start = dlbp.exact("phone25", objective="weighted")
    result = dlbp.hdabc("phone25", objective="weighted", variant=variant, start=start, iterations=1)
    assert result.value("weighted") == pytest.approx(start.value("weighted"))


def test_a_start_from_another_model_is_cut_anew():
    start = dlbp.exact("phone25", model="deterministic")
    with pytest.warns(dlbp.Notice, match="cut into stations anew"):
        result = dlbp.hdabc("phone25", variant="abc", start=start, iterations=1)
    assert dlbp.validate("phone25", result)


def test_a_start_for_another_product_is_refused(phone_optimum):
    with pytest.raises(dlbp.InputError, match="task 26 is in no station"):
        dlbp.hdabc("laptop47", start=phone_optimum)
