"""Stations keep their names, their operators and their copies, whatever else is done."""

import json
import random
import shutil

import pytest
from conftest import SAMPLES

import dlbp
from dlbp.board.edits.plans import DroppedPlan
from dlbp.board.state.workspace import Workspace
from dlbp.board.views.downloads import DOWNLOADS, sheets_page
from dlbp.board.views.line_view import about_task
from dlbp.board.views.view import view_of

DOCS = SAMPLES.parent.parent / "docs"
TABLE = """cycle time,10
task,time,predecessors,Station
a,3,,Intake
b,4,a,Drain
c,2,b,Drain
d,6,c,Saw
e,3,d,Out
"""
WORK = json.loads((SAMPLES / "work" / "optima.json").read_text())


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("DLBP_BOARD_DIR", str(tmp_path / "boards"))
    workspace = Workspace({"time_limit": 3})
    yield workspace
    workspace.close()


@pytest.fixture
def board(workspace):
    workspace.open_upload(TABLE.encode(), "p.csv", {})
    do(workspace.opened, "today", **{"from": "file"})
    return workspace.opened


def do(board, action, **edit):
    with board.lock:
        board.apply({"do": action, **edit})
    if job := board.job:
        job.wait()
    assert board.failure is None
    return view_of(board)


def line(view):
    return {one["name"]: "".join(one["sides"][0]) for one in view["stations"]}


def test_a_name_stays_with_its_station(board, workspace):
    do(board, "rename", station=1, name="Pump")
    do(board, "move", task="b", place=[1, 0, 0, True])
    view = do(board, "move", task="d", place=[2, 0, 1, False])
    assert line(view) == {"Intake": "a", "new 1": "b", "Pump": "cd", "Out": "e"}
    assert view["leading"][-1]["value"] == "2"
    with pytest.raises(dlbp.InputError, match="already"):
        do(board, "rename", station=0, name="pump")
    workspace.open_upload(TABLE.replace("a,3", "a,2").encode(), "p.csv", {})
    assert line(view_of(workspace.opened)) == line(view)


def test_names_reach_every_file_and_come_back_from_a_plan(workspace, tmp_path):
    workspace.open_bundled("phone25")
    board, before = workspace.opened, sheets_page(workspace.opened)
    revision = board.shown.revision
    do(board, "rename", station=0, name="Intake")
    assert do(board, "solve")["stations"][0]["name"] == "Intake"
    assert revision in before and revision not in sheets_page(board)
    assert "Intake" in DOWNLOADS["report.html"](board)
    for name in ("plan.csv", "plan.xlsx"):
        content = DOWNLOADS[name](board)
        content = content.encode() if isinstance(content, str) else content
        (tmp_path / name).write_bytes(content)
        assert dlbp.validate("phone25", tmp_path / name).names[:2] == ["Intake", "2"]
        do(board, "restart")
        board.dropped = DroppedPlan.of(content, name, board.product)
        assert do(board, "plan", **{"as": "line"})["stations"][0]["name"] == "Intake"


def test_a_pin_keeps_the_station_and_not_its_number(board, workspace):
    do(board, "pin", task="d")
    assert about_task(board, "d")["places"] == [(2, 0, 0, False)]
    assert line(do(board, "solve"))["Saw"] == "de"
    assert len(view_of(board)["stations"]) == 2
    view = do(board, "move", task="d", place=[1, 0, 0, True])
    assert [one["rule"] for one in view["violations"]] == ["stay"]
    do(board, "pin", task="e")
    workspace.open_upload(TABLE.replace("e,3,d,Out\n", "").encode(), "p.csv", {})
    assert workspace.opened.question.instance.stay == ("d",)
    assert [one["text"] for one in view_of(workspace.opened)["aside"]] == ["the pin of task e"]


def test_pinning_the_washers_crusher_costs_no_station(workspace):
    workspace.open_source(str(DOCS / "washer.xlsx"), current=str(DOCS / "washer.xlsx"))
    board = workspace.opened
    do(board, "set", options={"parallel": 2, "priority": "stations"})
    do(board, "pin", task=max(board.product.tasks, key=lambda task: task.time.high).id)
    assert do(board, "solve")["leading"][0]["value"] == "13"


def test_an_overrun_that_a_copy_would_mend_is_no_result(board):
    do(board, "set", options={"parallel": 2})
    (fault,) = do(board, "move", task="d", place=[1, 0, 2, False])["violations"]
    assert "Drain overruns" in fault["message"]
    with pytest.raises(dlbp.InputError, match="Drain overruns"):
        DOWNLOADS["result.json"](board)
    do(board, "double", station=1)
    assert json.loads(DOWNLOADS["result.json"](board))["best"]["parallel"] == [1, 2, 1]


def test_the_three_aims(board):
    assert do(board, "aim", aim="output")["options"] == {"time_limit": 3, "stations": 4}
    assert do(board, "solve")["leading"][1]["value"] == "6"
    assert do(board, "aim", aim="change")["aim"] == "change"
    assert list(line(do(board, "solve")).values()) == ["a", "bc", "d", "e"]
    assert do(board, "aim", aim="usual")["options"] == {"time_limit": 3}


@pytest.mark.parametrize("with_today", [False, True])
def test_a_fixed_operator_stays(workspace, with_today):
    workspace.open_source(str(DOCS / "pack.csv"))
    board = workspace.opened
    other = "Di" if do(board, "solve")["stations"][0]["operator"] == "Ann" else "Ann"
    if with_today:
        do(board, "today", **{"from": "board"})
    do(board, "staff", station=0, operator=other)
    do(board, "fix", station=0)
    view = do(board, "solve")
    assert (view["stations"][0]["operator"], view["violations"]) == (other, [])
    assert view["stations"][0]["fixedWith"] and view["verdict"]
    assert board.question.instance.tasks == board.product.tasks


@pytest.mark.parametrize("name", list(WORK)[::2])
def test_the_places_that_light_up_are_valid_under_operators_changeovers_and_ways(
    name, tmp_path, monkeypatch
):
    monkeypatch.setenv("DLBP_BOARD_DIR", str(tmp_path))
    workspace, dice = Workspace({"time_limit": 1}), random.Random(name)
    workspace.open_source(str(SAMPLES / "work" / name))
    board = workspace.opened
    with board.lock:
        board.apply({"do": "solve"})
    if job := board.job:
        job.wait()
    for _ in range(0 if board.failure else 6):
        task = dice.choice(board.step.line.sequence)
        for place in about_task(board, task)["places"]:
            before = board.history
            view = do(board, "move", task=task, place=place and list(place))
            assert view["violations"] == [], (task, place)
            board.history = before
    assert view_of(board)["stations"] and "The whole line" in sheets_page(board)
    workspace.close()


def test_a_board_of_version_4_opens_whole(board, workspace, tmp_path):
    (stored,) = tmp_path.glob("boards/*/steps.json")
    workspace.close()
    shutil.copy(SAMPLES / "dlbp-board-4.json", stored)
    workspace.open_upload(TABLE.encode(), "p.csv", {})
    view = view_of(workspace.opened)
    assert (view["name"], view["stations"][1]["name"]) == ("Washer", "Pump")
    assert (view["stations"][1]["mostParallel"], view["rules"][0]["kind"]) == (2, "stay")
    assert workspace.opened.question.instance.task("a").attributes["Tool"] == "saw"


def test_a_revised_file_keeps_its_operators_and_changeovers(workspace):
    table = "cycle time,9\ntask,time,Ann,Bo,Tool\na,4,yes,,x\nb,5,yes,80%,y\n"
    workspace.open_upload(table.encode(), "p.csv", {})
    for column, role in ((2, "operator"), (3, "operator"), (4, "changeover")):
        workspace.reread({"key": workspace.tried.key, "column": column, "role": role})
    workspace.reread({"key": workspace.tried.key, "column": 4, "amount": "0,5"})
    workspace.open_upload(table.replace("Tool", "Notes").encode(), "p.csv", {})
    assert view_of(workspace.opened)["source"]["aside"] == [("changeover", "Tool=0.5")]
    workspace.open_upload(table.replace("a,4", "a,3").encode(), "p.csv", {})
    product = workspace.opened.question.instance
    assert ([one.name for one in product.operators], product.changeover) == (
        ["Ann", "Bo"],
        (("Tool", 0.5),),
    )


def test_pasted_cells_keep_their_rows(board):
    do(board, "paste", text="Label\n\nPump\n", task="b", column=1)
    assert [task.description for task in board.question.instance.tasks] == [
        "",
        "Label",
        "",
        "Pump",
        "",
    ]
    for text, cause in (("Task\tSuccessors\na\te\n", "cannot be pasted"), ("f\t\tsoon\n", "row 1")):
        with pytest.raises(dlbp.InputError, match=cause):
            do(board, "paste", text=text)
