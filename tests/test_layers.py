"""Imports run one way, as docs/architecture.md lists the layers."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
LAYERS = [
    ["kernels"],
    ["instances", "validation"],
    ["models"],
    ["heuristics"],
    ["api"],
    ["report", "plot"],
    ["experiments"],
    ["cli", "__main__", "__init__"],
]
HEIGHT = {name: height for height, names in enumerate(LAYERS, 1) for name in names}
SOURCES = [
    path
    for folder in ("dlbp", "models", "heuristics", "instances", "validation")
    for path in sorted((ROOT / folder).rglob("*.py"))
]


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("dlbp"):
            yield from node.module.split(".")[1:2] or [alias.name for alias in node.names]


def test_no_module_imports_a_higher_layer():
    assert len(SOURCES) > 50
    for path in SOURCES:
        first, second, *_ = path.relative_to(ROOT).with_suffix("").parts
        own = HEIGHT.get(second if first == "dlbp" else first, 0)
        assert all(HEIGHT.get(part, 0) <= own for part in imported_parts(path)), path


@pytest.mark.parametrize(
    ("folder", "strangers"),
    [("validation", {"problem", "kernels", "precedence"}), ("models/cpsat", {"kernels"})],
)
def test_what_checks_the_kernels_does_not_use_them(folder, strangers):
    for path in (ROOT / folder).glob("*.py"):
        assert strangers.isdisjoint(imported_parts(path)), path
