"""Today's line, parallel stations, limits and chances, as a user meets them."""

import math
from dataclasses import replace
from pathlib import Path
from statistics import NormalDist

import pytest
from python_calamine import CalamineWorkbook

import dlbp
from dlbp import Instance, Task

WASHER = Path(__file__).parents[2] / "docs" / "washer.xlsx"
PLANT = """cycle time,10
Task,Time (s),Predecessors,Station,Tool,Area
a,6,,OP10,torx,2
b,6,a,OP10,<b>saw</b>,2
c,3,b,OP30,torx,1
d,4,c,OP20,,3
e,1,d,OP40,pliers,
"""


@pytest.fixture
def plant(run):
    Path("p.csv").write_text(PLANT)
    return run


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--priority moves", {"moves": 2}),
        ("--priority stations,moves", {"stations": 3, "moves": 2}),
        ("--priority stations,moves --parallel 2", {"stations": 2, "copies": 1, "moves": 3}),
        ("--most-stations 3 --priority moves", {"stations": 3, "moves": 2}),
        ("--weights moves=1,stations=0.1", {"stations": 3, "moves": 2}),
    ],
)
def test_each_question_is_one_command(plant, options, expected):
    result = plant(f"exact p.csv --current p.csv {options} --json").json
    assert result["status"] == "optimal"
    assert result["best"]["objectives"].items() >= expected.items()


def test_the_shortest_cycle_and_a_front_within_few_moves(plant):
    shortest = plant("exact p.csv --current p.csv --stations 4 --most-moves 1 --json").json
    assert shortest["cycle_search"] == {"stations": 4, "capacity": 12, "bound": 12, "proved": True}
    options = "--cycle-time 12 --objective pareto --priority stations,moves"
    front = plant(f"exact p.csv --current p.csv {options} --json").json["front"]
    assert [(p["objectives"]["stations"], p["objectives"]["moves"]) for p in front] == [
        (2, 2),
        (3, 1),
    ]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--most-moves 1", "--most-moves goes with --current"),
        ("--priority moves", "goes with --current"),
        ("--priority copies", "goes with --parallel"),
        ("--current p.csv --most-moves 1", "at most 1 task may move"),
        ("--most-total Area=2", "Area may add up to 2 at most"),
        ("--most-total Aera=2", "the nearest is 'Area'"),
        ("--most-total Tool=2", "row 3, column E (Tool)"),
        ("--cycle-time 5", "--parallel 2 would hold it"),
        ("--confidence 40%", "from 50% to 99.99%"),
        ("--confidence 95% --model ranked", "--confidence goes with --model chance"),
    ],
)
def test_refusals_name_their_cause(plant, options, said):
    ran = plant(f"exact p.csv {options}")
    assert ran.code and said in ran.err


def test_today_beside_the_proposal(plant):
    out = plant("exact p.csv --current p.csv --keep Tool --html page.html").out
    rows = [line.split() for line in out.splitlines()]
    assert ["Stations", "that", "overrun", "OP10", "none"] in rows
    assert ["Efficiency", "50.0%", "66.7%"] in rows
    assert "task d (OP20) comes before task c (OP30)" in out
    page = Path("page.html").read_text()
    assert page.count('<section class="sheet"') == 3 and "&lt;b&gt;saw" in page
    assert "Time (s)" in page and "fuzzy" not in page and ">Mode<" not in page


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv", "plan.json"])
def test_a_plan_hands_the_names_on_and_is_no_product(plant, name):
    first = plant("exact p.csv --current p.csv --json --output", name).json["best"]
    assert all(name.startswith("OP") for name in first["formerly"])
    second = plant("exact p.csv --json --current", name).json["best"]
    assert (second["formerly"], second["objectives"]["moves"]) == (first["formerly"], 0)
    if name == "plan.xlsx":
        assert "--start plan.xlsx" in plant("exact plan.xlsx").err
        assert "--start plan.xlsx" in plant("exact plan.xlsx --sheet", "Work plan").err


@pytest.mark.parametrize(
    ("table", "names"),
    [
        ("Task,WS\ne,X\nd,IX\na,IV\nb,IV\nc,V", ("IV", "V", "IX", "X")),
        ("Work center,Task\n1,a\n,b\n2,c\n3,d\n4,e", ("1", "2", "3", "4")),
        ("Task,Stn\na,1\nb,1\nb,1\nc,2\nd,3\ne,4", ("1", "2", "3", "4")),
    ],
)
def test_ways_to_write_todays_line(plant, table, names):
    Path("today.csv").write_text(table)
    current = dlbp.exact("p.csv", current="today.csv").instance.current
    assert (current.names, current.stations) == (names, (("a", "b"), ("c",), ("d",), ("e",)))


def test_faults_name_the_stations_as_the_plant_does(plant):
    product = dlbp.load("p.csv")
    pinned = product.with_tasks(
        replace(t, allowed_stations=3 if t.id == "e" else ()) for t in product.tasks
    )
    found = dlbp.validate(pinned, [["a", "b"], ["d"], ["c"], ["e"]], current="p.csv")
    assert [one.station for one in found.violations] == [1, 2, 4]
    overrun, order, rule = (one.message for one in found.violations)
    assert overrun.startswith("station OP10 overruns")
    assert order == "task d in station OP20 must come after task c (station OP30)"
    assert rule.endswith("it is in station OP40, number 4 along the line")


def test_the_page_of_an_invalid_line(plant):
    ran = plant("validate p.csv p.csv --html page.html")
    assert (ran.code, "station OP10 overruns" in ran.out) == (1, True)
    assert "This station overruns." in Path("page.html").read_text()
    Path("odd.json").write_text('{"stations": [["b", "zz"], [], ["b"]]}')
    assert plant("validate p.csv odd.json --current p.csv --layout u --html page.html").code == 1
    assert "task zz in station OP10 is not in the instance" in Path("page.html").read_text()


def test_a_workbook_has_totals_and_reads_back(plant):
    options = "--current p.csv --parallel 2 --most-total Area=9 --priority stations,moves"
    assert plant(f"exact p.csv {options} --output plan.xlsx").code == 0
    book = CalamineWorkbook.from_path("plan.xlsx")
    totals = dict(zip(*book.get_sheet_by_name("Stations").to_python(), strict=True))
    expected = {"time (s)": 20, "available (s)": 20, "in parallel": 2, "Area (at most 9)": 8}
    assert totals.items() >= expected.items()
    assert ["cycle (s)", 10] in book.get_sheet_by_name("Summary").to_python()
    assert plant("validate p.csv plan.xlsx").code == 0
    assert plant("validate p.csv plan.xlsx --most-total Area=7").code == 1
    again = plant("exact p.csv --current plan.xlsx --parallel 2 --priority moves")
    assert "no task has to move" in again.out and "sheet" not in again.err
    assert ["Stations", "that", "overrun", "none", "none"] in map(str.split, again.out.splitlines())
    risks = [plant(f"simulate p.csv plan.xlsx --takt {takt} --json").json for takt in (10, 9.9)]
    assert [one["lines"][0]["overrun"]["value"] for one in risks] == [0, 1]


def test_each_sheet_is_one_a4_page(browser, tmp_path):
    tasks = [Task(f"t{k}", 1, "A description of some length " * (1 + k % 3)) for k in range(60)]
    dlbp.to_html(dlbp.exact(Instance(tasks, 55), priority="stations"), tmp_path / "page.html")
    page = browser.new_page()
    page.goto((tmp_path / "page.html").as_uri())
    page.evaluate("window.print = () => {}")
    page.click("#print-sheets")
    pdf = page.pdf(prefer_css_page_size=True)
    assert pdf.count(b"/Type /Page\n") == 1 + 2 and b"/MediaBox [0 0 594.9" in pdf


def test_a_type_that_overruns_is_in_the_headline():
    product = Instance([Task("a", {"A": 12, "B": 4})], 10, mix="A=1,B=1")
    page = dlbp.to_html(dlbp.exact(product, fit="average"))
    assert "type A overruns the cycle time at station 1" in page.partition("</header>")[0]


def test_the_washer_needs_nine_moves():
    result = dlbp.exact(WASHER, parallel=2, current=WASHER, priority="stations,copies,moves")
    assert (result.status, result.best.objectives.stations) == ("optimal", 13)
    assert (result.best.copies, result.best.moves) == (1, 9)


def test_observations_give_a_mean_and_a_deviation(read):
    with pytest.warns(dlbp.Notice, match="mean of its observations"):
        product = read("task,Obs 1,Obs 2,Obs 3\na,4,5,6\nb,2,2,", cycle_time=9)
    spreads = [(task.time.mode, task.stated_variance) for task in product.tasks]
    assert spreads == [(5, 1), (2, 0)]


@pytest.mark.parametrize("confidence", [0.8, 0.95])
def test_a_simulation_confirms_each_stations_chance(confidence):
    tasks = dlbp.generate(30, seed=2).tasks
    tasks = [replace(t, time=t.time.mode + 9, deviation=t.time.mode / 8) for t in tasks]
    product, parallel = Instance(tasks, 70), 3
    result = dlbp.exact(
        product, confidence=confidence, parallel=parallel, priority="stations", time_limit=1
    )
    (line,) = dlbp.simulate(product, result, takt=70).lines
    for held, stations, overrun in zip(
        result.best.stations, result.best.parallel, line.station_overruns, strict=True
    ):
        own = list(map(product.task, held))
        time = NormalDist(sum(t.time.mode for t in own), math.hypot(*(t.deviation for t in own)))
        error = 2.5 * (overrun.high - overrun.low) / 2
        assert 1 - overrun.value == pytest.approx(time.cdf(70 * stations), abs=error)
        assert 1 - overrun.value >= confidence - error


def test_triangles_show_the_simulated_chance_and_a_sweep_its_price(run):
    out = run("exact phone25 --confidence 95% --cycle-time 20").out
    assert "Chance, if normal  Simulated" in out and "Whole line" in out
    swept = dlbp.sweep("phone25", confidence="50:99", cycle_time=20)
    counts = [point.stations for point in swept.points]
    assert counts == sorted(counts) and len(swept.breakpoints) == len(set(counts)) - 1 > 0


def test_an_increment_that_cannot_be_avoided_counts_in_the_bound():
    tasks = [Task("a", 5, slowed_by={"b": 1}), Task("b", 5, predecessors="a")]
    assert dlbp.hdabc(Instance(tasks, 10), iterations=1).bounds["stations"] == 2
