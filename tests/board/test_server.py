import shutil
from urllib.parse import urlsplit

import httpx
import pytest
from brute_extras import random_case
from conftest import SAMPLES

import dlbp
from dlbp.base.limits import MOST_FILE_BYTES
from dlbp.board.workspace import Workspace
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
        [],
    ]
    answers = [own.post("edit", json=edit) for edit in edits]
    answers += [
        own.post("open", json={"name": str(tmp_path / "other.csv")}),
        own.post("edit", content=b"{"),
    ]
    answers.append(own.post("upload", params={"name": str(tmp_path / "other.csv")}))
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
