"""A trait that nothing has been argued for switches every bound off."""

import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest
from brute_extras import all_costs, answer, found, random_case

import dlbp
from dlbp.search.problem import Problem
from dlbp.search.traits import Trait

MADE_UP = Trait(1 << 40)
# These claim nothing: they pass bounds on, say that there is none, or only lead to a line.
HARMLESS = {
    *("simple_bounds", "post_simple_bounds", "post_least_stations", "needed_part", "all_gains"),
    *("_anywhere", "stations_from", "as_matrix", "blocks", "blend_for", "urgency"),
    *(
        "paying_sequences",
        "_closure",
        "heaviest_closure",
        "maximum_flow",
        "_solve",
        "search_cpsat",
        "find_line",
    ),
}


@contextmanager
def calls_in(folders):
    called = set()

    def note(frame, event, _):
        path, name = Path(frame.f_code.co_filename), frame.f_code.co_name
        if event == "call" and (folders & {*path.parts} or path.stem == "selection"):
            called.add(name)

    threading.setprofile(note)
    sys.setprofile(note)
    try:
        yield called
    finally:
        sys.setprofile(None)
        threading.setprofile(None)


def solve(instance, model, asked, **more):
    try:
        return dlbp.exact(instance, model=model, engine="cpsat", workers=1, **asked, **more)
    except dlbp.InfeasibleError:
        return None


@pytest.mark.parametrize("seed", range(12))
def test_no_bound_window_or_conflict_test_runs(seed, monkeypatch):
    instance, model, asked = random_case(seed, [["rules"], ["partial"], ["rules", "u"]][seed % 3])
    solve(instance, model, asked)
    traits = Problem.traits.func
    monkeypatch.setattr(Problem, "traits", property(lambda problem: traits(problem) | MADE_UP))
    with calls_in({"bounds"}) as called:
        result = solve(instance, model, asked)
        solve(instance, model, {}, stations=2) if not model.partial else None
    assert "simple_bounds" in called
    assert {name for name in called if not name.startswith("<")} <= HARMLESS
    if every := all_costs(instance, model):
        assert result.status == "optimal" and found(result) == answer(result.goal, every)
    else:
        assert result is None


def test_no_search_of_the_dynamic_program_bounds_anything(monkeypatch):
    monkeypatch.setattr(Problem, "traits", property(lambda _: MADE_UP))
    result = dlbp.exact("phone25", engine="dp", time_limit=0.5)
    assert result.bounds == {"stations": 1, "smoothness": 0, "hazard": 0, "demand": 0}
