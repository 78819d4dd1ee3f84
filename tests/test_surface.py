"""What each release offered and stored keeps working."""

import inspect
import json
import shutil
import time
from operator import attrgetter

import httpx
import pytest
import typer
from conftest import SAMPLES

import dlbp
from dlbp import cli
from dlbp.options import GOAL, PROBLEM
from dlbp.studies.gap import GapOptions
from dlbp.studies.sweep import SweepOptions

RELEASES = {path.stem: json.loads(path.read_text()) for path in sorted(SAMPLES.glob("surface-*"))}
RADIO = SAMPLES / "dlbp-instance-1.json"


def released_as(kind):
    return [(release, name) for release, surface in RELEASES.items() for name in surface[kind]]


@pytest.mark.parametrize(("release", "name"), released_as("names"))
def test_names_keep_their_parameters_and_members(release, name):
    value, released = attrgetter(name)(dlbp), RELEASES[release]["names"][name]
    assert set(released.get("members", ())) <= set(dir(value))
    if "parameters" not in released:
        return
    now = inspect.signature(value).parameters
    for place, (parameter, kind, default) in enumerate(released["parameters"]):
        assert now[parameter].kind.name == kind
        # Its default is still 4GB, unless the machine allows less.
        assert (
            default is None
            or parameter == "memory_limit"
            or repr(now[parameter].default) == default
        )
        assert kind != "POSITIONAL_OR_KEYWORD" or list(now)[place] == parameter
    added = now.keys() - {parameter for parameter, *_ in released["parameters"]}
    assert all(now[parameter].default is not inspect.Parameter.empty for parameter in added)


@pytest.mark.parametrize(("release", "command"), released_as("flags"))
def test_commands_keep_their_flags(release, command):
    now = typer.main.get_command(cli.app).commands[command].params
    assert set(RELEASES[release]["flags"][command]) <= {flag for one in now for flag in one.opts}


def test_a_half_finished_campaign_resumes(tmp_path):
    folder = shutil.copytree(SAMPLES / "dlbp-campaign-1", tmp_path / "campaign")
    kept, lost = sorted(folder.glob("runs/*/*"))
    before, stored = kept.read_bytes(), json.loads(lost.read_text())
    lost.unlink()
    assert dlbp.bench(RADIO, folder, variants="paper", runs=2, iterations=5).finished == 2
    assert kept.read_bytes() == before and json.loads(lost.read_text())["best"] == stored["best"]


def test_a_released_work_plan_and_sweep_open():
    plan = dlbp.validate(RADIO, SAMPLES / "work-plan-1.csv")
    assert plan and (str(plan.model), plan.instance.cycle_time.high) == ("ranked", 15)
    stored = json.loads((SAMPLES / "dlbp-sweep-1.json").read_text())
    assert all(dlbp.validate(RADIO, point["result"]) for point in stored["points"])
    assert dlbp.sweep(RADIO, cycle_time="12:16:4").to_dict()["breakpoints"] == stored["breakpoints"]


def test_a_simulation_keeps_its_keys():
    stored = json.loads((SAMPLES / "dlbp-simulation-1.json").read_text())
    now = dlbp.simulate(RADIO, SAMPLES / "work-plan-1.csv", products=200).to_dict()
    assert now.keys() >= stored.keys() and now["lines"][0].keys() >= stored["lines"][0].keys()
    assert (now["version"], now["takt"]) == (1, stored["takt"])


@pytest.mark.parametrize("function", ["exact", "hdabc", "bench", "validate", "gap", "sweep"])
def test_the_typed_keywords_are_those_of_the_table_of_options(function):
    passed_on = {"gap": GapOptions, "sweep": SweepOptions}.get(function)
    keywords = {*inspect.signature(getattr(dlbp, function)).parameters}
    keywords |= set(getattr(passed_on, "__annotations__", ()))
    assert keywords >= {*PROBLEM, *(GOAL if function != "validate" else ())}


def keys_in(document, path=""):
    if isinstance(document, dict):
        for key, value in document.items():
            yield from (f"{path}.{key}", *keys_in(value, f"{path}.{key}"))
    elif isinstance(document, list):
        yield from (key for value in document for key in keys_in(value, path))


def test_the_boards_routes_answer_as_released(board):
    """The sample has each request of a short sitting, and the keys of its released answer."""
    own = httpx.Client(base_url=board(), trust_env=False, timeout=60)
    for route, body, keys in json.loads((SAMPLES / "board-routes-dd12856.json").read_text()):
        content = body if isinstance(body, str) else json.dumps(body)
        answer = own.get(route) if body is None else own.post(route, content=content)
        assert answer.status_code == 200, route
        assert not keys or set(keys) <= set(keys_in(answer.json())), route
        while own.get("progress").json():
            time.sleep(0.05)
