import json
import os
import shutil
import signal
import subprocess
import sys
import warnings
from pathlib import Path
from typing import NamedTuple

import pytest
from playwright.sync_api import sync_playwright

import dlbp
from dlbp import cli
from dlbp.base.stopping import Stop
from dlbp.solving.runtime import compilation

# A shell starts a background job with Ctrl-C ignored, which the commands under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)
SAMPLES = Path(__file__).parent / "samples"


def pytest_configure(config):
    """Before any worker starts, so that no test depends on what is compiled yet."""
    if not hasattr(config, "workerinput"):
        with warnings.catch_warnings(action="ignore"):
            compilation.compile_all(compilation.EVERYTHING, Stop())


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        words = arguments[0].split() + list(map(str, arguments[1:]))
        return Ran(cli.run(words), *capsys.readouterr())

    return run


@pytest.fixture
def read(tmp_path):
    """Loads text or bytes as a file."""

    def read(content, name="table.txt", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return dlbp.load(tmp_path / name, **options)

    return read


@pytest.fixture(scope="session")
def phone():
    return dlbp.load("phone25")


@pytest.fixture(scope="session")
def phone_optimum(phone):
    return dlbp.exact(phone)


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("DLBP_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    if not path:
        assert not os.environ.get("CI"), "CI must test the pages in a browser"
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=["--disable-background-networking"]
        )


@pytest.fixture
def board(tmp_path):
    """Starts `dlbp board` and gives its address. A second start ends the first."""
    running = []

    def end():
        for process in running:
            process.terminate()
            errors = process.communicate(timeout=60)[1]
            assert (process.returncode, "Traceback" in errors) == (0, False), errors
        running.clear()

    def start(*words, browser=False):
        end()
        words += ("--no-browser",) * (not browser)
        running.append(
            subprocess.Popen(
                [sys.executable, "-m", "dlbp", "board", *map(str, words)],
                env={**os.environ, "DLBP_BOARD_DIR": str(tmp_path / "boards")},
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                text=True,
            )
        )
        return running[0].stdout.readline().strip()

    yield start
    end()
