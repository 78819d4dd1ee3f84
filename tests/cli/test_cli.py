import io
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import dlbp
from dlbp.base.files import write_atomically
from dlbp.kernels.cache import _sources_digest, kernel_sources

DLBP = [sys.executable, "-m", "dlbp"]


def test_json_is_one_document_with_the_fixed_keys(run):
    document = run("exact phone25 --json --output saved.json").json
    assert document == json.loads(Path("saved.json").read_text())
    assert (document["format"], document["version"], document["status"], document["front"]) == (
        "dlbp-result",
        1,
        "optimal",
        [],
    )
    assert document["bounds"] == document["best"]["objectives"]
    assert document["best"]["stations"][0] == ["2", "4"]
    assert document["seconds"] > 0 and document["evaluations"] >= 0


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("list", "laptop47"),
        ("show phone25", "order strength"),
        ("exact phone25", "12 stations, proved the fewest possible"),
        ("exact phone25 --objective pareto", "12 points and is proved complete"),
        ("exact phone25-crisp --stations 7", "the cycle time is 25, proved the shortest"),
        ("hdabc laptop47 --warm-start --time-limit 1", "The warm start took"),
        ("gap phone25 --runs 2", "2 hit the optimum"),
        ("sweep phone25-crisp --cycle-time 18:22", "a station is saved"),
        ("generate --tasks 5", "time_mode"),
        ("generate phone25-crisp --to json", "phone25-crisp-fuzzy"),
        ("generate apriori --tasks 8", "8,,11,11,11,0,yes"),
        ("convert phone25-crisp - --to alb", "<task times>"),
    ],
)
def test_piped_output_is_plain(run, command, expected):
    ran = run(command)
    assert ran.code == 0, ran.err
    assert expected in ran.out
    assert ran.out.isascii() and "\x1b" not in ran.out


@pytest.mark.parametrize(
    ("command", "code", "expected"),
    [
        ("exact phone52", 2, "did you mean phone25?"),
        ("exact phone25 --cycle-time 10", 1, "fits no station"),
        ("exact phone25 --model crisp", 2, "choose from fuzzy"),
        ("exact phone25 --time-limit soon", 2, "--time-limit"),
        ("exact .", 2, "cannot read"),
        ("hdabc phone25 --bees 5", 2, "paper, dabc and abc"),
        ("sweep phone25 --cycle-time 40:18", 2, "rising"),
        ("convert phone25 my.ods", 2, "must end in one of"),
        ("validate phone25 missing.json", 2, "cannot read missing.json"),
        ("generate --order-strength 2", 2, "from 0 to 1"),
    ],
)
def test_errors(run, command, code, expected):
    ran = run(command)
    assert (ran.code, ran.out) == (code, "")
    assert expected in ran.err


@pytest.mark.parametrize(
    "option",
    ["--output no/r.json", "--html no/r.html", "--output r.docx", "--output my.csv", "--html ."],
)
def test_an_output_is_refused_before_the_solve(run, monkeypatch, option):
    run("convert phone25 my.csv")
    monkeypatch.setattr(
        "dlbp.solving.functions.exact", lambda *_, **__: pytest.fail("the solve started")
    )
    ran = run(f"exact my.csv {option}")
    assert ran.code == 2 and "cannot write" in ran.err


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(dlbp.InputError, match="no space left"):
        write_atomically(tmp_path / "a", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_standard_input(run, monkeypatch):
    table = run("convert phone25 -").out
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(table.encode())))
    assert run("exact - --json").json["best"]["objectives"]["hazard"] == 85


@pytest.mark.parametrize("terminal", [False, True])
def test_a_users_text_stays_text(run, monkeypatch, terminal):
    monkeypatch.setenv("TTY_COMPATIBLE", str(int(terminal)))
    monkeypatch.setenv("COLUMNS", "200")
    Path("a.csv").write_text(
        "task,description,time,predecessors\n[/b],[red]\x1b]0;title\x07 :smile:,1,\n"
    )
    Path("b.csv").write_text("task,time,predecessors\n\x1b[2J,1,x\n")
    shown = run("show a.csv").out + run("exact a.csv").out + run("show b.csv").err
    assert "[red]\\x1b]0;title\\x07 :smile:" in shown and "[/b]" in shown
    assert "\x1b]0" not in shown and "\x1b[2J" not in shown


def test_help_imports_nothing_heavy():
    code = "import sys, dlbp.cli; dlbp.cli.run(['--help']); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def test_it_runs_beside_a_users_own_models_file(tmp_path):
    for name in ("models", "instances", "heuristics", "validation"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    done = subprocess.run([*DLBP, "exact", "phone25"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and "14.048094" in done.stdout


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_prints_and_saves_the_best_line(tmp_path):
    command = [*DLBP, "hdabc", "laptop47", "--time-limit", "300", "--output", "r.json"]
    environment = {**os.environ, "TTY_COMPATIBLE": "1", "TTY_INTERACTIVE": "1", "TERM": "xterm"}
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        shown = b""
        while b"left" not in shown and process.poll() is None:
            shown += os.read(process.stderr.fileno(), 4096)
        process.send_signal(signal.SIGINT)
        printed = process.communicate(timeout=60)[0]
    assert b"best (" in shown and b"bound" in shown
    assert process.returncode == 0 and b"interrupted" in printed
    assert dlbp.load_result(tmp_path / "r.json").stopped_by == "interrupt"


def test_an_edit_to_any_file_of_a_kernel_changes_its_cache(tmp_path, monkeypatch):
    module, source = "dlbp.models.dp.labels.plain_kernel", tmp_path / "kernel.py"
    names = {path.name for path in kernel_sources(module)}
    assert {"product.py", "pool.py", "sets.py", "objectives.py"} <= names and "walk.py" not in names
    monkeypatch.setattr("dlbp.kernels.cache.kernel_sources", lambda _: [source])
    digests = set()
    for text in ("a", "b"):
        source.write_text(text)
        os.utime(source, (1, 1))
        digests.add(_sources_digest.__wrapped__(module))
    assert len(digests) == 2


def test_a_missing_instance_is_named_as_missing(run):
    ran = run("exact")
    assert ran.code == 2 and "Missing argument" in ran.err
