"""The documentation's commands and examples run, and print what it says."""

import re
import shutil
from pathlib import Path

import matplotlib
import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    ("page", "product", "report", "answer"),
    [
        ("tutorial.md", "kettle.csv", "kettle.html", "4 stations"),
        ("tutorial-plant.md", "washer.xlsx", "washer.html", "9 tasks must move"),
    ],
)
def test_the_tutorials(run, tmp_path, page, product, report, answer):
    shutil.copy(ROOT / "docs" / product, tmp_path)
    steps = "".join(blocks(ROOT / "docs" / page, "console")).split("$ dlbp ")[1:]
    assert len(steps) >= 6
    for command, *shown in map(str.splitlines, steps):
        ran = run(command)
        assert ran.code == any(line.startswith("Invalid") for line in shown), ran.err
        printed = [line.split() for line in ran.out.splitlines()]
        assert all(line.split() in printed for line in shown), ran.out
    assert answer in (tmp_path / report).read_text(encoding="utf-8")


def test_the_page_on_operators_changeovers_and_ways(run, tmp_path):
    shutil.copy(ROOT / "docs" / "pack.csv", tmp_path)
    for step in "".join(blocks(ROOT / "docs" / "work.md", "console")).split("$ dlbp ")[1:]:
        command, *shown = step.splitlines()
        ran = run(command)
        assert ran.code == 0 and all(line in ran.out for line in shown), ran.err


@pytest.mark.parametrize(
    "code", [code for page in PAGES for code in blocks(page, "python")], ids=len
)
def test_python_examples_run(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    names = {}
    exec(code, names)
    assert any(type(value).__module__.startswith("dlbp.") for value in names.values())


def test_the_json_example_loads(read):
    assert read(blocks(ROOT / "docs" / "files.md", "json")[0]).precedence.has_choices


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)\s]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = target.partition("#")
        path = page.parent / name if name else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w-]", "", title.lower().replace(" ", "-")) for title in titles
            ]
