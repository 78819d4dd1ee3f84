"""Imports run one way, as docs/architecture.md lists the layers."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
LAYERS = [
    "base version options",
    "product",
    "results",
    "instances validation",
    "search",
    "kernels",
    "models",
    "heuristics",
    "solving",
    "studies",
    "report plot",
    "storage",
    "experiments",
    "cli board __main__ __init__",
]
HEIGHT = {name: height for height, names in enumerate(LAYERS) for name in names.split()}
MODULES = {
    path.relative_to(ROOT).with_suffix("").as_posix().removeprefix("dlbp/").replace("/", "."): path
    for folder in ("dlbp", "models", "heuristics", "instances", "validation")
    for path in sorted((ROOT / folder).rglob("*.py"))
}


def imported(module):
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("dlbp"):
            for alias in node.names:
                whole = f"{node.module}.{alias.name}".removeprefix("dlbp.")
                yield whole if whole in MODULES or "." not in whole else whole.rpartition(".")[0]


def test_no_module_imports_a_higher_layer():
    assert len(MODULES) > 50 and len(list(ROOT.glob("dlbp/*.py"))) <= 6
    for module in MODULES:
        own = HEIGHT[module.partition(".")[0]]
        assert all(HEIGHT[other.partition(".")[0]] <= own for other in imported(module)), module


def test_no_imports_run_in_a_circle():
    graph = {module: set(imported(module)) for module in MODULES}
    assert set(TopologicalSorter(graph).static_order()) >= MODULES.keys()


@pytest.mark.parametrize(
    ("folder", "strangers"),
    [("validation", ("search", "kernels", "product.precedence")), ("models.cpsat", ("kernels",))],
)
def test_what_checks_the_kernels_does_not_use_them(folder, strangers):
    own = [module for module in MODULES if module.startswith(folder)]
    assert own and not any(other.startswith(strangers) for one in own for other in imported(one))
