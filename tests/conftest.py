import json
from pathlib import Path
from typing import NamedTuple

import pytest

import dlbp
from dlbp import cli

SAMPLES = Path(__file__).parent / "samples"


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
