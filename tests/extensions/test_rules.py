import re
from dataclasses import replace

import pytest
from brute_extras import all_costs, random_case

import dlbp
from dlbp import Instance, Task
from dlbp.models.cpsat.formulation import Run
from dlbp.models.cpsat.mending import admits, mend
from dlbp.product.model import Model
from dlbp.product.rules import Rule
from dlbp.results.goal import Goal
from dlbp.search.clock import Clock
from dlbp.search.posing import pose
from dlbp.solving.solve import open_scoreboard

HEAD = (
    "cycle time,18\n"
    "task,time,predecessors,Together with,apart_from,exclusive_zone,allowed_stations\n"
)


def test_a_conflict_is_told_in_the_users_words(run, tmp_path):
    (tmp_path / "p.csv").write_text(
        HEAD + "1,3,,,2,,\n2,3,,,,,2-\n3,3,,,,,\n4,8,,9,,,\n7,7,4,,,,\n9,8,7,,,,\n"
    )
    for command in ("exact", "hdabc", "gap"):
        ran = run(command, "p.csv")
        assert ran.code == 1
        assert (
            "since 4 must be with 9 (row 6), 7 lies between them, and together they take 23 of 18"
            in ran.err
        )


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("a,1,,b,,,\nb,1,,,a,,", "a must be with b (row 3) and b must be apart from a (row 4)"),
        ("a,1,,b,,wet,\nb,1,,,,dry,", "b is in the zone dry (row 4)"),
        ("a,1,,,,,2\nb,1,a,,,,1\nc,1,,,,,", "b comes after a"),
        ("a,10,,,,,2\nb,10,,,,,2\nc,1,,,,,", "together they take 20 of 18"),
        ("a,10,,,,,\nb,10,a,,,,1", "the work up to b fills 2 stations"),
        ("a,1,,,,,3\nb,1,,,,,", "too few tasks can precede a to fill 2 stations"),
    ],
)
def test_each_kind_of_conflict(read, rows, said):
    with pytest.raises(dlbp.InfeasibleError, match=re.escape(said)):
        dlbp.exact(read(HEAD + rows))


def with_only(instance, rules):
    fields = {
        task.id: {
            "together_with": (),
            "apart_from": (),
            "exclusive_zone": "",
            "allowed_stations": (),
        }
        for task in instance.tasks
    }
    for kind, task, other in rules:
        fields[task.id][kind] = (other,) if other else getattr(task, kind)
    return replace(instance, tasks=[replace(task, **fields[task.id]) for task in instance.tasks])


def test_conflicts_are_minimal():
    cases = (random_case(seed, ["rules"]) for seed in range(150))
    hopeless = [(instance, model) for instance, model, _ in cases if not all_costs(instance, model)]
    assert len(hopeless) > 10
    for instance, model in hopeless:
        with pytest.raises(dlbp.InfeasibleError) as raised:
            dlbp.exact(instance, model=model, workers=1)
        named: list[Rule] = [rule for rule in instance.rules if str(rule) in str(raised.value)]
        assert not all_costs(with_only(instance, named), model)
        for rule in named:
            assert all_costs(with_only(instance, [one for one in named if one != rule]), model)


def test_no_line_in_time_is_no_proof(run, tmp_path):
    (tmp_path / "p.csv").write_text(HEAD + "a,10,,b,,,\nb,5,,,,,\nc,8,,,,,")
    ran = run("exact p.csv --time-limit 0")
    assert (ran.code, "not a proof" in ran.err) == (1, True)


def test_the_validator_names_the_rule(read):
    instance = read(HEAD + "a,1,,c,,wet,\nb,1,,,a,dry,2\nc,1,,,,,")
    broken = {one.rule for one in dlbp.validate(instance, [["a", "b"], ["c"]]).violations}
    assert broken == {"together_with", "apart_from", "exclusive_zone", "allowed_stations"}
    assert dlbp.validate(instance, [["a", "c"], ["b"]])


def test_a_start_that_breaks_a_rule_is_mended(phone, phone_optimum):
    first, second = phone_optimum.best.stations[0][:2]
    tasks = [replace(t, apart_from=second) if t.id == first else t for t in phone.tasks]
    result = dlbp.hdabc(Instance(tasks, phone.cycle_time), start=phone_optimum, iterations=1)
    assert not any({first, second} <= set(held) for held in result.best.stations)


def test_published_variants_name_the_one_to_use():
    with pytest.raises(dlbp.InputError, match="without slowed_by; use --variant tuned"):
        dlbp.hdabc("p8-sd", variant="paper")


def late(line):
    line.model.add(line.station("1") >= 3)


def test_constraints_are_recorded_and_void_a_start_that_ignores_them(tmp_path):
    with pytest.warns(dlbp.Notice, match="constraints"):
        result = dlbp.exact(
            "p10-or",
            constraints=late,
            start=[["2", "1", "10"], ["8"], ["7", "3"], ["5", "9"], ["4", "6"]],
        )
    result.save(tmp_path / "r.json")
    assert dlbp.load_result(tmp_path / "r.json").constraints == "late"
    assert not any("1" in held for held in result.best.stations[:2])


def test_constraints_hold_even_without_time():
    with pytest.raises(dlbp.InfeasibleError, match="not a proof"):
        dlbp.exact("phone25", constraints=late, time_limit=0)


def test_bad_constraints():
    with pytest.raises(dlbp.InputError, match=r"unknown task 'lidd'.*lid"):
        dlbp.exact(Instance([Task("lid", 1)], 1), constraints=lambda line: line.station("lidd"))
    with pytest.raises(dlbp.InputError, match="engine dp"):
        dlbp.exact("phone25", constraints=late, engine="dp")
    with pytest.raises(dlbp.InputError, match="gap cannot take constraints"):
        dlbp.gap("phone25", constraints=late)
    with pytest.raises(dlbp.InfeasibleError, match="your constraints"):
        dlbp.exact("p10-or", constraints=lambda line: line.model.add(line.stations <= 2))


def test_a_large_product_has_a_line_under_rules_and_types_before_any_search():
    mixed = dlbp.generate(2000, mix="A=3,B=2,C=1")
    tasks = [
        replace(task, exclusive_zone=("wet", "dry", "")[k % 3], apart_from=task.predecessors[:1])
        for k, task in enumerate(mixed.tasks)
    ]
    result = dlbp.hdabc(replace(mixed, tasks=tuple(tasks)), time_limit=0)
    assert result.best.objectives.stations < 1.1 * result.bounds["stations"]


def test_constraints_that_do_not_bind_leave_the_proof_to_the_dynamic_program(phone_optimum):
    result = dlbp.exact("phone25", constraints=lambda line: line.model.add(line.stations < 20))
    assert (result.status, result.best.objectives) == ("optimal", phone_optimum.best.objectives)
    assert result.proofs["demand"].engine == "dp"


def test_a_line_is_mended_with_few_moves():
    def apart(line):
        line.model.add(line.station("0") != line.station("1"))

    product = Instance([Task(str(number), 1) for number in range(30)], 3)
    problem = pose(product, Model(), apart)
    scoreboard, draft = open_scoreboard(problem, Goal(), Clock(60)), problem.fill(range(30))
    run = Run(scoreboard.clock, 1, 0)
    assert not admits(scoreboard, draft, run)
    mend(scoreboard, draft, run)
    assert admits(scoreboard, scoreboard.best, run) and scoreboard.best.costs.stations == 10
    assert (scoreboard.best.station_of != draft.station_of).sum() == 2
