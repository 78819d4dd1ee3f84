"""A revised file, a restart and a scenario keep all that the user set."""

import json
import shutil
import threading

import pytest
from conftest import SAMPLES
from python_calamine import CalamineWorkbook

import dlbp
from dlbp.base.errors import caught_notices, notify
from dlbp.board.state.workspace import Workspace
from dlbp.board.views.downloads import DOWNLOADS, sheets_page
from dlbp.board.views.view import view_of

BATTERY = SAMPLES / "battery"
TABLE = """cycle time,10
task,time,predecessors,Live,Area,Strain,Station
a,4,,yes,1,1,S1
b,5,a,no,2,1,S1
c,6,,no,1,2,S2
d,3,c,yes,2,2,S2
"""


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("DLBP_BOARD_DIR", str(tmp_path / "boards"))
    workspace = Workspace({})
    yield workspace
    workspace.close()


def upload(workspace, content, name="p.csv"):
    workspace.open_upload(content.encode() if isinstance(content, str) else content, name, {})
    return workspace.opened


def give_roles(workspace, roles):
    for column, role in roles.items():
        workspace.open_file(workspace.opened.source.changed({"column": column, "role": role}))
    return workspace.opened


def hazards(board):
    return [task.id for task in board.question.instance.tasks if task.hazardous]


def without_column(table, column):
    rows = [row.split(",") for row in table.splitlines()]
    return "\n".join(",".join(row[:column] + row[column + 1 :]) for row in rows)


@pytest.fixture
def prepared(workspace):
    upload(workspace, TABLE)
    board = give_roles(workspace, {3: "hazardous", 4: "own", 5: "own"})
    board.apply({"do": "set", "options": {"most_total": "Area=3,Strain=4"}})
    board.apply({"do": "change", "task": "b", "fields": {"time": "4.5", "description": "mine"}})
    board.apply({"do": "keep", "name": "mine"})
    return board


@pytest.mark.parametrize("restart", [False, True])
def test_a_revised_workbook_is_read_as_before(workspace, restart):
    upload(workspace, (BATTERY / "pack.xlsx").read_bytes(), "pack.xlsx")
    board = give_roles(workspace, {7: "hazardous", 8: "own", 9: "own", 10: "own"})
    columns, before = board.question.instance.columns, hazards(board)
    board.apply({"do": "set", "options": {"most_kinds": f"{columns[0]}=3"}})
    board.apply({"do": "change", "task": "70", "fields": {"description": "mine"}})
    board.apply({"do": "keep", "name": "mine"})
    revised = BATTERY / "one-time-changed" / "pack.xlsx"
    if restart:
        workspace.open_source(str(revised))
    else:
        upload(workspace, revised.read_bytes(), "pack.xlsx")
    board = workspace.opened
    assert before and hazards(board) == before
    for step in (board.step, board.scenario("mine")):
        instance = board.question_of(step).instance
        assert (len(instance.limits), instance.task("70").description) == (1, "mine")
        assert not step.aside


def test_a_restart_without_a_file_still_has_it(workspace, prepared):
    workspace.close()
    workspace.reopen_last()
    assert workspace.opened.source.to_dict()["columns"][3]["role"] == "hazardous"
    assert len(workspace.opened.question.instance.limits) == 2


def test_roles_follow_their_titles_and_a_range_follows_the_table(workspace, prepared):
    workspace.open_file(prepared.source.changed({"first": 2}))
    rows = [row.split(",") for row in (TABLE + "e,1,d,yes,0,0,S2").splitlines()[1:]]
    moved = "\n".join(",".join([*row[:3], *row[4:], row[3]]) for row in rows)
    assert hazards(upload(workspace, f"Revision B\ncycle time,10\n{moved}")) == ["a", "d", "e"]


def test_what_no_longer_applies_is_set_aside_and_comes_back(workspace, prepared):
    board = upload(workspace, without_column(without_column(TABLE, 4), 3))
    view = view_of(board)
    assert [one["text"] for one in view["aside"]] == ["the setting most total Area=3"]
    assert view["source"]["aside"] == [("hazardous", "Live"), ("own", "Area")]
    assert view["options"] == {"most_total": "Strain=4"}
    with pytest.raises(dlbp.InputError, match="no column 'Area'"):
        board.apply({"do": "restore", "entry": 0})
    board = upload(workspace, TABLE.replace("c,6", "c,5"))
    assert hazards(board) == ["a", "d"] and not board.source.aside
    for step in (board.step, board.scenario("mine")):
        assert (len(board.question_of(step).instance.limits), step.aside) == (2, [])


def test_a_role_that_no_longer_reads_is_not_dropped(workspace, prepared):
    with pytest.raises(dlbp.InputError, match="perhaps"):
        upload(workspace, TABLE.replace("yes,1", "perhaps,1"))


def test_the_file_wins_only_in_the_field_that_it_changed(workspace, prepared):
    board = upload(workspace, TABLE.replace("b,5", "b,2"))
    task = board.question.instance.task("b")
    assert (task.time.mode, task.description) == (2, "mine")
    board.apply({"do": "restore", "entry": 0})
    assert (board.question.instance.task("b").time.mode, board.step.aside) == (4.5, [])


def test_edits_come_back_through_several_revisions(workspace, prepared):
    upload(workspace, TABLE.replace("c,6", "c,5"))
    upload(workspace, TABLE.replace("c,6", "c,4")).apply({"do": "pin", "task": "d"})
    assert len(upload(workspace, TABLE).question.instance.rules) == 1


def test_a_scenario_keeps_later_edits_to_the_product(prepared):
    prepared.apply({"do": "change", "task": "c", "fields": {"time": "2"}})
    prepared.apply({"do": "add", "task": "e", "fields": {"time": "1"}})
    prepared.apply({"do": "remove", "task": "d"})
    prepared.apply({"do": "set", "options": {"cycle_time": "20"}})
    prepared.apply({"do": "load", "name": "mine"})
    instance = prepared.question.instance
    assert (list(instance.numbers), instance.task("c").time.mode) == ([*"abce"], 2)
    assert instance.cycle_time.mode == 10 and "later edits" in prepared.notices[0]
    assert sorted(prepared.step.line.sequence) == [*"abce"]
    prepared.apply({"do": "load", "name": "mine", "as_kept": True})
    assert list(prepared.question.instance.numbers) == [*"abcd"]


def test_todays_line_follows_the_file(workspace):
    board = upload(workspace, (BATTERY / "pack.xlsx").read_bytes(), "pack.xlsx")
    board.apply({"do": "today", "from": "file"})
    assert view_of(board)["today"] == 20
    board = upload(workspace, (BATTERY / "stations-changed/pack.xlsx").read_bytes(), "pack.xlsx")
    assert view_of(board)["today"] == board.source.to_dict()["today"] == 19


def test_the_shortest_cycle_leaves_the_takt_alone(prepared):
    prepared.apply({"do": "set", "options": {"stations": 4}})
    prepared.apply({"do": "solve"})
    if job := prepared.job:
        job.wait()
    assert prepared.question.instance.cycle_time.mode == 6
    prepared.apply({"do": "set", "options": {"stations": ""}})
    assert prepared.question.instance.cycle_time.mode == 10


def test_a_new_task_needs_a_time(prepared):
    with pytest.raises(dlbp.InputError, match="needs a time"):
        prepared.apply({"do": "add", "task": "e", "fields": {"description": "new"}})


def test_a_board_of_version_3_opens_whole(workspace, prepared, tmp_path):
    stored = max((tmp_path / "boards").glob("*/steps.json"), key=lambda path: path.stat().st_mtime)
    workspace.close()
    shutil.copy(SAMPLES / "dlbp-board-3.json", stored)
    workspace.reopen_last()
    sample = json.loads((SAMPLES / "dlbp-board-3.json").read_text())
    assert json.loads(workspace.opened.history.text) == sample


def test_every_sheet_and_plan_of_an_invalid_line_says_so(prepared, tmp_path):
    prepared.apply({"do": "today", "from": "file"})
    assert "NOT VALID" not in sheets_page(prepared) + DOWNLOADS["plan.csv"](prepared)
    prepared.apply({"do": "move", "task": "d", "place": [0, 0, 0, True]})
    fault = "task d in station new 1 must come after task c"
    for page in (sheets_page(prepared), DOWNLOADS["report.html"](prepared)):
        sheets = page.split('<section class="sheet"')[1:]
        assert all(sheet.index("NOT VALID") < sheet.index("<h2>") for sheet in sheets)
        assert [f"At this station: {fault}" in sheet for sheet in sheets] == [True, False, True]
    (tmp_path / "plan.xlsx").write_bytes(DOWNLOADS["plan.xlsx"](prepared))
    (tmp_path / "plan.csv").write_text(DOWNLOADS["plan.csv"](prepared))
    workbook = CalamineWorkbook.from_path(tmp_path / "plan.xlsx")
    for name in workbook.sheet_names:
        rows = workbook.get_sheet_by_name(name).to_python()
        assert "NOT VALID" in rows[0][0] and (name == "Moves" or fault in str(rows[2]))
    assert "NOT VALID" in (tmp_path / "plan.csv").read_text().splitlines()[0]
    for name in ("plan.xlsx", "plan.csv"):
        (found,) = dlbp.validate(prepared.product, tmp_path / name).violations
        assert found.message.startswith(fault)
        with pytest.raises(dlbp.InputError, match="work plan"):
            dlbp.load(tmp_path / name)


def test_a_types_time_stands_beside_its_own_chance(workspace):
    table = "cycle time,10\nmix,A=1,B=1\ntask,time[A],time[B],deviation\na,8,1,1\n"
    board = upload(workspace, table)
    board.apply({"do": "set", "options": {"confidence": "90%"}})
    (station,) = view_of(board)["stations"]
    assert station["types"][0]["facts"].startswith("in time 97.7")
    assert station["facts"].startswith("in time 98.")


def test_notices_reach_their_own_thread():
    heard, both_listen = {}, threading.Barrier(2)

    def request(name):
        with caught_notices() as heard[name]:
            both_listen.wait()
            notify(name)
            both_listen.wait()

    threads = [threading.Thread(target=request, args=[name]) for name in "ab"]
    for step in (threading.Thread.start, threading.Thread.join):
        for thread in threads:
            step(thread)
    assert heard == {"a": ["a"], "b": ["b"]}
