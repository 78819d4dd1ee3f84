"""Many options at once on a few hundred tasks, against the planted line."""

import runpy
from pathlib import Path

import pytest

import dlbp

write = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "planted.py"))["write"]
ALL = "mix,rules,parallel,limits,current,chance"


@pytest.mark.parametrize(
    "features",
    [
        f"{ALL},pins,or,slowed",
        f"{ALL},operators,changeovers",
        "rules,limits,ways,operators,u",
        "rules,limits,partial,changeovers",
    ],
)
def test_the_planted_line_is_reached(tmp_path, features):
    file, options, line = write(200, set(features.split(",")), 1, tmp_path / "p.csv")
    planted = dlbp.validate(file, line, **options).solution
    best = dlbp.hdabc(file, iterations=1, workers=1, **options).best
    if planted.profit is None:
        assert best.objectives.stations <= planted.objectives.stations + 1
    else:
        assert best.profit >= planted.profit


def test_a_partial_line_earns_at_least_what_a_complete_one_does(tmp_path):
    file, options, _ = write(40, {"rules", "limits", "partial"}, 2, tmp_path / "p.csv")
    budget = {"iterations": 1, "workers": 1}
    complete = dlbp.hdabc(file, **options | {"partial": False}, **budget).best
    as_partial = dlbp.validate(file, complete.stations, **options).solution
    assert dlbp.hdabc(file, **options, **budget).best.profit >= as_partial.profit


def test_tasks_stay_while_stations_close(tmp_path):
    file, options, line = write(200, {"rules", "limits", "current"}, 1, tmp_path / "p.csv")
    planted = dlbp.validate(file, line, **options)
    today = planted.instance.current
    stay = [
        task
        for held, name in list(zip(line["stations"], planted.solution.formerly, strict=True))[::7]
        for task in held[:1]
        if task in today.station_of and today.names[today.station_of[task]] == name
    ]
    result = dlbp.hdabc(file, iterations=1, workers=1, stay=stay, **options)
    assert len(stay) > 2 and result.best.objectives.stations <= planted.solution.objectives.stations
    result.save(tmp_path / "r.json")
    assert dlbp.load_result(tmp_path / "r.json").instance.stay == tuple(stay)
