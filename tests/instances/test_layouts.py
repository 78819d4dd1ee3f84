"""What a user can say of a table, and what its cells say where its header does not."""

import json
import re
import shlex
import warnings

import networkx
import pytest
import xlsxwriter
from conftest import SAMPLES

import dlbp

LAYOUTS = SAMPLES / "tables" / "layouts"
EXPECTED = json.loads((LAYOUTS / "expected.json").read_text(encoding="utf-8"))
# Their messages spell out an option, and the first of these must give the right reading.
NEED_THE_REMEDY = ("n3_", "r8_", "r10_")


@pytest.fixture
def read(tmp_path):
    """Gives the product in a text, and the notices."""

    def read(text, **options):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            product = dlbp.load(tmp_path / "t.csv", **options)
        return product, " ".join(str(one.message) for one in caught)

    return read


def times(product):
    return [float(task.time.mode) for task in product.tasks]


def needs(product):
    return {task.id: task.predecessors_text for task in product.tasks if task.predecessors}


@pytest.mark.parametrize("name", [name for name in EXPECTED if name != "s3_lost_point.tsv"])
def test_each_layout_is_read_rightly(run, name):
    expected = EXPECTED[name]
    words = [LAYOUTS / word if (LAYOUTS / word).exists() else word for word in expected["args"]]
    ran = run("convert", LAYOUTS / name, "out.json", *words)
    if name.startswith(NEED_THE_REMEDY):
        remedy = re.search(r'--(?:columns|mix) ("[^"]*"|[^\s;]+)', ran.err)[0]
        ran = run("convert", LAYOUTS / name, "out.json", *words, *shlex.split(remedy))
    assert ran.code == 0, ran.err
    product = dlbp.load("out.json")
    assert len(product) == expected["tasks"]
    assert float(product.total_time.mode) == pytest.approx(expected["time_sum"])
    assert product.graph.number_of_edges() == expected["arcs"]
    assert (expected["cycle"] is None) == ("names no cycle time" in ran.err)
    assert expected["cycle"] in (None, float(product.cycle_time.mode))
    assert "hazardous" not in ran.err
    for id, needed in expected.get("predecessors", {}).items():
        assert json.loads(json.dumps(product.task(id).predecessors)) == needed


PARTS = "Task,Qty,Time (s),Walk (min),Rating,Allowance (%)\na,2,10,0.5,110%,10\nb,,4/5/9,,90%,20\n"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("Qty*Time", [20, 5]),
        ("qty * Time (s)", [20, 5]),
        ("B*C", [20, 5]),
        ("Time+Walk", [40, 5]),
        ("C:D", [40, 5]),
        ("Qty*Time+Walk", [50, 5]),
        ("(Time+Walk)*Qty", [80, 5]),
        ("Time*Rating*Allowance", [12.1, 5.4]),
        ("Time*Rating*(1+Allowance)", [12.1, 5.4]),
        ("Time*Rating+Allowance", [12.1, 5.4]),
        ("Time*115%", [11.5, 5.75]),
    ],
)
def test_formulas(read, formula, expected):
    product, _ = read(PARTS, columns=f"time={formula}")
    assert times(product) == pytest.approx(expected)
    assert product.time_unit == "s" and not product.task("b").time.is_crisp


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("time=Qyt*Time", "no header 'Qyt'; the nearest is 'Qty'"),
        ("time=C*Z", "names a column that is empty"),
        ("time=Task*Time", "row 2: under 'Task', the value"),
        ("description=Qty+Time", "can be worked out"),
    ],
)
def test_faulty_formulas(read, columns, cause):
    with pytest.raises(dlbp.InputError, match=re.escape(cause)):
        read(PARTS, columns=columns)


def test_a_formula_among_other_options(read):
    text = "Plan\n\nNr,Qty,Each,Price,After\n1,2,3,4,\n2,3,5,1,1\nTotal,5,8,,\nCycle time,20,,,\n"
    named = "task=Nr,time=Qty*Each,revenue=Qty*Price,predecessors=After"
    for options in ({}, {"range": "A3:E5"}):
        product, _ = read(text, columns=named, reverse=True, **options)
        assert [(t.time.mode, t.revenue) for t in product.tasks] == [(6, 8), (15, 3)]
        assert (needs(product), product.cycle_time.mode) == ({"1": "2"}, 20)
    assert times(read("a,2,3\nb,4,5\n", columns="task=A,time=B*C")[0]) == [6, 20]


def test_a_workbooks_percentages_and_the_spread_of_observations(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Element", "Obs 1", "Obs 2", "Obs 3", "Speed"])
        for row, name in enumerate(("lid", "fan"), 1):
            sheet.write_row(row, 0, [name, 8, 10, 12])
            sheet.write(row, 4, 0.5 * row, book.add_format({"num_format": "0%"}))
    product = dlbp.load(tmp_path / "t.xlsx", columns="time=B:D*Speed", cycle_time=20)
    assert [(t.time.mode, t.deviation) for t in product.tasks] == [(5, 1), (10, 2)]


@pytest.mark.parametrize(
    ("titles", "rows", "expected"),
    [
        ("Time,Screws,Total time", ("4,2,8", "5,1,5", "2,3,6"), [8, 5, 6]),
        ("Time,Walk time,Total time", ("4,2,6", "5,0,5", "2,7,9"), [6, 5, 9]),
        ("Machine SAM,Manual SAM,Total", ("4,2,6", "5,0,5", "2,7,9"), [6, 5, 9]),
        ("Time,Rating,Standard time", ("4,110,4.4", "5,90,4.5", "3,105,3.2"), [4.4, 4.5, 3.2]),
        ("Freq,Basic time,Time x Freq", ("2,4,8", "1,5,5", "3,2,6"), [8, 5, 6]),
        # A running sum, a takt, the workers' time together and a near miss are not the time.
        ("Start time,Time,Total time", ("0,4,4", "4,5,9", "9,2,11"), [4, 5, 2]),
        ("Time,Spare time,Total time", ("4,6,10", "5,5,10", "2,8,10"), [4, 5, 2]),
        ("Time,Workers,Total time", ("4,2,8", "5,1,5", "2,3,6"), [4, 5, 2]),
        ("Time,Qty,Total time", ("4,2,8", "5,1,5", "2,3,7"), [4, 5, 2]),
    ],
)
def test_a_column_that_is_made_of_others(read, titles, rows, expected):
    lines = [f"{id},{row}" for id, row in zip("abc", rows, strict=True)]
    assert times(read("\n".join([f"Task,{titles}", *lines]))[0]) == expected


def test_an_unused_quantity_is_pointed_out(read):
    assert '--columns "time=Time*Qty"' in read("Task,Qty,Time\na,2,3\nb,1,4\n")[1].replace("'", '"')
    assert "time=" not in read("Task,Rating,Standard time\na,90%,3\nb,110%,4\n")[1]


DEMAND = "Daily demand,450\nShift hours,7.5\n{}Task,Time (s)\na,20\nb,30\n"


@pytest.mark.parametrize(
    ("row", "options", "takt"),
    [
        ("", {"efficiency": "85%"}, 51),
        ("OEE,0.85\n", {}, 51),
        ("Efficiency (%),85\n", {}, 51),
        ("OEE: 85%\n", {"efficiency": 0.5}, 30),
        ("", {"efficiency": 80, "cycle_time": "8h/480"}, 48),
        ("Balance efficiency,85%\n", {}, 60),
    ],
)
def test_efficiency(read, row, options, takt):
    assert read(DEMAND.format(row), **options)[0].cycle_time.mode == takt


def test_efficiency_holds_in_a_solve_and_is_never_ignored(run, tmp_path):
    (tmp_path / "t.csv").write_text(DEMAND.format(""))
    words = "exact", tmp_path / "t.csv", "--efficiency", "75%", "--json", "--cycle-time"
    assert json.loads(run(*words, "8h/480").out)["problem"]["cycle_time"] == [45] * 3
    assert "--efficiency scales only" in run(*words, "60").err
    assert "--efficiency scales only" in run("show", "phone25", "--efficiency", "75%").err


def test_reverse(read, run):
    turned, phone = dlbp.load("phone25-crisp", reverse=True), dlbp.load("phone25-crisp")
    assert set(turned.graph.edges) == set(phone.graph.reverse().edges)
    with pytest.raises(dlbp.InputError, match=r"row 4.*--reverse cannot turn an either-or"):
        read("task,time,predecessors\na,1,\nb,1,\nc,1,a|b\n", reverse=True)
    told = run("show", LAYOUTS / "n4_blocked_by.csv", "--reverse").err
    assert "task Fan comes before Lid" in told


@pytest.mark.parametrize(
    ("pairs", "expected"),
    [
        ("1,2\n3,1|2\n", {"1": "2", "3": "1|2"}),
        ("Node A,Node B\n1,2\n2,3\n", {"2": "1", "3": "2"}),
        ("Node A,Node B\n2,1\n3,2\n", {"2": "1", "3": "2"}),
        ("2 -> 1\n3 -> 2\n", {"1": "2", "2": "3"}),
    ],
)
def test_the_direction_of_pairs(read, tmp_path, pairs, expected):
    (tmp_path / "arcs.txt").write_text(pairs)
    product, _ = read("task,time\n1,1\n2,1\n3,1\n", precedence=tmp_path / "arcs.txt")
    assert needs(product) == expected


def test_arcs_name_rows_only_where_they_name_no_task(read):
    product, _ = read("Operation,Time,Predecessors\nWalk,2,\nFit,3,1\nWalk,2,2\n")
    assert (needs(product), product.task("3").description) == ({"2": "1", "3": "2"}, "Walk")
    for rows in (
        "Walk,2,\nFit,3,Walk\nWalk,2,\n",
        "Walk,2,\nFit,3,7\n",
        "T2,2,\nT1,3,1\n",
        "Walk,2,\nFit,,\nWalk,3,\n",
    ):
        with pytest.raises(dlbp.InputError):
            read("Operation,Time,Predecessors\n" + rows)


@pytest.mark.parametrize(
    "name", ["r3_repeated_names", "r7_column_per_station", "r14_validate_without_ids"]
)
def test_a_table_is_its_own_line_in_every_command(run, name):
    file, takt = LAYOUTS / f"{name}.csv", ("--cycle-time", "30")
    ran = run("validate", file, file, *takt, "--json")
    today = json.loads(ran.out)["best"]["stations"]
    assert [len(held) for held in today] in ([2, 2], [2, 2, 1])
    for words in (
        ("--current", file, "--priority", "moves"),
        ("--start", file, "--current", file, "--most-moves", "0"),
    ):
        best = json.loads(run("exact", file, *takt, *words, "--json").out)["best"]
        assert list(map(set, best["stations"])) == list(map(set, today))


def test_a_table_on_its_side(read, tmp_path):
    text = "Task,A,T,C\nTime,4,5,6\nPredecessors,,A,T\nStation,x,x,y\nCycle time,12\n"
    product, _ = read(text, current=tmp_path / "t.csv")
    assert (times(product), needs(product)) == ([4, 5, 6], {"T": "A", "C": "T"})
    assert (product.cycle_time.mode, product.current.stations) == (12, (("A", "T"), ("C",)))
    with pytest.raises(dlbp.InputError, match=r"column C, row 3 \(Predecessors\)"):
        read(text.replace(",,A,T", ",,Z,T"))
    assert times(read("Wer,a,b\nWie,3,4\n", transpose=True, columns="task=Wer,time=Wie")[0]) == [
        3,
        4,
    ]


def test_plain_json(read):
    records = [{"name": "lid", "time": 3}, {"name": "fan", "time": 4, "predecessors": ["lid"]}]
    for document in (records, {"tasks": records, "cycle_time": 9}):
        assert needs(read(json.dumps(document))[0]) == {"fan": "lid"}
    assert read(json.dumps(document))[0].cycle_time.mode == 9
    graph = networkx.DiGraph([(1, 2)], cycle_time=8)
    graph.add_edges_from([(1, 3), (2, 3)], groups=[0])
    networkx.set_node_attributes(graph, 2, "duration")
    product, _ = read(json.dumps(networkx.node_link_data(graph, edges="links")))
    assert (needs(product), product.cycle_time.mode) == ({"2": "1", "3": "1|2"}, 8)
    with pytest.raises(dlbp.InputError, match="undirected"):
        read(json.dumps(networkx.node_link_data(graph.to_undirected(), edges="links")))


@pytest.mark.parametrize("delimiter", ",\t;")
def test_an_unknown_time_header_is_the_only_fault_named(read, delimiter):
    text = "Task,Lot size,Hands on time,Preceding task\nA,9,3,-\nB,9,4,A\nC,9,2,B\n"
    with pytest.raises(dlbp.InputError, match=r'no header row .* --columns "time=Hands on time"$'):
        read(text.replace(",", delimiter))


@pytest.mark.parametrize(
    ("cells", "notice"),
    [
        ("0.45 035 0.7 0.55", "'035' in cell B3"),
        ("4 5 6 900 3", "'900' in cell B5"),
        ("4 9 11 20 26 29 41", "from cell B2 on, the times only rise"),
        ("9:30:20 9:31:05 9:31:40", "from cell B2 on, the times only rise"),
        ("4 5 6 40 3", None),
    ],
)
def test_times_out_of_proportion(read, cells, notice):
    rows = "".join(f"{id},{cell}\n" for id, cell in enumerate(cells.split(), 1))
    told = read("Task,Time\n" + rows, cycle_time=10**5)[1]
    assert notice in told if notice else told == ""


def test_readings_of_a_clock_are_not_suggested_as_times(read):
    with pytest.raises(dlbp.InputError, match="'End time' only rise"):
        read("Task,Start time,End time\na,0,5\nb,5,9\nc,9,12\n")


def test_a_yamazumi_sheet_with_its_totals_and_its_takt(read, tmp_path):
    text = "Element,Op 1,Op 2\nlid,5,\nfan,4,\npcb,,7\nTotal,9,7\nTakt,10,10\n"
    product, _ = read(text, current=tmp_path / "t.csv")
    assert (times(product), product.cycle_time.mode) == ([5, 4, 7], 10)
    assert product.current.stations == (("lid", "fan"), ("pcb",))


def test_a_section_of_arcs_below_the_times(read):
    product, _ = read("# Durations\n1 15\n2 25\n3 40\n\n# Precedence arcs\n1 2\n1 3\n")
    assert needs(product) == {"2": "1", "3": "1"}
