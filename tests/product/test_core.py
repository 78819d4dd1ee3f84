from fractions import Fraction

import pytest

import dlbp
from dlbp import Instance, Task, Triangular
from dlbp.product.model import Model
from dlbp.results.goal import Goal
from dlbp.search.posing import pose


def test_fuzzy_arithmetic_follows_equations_11_and_12():
    a, b = Triangular(4, 6, 10), Triangular(1, 2, 4)
    assert tuple(a + b) == (5, 8, 14)
    assert tuple(a - b) == (0, 4, 9)
    assert tuple(a * b) == (4, 12, 40)
    assert tuple(a / b) == (1, 3, 10)
    assert b.rank == Fraction(9, 4)


@pytest.mark.parametrize(
    ("name", "cycle", "total"),
    [
        ("phone25", (12, 15, 18), (109, 147, 205)),
        ("laptop47", (98, 104, 110), (712, 856, 1045)),
        ("phone25-crisp", (18,) * 3, (155,) * 3),
    ],
)
def test_bundled_instances(name, cycle, total):
    instance = dlbp.load(name)
    assert (tuple(instance.cycle_time), tuple(instance.total_time)) == (cycle, total)
    assert "10.1016/j.jmsy.2014.11.015" in instance.source
    assert instance.graph.number_of_nodes() == len(instance)


def test_measures_of_the_phone_optimum(phone_optimum):
    best = phone_optimum.best
    assert tuple(best.squared_idle) == (0, 145, 1031)
    assert tuple(best.balance_delay) == (0, 33, 107)
    assert tuple(best.smoothness_index) == pytest.approx((0, 12.042, 32.109), abs=1e-3)
    assert tuple(best.balance_efficiency) == pytest.approx((109 / 216, 147 / 180, 1))


def test_no_float_decides_a_fit():
    instance = Instance([Task("a", 0.1), Task("b", 0.2)], 0.3)
    assert dlbp.exact(instance).best.objectives.stations == 1


def test_long_decimals_are_rounded_on_the_safe_side():
    with pytest.warns(dlbp.Notice, match="rounded") as notices:
        instance = Instance([Task("a", 0.3333333)], 0.6666667)
    assert len(notices) == 2
    assert (instance.tasks[0].time.high, instance.cycle_time.high) == (
        Fraction("0.3334"),
        Fraction("0.6666"),
    )


def test_the_default_cycle_time_comes_with_a_notice(phone):
    with pytest.warns(dlbp.Notice, match="names no cycle time"):
        assert Instance(phone.tasks).cycle_time == phone.cycle_time


@pytest.mark.parametrize(
    ("predecessors", "message"),
    [
        ({"a": ["c"], "b": ["a"], "c": ["b"]}, "a -> b -> c -> a"),
        ({"a": ["a"]}, "a -> a"),
        ({"cover": [], "b": ["covr"]}, "unknown predecessor 'covr'; the nearest id is 'cover'"),
        ({"a": [("b", "c")], "b": ["a"], "c": ["b"], "d": []}, "blocked tasks: a, b, c;"),
    ],
)
def test_faults_of_precedence_are_named(predecessors, message):
    with pytest.raises(dlbp.InputError, match=message):
        Instance([Task(id, 1, predecessors=before) for id, before in predecessors.items()], 5)


def test_a_cycle_through_an_either_or_arc_is_fine():
    tasks = [
        Task("a", 1, predecessors=[("b", "c")]),
        Task("b", 1, predecessors=["a"]),
        Task("c", 1),
    ]
    assert dlbp.exact(Instance(tasks, 5)).best.stations == (("c", "a", "b"),)


def test_a_task_that_fits_no_station_depends_on_the_model():
    instance = Instance([Task("long", (1, 2, 9))], (4, 5, 6))
    with pytest.raises(dlbp.InfeasibleError, match=r"task long .* the least that would do is 9"):
        dlbp.exact(instance)
    assert dlbp.exact(instance, model="ranked").status == "optimal"


def test_numbers_whose_squares_would_overflow_are_refused():
    instance = Instance([Task("a", 0.0001), Task("b", 1)], 10**8)
    with pytest.raises(dlbp.InputError, match="larger unit"):
        pose(instance, Model())


@pytest.mark.parametrize("engine", ["dp", "cpsat"])
def test_the_largest_numbers_allowed_are_solved(engine):
    times = [(9e7, 1e8, 1.1e8), (1e8, 1.2e8 + 1, 1.3e8), (2e8, 2.1e8, 2.2e8), (7, 8, 9)]
    instance = Instance(
        [Task(k, t, demand=10**9) for k, t in enumerate(times)], (3e8, 3.2e8, 3.5e8)
    )
    result = dlbp.exact(instance, engine=engine)
    assert (result.status, result.best.objectives.stations) == ("optimal", 2)


@pytest.mark.parametrize(
    "arguments",
    [
        {"objective": "best"},
        {"priority": "stations,stations"},
        {"priority": "speed"},
        {"weights": "1,1"},
        {"weights": "0,0,0,0"},
        {"weights": "1,-1,1,1"},
        {"weights": "nan,1,1,1"},
        {"objective": "lexicographic", "weights": "1,1,1,1"},
        {"model": "alpha-cut"},
        {"alpha": 1.5},
        {"model": "ranked", "alpha": 0.5},
        {"time_limit": -1},
        {"time_limit": float("nan")},
        {"workers": 0},
        {"seed": -1},
        {"stations": 0},
        {"cycle_time": "18,15,12"},
        {"cycle_time": 0},
        {"memory_limit": "lots"},
        {"engine": "gurobi"},
    ],
)
def test_bad_arguments(phone, arguments):
    with pytest.raises(dlbp.InputError):
        dlbp.exact(phone, **arguments)


def test_smoothness_ties_within_the_tolerance():
    assert Goal().compare((3, 1 + 1e-10, 1, 0), (3, 1, 2, 0)) < 0
    assert Goal().compare((3, 1 + 1e-8, 1, 0), (3, 1, 2, 0)) > 0
