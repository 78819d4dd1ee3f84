import json
import shutil
import time
from urllib.parse import urlsplit

import httpx
import pytest
from brute_extras import random_case
from conftest import SAMPLES

import dlbp
from dlbp.base.limits import MOST_FILE_BYTES
from dlbp.board.state.workspace import Workspace
from dlbp.board.views.view import view_of
from dlbp.studies.dragging import Place, moved, open_places
from dlbp.validation.checker import Checker


def client(address):
    return httpx.Client(base_url=address, trust_env=False, timeout=60)


def test_only_its_own_page_gets_in(board):
    address = board("phone25")
    own, root = client(address), f"http://{urlsplit(address).netloc}"
    assert urlsplit(address).hostname == "127.0.0.1"
    assert "default-src 'none'" in own.get("").headers["content-security-policy"]
    assert own.get("view", headers={"Origin": root}).json()["name"] == "phone25"
    refused = [
        *(own.get(f"{root}/{path}") for path in ("", "view", "wrong/view", "main.js")),
        own.get("view", headers={"Host": "board.test"}),
        *(
            own.post("edit", json={"do": "undo"}, headers={"Origin": o})
            for o in ("null", "http://board.test")
        ),
    ]
    assert {answer.status_code for answer in refused} == {403}


@pytest.mark.parametrize("host", ["localhost:8000", "[::1]:9", "127.0.0.1"])
def test_any_loopback_name_and_port_gets_in(board, host):
    own = client(board("phone25"))

    def status(host, origin):
        headers = {"Host": host, "Origin": f"http://{origin}"}
        return own.post("edit", json={"do": "undo"}, headers=headers).status_code

    assert status(host, host) == 200
    assert {status(host, "localhost:1"), status("localhost.test", "localhost.test")} == {403}


def test_the_browser_is_not_told_the_token(board, tmp_path, monkeypatch):
    script = tmp_path / "browser"
    script.write_text(
        f'#!/bin/sh\necho "$@" > {tmp_path}/said.tmp; mv {tmp_path}/said.tmp {tmp_path}/said\n'
    )
    script.chmod(0o700)
    monkeypatch.setenv("BROWSER", str(script))
    address = board("phone25", browser=True)
    for _ in range(600):
        time.sleep(0 if (tmp_path / "said").exists() else 0.05)
    once = (tmp_path / "said").read_text().strip()
    assert urlsplit(address).path not in once
    first, second = (httpx.get(once, trust_env=False) for _ in range(2))
    assert (first.status_code, first.headers["location"]) == (303, urlsplit(address).path)
    assert second.status_code == 403


def test_bad_requests_are_refused_and_change_nothing(board, tmp_path):
    dlbp.save(dlbp.generate(3), tmp_path / "other.csv")
    own = client(board("phone25"))
    before = own.get("view").json()
    edits = [
        {"do": "move", "task": "1", "place": [99, 0, 0, False]},
        {"do": "move", "task": ["1"]},
        {"do": "move", "task": "1", "place": ["a", 0, 0, False]},
        {"do": "pair", "task": "1", "other": "1", "kind": "apart_from"},
        {"do": "set", "options": {"start": str(tmp_path / "other.csv")}},
        {"do": "set", "options": {"cycle_time": "-1"}},
        {"do": "set", "options": {"model": 3}},
        {"do": "set", "options": {"mix": 3}},
        {"do": "set", "options": {"within": 3}},
        {"do": "pick", "point": 0},
        {"do": {}},
        {"do": "change", "task": "1", "fields": {"time": "soon"}},
        {"do": "change", "task": "1", "fields": {"time": {"A": "1"}, "id": "2"}},
        {"do": "change", "task": "1", "fields": {"hazardous": "maybe"}},
        {"do": "change", "task": "1", "fields": {"predecessors": "3"}},
        {"do": "change", "task": "1", "fields": []},
        {"do": "add", "task": "1"},
        {"do": "add", "task": {"a": 1}},
        {"do": "today", "from": "file"},
        {"do": "set", "options": {"most_moves": 1}},
        {"do": "set", "options": {"most_total": "area=1"}},
        {"do": "load", "name": ["x"]},
        {"do": "keep", "name": " "},
        [],
    ]
    answers = [own.post("edit", json=edit) for edit in edits]
    answers += [
        own.post("open", json={"name": str(tmp_path / "other.csv")}),
        own.post("edit", content=b"{"),
    ]
    answers.append(own.post("upload", params={"name": str(tmp_path / "other.csv")}))
    answers += [own.post("reread", json={"key": "x"}), own.get("compare?first=today&second=board")]
    assert [answer.status_code for answer in answers] == [400] * len(answers)
    assert own.get("download/other.csv").status_code == 404
    assert own.post("upload", content=bytes(MOST_FILE_BYTES + 1)).status_code == 413
    assert own.get("view").json() == before


def test_a_port_in_use_is_named(board, run):
    ran = run("board --no-browser --port", urlsplit(board()).port)
    assert (ran.code, "give another --port" in ran.err) == (2, True)


@pytest.fixture
def opened(tmp_path, monkeypatch):
    """Opens the sample product, after closing it."""
    monkeypatch.setenv("DLBP_BOARD_DIR", str(tmp_path))
    offices = []

    def open_with(**options):
        for workspace in offices:
            workspace.close()
        offices.append(Workspace(options))
        offices[-1].open_source(str(SAMPLES / "dlbp-instance-1.json"))
        return offices[-1].opened

    yield open_with
    offices[-1].close()


def test_new_options_apply_to_the_earlier_edits(opened):
    opened().apply({"do": "pin", "task": "battery"})
    again = opened(cycle_time="30")
    assert (len(again.question.instance.rules), again.question.instance.cycle_time.high) == (1, 30)
    assert opened(time_limit=30).step.options == {"cycle_time": "30", "time_limit": 30}


def test_a_board_of_version_1_is_found_where_it_was_stored(opened, tmp_path):
    folder = tmp_path / "0953eed116dedde0-1"
    folder.mkdir()
    shutil.copy(SAMPLES / "dlbp-board-1.json", folder / "steps.json")
    assert (len(opened().history.steps), len(opened().question.instance.rules)) == (2, 1)


def test_a_board_of_version_2_opens_whole(opened, tmp_path):
    opened()
    (stored,) = tmp_path.glob("*/steps.json")
    shutil.copy(SAMPLES / "dlbp-board-2.json", stored)
    assert json.loads(opened().history.text) == json.loads(
        (SAMPLES / "dlbp-board-2.json").read_text()
    )
    assert "screw" in opened().question.instance.numbers and opened().question.today


@pytest.mark.parametrize(
    "damage",
    [
        None,
        [[[1]], [], {}, {}],
        [["ab"], [], {}, {}],
        [[["x"]], [], {}, {}],
        [[], [], {}, {"back": {"x": 1}}],
    ],
)
def test_a_damaged_step_is_left_out(opened, tmp_path, damage):
    opened().apply({"do": "pin", "task": "battery"})
    (path,) = tmp_path.glob("*/steps.json")
    stored = json.loads(path.read_text())
    path.write_text(json.dumps(stored | {"steps": [damage, *stored["steps"]], "at": 2}))
    again = opened()
    assert "1 earlier step could not be read" in again.notices[1]
    assert (len(again.history.steps), len(again.question.instance.rules)) == (2, 1)


def test_what_cannot_be_stored_does_not_happen(opened, tmp_path):
    board = opened()
    (path,), before = tmp_path.glob("*/steps.json"), view_of(board)
    path.unlink()
    path.mkdir()
    with pytest.raises(dlbp.InputError):
        board.apply({"do": "pin", "task": "battery"})
    assert view_of(board) == before


def test_edits_follow_a_file_that_is_corrected_or_renamed(tmp_path, monkeypatch):
    monkeypatch.setenv("DLBP_BOARD_DIR", str(tmp_path))
    workspace, rows = (
        Workspace({}),
        ["cycle time,9", "task,time", "a,1", "b,2", "c,3", "d,4", "e,5"],
    )

    def upload(name, rows):
        workspace.open_upload("\n".join(rows).encode(), name, {})
        return workspace.opened

    board = upload("p.csv", rows)
    board.apply({"do": "move", "task": "a", "place": [0, 0, 0, True]})
    board.apply({"do": "set", "options": {"cycle_time": "12"}})
    board.apply({"do": "change", "task": "b", "fields": {"time": "7"}})
    board.apply({"do": "keep", "name": "mine"})
    for task in "ae":
        board.apply({"do": "pin", "task": task})
    corrected = [*rows[:3], "b,2.5", *rows[4:6], "f,1"]
    board = upload("p.csv", corrected)
    assert (
        "No longer applies: task e on the line, edits of task b, edits of task e."
        in board.notices[-1]
    )
    for board in (board, upload("renamed.csv", corrected)):  # noqa: B020
        view = view_of(board)
        assert (view["stations"][0]["sides"][0], view["left"]) == (["a"], [])
        assert (len(view["rules"]), view["options"]) == (1, {"cycle_time": "12"})
        assert board.question.instance.task("b").time.mode == 2.5 and view["scenarios"]
    assert not upload("other.csv", [*rows[:2], *(f"{id},8" for id in "abcdf")]).history.has_edits
    workspace.close()


def test_an_overlong_task_and_too_many_stations(tmp_path, monkeypatch):
    monkeypatch.setenv("DLBP_BOARD_DIR", str(tmp_path))
    workspace = Workspace({})
    workspace.open_source(str(SAMPLES.parent.parent / "docs" / "washer.xlsx"))
    view = view_of(workspace.opened)
    assert len(view["stations"]) <= 14 and len(view["violations"]) == 1
    workspace.opened.apply({"do": "set", "options": {"cycle_time": "120", "stations": 10}})
    (violation,) = view_of(workspace.opened)["violations"]
    assert "Most stations allows 10" in violation["message"]
    workspace.close()


def test_stored_edits_open_and_damaged_ones_are_kept(opened, tmp_path):
    opened()
    (stored,) = tmp_path.glob("*/steps.json")
    shutil.copy(SAMPLES / "dlbp-board-1.json", stored)
    assert [str(rule) for rule in opened().question.instance.rules] == [
        "back must be apart from front"
    ]
    stored.write_text("{")
    assert "could not be read" in opened().notices[-1]
    assert [path.read_text() for path in tmp_path.glob("*/damaged-*")] == ["{"]


@pytest.mark.parametrize("seed", range(60))
def test_the_open_places_are_those_that_the_validator_passes(seed):
    instance, model, _ = random_case(seed)
    try:
        line = dlbp.exact(instance, model=model, workers=1).best.placement
    except dlbp.InfeasibleError:
        pytest.skip("this case has no line")
    checker, count = Checker(instance, model), len(line.stations)
    for task in instance.numbers:
        places = [None] + [
            Place(station, side, position, new)
            for new in (False, True)
            for station in range(count + new)
            for side in range(1 + (model.layout == "u"))
            for position in range(1 if new else len(set(line.sides[station][side]) - {task}) + 1)
        ]
        valid = {place for place in places if not checker.violations(moved(line, task, place))}
        assert set(open_places(instance, model, line, task)) == valid


def test_a_cost_column_that_could_not_be_read_is_not_forgotten(tmp_path, monkeypatch):
    monkeypatch.setenv("DLBP_BOARD_DIR", str(tmp_path))
    workspace = Workspace({})
    workspace.open_upload(b"task,time,cost\na,1,high\nb,2,3", "p.csv", {})
    workspace.opened.apply({"do": "pin", "task": "a"})
    with pytest.raises(dlbp.InputError, match="high"):
        workspace.opened.apply({"do": "set", "options": {"partial": True}})
    workspace.close()
