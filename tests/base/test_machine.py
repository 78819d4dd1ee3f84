import errno
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import dlbp
from dlbp.base import machine
from dlbp.kernels import cache
from dlbp.solving.runtime import compilation, compiler


def test_the_default_memory_follows_the_cgroup(tmp_path, monkeypatch):
    (tmp_path / "memory.max").write_text(f"{2**30}\n")
    monkeypatch.setattr(machine, "_CGROUPS", tmp_path)
    assert dlbp.exact("phone25").settings["memory_limit"] == 2**29


def test_unlike_processors_get_a_cache_each(monkeypatch):
    own = cache.installation_digest()
    monkeypatch.setattr(cache, "_processor", lambda: "another")
    assert cache.installation_digest() != own


def test_only_our_own_old_cache_folders_are_removed(tmp_path, monkeypatch):
    for name, marker, days in (
        ("a", "dlbp.x.compiled", 40),
        ("b", "dlbp.x.compiled", 3),
        ("c", "x", 40),
    ):
        (tmp_path / (16 * name)).mkdir()
        (tmp_path / (16 * name) / marker).touch()
        os.utime(tmp_path / (16 * name), (0, time.time() - 86_400 * days))
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path / "own")
    cache.remove_old_folders()
    assert sorted(path.name[0] for path in tmp_path.iterdir()) == ["b", "c"]


@pytest.mark.parametrize(
    ("line", "files"),
    [
        ("0::/slurm/job", {"slurm/cpu.max": "50000 100000", "slurm/job/cpu.max": "max 100000"}),
        (
            "3:cpu,cpuacct:/job",
            {"cpu/job/cpu.cfs_quota_us": "100000", "cpu/job/cpu.cfs_period_us": "100000"},
        ),
    ],
)
def test_the_cores_follow_a_batch_jobs_quota(tmp_path, monkeypatch, line, files):
    for name, text in {"own": line, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr("loky.cpu_count", lambda: 64)
    monkeypatch.setattr(machine, "_CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "_OWN_CGROUPS", tmp_path / "own")
    assert machine.cores() == 1


def test_the_digest_covers_every_constant_that_a_kernel_file_imports():
    sources = cache.kernel_sources(compilation.PENALTY)
    assert {"internals.py", "objectives.py", "line.py", "station_numbers.py"} <= {
        path.name for path in sources
    }


def test_a_file_that_is_open_in_excel_is_saved_under_another_name(run, monkeypatch):
    replace = Path.replace

    def as_on_windows(source, target):
        if Path(target).name == "plan.xlsx":
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    Path("plan.xlsx").write_text("earlier")
    monkeypatch.setattr(Path, "replace", as_on_windows)
    ran = run("exact phone25 --output plan.xlsx")
    assert ran.code == 0 and "plan-2.xlsx" in ran.err
    assert dlbp.validate("phone25", "plan-2.xlsx") and Path("plan.xlsx").read_text() == "earlier"


@pytest.fixture
def no_locks(monkeypatch):
    def flock(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)


def test_without_locks_the_board_names_the_remedy(run, monkeypatch, tmp_path, no_locks):
    monkeypatch.setenv("DLBP_BOARD_DIR", str(tmp_path))
    ran = run("board phone25 --no-browser")
    assert ran.code == 2 and "local disk in DLBP_BOARD_DIR" in ran.err
    assert len(list(tmp_path.iterdir())) == 1


def test_without_locks_compiling_goes_on_within_its_workers(monkeypatch, no_locks):
    started = []

    def start(_module):
        assert all(process.poll() is not None for process in started)
        started.append(subprocess.Popen([sys.executable, "-c", ""]))
        return started[-1]

    monkeypatch.setattr(compiler, "_start", start)
    monkeypatch.setattr(compiler, "missing", list)
    with (
        pytest.warns(dlbp.Notice, match="local disk in DLBP_CACHE_DIR"),
        compiler.Compiler(["a", "b", "c"], workers=1) as working,
    ):
        assert working.done.wait(60)
    assert len(started) == 3


def in_a_users_folder(folder, words, **environment):
    """As the installed command runs, beside a file that is named like a standard module."""
    (folder / "random.py").write_text("open('ran', 'w').close()")
    done = subprocess.run(
        [sys.executable, "-P", "-m", "dlbp", *words.split()],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and not (folder / "ran").exists(), done.stderr
    return done


def test_a_campaign_runs_no_file_of_the_users(tmp_path):
    in_a_users_folder(tmp_path, "bench phone25 --runs 1 --iterations 1 --out runs")
    assert (tmp_path / "runs" / "summary.csv").exists()


def test_the_first_answer_does_not_wait_for_the_compiler(tmp_path):
    words = "exact p10-or --workers 2 --json"
    done = in_a_users_folder(tmp_path, words, DLBP_CACHE_DIR=str(tmp_path / "cache"))
    result = json.loads(done.stdout)
    assert (result["status"], result["settings"]["engine"]) == ("optimal", "auto")
    assert "cpsat" in {proof["engine"] for proof in result["proofs"].values()}
    folders = [process.info["cwd"] for process in psutil.process_iter(["cwd"])]
    assert str(tmp_path) not in folders


def test_compiling_ahead(run):
    ran = run("compile")
    assert ran.code == 0 and str(cache.cache_folder()) in ran.out
    assert not compiler.missing(compilation.EVERYTHING)
