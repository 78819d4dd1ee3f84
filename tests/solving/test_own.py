"""A researcher's own algorithm and objective, and the textbook rules."""

import json
import time
from pathlib import Path

import numpy as np
import pytest
from brute import random_product
from brute_extras import all_lines, random_case

import dlbp
from dlbp import Evaluator, InputError, Task

MINE = """
def sample(problem, seed):
    problem.evaluate(problem.random(50, seed=seed))

def shaky(problem, seed):
    sample(problem, 1 // (seed - 1) + 1)
"""


def sample(problem, seed):
    problem.evaluate(problem.random(200, seed=seed))


@pytest.mark.parametrize("options", [{}, {"confidence": "90%", "cycle_time": 30}])
@pytest.mark.parametrize("name", ["phone25", "phone25-sd", "p10-or"])
def test_scores_are_the_validators(name, options):
    problem = Evaluator(name, **(options if name != "p10-or" else {}))
    sequences = problem.random(30, seed=1)
    values = problem.evaluate(sequences)
    kept = np.isfinite(values).all(axis=1)
    assert values[kept] == pytest.approx(
        np.array([problem.solution(one).objectives for one in sequences[kept]])
    )
    assert tuple(problem.best.objectives) == pytest.approx(min(map(tuple, values.round(9))))
    front = np.array([line.objectives for line in problem.front])
    assert all((front <= row + 1e-9).all(axis=1).any() for row in values)
    assert (problem.evaluations, len(problem.front_seconds)) == (30, len(front))


@pytest.mark.parametrize("seed", range(10))
def test_decoding_leaves_a_valid_sequence_as_it_is(seed):
    problem = Evaluator(random_product(seed, 7))
    sequences = problem.random(20, seed=seed)
    assert (problem.decode(sequences, permutations=True) == sequences).all()
    assert (problem.decode(np.argsort(sequences)) == sequences).all()


@pytest.mark.parametrize(
    ("sequence", "cause"),
    [
        ([1, 0], "task b .* must come after a"),
        ([0, 0], "comes twice"),
        ([0, 2], "2 is no index"),
        ([0], "rows of 2"),
        ([0.5, 1], "whole numbers"),
    ],
)
def test_an_invalid_sequence(sequence, cause):
    problem = Evaluator(dlbp.Instance([Task("a", 1), Task("b", 1, predecessors="a")], 2))
    with pytest.raises(InputError, match=cause):
        problem.evaluate(sequence)


@pytest.mark.parametrize(
    "option", [{"layout": "u"}, {"partial": True}, {"parallel": 2}, {"stations": 9}]
)
def test_what_a_sequence_does_not_settle_is_refused(option):
    with pytest.raises(InputError, match=f"--{next(iter(option))}"):
        Evaluator("phone25", **option)


def test_a_run_is_an_ordinary_result(tmp_path):
    def endless(problem, seed):
        while True:
            sample(problem, seed)

    result = dlbp.run("phone25", endless, time_limit=0.1)
    result.save(tmp_path / "r.json")
    assert dlbp.load_result(tmp_path / "r.json").label == "endless" and result.front
    assert "endless" in dlbp.to_html(result) and len(result.to_frame()) == 25


def test_a_run_that_overruns_or_does_nothing_fails():
    def busy(problem, seed):
        while True:
            time.sleep(0.01)

    with pytest.raises(InputError, match="busy overran"):
        dlbp.run("phone25", busy, time_limit=0.05)
    with pytest.raises(InputError, match="no valid line"):
        dlbp.run("phone25", lambda problem, seed: None)


def test_the_command_line_imports_what_is_named(run):
    Path("my_search.py").write_text(MINE)
    names = "longest-task,my_search:sample,my_search:shaky"
    ran = run(f"gap phone25 --variants {names} --runs 2 --json --html gap.html")
    assert [len(own["gaps"]) for own in ran.json["summary"].values()] == [1, 2, 1]
    assert "ZeroDivisionError" in ran.err and "my_search.py, line 6" in ran.err
    ran = run(f"bench phone25 --variants {names} --runs 2 --out study --workers 1")
    assert ran.code == 1 and len(list(Path("study").glob("runs/*/*.json"))) == 4
    assert "cannot be imported" in run("gap phone25 --variants absent:sample").err


def test_a_campaign_takes_a_function(tmp_path):
    def inner(problem, seed):
        problem.evaluate(problem.random(5, seed=seed))

    campaign = dlbp.bench("phone25", tmp_path, variants=[inner], runs=2, workers=1, summarise=False)
    assert (campaign.finished, campaign.failures) == (2, {}) and len(campaign.to_frame())


@pytest.mark.parametrize(
    ("rule", "stations"),
    [
        ("positional-weight", "ab|ec|df"),
        ("longest-task", "ec|fa|b|d"),
        ("most-followers", "ab|ec|df"),
        ("kilbridge-wester", "ec|ab|fd"),
    ],
)
def test_the_textbook_rules(rule, stations):
    rows = [
        ("a", 2, ()),
        ("b", 7, "a"),
        ("c", 4, ()),
        ("d", 5, "b"),
        ("e", 6, ()),
        ("f", 5, ["c", "e"]),
    ]
    product = dlbp.Instance([Task(id, time, predecessors=own) for id, time, own in rows], 10)
    assert "|".join(map("".join, dlbp.hdabc(product, variant=rule).best.stations)) == stations


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("priority", [[], ["stations"]])
def test_an_own_objective_against_brute_force(seed, priority, tmp_path):
    instance, model, _ = random_case(seed, ["partial"])
    weights = {id: 1.5 * (-1) ** k * (k + 1) for k, id in enumerate(instance.numbers)}
    capacity = model.capacity(instance.cycle_time).size + 1e-9
    values = [
        (
            costs[0] if priority else 0,
            sum(weights[id] * (station + 1) for id, station in where.items()),
        )
        for needs, costs, where in all_lines(instance, model)
        if max(needs) <= capacity
    ]

    def mine(line):
        return sum(weight * line.station(id) for id, weight in weights.items())

    result = dlbp.exact(instance, model=model, priority=priority, minimize=mine, workers=1)
    assert (result.status, *result.minimum) == ("optimal", "mine", *[min(values)[1]] * 2, True)
    result.save(tmp_path / "r.json")
    assert dlbp.load_result(tmp_path / "r.json").minimum == result.minimum
    assert json.loads((tmp_path / "r.json").read_text())["version"] == 4
    assert seed or "mine() is" in dlbp.to_html(result)


def test_emissions_become_attributes(read):
    tags = "<GHG saved when resuing part>\n1 11.6\n<GHG producted when removing part>\n1 0.1\n"
    product = read(f"<number of tasks>\n1\n<cycle time>\n5\n{tags}<task times>\n1 3\n<end>\n")
    assert {k: float(v) for k, v in product.tasks[0].attributes.items()} == {
        "ghg_saved": 11.6,
        "ghg_produced": 0.1,
    }
