"""Commands, extensions, goals and degenerate numbers, drawn together.

Each draw must end in a valid line that every report can show, or in a plain refusal.
A new option or field joins `draw`.
"""

import json
import random
from dataclasses import replace
from pathlib import Path

import pytest
from brute import random_product
from conftest import SAMPLES

import dlbp
from dlbp.report.reports import document_of
from dlbp.storage.studies import load_saved

FAULTS = SAMPLES / "faults"
COMMANDS = ["exact"] * 5 + ["hdabc"] * 3 + ["sweep", "sweep", "gap", "show"]


def draw_product(rng, seed, wanted):
    base = random_product(seed, rng.choice([1, 2, 3, 5, 8, 11, 14]), longest=rng.choice([2, 7, 40]))
    ids, tasks = list(base.numbers), []
    for task in base.tasks:
        other, fields = rng.choice([id for id in ids if id != task.id] or [""]), {}
        if rng.random() < (0.7 if "zeros" in wanted else 0):
            fields["time"] = rng.choice([0, (0, 0, 1), (0, 0, 0.0001)])
        if "rules" in wanted and other and rng.random() < 0.3:
            rules = {
                "together_with": other,
                "apart_from": other,
                "exclusive_zone": rng.choice("ab"),
            }
            rules["allowed_stations"] = rng.choice(["1", "2", "2-", "1, 3", "9"])
            fields.update([rng.choice([*rules.items()])])
        if "partial" in wanted:
            fields.update(revenue=rng.choice([0, 0, 5.5, 9, -1]), cost=rng.choice([0, 1, 2]))
            fields.update(required=rng.random() < 0.05, hazardous=rng.random() < 0.1)
        if "slowed" in wanted and other and rng.random() < 0.4:
            fields["slowed_by"] = {other: rng.choice([0, 1, 30, (0, 1, 2)])}
        if "mix" in wanted:
            second = rng.choice([None, 0, rng.choice(base.tasks).time]) if tasks else 1
            fields["time"] = {"A": fields.get("time", task.time), "B": second}
        if "limits" in wanted:
            tools = rng.choice(["", "a", "b", "a, c", "a, b, c"])
            fields["attributes"] = {"area": rng.choice([0, 0.5, 2]), "tools": tools}
        if "chance" in wanted and rng.random() < 0.5:
            fields["deviation"] = rng.choice([0, 0.0001, 0.5, 3])
        tasks.append(replace(task, **fields))
    cycle = base.cycle_time.scaled(rng.choice([1, 1, 1, 2, 100]))
    return dlbp.Instance(tasks, cycle, mix="A=3,B=1" if "mix" in wanted else None)


def draw_goal(rng, names, command):
    priority = rng.sample(names, rng.randint(1, len(names)))
    if command == "sweep":
        priority = ["stations", *(name for name in priority if name != "stations")]
    within = ",".join(f"{n}={rng.choice(['0', '1', '5%'])}" for n in priority[-2:])
    weights = ",".join(rng.choice("0013") for _ in names[1:4]) + ",1"
    priority = "--priority " + ",".join(priority)
    goals = ["", priority, f"{priority} --within {within}"]
    others = [f"--weights {weights}", "--objective pareto", f"--objective pareto {priority}"]
    return rng.choice(goals + others * (command != "sweep"))


def draw(seed):
    """Writes p.json, and gives the words of a command."""
    rng = random.Random(f"combinations {seed}")
    features = ["rules", "partial", "mix", "u", "slowed", "zeros", "short"]
    features += ["current", "parallel", "limits", "chance"]
    wanted, command = rng.sample(features, rng.choice([0, 1, 2, 3, 3, 6])), rng.choice(COMMANDS)
    product = draw_product(rng, seed, wanted)
    dlbp.save(product, "p.json")
    names, longest = ["stations", "smoothness", "hazard", "demand"], float(product.cycle_time.high)
    words = [command, "p.json", "--output out.json"]
    words += [rng.choice(["", "", "--model ranked", "--model deterministic", "--alpha 0.3"])]
    if "chance" in wanted:
        words[3] = f"--confidence {rng.choice(['50%', '0.8', '99.99%'])}"
    if "parallel" in wanted:
        words += [f"--parallel {rng.choice([2, 3])}"]
        names += ["copies"]
    if "limits" in wanted:
        words += rng.sample(
            ["--most-total area=3", "--most-kinds tools=3", "--most-kinds tools=2"], 2
        )
    if "current" in wanted:
        today = [
            f"{id},OP{rng.randint(1, 4)}0" for id in [*product.numbers, "gone"][len(product) > 2 :]
        ]
        Path("today.csv").write_text("\n".join(["task,station", *today]))
        words += ["--current today.csv", rng.choice(["", "", "--most-moves 0", "--most-moves 3"])]
        names += ["moves"]
    words += ["--layout u"] * ("u" in wanted)
    words += [f"--fit {rng.choice(['each', 'average'])}"] * ("mix" in wanted)
    if "partial" in wanted:
        words += [f"--partial --station-cost {rng.choice([0, 1.5, 40])}"]
        names += ["profit"]
    if command == "sweep" and rng.random() < 0.7:
        words += [f"--cycle-time {longest / 4}:{longest * 2}:{longest}"]
    elif command == "sweep":
        words[3] = "--confidence 50:90:20" if "chance" in wanted else "--alpha 0:1:0.5"
    elif "short" in wanted:
        words += [f"--cycle-time {rng.choice([0.5, 1, longest / 2])}"]
    if command in ("exact", "hdabc") and rng.random() < 0.35:
        words += [f"--stations {rng.choice([1, 2, 3, 5, 99])}"]
    if command != "show":
        words += [draw_goal(rng, names, command), f"--workers {rng.choice([1, 1, 2, 3])}"]
        words += [f"--time-limit {rng.choice([0, 0.2, 0.2, 0.2])}"]
    words += [f"--engine {rng.choice(['auto', 'dp', 'cpsat'])}"] * (command in ("exact", "sweep"))
    words += ["--warm-start"] * (command in ("hdabc", "gap") and rng.random() < 0.4)
    words += ["--runs 1"] * (command == "gap")
    return " ".join(words)


@pytest.mark.parametrize("seed", range(160))
def test_any_combination_gives_a_line_or_a_refusal(run, seed):
    command = draw(seed)
    ran = run(command + " --html page.html" * (seed % 16 == 0))
    if ran.code:
        assert ran.err.startswith("error: ") or "\nerror: " in ran.err, (command, ran.err)
    elif not command.startswith("show"):
        # Opening it runs the validator on every line, and holds the bounds against them.
        saved = load_saved("out.json")
        assert document_of(saved, whole=True).sections
        assert saved.to_dict() == json.loads(Path("out.json").read_text())
        if isinstance(saved, dlbp.Result):
            assert run("report out.json --output plan.xlsx").code == 0
            assert run("validate p.json plan.xlsx").code == 0, command
            assert run("simulate p.json plan.xlsx --products 9 --takt 5").code == 0, command
            assert "--start plan.xlsx" in run("exact plan.xlsx").err, command
            again = run("validate p.json plan.xlsx --current plan.xlsx --json").json["best"]
            assert again["objectives"]["moves"] == 0, command


@pytest.mark.parametrize("command", ["exact", "hdabc"])
@pytest.mark.parametrize(
    ("options", "product"),
    [
        ("--stations 8", "phone25-sd"),
        ("--stations 4", FAULTS / "front-crash-slow.csv"),
        ("--stations 3 --layout u", FAULTS / "front-crash-u.csv"),
    ],
)
def test_a_front_that_the_plain_problem_cannot_reach(run, command, options, product):
    result = run(f"{command} {options} --objective pareto --time-limit 1 --json", product).json
    most = int(options.split()[1])
    assert result["front"] and all(len(line["stations"]) <= most for line in result["front"])


def test_a_cycle_that_only_tasks_of_no_time_fit(run):
    product = FAULTS / "zero-capacity.csv"
    assert run("exact --partial --cycle-time 3 --json", product).json["best"]["stations"] == [["1"]]
    ran = run("exact --partial --stations 1", product)
    assert ran.code == 2 and "fits any cycle time" in ran.err
    swept = dlbp.sweep(FAULTS / "partial-nothing-fits.csv", partial=True, cycle_time="2:12:2")
    assert [point.stations for point in swept.points] == [None, 1, 1, 2, 2, 1]


def test_breakpoints_after_a_point_without_a_line():
    swept = dlbp.sweep(FAULTS / "sweep-missed-breakpoint.csv", cycle_time="5:15:5")
    assert [(point.value, point.stations) for point in swept.breakpoints] == [(7, 2), (13, 1)]
    assert [point.value for point in swept.points if point.stations == 3] == [6]


def test_what_aborts_older_versions_of_or_tools():
    assert dlbp.exact(FAULTS / "old-ortools.json", engine="cpsat", workers=1).status == "optimal"


@pytest.mark.parametrize("kind", ["sweep", "simulation"])
def test_reports_of_saved_studies(run, kind):
    stored = json.loads((SAMPLES / f"dlbp-{kind}-1.json").read_text())
    again = run("report --json --html page.html", SAMPLES / f"dlbp-{kind}-1.json").json
    key = "breakpoints" if kind == "sweep" else "lines"
    assert again[key] == stored[key] and "radio" in Path("page.html").read_text()
    Path("damaged.json").write_text(json.dumps(stored | {"points": [3], "lines": [{}]}))
    assert run("report damaged.json").code == 2
    assert "on its own" in run("report", *[SAMPLES / f"dlbp-{kind}-1.json"] * 2).err
