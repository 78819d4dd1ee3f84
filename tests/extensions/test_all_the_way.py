"""Each extension through files, studies, campaigns and reports."""

import json
import math
from dataclasses import replace

import pytest
from brute_extras import EXTENSIONS, random_case
from conftest import SAMPLES

import dlbp
from dlbp import Instance, Task

FOLDER = SAMPLES / "extensions"
SETTINGS = [
    ("rules-2.csv", ""),
    ("partial-1.csv", "--partial --station-cost 2"),
    ("mix-1.csv", "--mix old=1,new=2 --fit average"),
    ("u-1.csv", "--layout u"),
    ("slowed-10.csv", "--partial --layout u"),
]


@pytest.mark.parametrize(
    ("name", "layout", "values"),
    json.loads((SAMPLES / "extensions" / "published.json").read_text()),
)
def test_published_values_are_proved(name, layout, values):
    result = dlbp.exact(name, layout=layout)
    assert result.status == "optimal"
    assert result.best.objectives == pytest.approx((values[0], math.sqrt(values[1]), *values[2:]))


@pytest.mark.parametrize("ending", ["csv", "tsv", "xlsx", "json"])
@pytest.mark.parametrize("seed", range(6))
def test_writers_keep_every_field(tmp_path, seed, ending):
    instance = random_case(seed, [name for name in EXTENSIONS if name != "current"])[0]
    instance = replace(instance, most_total={"area": 4.5})
    dlbp.save(instance, tmp_path / f"p.{ending}")
    assert dlbp.load(tmp_path / f"p.{ending}") == instance
    assert dlbp.from_graph(instance.graph).rules == instance.rules


@pytest.mark.parametrize(("file", "options"), SETTINGS)
def test_every_command(run, tmp_path, file, options):
    product = FOLDER / file
    best = run(f"exact {options} --json --output r.json --html r.html", product).json["best"]
    assert dlbp.load_result("r.json").best.to_dict() == best
    for plan in ("r.json", "plan.csv", "plan.xlsx"):
        assert plan == "r.json" or run("report r.json --output", plan).code == 0
        assert run("validate --json", product, plan).json["best"] == best
    assert (
        run(f"hdabc {options} --iterations 1 --json --start plan.csv", product).json["best"][
            "objectives"
        ]
        == best["objectives"]
    )
    assert (
        "2 hit the optimum"
        in run(f"gap {options} --runs 2 --warm-start --no-cold --html g.html", product).out
    )
    assert (
        run("simulate --products 100 --json", product, "r.json").json["lines"][0]["stations"]
        == best["stations"]
    )
    assert run(f"show {options} --html s.html", product).code == 0
    assert run(f"exact {options} --objective pareto --html f.html", product).code == 0
    for swept in ("--cycle-time 24:40:4", "--alpha 0:1:0.5"):
        assert run(f"sweep {options} {swept} --json --html w.html", product).json["open"] == []
    ran = run(
        f"bench {options} --variants tuned,exact --runs 2 --iterations 2 --workers 1",
        *("--out", "o", "--json"),
        product,
    )
    assert [row["hit_rate"] for row in ran.json["summary"]] == [1, 1]


def test_a_partial_report_sets_the_line_beside_a_complete_one(run):
    ran = run("exact fridge25 --partial")
    assert "Complete disassembly" in ran.out and "Left in the product" in ran.out
    assert "--partial" in run("exact fridge25 --priority stations").err


def test_a_front_says_what_each_station_earns(run, tmp_path):
    (tmp_path / "p.csv").write_text(
        "cycle time,5\nstation cost,2\ntask,time,revenue\na,5,9\nb,5,3\nc,5,1"
    )
    ran = run("exact p.csv --partial --objective pareto --priority profit,stations --html p.html")
    assert "Station 2 earns 1 beyond its cost." in ran.out


def test_a_task_that_fits_no_station_can_be_left():
    tasks = [Task("a", 2, revenue=3), Task("b", 9, revenue=50)]
    result = dlbp.exact(Instance(tasks, 5, station_cost=1), partial=True)
    assert (result.best.left, result.best.profit, len(result.best.objectives)) == (("b",), 2, 4)


MIX = Instance([Task("a", {"A": 2, "B": 10})], 5, mix="A=3,B=1")


def test_a_mix_on_average_names_the_types_that_overrun(run):
    dlbp.save(MIX, "m.csv")
    assert "fits no station" in run("exact m.csv").err
    lines = [line.split() for line in run("exact m.csv --fit average").out.splitlines()]
    assert any(line[:4] == ["1", "2", "10", "4"] and line[-2:] == ["B", "a"] for line in lines)


def test_a_simulation_draws_types_by_their_shares():
    for mix, share in ((None, 0.25), ("A=1,B=1", 0.5)):
        risk = dlbp.simulate(MIX, [["a"]], takt=5, mix=mix).lines[0]
        assert risk.overrun.value == pytest.approx(share, abs=0.01)


def test_a_simulation_pays_increments():
    instance = Instance([Task("a", 2, slowed_by={"b": 3}), Task("b", 1)], 6)
    lines = dlbp.simulate(instance, [{"stations": [["a", "b"]]}, {"stations": [["b", "a"]]}]).lines
    assert [line.takt_95.value for line in lines] == [6, 3]


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("exact phone25 --fit average", "--fit"),
        ("exact phone25 --station-cost 3", "--station-cost"),
        ("show phone25 --station-cost 3", "--station-cost"),
        ("exact phone25 --mix A=1", "the mix names"),
        ("exact phone25 --priority profit", "--partial"),
        ("exact phone25 --layout o", "layout"),
        ("gap phone25 --layout u --variant abc", "--variant tuned"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(run, words, named):
    ran = run(words)
    assert (ran.code, named in ran.err) == (2, True)


def test_generate_makes_both_kinds(run):
    assert run("generate --tasks 30 --partial --mix A=3,B=1 --output g.csv").code == 0
    made, plain = dlbp.load("g.csv"), dlbp.generate(30)
    assert [task.time_for("A") for task in made.tasks] == [task.time for task in plain.tasks]
    assert made.station_cost and any(task.revenue for task in made.tasks)


def test_the_plain_problem_keeps_version_1(phone_optimum):
    assert phone_optimum.to_dict()["version"] == 1
    assert dlbp.exact("p10-or", layout="u").to_dict()["version"] == 2


@pytest.mark.parametrize("loss", ["-2.5", "(2.5)", "2.5-", "($2.50)", "-$2.50", "(2,5 €)"])
def test_a_loss_is_read_as_accountants_write_it(read, loss):
    product = read(f'cycle time,5\ntask,time,revenue\na,5,9\nb,5,"{loss}"')
    assert [task.revenue for task in product.tasks] == [9, -2.5]


@pytest.mark.parametrize("title", ["time[{}]", "Model {}", "{}", "Time {} (s)"])
@pytest.mark.parametrize(("row", "cycle"), [("cycle time,20\n", 20), ("", 3)])
def test_a_type_named_c_is_no_cycle_time(read, title, row, cycle):
    mixed = read(f"{row}mix,A=3,B=2,C=9\ntask,{','.join(map(title.format, 'ABC'))}\nlid,1,2,3")
    assert (mixed.cycle_time.mode, dict(mixed.mix)) == (cycle, {"A": 3, "B": 2, "C": 9})


def test_types_may_be_named_by_words_that_say_nothing(read):
    mixed = read("cycle time,20\ntask,time[Standard],time[Pro]\nlid,1,2")
    assert dict(mixed.mix) == {"Standard": 1, "Pro": 1}


def test_a_station_cost_that_cannot_be_read_is_named(read):
    with pytest.warns(dlbp.Notice, match="row 2.*negative"):
        read("cycle time,20\nstation cost,-1\ntask,time\nlid,1")


def test_a_station_cost_of_zero_stays_with_the_result(run):
    assert run("exact tv27 --partial --station-cost 0 --priority profit --output r.json").code == 0
    assert run("validate tv27 r.json").code == 0


def test_a_plan_may_keep_a_side_column_of_its_own(tmp_path):
    (tmp_path / "plan.csv").write_text("station,task,side\n1,a,back\n2,b,front")
    checked = dlbp.validate(
        Instance([Task("a", 2), Task("b", 2, predecessors=["a"])], 3), tmp_path / "plan.csv"
    )
    assert checked.valid and checked.model.layout == "straight"


def test_a_plan_reads_back_whatever_its_types_are_called(run):
    dlbp.save(Instance([Task("a", {"Standard": 2, "Pro": 3})], 5, mix="Standard=3,Pro=1"), "m.csv")
    assert run("exact m.csv --output plan.csv").code == 0
    assert run("validate m.csv plan.csv").code == 0


def test_a_row_that_a_rule_names_is_a_task(read):
    product = read("task,time,together_with\n1,5,C\n2,5,\n3,5,\nC,4,", cycle_time=20)
    assert [task.id for task in product.tasks] == ["1", "2", "3", "C"]
