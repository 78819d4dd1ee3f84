"""Tables as plants and public sources keep them, the takt, and precedence in a second file."""

import json
import random
import re
import shlex
from fractions import Fraction
from pathlib import Path

import pytest
from brute_extras import random_case
from conftest import SAMPLES

import dlbp
from dlbp.product.documents import fingerprint
from dlbp.product.model import Model

MORE = SAMPLES / "tables" / "more"
EXPECTED = json.loads((MORE / "expected.json").read_text(encoding="utf-8"))
TASKS = "Task,Time (s),Predecessors\nA,21,\nB,33,A\nC,26,A\nD,38,B;C\n"


def arcs_in(instance):
    return {(other, task.id) for task in instance.tasks for other in task.predecessors}


@pytest.mark.parametrize("name", EXPECTED)
def test_each_sample_is_read_right(run, name):
    expected = EXPECTED[name]
    ran = run("convert", MORE / name, "out.json", *expected["args"])
    assert ran.code == 0, ran.err
    instance = dlbp.load("out.json")
    assert (len(instance), len(arcs_in(instance))) == (expected["tasks"], expected["arcs"])
    assert float(instance.total_time.mode) == pytest.approx(expected["time_sum"])
    assert expected["cycle"] == (None if instance.cycle_guessed else instance.cycle_time.mode)


def remedies_in(message):
    word = r"""(?:"[^"]*"|'[^']*'|[^\s;]*[^\s;.,])"""
    return re.findall(rf"(?:give|as in|with) (--\w+ (?!\S*HEADER){word})", message)


@pytest.mark.parametrize(
    ("name", "option"), [("product-headers.xlsx", "--mix"), ("total-above.xlsx", None)]
)
def test_without_options_the_remedy_can_be_pasted(run, name, option):
    ran = run("show", MORE / name)
    remedies = remedies_in(ran.err)
    assert ran.code == 0 if option is None else any(one.startswith(option) for one in remedies)
    assert all(run("show", MORE / name, *shlex.split(one)).code == 0 for one in remedies)


@pytest.mark.parametrize(
    ("rows", "cycle"),
    [
        ("Daily demand,450\nAvailable time (min),420", 56),
        ("Demand,450,per day\nShift length,7.5,h\nShifts per day,2", 120),
        ("Demand per shift: 400\nShift length: 8 h\nBreaks,30 min", 67.5),
        ("Weekly demand,2000\nHours per day,8\nWorking days per week,5", 72),
        ("Target per hour,80", 45),
        ("Output,60,pcs/h", 60),
        ("Tagesbedarf,x\nBedarf pro Tag,300\nArbeitszeit (h),7.5", 90),
        ("UPH,72", 50),
        ("Tagesbedarf,450\nSchichtdauer (min),450\nSchichten,2", 120),
        ("Demanda diaria,450\nTiempo disponible (min),450\nTurno,2", 60),
        ("Demande journalière,300\nTemps d'ouverture (h),7.5", 90),
        ("Günlük talep,300\nÇalışma süresi (dk),450", 90),
        ("Cycle time,50\nDaily demand,450\nAvailable time (min),420", 50),
        ("Weekly demand,2000\nHours per day,8", "per week, and the time in cell B2 per day"),
        ("Daily demand,450\nAvailable time (min),420\nShifts,2", "no stated period"),
        ("Daily demand,450\nDaily demand,300\nShift hours,8", "could each give the takt"),
        ("Daily demand,0\nShift hours,8", "above zero"),
    ],
)
@pytest.mark.parametrize("below", [False, True])
def test_the_takt_from_rows(read, rows, cycle, below):
    text = f"{TASKS}\n{rows}\n" if below else f"{rows}\n\n{TASKS}"
    if isinstance(cycle, str):
        with pytest.raises(dlbp.InputError, match=cycle.replace("B2", r"B\d")):
            read(text)
    else:
        assert read(text).cycle_time == dlbp.Triangular.crisp(cycle)


@pytest.mark.parametrize(
    ("written", "cycle"),
    [
        ("7.5h/450", (60,) * 3),
        ("28800/400", (72,) * 3),
        ("1000/3", (Fraction(3333333, 10000),) * 3),
        ("40/50/60", (40, 50, 60)),
        ("1,1.5,2 min", (60, 90, 120)),
        ("90 s", (90,) * 3),
        ("1:30", (90,) * 3),
        ("40/h", (90,) * 3),
    ],
)
def test_the_takt_as_an_option(read, written, cycle):
    assert tuple(read(TASKS, cycle_time=written).cycle_time) == cycle
    assert tuple(dlbp.exact(read(TASKS), cycle_time=written).instance.cycle_time) == cycle


@pytest.mark.parametrize(
    "text",
    [
        "Task,Time,Pred,Task.1,Time.1,Pred.1\nA,21,,C,26,A\nB,33,A,D,38,B;C\n",
        TASKS.replace("A,21", ",118,\nA,21"),
    ],
)
def test_numbered_titles_of_a_second_half_and_a_total_without_a_name(read, text):
    assert read(text).tasks == read(TASKS).tasks


@pytest.mark.parametrize("spread", ["\u03c3", "\u03c3\u00b2", "sigma"])
def test_greek_titles_for_mean_and_spread(read, spread):
    task = read(f"Task,\u03bc,{spread}\nA,21,4\nB,33,9\n").task("A")
    assert (task.time.mode, task.stated_variance) == (21, 4 if "\u00b2" in spread else 16)


def test_a_unit_needs_one_on_the_tasks_side(run, read):
    assert "task times have none" in run("exact phone25 --cycle-time 7.5h/450").err
    with pytest.raises(dlbp.InputError, match="task times have none"):
        read("Target per hour,80\n" + TASKS.replace(" (s)", ""))
    assert "from 25200 / 450 pieces" in run("show", MORE / "takt-from-demand.csv").err


def test_a_guessed_cycle_time_is_said_to_be_one(run):
    Path("t.csv").write_text(TASKS)
    assert "is a guess" in run("exact t.csv --output r.json").out
    assert json.loads(Path("r.json").read_text())["problem"]["cycle_guessed"]
    assert "is a guess" in dlbp.to_html(dlbp.load_result("r.json"))
    assert (
        "is a guess"
        not in run("exact t.csv --cycle-time 60").out + run("exact t.csv --stations 2").out
    )


@pytest.mark.parametrize(
    "second",
    [
        "from,to\nA,B\nA,C\nB,D\nC,D\n",
        "A B\nA C\nB D\nC D\n",
        "A -> B\nA -> C\nB -> D\nC -> D\n",
        "Task;Predecessors\nA;\nB;A\nC;A\nD;B, C\n",
        ",A,B,C,D\nA,0,1,1,0\nB,0,0,0,1\nC,0,0,0,1\nD,0,0,0,0\n",
        "0 1 1 0\n0 0 0 1\n0 0 0 1\n0 0 0 0\n",
        'digraph g { node [shape=box]; n [label=D]; A -> {B C}; subgraph s { "B" -> n }\nC -> n }',
    ],
)
def test_precedence_in_a_second_file(run, second):
    Path("t.csv").write_text("Task,Time\nA,21\nB,33\nC,26\nD,38\n")
    Path("p.txt").write_text(second)
    assert arcs_in(dlbp.load("t.csv", precedence="p.txt")) == set(zip("AABC", "BCDD", strict=True))
    assert "also uses that file" in run("exact t.csv --precedence p.txt --html p.txt").err


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        ("from,to\nA,B\nB,X\nA,C\n", "p.txt, row 3"),
        ("digraph { A -> }", "Graphviz"),
        ("graph { A -- B }", "digraph"),
        ("nothing here", "holds no precedence"),
    ],
)
def test_a_faulty_second_file(run, second, cause):
    Path("t.csv").write_text("Task,Time\nA,21\nB,33\nC,26\nD,38\n")
    Path("p.txt").write_text(second)
    ran = run("show t.csv --precedence p.txt")
    assert ran.code == 2 and cause in ran.err


def test_a_work_plan_is_no_product(run):
    for name in ("plan.csv", "plan.xlsx"):
        run("exact phone25 --output", name)
        ran = run("exact", name)
        assert ran.code == 2 and f"--start {name}" in ran.err


def test_other_link_types_and_lags_are_named(run, read):
    assert "lag in 2FS+10 mins" in run("show", MORE / "link-types.csv").err
    with pytest.raises(dlbp.InputError, match="link type SS"):
        read("ID,Duration,Predecessors\n1,4,\n2,5,1SS\n")


@pytest.mark.parametrize("seed", range(30))
def test_the_librarys_form_is_written_and_read_back(tmp_path, seed):
    drawn = random_case(seed, ["partial", "slowed"])[0]
    number = {id: str(k) for k, id in enumerate(drawn.numbers, 1)}
    tasks = [
        dlbp.Task(
            number[task.id],
            task.time.mode,
            demand=task.demand,
            hazardous=task.hazardous,
            revenue=task.revenue,
            cost=task.cost,
            slowed_by={number[other]: extra.mode for other, extra in task.slowed_by},
            predecessors=[
                number[one] if isinstance(one, str) else sorted(map(number.get, one))
                for one in task.predecessors
                if isinstance(one, str) or set(one).isdisjoint(task.predecessors)
            ],
        )
        for task in drawn.tasks
    ]
    product = dlbp.Instance(tasks, 99, station_cost=1.5)
    dlbp.save(product, tmp_path / "p.alb")
    assert fingerprint(dlbp.load(tmp_path / "p.alb"), Model(partial=True)) == fingerprint(
        product, Model(partial=True)
    )


def test_the_station_cost_of_the_library_rests_on_the_files_cycle_time(read):
    text = (
        "<Number of tasks>\n2\n<cycle time>\n40\n<Cost of running a workstation per unit time>\n"
        "0.05\n<Fix start-up cost of each workstation>\n3\n<GHG saved>\n1 2\n<task times>\n1 4\n2 "
        "5\n"
        "<Sequence dependencies>\n1 2 3\n<end>"
    )
    with pytest.warns(dlbp.Notice, match="not used: <ghg saved>"):
        product = read(text, cycle_time=10)
    assert (product.station_cost, dict(product.task("2").slowed_by)["1"].mode) == (5, 3)


def awkward(rng):
    """A product in one of the layouts, with options that may be wrong."""
    count = rng.randint(4, 12)
    form = rng.choice(["{}", "K-{}0"])
    ids = [form.format(k) for k in range(1, count + 1)]
    times = [rng.randint(11, 97) for _ in ids]
    before = ["", *(rng.choice(ids[:k]) for k in range(1, count))]
    rows = [[id, time, other] for id, time, other in zip(ids, times, before, strict=True)]
    titles = ["Task", "Time (s)", rng.choice(["Predecessors", "Has to be preceded by"])]
    layout = rng.choice(["total", "summary", "halves", "ids", "units", "links", "plain"])
    if layout == "total":
        rows.insert(rng.choice([0, count]), [rng.choice(["ORDER", "K-0", "99"]), sum(times), ""])
    elif layout == "summary":
        start = rng.randrange(count - 2)
        rows.insert(start, ["K-999", sum(times[start : start + 3]), ""])
    elif layout == "halves":
        half, gap = (count + 1) // 2, [""] * rng.randint(0, 1)
        titles += gap + titles
        rows = [a + gap + b for a, b in zip(rows[:half], [*rows[half:], []], strict=False)]
    elif layout == "ids":
        titles = ["Operation", "Ref", titles[1], "Predecessors"]
        rows = [[f"Undo part {'x' * k}y", *row] for k, row in enumerate(rows)]
    elif layout == "units":
        titles, rows = [*titles, "Time (min)"], [[*row, round(row[1] / 60, 2)] for row in rows]
    elif layout == "links":
        rows = [[id, time, other and other + "FS"] for id, time, other in rows]
    wrong = ["--columns task=Tareas", "--columns time=Z", "--sheet 2024", "--columns demand=Nope"]
    options = rng.choice([*wrong, "--columns predecessors=9", *[""] * 12])
    delimiter = rng.choice(",;\t")
    text = "\n".join(delimiter.join(map(str, row)) for row in [titles, *rows])
    return (
        text,
        options,
        (dict(zip(ids, times, strict=True)), set(zip(before[1:], ids[1:], strict=True))),
    )


@pytest.mark.parametrize("seed", range(150))
def test_the_same_product_or_a_clear_refusal(run, seed):
    text, options, (times, arcs) = awkward(random.Random(seed))
    Path("t.txt").write_text(text)
    ran = run(f"convert t.txt out.json {options}")
    if ran.code or options:
        assert ran.code == 2 and (options or "a task?" in ran.err), (text, ran.err)
        for remedy in remedies_in(ran.err):
            assert run(f"show t.txt {options}", *shlex.split(remedy)).code == 0
    else:
        product = dlbp.load("out.json")
        assert ({t.id: t.time.mode for t in product.tasks}, arcs_in(product)) == (times, arcs), text
