"""Operators, changeovers and ways, as files state them and as results show them."""

import json
import shutil
from pathlib import Path

import pytest
import xlsxwriter
from conftest import SAMPLES

import dlbp
from dlbp import InfeasibleError, InputError, Task

PACK = Path(__file__).parents[2] / "docs" / "pack.csv"
TASKS = [["task", "time", "predecessors"], ["a", 30, ""], ["b", 40, "a"], ["c", 20, "b"]]
MATRIX = [["Skills", "Ann", "Bo"], ["a", "x", 0.8], ["b", "", "x"], ["c", 12, "no"]]
WAYS = "cycle time,10\ntask,time,takes_apart,yields\n"
ALB = "<number of tasks>\n2\n{}\n<task times>\n{}\n<precedence relations>\n1,2\n{}\n<end>\n"


@pytest.mark.parametrize("turned", [False, True])
def test_a_matrix_on_a_second_sheet(tmp_path, turned):
    with xlsxwriter.Workbook(tmp_path / "p.xlsx") as book:
        percent = book.add_format({"num_format": 9})
        for rows in (TASKS, zip(*MATRIX, strict=True) if turned else MATRIX):
            sheet = book.add_worksheet()
            for number, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    sheet.write(number, column, cell, percent if cell == 0.8 else None)
    product = dlbp.load(tmp_path / "p.xlsx", operators="Ann,Bo", cycle_time=80)
    times = [
        {name: done.time.mode for name, done in product.as_done(t).items()} for t in product.tasks
    ]
    assert times == [{"Ann": 30, "Bo": 37.5}, {"Bo": 40}, {"Ann": 12}]


def test_the_least_own_time_stands_in_for_the_standard(read):
    product = read("cycle time,30\noperators,Ann,Bo\ntask,Ann,Bo\na,12,9\nb,Inf,14\nc,7,80%\n")
    assert [task.time.mode for task in product.tasks] == [9, 14, 7]


@pytest.mark.parametrize("cells", ["101", "132"])
def test_skill_levels_are_no_times(read, cells):
    rows = "".join(f"t{number},30,{cell}\n" for number, cell in enumerate(cells))
    with pytest.raises(InputError, match="Are these skills or times"):
        read(f"task,time,Ann\n{rows}", operators="Ann", cycle_time=60)


@pytest.mark.parametrize("note", ["Operators,12", "Operators,Jim,Kay", "Changeover,20 min"])
def test_a_note_is_no_setting(read, note):
    product = read(f"{note}\ncycle time,9\ntask,time,Operator,yields\na,3,Lee,98%\nb,4,Lee,97%\n")
    assert not product.has_work and not product.extension_fields


def test_options_change_only_what_they_name():
    product = dlbp.load(PACK, operators="Bo=0,robot=2", operator_cost="Cy=1,5")
    stated = [("Ann", 1, 0), ("Bo", 0, 0), ("Cy", 1, 1.5), ("Di", 1, 0), ("robot", 2, 0)]
    assert list(product.operators) == stated
    assert {one.available for one in dlbp.load(PACK, operators="any").operators} == {None}
    with pytest.raises(InputError, match="no column 'Eve' for --operators"):
        dlbp.load(PACK, operators="Eve")


def test_ratings_without_a_common_step_are_rounded_up():
    tasks = [Task(rating, 10, skills={"Ann": f"{rating}%"}) for rating in (97, 89, 83, 101)]
    result = dlbp.exact(dlbp.Instance(tasks, 50))
    assert result.best.work_content == pytest.approx(10.3093 + 11.236 + 12.0482 + 9.901)


def test_the_cause_is_named_when_no_line_exists():
    with pytest.raises(InfeasibleError, match="no operator who is available can do task 2"):
        dlbp.exact(PACK, operators="Ann=0,Di=0")
    with pytest.raises(InfeasibleError, match="only Ann can do the tasks 2, 3"):
        dlbp.exact(PACK, operators="Di=0", cycle_time=40)


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("file", ["ways-13.csv", "changeovers-11.csv"])
def test_products_and_lines_read_back(run, file, ending):
    options = json.loads((SAMPLES / "work" / "optima.json").read_text())[file]["options"]
    shutil.copy(SAMPLES / "work" / file, "p.csv")
    assert run(f"convert p.csv q.{ending} {options}").code == 0
    solved = run(f"exact p.csv {options} --json --output line.{ending} --html line.html").json
    assert (
        run(f"exact q.{ending} --json").json["best"]["objectives"] == solved["best"]["objectives"]
    )
    assert run(f"validate p.csv line.{ending} --json").json["best"] == solved["best"]
    assert run(f"simulate p.csv line.{ending} --products 50").code == 0
    assert "change to" in Path("line.html").read_text(encoding="utf-8")


def test_the_validator_checks_who_stands_where():
    best = dlbp.exact(PACK).best.to_dict()

    def faults(operators):
        line = {"stations": best["stations"], "operators": operators}
        return " ".join(map(str, dlbp.validate(PACK, line).violations))

    assert "cannot do task 2" in faults(["Bo", "Cy", "Bo"])
    assert "Ann is needed 2 times, but 1 is available" in faults(["Ann"] * 3)
    assert "station 1 has no operator" in faults([])


def test_a_simulation_has_the_operators_times_and_the_changeovers():
    tasks = [Task(id, 8, skills={"Bo": "80%"}, attributes={"tool": id}) for id in "ab"]
    product = dlbp.Instance(tasks, 30, changeover="tool=2")
    assert dlbp.simulate(product, dlbp.exact(product), products=10).lines[0].takt_95.value == 24


def test_benchmark_files_of_workers_and_robots(read):
    workers = read("2\n5 Inf\n7 4\n1 2\n-1 -1\n")
    assert dlbp.exact(workers).cycle_search[:2] == (2, 5)
    head = "<number of stations>\n2\n<type of the robots>\n2\n<limit of the robots>\n1 1\n2 1"
    robots = read(ALB.format(head, "1 5 9\n2 4 7", ""))
    assert dlbp.exact(robots).cycle_search.capacity == 7
    assert dlbp.exact(robots, operators="any").cycle_search.capacity == 5
    with pytest.raises(InputError, match="setup time between tasks by robots"):
        read(ALB.format(head, "1 5 9\n2 4 7", "<setup time between tasks by robots>\n1 0 2"))


def test_setups_in_alb_files(read, tmp_path):
    setups = "<setup times forward>\n1,2:3\n<setup times backward>\n2,1:2\n1,1:1"
    product = read(ALB.format("<cycle time>\n13", "1 5\n2 4", setups) + "<optimal>\n1\n")
    assert dlbp.exact(product).best.work_content == 10
    for name in ("p.alb", "p.json"):
        dlbp.save(product, tmp_path / name)
        assert dlbp.load(tmp_path / name) == product


def test_one_bench_needs_no_times(run):
    Path("p.csv").write_text("task,predecessors,Tool\na,,torx\nb,,saw\nc,a,torx\nd,,saw\n")
    ran = run("exact p.csv --stations 1 --changeover Tool=4")
    assert "each task counts as 1" in ran.err and "the cycle time is 12, proved" in ran.out
    assert ran.out.count("change to") == 2


@pytest.mark.parametrize("tasks", [8, 32])
def test_the_published_optimum_with_directions(tasks):
    result = dlbp.exact(f"apriori-{tasks}", count_changes="Direction")
    assert (result.status, *result.best.objectives) == ("optimal", tasks // 4, 0, 1, 2)
    assert result.best.changes == 1


@pytest.mark.parametrize(("name", "stations"), [("koc23", 3), ("radio30", 5)])
def test_the_published_graphs(name, stations):
    result = dlbp.exact(name)
    assert (result.status, result.best.objectives.stations) == ("optimal", stations)


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("a,1,all,core\nb,1,core,cell\nc,1,cell,core", r"row \d.*can yield itself"),
        (
            "a,1,all,core\nb,11,core,\nc,12,core,",
            r"no way to take 'core' .* b \(row 4\), c \(row 5",
        ),
        ("a,1,all,batery\nb,1,battery,", r"row 3.*yields 'batery'.*takes 'battery' apart"),
    ],
)
def test_faults_of_ways(read, rows, fault):
    with pytest.raises(InputError, match=fault):
        read(WAYS + rows)


def test_the_validator_checks_the_ways(read):
    product = read(WAYS + "a,1,all,core\nb,1,all,\nc,1,core,\n")
    assert dlbp.validate(product, [["b"]]) and dlbp.validate(product, [["a", "c"]])
    assert not any(dlbp.validate(product, [list(ids)]) for ids in ("a", "bc", "abc", "ca"))


def test_the_published_colonies_refuse_by_name():
    with pytest.raises(InputError, match="without operators"):
        dlbp.hdabc(PACK, variant="paper")
