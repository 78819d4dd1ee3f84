"""Tables are read by evidence: each gives its product or a refusal, and never another product."""

# ruff: noqa: E501

import datetime
import io
import json
import random
import warnings

import pytest
import xlsxwriter
from conftest import SAMPLES

import dlbp
from dlbp import Instance, Task

TABLES = SAMPLES / "tables"
EXPECTED = json.loads((TABLES / "expected.json").read_text(encoding="utf-8"))
ABC = "Task,Time,Predecessors\nA,6,\nB,5,A\nC,7,B\n"


def arcs_of(instance):
    return sorted(
        [needed if isinstance(needed, str) else "|".join(needed), task.id]
        for task in instance.tasks
        for needed in task.predecessors
    )


def notices_of(load):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return load(), " ".join(str(one.message) for one in caught)


def workbook(fill):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        fill(book, book.add_worksheet("S"))
    return output.getvalue()


@pytest.mark.parametrize("name", EXPECTED)
def test_files_that_were_misread(run, name):
    expected = EXPECTED[name]
    ran = run("convert", TABLES / name, "out.json", *expected["args"])
    if "refuse" in expected:
        assert ran.code == 2 and expected["refuse"] in ran.err
        return
    assert ran.code == 0, ran.err
    instance = dlbp.load("out.json")
    assert (len(instance), arcs_of(instance)) == (expected["tasks"], sorted(expected["arcs"]))
    assert float(instance.total_time.mode) == pytest.approx(expected["time_sum"])
    assert not any(task.hazardous or task.demand for task in instance.tasks[4:])
    if expected["cycle"] is None:
        assert "names no cycle time" in ran.err
    else:
        assert float(instance.cycle_time.mode) == expected["cycle"]


@pytest.mark.parametrize(
    ("name", "times", "cycle", "arcs", "notice"),
    [
        ("empty_formula.xlsx", [3, 4, 5], 100, [], ""),
        ("prefilled_rows.xlsx", [3, 4, 5], 100, [], ""),
        ("merged.xlsx", [3, 4, 5], 100, [["1", "2"], ["1", "3"]], ""),
        ("typed_as_hours.xlsx", [60, 70, 80], 180, [], "seconds"),
        ("unit_in_format.xlsx", [1.5, 2.5, 3.5], 5, [], ""),
        ("hidden_sheet.xlsx", [3, 4, 5], 100, [], "'old' (hidden)"),
    ],
)
def test_workbooks(name, times, cycle, arcs, notice):
    instance, told = notices_of(lambda: dlbp.load(TABLES / "workbooks" / name))
    assert [task.time.mode for task in instance.tasks] == times
    assert (instance.cycle_time.mode, arcs_of(instance)) == (cycle, arcs)
    assert notice in told and (notice or not told)
    assert instance.tasks[2].hazardous == (name == "merged.xlsx")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("uncomputed.xlsx", "never computed"),
        ("shared_formula.xlsx", "never computed"),
        ("error.ods", "#REF!"),
        ("error.xls", "#REF!"),
    ],
)
def test_lost_cells_are_refused(name, cause):
    with pytest.raises(dlbp.InputError, match=cause):
        dlbp.load(TABLES / "workbooks" / name)


def test_a_hidden_sheet_is_read_when_asked_for():
    assert arcs_of(dlbp.load(TABLES / "workbooks" / "hidden_sheet.xlsx", sheet="old")) == [
        ["3", "1"]
    ]


def test_hidden_rows_and_a_merged_id(read):
    def fill(book, sheet):
        for row, cells in enumerate(
            [["Task", "Time", "Preds"], [1, 2], [2, 3], [3, 4, 1], ["", "", 2]]
        ):
            sheet.write_row(row, 0, cells)
        sheet.merge_range("A4:A5", 3)
        sheet.set_row(2, options={"hidden": True})

    instance, told = notices_of(lambda: read(workbook(fill)))
    assert arcs_of(instance) == [["1", "3"], ["2", "3"]] and "read all the same: row 3" in told


def test_true_minutes_and_seconds_stay_so(read):
    def fill(book, sheet):
        sheet.write_row(0, 0, ["Task", "Time (mm:ss)"])
        sheet.write(1, 0, 1)
        sheet.write(1, 1, datetime.timedelta(minutes=2), book.add_format({"num_format": "mm:ss"}))

    assert read(workbook(fill)).total_time.mode == 120


CHAINS = {
    "German": "Taktzeit;20\nArbeitsgang;Bearbeitungszeit (Sek.);Direkte Vorgänger\nA;6;keine\nB;5;A\nC;7;B\nSumme;18;",
    "French": "Temps de cycle;20\nTâche;Durée (s);Antécédents\nA;6;-\nB;5;A\nC;7;B",
    "Spanish": "Tiempo de ciclo,20\nTarea,Tiempo (seg),Tareas precedentes\nA,6,ninguna\nB,5,A\nC,7,B",
    "Portuguese": "Tempo de ciclo;20\nTarefa;Duração;Predecessoras\nA;6;\nB;5;A\nC;7;B",
    "Italian": "Tempo ciclo;20\nAttività;Durata;Precedenze\nA;6;\nB;5;A\nC;7;B\nTotale;18;",
    "Turkish": "Çevrim Süresi;20\nGÖREV NO;İşlem Süresi (sn);Öncüller\nA;6;yok\nB;5;A\nC;7;B",
    "Chinese": "节拍：20\n工序,作业时间/s,紧前工序\nA,6,无\nB,5,A\nC,7,B\n合计,18,",
    "Japanese": "サイクルタイム,20\n作業,作業時間（秒）,先行作業\nA,6,なし\nB,5,A\nC,7,B",
    "Korean": "사이클 타임,20\n작업,작업시간(초),선행작업\nA,6,없음\nB,5,A\nC,7,B",
    "cycle beside": "Task,Time,Predecessors,,,\nA,6,,,Takt time,20\nB,5,A,,Shift,480\nC,7,B,,,",
    "cycle in a title": "Line 3 (cycle time: 20 s)\n" + ABC,
    "cycle under its label": "Cycle time\n20\n\n" + ABC,
    "unknown footer": "c = 20\n" + ABC + "\nUnits wanted,200\nChecked,J. Doe\n",
    "pairs below": "CT,20\nTask,Time\nA,6\nB,5\nC,7\n\nFrom,To\nA,B\nB,C\n",
    "arrows below": "CT,20\nTask,Time\nA,6\nB,5\nC,7\nPrecedence\nA->B\nB->C\n",
    "pairs beside": "CT,20\nTask,Time,,Predecessor,Successor\nA,6,,B,C\nB,5,,A,B\nC,7\n",
    "both neighbours": "CT,20\nTask,Time,,Predecessor,Successor\nA,6,,,B\nB,5,,A,C\nC,7,,B,\n",
    "arrows": "CT,20\nTask,Time,Precedence\nA,6,A->B\nB,5,B -> C\nC,7,\n",
    "statistics below": f"CT,20\n{ABC}Average,6,\nMax,7,\nMin,5,\n",
    "a line below": f"CT,20\n{ABC}\nStation,Load\n1,11\n2,7\n",
    "a line beside": "CT,20\nTask,Time,Pred,,Station,Task,Time\nA,6,,,1,A,6\nB,5,A,,1,B,5\nC,7,B,,,,",
    "a heading between": "CT,20\nTask,Time,Predecessors\nA,6,\n\nStation,Left side\nB,5,A\nC,7,B\n",
    "a textbook's title": "CT,20\n" + ABC.replace("Predecessors", "Tasks that must precede"),
    "another's": "CT,20\n" + ABC.replace("Predecessors", "Task must follow task listed below"),
    "other cycle times": f"CT,20\n{ABC}Minimum cycle time,7,\nActual cycle time,11,\n",
    "lower matrix": "CT,20\nTask,Time,A,B,C\nA,6,-,,\nB,5,x,-,\nC,7,,x,-\n",
    "matrix below": "CT,20\nTask,Time\nA,6\nB,5\nC,7\n\n,A,B,C\nA,0,1,0\nB,0,0,1\nC,0,0,0\n",
    "counts": "CT,20\nTask,Time,# Predecessors,Next\nA,6,0,B\nB,5,1,C\nC,7,1,(end)\n",
    "booktabs": "\\caption{Cycle time: 20}\n\\begin{tabular}{lrl}\\toprule\n\\textbf{Task} & Time & "
    "Predecessors \\\\ \\midrule\nA & $6$ & --- \\\\\nB & 5 & A \\\\ % note\nC & 7 & B \\\\\\midrule\n"
    "Total & 18 & \\\\\n\\end{tabular}",
    "right-aligned": "Cycle time 20\nTask  Predecessors  Time\n----\nA                      6\nB     A                5\nC     B                7",
}  # fmt: skip


@pytest.mark.parametrize("form", CHAINS)
def test_ordinary_files(read, form):
    assert read(CHAINS[form]) == read(ABC, cycle_time=20)


@pytest.mark.parametrize(
    "table",
    [
        "Lid,5,\nFan,7,Lid\nLongest task,7,",
        "Lid,5,\nFan,7,Lid\nTotal,12,\nBottleneck,7,",
        "A,5,\nB,7,A\nTotal,12,\nN,3,",
        "1,5,\n2,7,1\n3,2,2\nN,3,",
        "A,5,\nB,7,A\n\nLine,Load\n1,12",
    ],
)
def test_a_footer_that_may_be_a_task_is_refused(read, table):
    with pytest.raises(dlbp.InputError, match=r"a task\?.*--range"):
        read(f"Task,Time,Predecessors\n{table}")


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("cp1250", "Task;Time\nZdjąć pokrywę;3\nPłyta;4"),
        ("cp1250", "Zadanie;Czas\nŚruba;3"),
        ("cp1254", "Task;Time\nKapağı aç;3\nFişi çek;4"),
        ("cp1254", CHAINS["Turkish"]),
        ("gbk", "Task,Time\n外壳,3\n主板,4"),
        ("gbk", CHAINS["Chinese"]),
        ("cp949", "Task,Time\n뚜껑 열기,3\n전선 빼기,4"),
        ("cp949", CHAINS["Korean"]),
        ("cp932", CHAINS["Japanese"]),
        ("cp1252", "Task;Time\nVidange d'huile à 40°;3\nPiñón;4"),
    ],
)
def test_code_pages_follow_words_and_letters(read, code, text):
    instance, told = notices_of(lambda: read(text.encode(code)))
    assert instance == read(text) and code in told


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "Task,Time,Predecessors\nWash,3,\nDry,4,Wash\nTotal,9,\n",
            "row 4.*not the sum.*--range A1:C3",
        ),
        ("Task,Time,Predecessors\nWash,3,\nDry,4,Wash\n\nPack,2,\n", "row 5.*stands apart"),
        ("Task,Time,A,B\nA,1,0,1\nB,1,1,0\n", "both sides of its diagonal"),
        ("Task,Time,# Predecessors\n1,1,0\n2,1,1\n", "ids or counts"),
        ("Cycle time (s),90\nTask,Time (ticks)\nA,1\n", "'ticks' is no unit"),
        ("Cycle time (s),90\nTask,Time (min/100 pcs)\nA,1\n", "is no unit"),
        ("Task Time Predecessors Demand\n1 5 3\n2 4 1 6\n", "which is empty"),
        (
            "Task,Time,Predecessor,Alternative predecessor\n1,1\n2,1\n3,1,1,2\n",
            "one id is no choice",
        ),
    ],
)
def test_conflicting_evidence_is_refused(read, content, message):
    with pytest.raises(dlbp.InputError, match=message):
        read(content)


def test_every_cell_is_used_or_named(read):
    _, told = notices_of(
        lambda: read("Model,C200\nTask,Time (TU),Op\u00e9rateur,Later\nA,1,Jo,B\nB,2,,\n")
    )
    for part in ("'C200'", "'TU' is not understood", "'Opérateur'", "no precedence was read"):
        assert part in told
    assert "successors=Later" in told and "predecessors=" not in told


def test_every_table_has_a_way_in(read):
    assert read("A\t6\t\nB\t5\tA\nC\t7\tB\n", columns="task=1,time=B,predecessors=3") == read(ABC)
    assert read(
        "Quoi,Combien,Puis\nA,6,B\nB,5,C\nC,7,\n", columns="task=A,time=B,successors=C"
    ) == read(ABC)
    two = "Task,Time,,Task,Time,Predecessors\nX,1,,A,6,\nY,2,,B,5,A\n,,,C,7,B\n,,,Z,1\n"
    assert read(two, range="D1:F4") == read(ABC)
    with pytest.raises(
        dlbp.InputError, match="no header 'Predecesors'; the nearest is 'Predecessors'"
    ):
        read(ABC, columns="predecessors=Predecesors")


def test_a_command_says_what_it_read(run, tmp_path):
    (tmp_path / "p.csv").write_text("Cycle time,20\n" + ABC)
    assert run("show p.csv --quiet").err == (
        "read p.csv: 3 tasks, total time 18, 2 arcs, cycle time 20 from cell B1; task A comes before B\n"
    )
    assert run("show phone25").err == ""


def test_too_many_arcs_are_refused_while_counting(read, monkeypatch):
    monkeypatch.setattr("dlbp.product.instance.MOST_ARCS", 100)
    monkeypatch.setattr(Task, "__init__", lambda *_, **__: pytest.fail("tasks were built"))
    with pytest.raises(dlbp.InputError, match="precedence arcs"):
        read("task,time,predecessors\n1,1,\n" + "".join(f"{k},1,1-{k - 1}\n" for k in range(2, 50)))


NAMES = "Cycle test|Total rinse|Sum check|Mean filter|C-1001|C200|Takt board|Note pad|Time switch|Source cable|Shift lever|End cap|Cycle|Total|Fan|Lid|Motor and gear|Task bar|Operator panel|CT scanner|Next stop".split("|")  # noqa: SIM905 # fmt: skip
TITLES = [
    "Model,C200",
    "Cycle time study 2024",
    "Revision,C,2024",
    "Total recall",
    "Line,4,Plant,7",
]
UNITS = {"": 1, " (s)": 1, " (min/unit)": 60, " [Minuten]": 60, " in hours": 3600}


def written_awkwardly(rng):
    count = rng.randint(2, 7)
    ids = rng.choice([rng.sample(NAMES, count), "ABCDEFG"[:count], "1234567"[:count]])
    tasks = [
        Task(id, rng.randint(1, 9), predecessors=[o for o in ids[:k] if rng.random() < 0.4])
        for k, id in enumerate(ids)
    ]
    unit, cycle = rng.choice(list(UNITS)), rng.randint(10, 30)
    stated = f"Cycle time (s),{cycle * UNITS[unit]}" if unit else f"Takt time,{cycle}"
    total, nothing = sum(task.time.mode for task in tasks), rng.choice(["", "-", "none"])
    rows = [f'{t.id},{t.time},"{"; ".join(t.predecessors) or nothing}"' for t in tasks]
    above, below = rng.sample(TITLES, rng.randint(0, 2)), []
    below += rng.choice(
        [[], [f"Total,{total},{nothing}"], [f",{total},"], [f"Sum of times,{total}"]]
    )
    below += rng.choice(
        [[], ["", "Operators,3"], ["", "Note: measured twice"], ["", "Shift length (min),480"]]
    )
    place = rng.choice(["above", "below", "beside"])
    if place == "beside":
        rows[0] += f",,{stated}"
    else:
        (above if place == "above" else below).append(stated)
    if rng.random() < 0.3:
        rows[-1] += ",,check this 2 times"
    return Instance(tasks, cycle), "\n".join(
        [*above, f"Task,Time{unit},Predecessors", *rows, *below]
    )


def test_an_awkward_file_gives_its_product_or_a_refusal(read):
    rng, refused = random.Random(0), 0
    for _ in range(1500):
        product, text = written_awkwardly(rng)
        try:
            found = read(text)
        except dlbp.InputError:
            refused += 1
            continue
        # Nothing tells a task that is called Total, and takes just the sum of those above, from a total.
        times = [task.time.mode for task in product.tasks]
        summing = [
            t.id == "Total" and t.time.mode == sum(times[:k]) for k, t in enumerate(product.tasks)
        ]
        if not any(summing):
            assert found == product, text
    assert refused < 150


def test_a_title_that_is_merged_over_columns_of_predecessors(read):
    def fill(_, sheet):
        for row, cells in enumerate([("Task", "Time"), ("A", 6), ("B", 5), ("C", 7, "A", "B")]):
            sheet.write_row(row, 0, cells)
        sheet.merge_range("C1:D1", "Predecessors")

    assert arcs_of(read(workbook(fill), "t.xlsx")) == [["A", "C"], ["B", "C"]]


def test_types_in_a_second_row_of_titles(read):
    mixed = read("mix,A=3,B=1\nTask,Time (s),,Predecessors\n,Model A,Model B,\nx,4,5,\ny,5,,x")
    assert mixed == read("mix,A=3,B=1\ntask,time[A],time[B],predecessors\nx,4,5,\ny,5,,x")


def test_tasks_across_the_columns_are_read_on_their_side(read):
    assert read("Task,A,B,C\nTime,6,5,7\nPredecessors,,A,B") == read(ABC)
