"""Round trips, stored samples of each format version, and a seeded fuzz of each parser."""

import json
import random
import shutil
import zipfile
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import brute
import pytest
from conftest import SAMPLES
from hypothesis import given, settings
from hypothesis import strategies as st

import dlbp
from dlbp import Instance, Task
from dlbp.instances.assembly import Reading
from dlbp.instances.reading import parse
from dlbp.instances.work_plan import read_work_plan
from dlbp.instances.writing import WRITERS, render
from dlbp.product.documents import VERSIONS, instance_to_dict
from dlbp.report.reports import document_of
from dlbp.storage.results import result_from_dict
from dlbp.storage.studies import load_saved

ALB = (
    "<number of tasks>\r\n3\r\n\r\n<cycle time>\r\n10\r\n\r\n<order strength>\r\n0,667\r\n<task "
    "times>\r\n1 4\r\n2 5\r\n3 6\r\n<precedence relations>\r\n1,2\r\n1,3\r\n<end>\r\nmore text"
)
IN2 = "3\r\n4\r\n5\r\n6\r\n1,2\r\n1,3\r\n-1,-1\r\n\r\nSomebody (1960, p. 1)"
CRISP = Instance([Task(1, 4), Task(2, 5, predecessors=[1]), Task(3, 6, predecessors=[1])], 10)

texts = st.text("abZ09 ,;|\"'=+-@()<>&$äЖ漢_.#\n", max_size=8).map(str.strip)
ids = st.one_of(
    texts.filter(lambda id: id and not id[-1].isdigit()),
    st.sampled_from(["0", "1", "2", "10", "none", "or", "total", "1.5", "007"]),
)
amounts = st.integers(0, 10**6).map(lambda value: Fraction(value, 1000))


@st.composite
def products(draw):
    names, tasks = draw(st.lists(ids, min_size=1, max_size=6, unique=True)), []
    for index, id in enumerate(names):
        groups = st.lists(
            st.lists(st.sampled_from(names[:index]), min_size=1, max_size=3), max_size=2
        )
        time = sorted(draw(st.lists(amounts, min_size=3, max_size=3)))
        tasks.append(
            Task(
                id,
                time,
                draw(texts),
                draw(amounts),
                draw(st.booleans()),
                draw(groups) if index else [],
            )
        )
    return Instance(tasks, (900, 1000, 1200.5))


@pytest.mark.parametrize("format", ["json", "csv", "tsv", "xlsx"])
@settings(max_examples=80, deadline=None, derandomize=True, database=None)
@given(products())
def test_round_trip(format, instance):
    assert parse(render(instance, format), Reading("file", "file")) == instance


@pytest.mark.parametrize("content", [ALB, IN2, render(CRISP, "alb"), render(CRISP, "in2")])
def test_benchmark_formats_are_recognised_by_content(read, content):
    assert read(content, cycle_time=10) == CRISP


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ALB[:-22], "cut short"),
        (ALB.replace("3 6\r\n", ""), "says 3, but .* lists 2"),
        (ALB.replace("1,3", "1,9"), "line 15: unknown task 9"),
        (IN2.replace("6\r\n", ""), "3 tasks, but 2 times"),
        ('{"format": "dlbp-instance", "version": 99}', "upgrade dlbp"),
        (
            (
                '{"format": "dlbp-instance", "version": 1, "tasks": [{"id": 1, "time": 1, '
                '"preds": []}]}'
            ),
            "unknown key 'preds'",
        ),
    ],
)
def test_damaged_files(read, content, message):
    with pytest.raises(dlbp.InputError, match=message):
        read(content)


def test_a_lossy_format_warns_and_stays_on_the_safe_side(read):
    instance = brute.random_product(5, tasks=7, either_or=True)
    with pytest.warns(dlbp.Notice, match="cannot hold .*demand.*either-or"):
        written = read(render(instance, "in2"), cycle_time=instance.cycle_time.mode)
    original = [instance.tasks[task].id for task in instance.precedence.natural_order]
    line = [[original[int(id) - 1] for id in held] for held in dlbp.exact(written).best.stations]
    assert dlbp.validate(instance, line, model="deterministic")


def test_text_never_becomes_a_formula(tmp_path):
    tasks = [Task(f"{mark}x", 1, f"{mark}SUM(A1)") for mark in "=+-@"]
    instance = Instance([*tasks, Task("z", 1, "<r>\x1b[31m</r>")], 9)
    result = dlbp.exact(instance)
    for item in (instance, result):
        dlbp.save(item, tmp_path / "a.csv")
        dlbp.save(item, tmp_path / "a.xlsx")
        cells = [
            cell
            for line in (tmp_path / "a.csv").read_text().splitlines()
            for cell in line.split(",")
        ]
        assert not any(cell.startswith(tuple("=+-@")) for cell in cells)
        assert b"<f>" not in zipfile.ZipFile(tmp_path / "a.xlsx").read("xl/worksheets/sheet1.xml")
    assert dlbp.validate(instance, tmp_path / "a.csv") and dlbp.validate(
        instance, tmp_path / "a.xlsx"
    )


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_work_plan_reads_back_under_its_model(run, name):
    made = run("exact phone25 --model ranked --cycle-time 13,16,19 --json --output", name).json
    assert run("validate phone25 --json", name).json["best"] == made["best"]
    assert (
        run(
            "hdabc phone25 --model ranked --cycle-time 13,16,19 --time-limit 0 --json --start", name
        ).json["best"]
        == made["best"]
    )


def test_an_edited_work_plan():
    edited = b"Station;Position;Task;Remark\n2;3;c;\n1;2;b;moved\n;1;a;\n\n5;;d;\n"
    with pytest.warns(dlbp.Notice, match="position column|counted anew"):
        assert read_work_plan(edited, "plan").placement.stations == [["a", "b"], ["c"], ["d"]]


def test_a_saved_result_opens_whole(tmp_path):
    result = dlbp.exact("phone25", stations=8, objective="pareto")
    assert result.instance.cycle_time.mode.denominator > 1
    result.save(tmp_path / "r.json")
    assert dlbp.load_result(tmp_path / "r.json").to_dict() == result.to_dict()
    assert dlbp.load(tmp_path / "r.json") == result.instance


@pytest.mark.parametrize("format", ["dlbp-instance", "dlbp-result", "dlbp-gap"])
def test_every_released_version_opens_whole(format):
    for version in range(1, VERSIONS[format] + 1):
        path = SAMPLES / f"{format}-{version}.json"
        if format == "dlbp-instance" and version == 4:
            assert instance_to_dict(dlbp.load(path)) == json.loads(path.read_text())
        elif format == "dlbp-instance":
            assert dlbp.load(path).task("board").predecessors == ("battery", ("back", "front"))
        else:
            assert load_saved(path).to_dict().items() >= json.loads(path.read_text()).items()


def test_a_released_campaign_resumes_without_a_run(tmp_path):
    for version in range(1, VERSIONS["dlbp-campaign"] + 1):
        folder = shutil.copytree(SAMPLES / f"dlbp-campaign-{version}", tmp_path / str(version))
        before = {path: path.stat().st_mtime_ns for path in Path(folder).glob("runs/*/*")}
        campaign = dlbp.bench(
            SAMPLES / "dlbp-instance-1.json",
            folder,
            variants="paper",
            runs=2,
            iterations=5,
            summarise=False,
        )
        assert campaign.finished == len(before) == 2
        assert all(path.stat().st_mtime_ns == time for path, time in before.items())


def mutated(content, rng):
    pieces = [
        b"",
        b"\n",
        b",",
        b";",
        b'"',
        b"|",
        b"(",
        b"-1",
        b"0",
        b"1e9",
        b"\xff",
        b"\t",
        b".",
        b" or ",
        b"9" * 30,
        b"null",
        b"[]",
        b":",
        b"/",
        "²".encode(),
    ]
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(content) + 1)
        piece = rng.choice([*pieces, content[rng.randrange(len(content) + 1) :][:20]])
        content = content[:start] + piece + content[start + rng.choice([0, 1, 1, 3, 12]) :]
    return content


@pytest.mark.parametrize("format", [*WRITERS, "plan"])
def test_fuzzed_files_raise_only_our_errors(format):
    rng, instance = random.Random(format), brute.random_product(5, tasks=6, either_or=True)
    plan = b"station,position,task,model\n1,1,a,alpha-cut 0.5\n2,2,b,alpha-cut 0.5\n"
    content, refused = plan if format == "plan" else render(instance, format), 0
    for _ in range(100 if format == "xlsx" else 1000):
        try:
            changed = mutated(content, rng)
            read_work_plan(changed, "file") if format == "plan" else parse(
                changed, Reading("file", "file")
            )
        except dlbp.InputError:
            refused += 1
    assert refused


def test_fuzzed_results_raise_only_our_errors():
    rng, text, opened = random.Random(0), (SAMPLES / "dlbp-result-1.json").read_text(), 0
    for _ in range(800):
        document = node = json.loads(text)
        while True:
            key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
            if not (isinstance(node[key], dict | list) and node[key] and rng.random() < 0.7):
                break
            node = node[key]
        node[key] = rng.choice([None, -1, 1.5, "x", [], {}, [[]], True, 10**400, float("nan")])
        with suppress(dlbp.InputError):
            dlbp.validate(SAMPLES / "dlbp-instance-1.json", document)
        with suppress(dlbp.InputError):
            result = result_from_dict(document, "file")
            opened += bool(
                result._repr_html_()
                and document_of(result)
                and json.dumps(result.to_dict(), allow_nan=False)
            )
    assert opened


@pytest.mark.parametrize("arcs", ["1 0\n2 1\n3 1\n3 2\n", "2,1\n3,1\n3,2\n", "1,2\n1,3\n2,3\n"])
def test_pairs_without_a_header_follow_the_order_of_the_tasks(read, tmp_path, arcs):
    (tmp_path / "arcs.txt").write_text(arcs)
    product = read("task,time\n1,4\n2,6\n3,5\n", precedence=tmp_path / "arcs.txt", cycle_time=9)
    assert [task.predecessors for task in product.tasks] == [(), ("1",), ("1", "2")]
