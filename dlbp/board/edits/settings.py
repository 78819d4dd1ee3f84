"""The settings that the page may change. One that another makes meaningless goes with it."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

from dlbp.base.errors import InputError, check_choice
from dlbp.board.state.steps import Edit, Step
from dlbp.options import CHANGES, CYCLE, GOAL, MODEL, WORK
from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.report.shown_line import ShownLine
from dlbp.results.goal import Goal
from dlbp.results.objectives import OBJECTIVES, default_priority, further_objectives
from dlbp.results.placement import Placement
from dlbp.solving.request import Request

# They are keywords of `exact`, and none names a file.
SETTINGS = (*MODEL, *(name for name in CHANGES if name != "current"), *CYCLE, *GOAL, "time_limit")
# The product's usual goal at its takt; the shortest cycle for so many stations; the fewest moves.
AIMS = ("usual", "output", "change")
_OF_THE_CYCLE = ("cycle_time", "stations", "most_stations")
# In seconds, since JSON has no infinity.
_ENDLESS = 10**9


def _meaningless(
    options: dict[str, Any], given: dict[str, Any], has_today: bool, earns: bool
) -> list[str]:
    """Under what is `given` anew."""
    implied = "chance" if given.get("confidence") else "alpha-cut" if given.get("alpha") else None
    model = given.get("model", implied)
    objective = given.get("objective", "weighted" if given.get("weights") else None)
    dropped = {
        "model": implied is not None,
        "alpha": model not in (None, "alpha-cut"),
        "confidence": model not in (None, "chance"),
        "fit": model == "chance",
        "objective": objective is not None,
        "weights": objective not in (None, "weighted"),
        "priority": objective == "weighted",
        "within": objective not in (None, "", "lexicographic"),
        "station_cost": not earns,
        "most_moves": not has_today,
        "stay": not has_today,
        "stations": given.get("most_stations"),
        "most_stations": given.get("stations"),
    }
    return [name for name, goes in dropped.items() if goes and name not in given]


def _among(listed: object, names: set[str]) -> str:
    """Of "stations,moves" or "stations=1,moves=2", the parts about these objectives."""
    parts = str(listed).split(",")
    if not all(part.strip()[:1].isalpha() for part in parts):
        return ",".join(parts[: len(OBJECTIVES) + ("profit" in names)])
    return ",".join(part for part in parts if part.partition("=")[0].strip() in names)


def _objectives_of_work(product: Instance, options: dict[str, Any]) -> dict[str, bool]:
    # A column that only the board has added is not the product's.
    with suppress(InputError):
        product = product.changed(**{name: options.get(name) or None for name in WORK})
        applying = further_objectives(product, Model())
        return {name: name in applying for name in ("operator_cost", "work_content", "changes")}
    return {"operator_cost": True, "work_content": True, "changes": True}


def aim_of(request: Request) -> str:
    """Which of the `AIMS` the settings amount to; "" for a priority of the user's own."""
    goal = request.goal
    if request.stations is not None:
        return "output"
    if goal.kind != "lexicographic":
        return ""
    is_usual = goal.priority[0] == default_priority(goal.objectives)[0]
    return "usual" if is_usual else "change" if goal.priority[0] == "moves" else ""


def options_for(edit: Edit, line: ShownLine, goal: Goal) -> dict[str, Any]:
    """The settings for an aim. The rest of the user's priority stays as it is."""
    check_choice("aim", aim := edit.get("aim"), AIMS)
    if aim == "change" and not line.instance.current:
        raise InputError("the least change is measured from today's line; set one first")
    usual = default_priority(goal.objectives)
    first = "moves" if aim == "change" else usual[0]
    priority = tuple(dict.fromkeys((first, *goal.priority)))
    was_usual = [n for n in priority if n != "moves"] == [n for n in usual if n != "moves"]
    was_usual = was_usual and len(priority) == len(usual)
    today = line.instance.current
    stations = today.station_count if today else sum(line.parallel)
    return {
        "objective": None,
        "weights": None,
        "priority": None if was_usual and aim != "change" else ",".join(priority),
        "stations": max(1, stations) if aim == "output" else None,
    }


def with_settings(step: Step, instance: Instance, edit: Edit) -> Step:
    given = edit.get("options")
    plain = isinstance(given, dict) and all(
        isinstance(value, str | int | float | None) for value in given.values()
    )
    if not plain or not isinstance(given, dict):
        raise InputError("the settings must be texts or numbers")
    for name in given:
        check_choice("setting", name, SETTINGS)
    options = step.options | given
    earns = bool(options.get("partial")) or Model().earns(instance)
    options |= dict.fromkeys(_meaningless(options, given, step.today is not None, earns))
    further = {
        "profit": earns,
        "moves": step.today,
        "copies": options.get("parallel") not in (None, "", 1),
        **_objectives_of_work(instance, options),
    }
    names = {*OBJECTIVES, *(name for name, applies in further.items() if applies)}
    for name in ("priority", "weights", "within"):
        if name == "within" and options.get("priority"):
            names = {part.strip() for part in str(options["priority"]).split(",")}
        if options.get(name) and name not in given:
            options[name] = _among(options[name], names)
    if given.get("model") == "alpha-cut" and options.get("alpha") in (None, ""):
        options["alpha"] = "0.5"
    if given.get("model") == "chance" and not options.get("confidence") and instance.z is None:
        options["confidence"] = "95%"
    options = {k: v for k, v in options.items() if v not in (None, "") and v is not False}
    if options.get("time_limit") == math.inf:
        options["time_limit"] = _ENDLESS
    u_line = str(options.get("layout")).lower() == "u"
    line = step.line if u_line else Placement(step.line.stations, [])
    is_asked_anew = any(options.get(name) != step.options.get(name) for name in _OF_THE_CYCLE)
    found_cycle = None if is_asked_anew else step.found_cycle
    return replace(step, options=options, line=line, found_cycle=found_cycle)
