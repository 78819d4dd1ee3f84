"""The kernels as plain Python, where every index is checked; and compiled with such checks."""

import os
import subprocess
import sys
from pathlib import Path

from dlbp.kernels import cache

TESTS = Path(__file__).parent.parent
QUICK = [
    *(f"test_each_solver[{seed}]" for seed in range(0, 60, 3)),
    *(f"test_the_general_station_search_alone[{seed}]" for seed in range(14)),
    *(f"test_the_load_search_under_rules_and_types[{seed}]" for seed in range(6)),
    *(f"test_the_fewest_stations_of_a_u_line[{seed}]" for seed in range(4)),
]
COLONIES = """
import dlbp, numpy as np
from dlbp.heuristics.tuned.annealing import anneal
from dlbp.heuristics.tuned.penalty_neighbourhoods import neighbourhoods_for
from dlbp.heuristics.tuned.neighbourhoods import energy
from dlbp.kernels.archive import new_archive
from dlbp.product.model import Model
from dlbp.results.goal import Goal
from dlbp.search.clock import Clock
from dlbp.search.posing import pose
from dlbp.search.slices import finish
from dlbp.solving.solve import open_scoreboard
assert not hasattr(anneal, "py_func")
for name in ("phone25", "p10-sd"):
    board = open_scoreboard(problem := pose(dlbp.load(name), Model()), Goal(), Clock())
    walks = neighbourhoods_for(board, new_archive(problem, Goal()), np.random.default_rng(0))
    aim, whole = energy(Goal(), 1, board.best), (0, len(problem))
    assert problem.admits(finish(walks.anneal(board.best, aim, 0.1, whole, 1500), Clock()))
assert dlbp.hdabc("p10-or", variant="paper", iterations=2, workers=1).best.stations
assert dlbp.exact("p10-or", engine="dp", workers=1).status == "optimal"
"""


def uncompiled(*words):
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run([sys.executable, *words], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_exact_searches_run_uncompiled():
    file = TESTS / "extensions" / "test_against_brute_force.py"
    said = uncompiled("-m", "pytest", "-n", "0", *(f"{file}::{name}" for name in QUICK))
    assert f"{len(QUICK)} passed" in said


def test_the_colonies_run_uncompiled():
    uncompiled("-c", COLONIES)


def test_checked_indices_get_a_cache_of_their_own(monkeypatch):
    unchecked = cache.installation_digest()
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    assert cache.installation_digest() != unchecked
