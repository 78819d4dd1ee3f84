"""All that the page shows. It computes no objective and no validity of its own."""

from typing import Any

from dlbp.base.exact_numbers import plain, show
from dlbp.board.open_product import OpenProduct, Question
from dlbp.product.mix import show_mix
from dlbp.product.task import alternatives
from dlbp.results.objectives import Objectives
from dlbp.results.placement import Placement, Workload
from dlbp.results.verdict import verdict
from dlbp.studies.dragging import open_places

_MOST_POINTS = 1000


def view_of(opened: OpenProduct) -> dict[str, Any]:
    question, line = opened.question, opened.step.line
    instance, model, result = question.instance, question.request.model, question.result
    violations, workload = question.checker.violations(line), Workload(instance, model, line)
    # An overrun or a broken rule leaves the objectives well defined, though they do not count.
    objectives = question.checker.measure(line).objectives if line.stations else None
    if objectives and not violations:
        question.meet(objectives)
    placed, cycle = set(line.sequence), instance.cycle_time
    is_solved = result and _same(result.best.placement, line)
    front = result.front if result and result.goal.kind == "pareto" else ()
    return {
        "name": instance.name,
        "setting": f"{len(instance):,} tasks, cycle time {cycle}, {model.title}",
        "notices": opened.notices,
        "options": opened.step.options,
        "defaults": {
            "cycle_time": str(opened.product.cycle_time).strip("()"),
            "station_cost": show(opened.product.station_cost),
            "mix": show_mix(opened.product.mix),
            "priority": ",".join(question.request.goal.priority),
        },
        "turns": model.layout == "u",
        "partial": model.partial,
        "scale": {
            "capacity": plain(model.capacity(cycle).size),
            "likely": plain(model.drawn(model.cycle(cycle))),
            "bars": model.drawn_name,
            "limit": model.size_name,
        },
        "tasks": _tasks(question, workload),
        "stations": [_station(workload, sides) for sides in line.sides],
        "left": [id for id in instance.numbers if id not in placed],
        "violations": [vars(violation) for violation in violations],
        "objectives": _objectives(question, objectives),
        "rules": [
            {"kind": r.kind, "task": r.task.id, "other": r.other, "text": str(r)}
            for r in instance.rules
        ],
        "verdict": verdict(result) if result and is_solved else [],
        "solved": bool(result),
        "front": [
            {
                "point": point,
                "values": _shown(front[point].objectives),
                "chosen": _same(front[point].placement, line),
            }
            for point in range(0, len(front), 1 + len(front) // _MOST_POINTS)
        ],
        "failure": opened.failure
        and {"text": str(opened.failure), "tasks": getattr(opened.failure, "tasks", [])},
        "solving": opened.job.progress if opened.job else None,
        "canUndo": opened.at > 0,
        "canRedo": opened.at < len(opened.steps) - 1,
    }


def _same(first: Placement, second: Placement) -> bool:
    pairs = zip(first.stations, second.stations, strict=False)
    return all(set(one) == set(other) for one, other in pairs) and first.sides == second.sides


def _tasks(question: Question, workload: Workload) -> list[dict[str, Any]]:
    model, tasks = question.request.model, []
    for task in question.instance.tasks:
        time = workload.mean([task.id]) if task.times or task.slowed_by else task.time
        tasks.append(
            {
                "id": task.id,
                "description": task.description,
                "time": time.show(3),
                "width": plain(model.drawn(time)),
                "hazardous": task.hazardous,
                "demand": plain(task.demand),
                "allowed": str(task.allowed_stations),
                "earns": show(task.revenue - task.cost) if model.partial else None,
            }
        )
    return tasks


def _station(workload: Workload, sides: tuple[list[str], list[str]]) -> dict[str, Any]:
    held = sides[0] + sides[1]
    time, by_type = workload.mean(held), workload.by_type(held)
    return {
        "sides": sides,
        "low": plain(time.low),
        "high": plain(time.high),
        "time": "; ".join(f"{kind} {own.show(3)}".strip() for kind, own in by_type.items()),
        "load": float(workload.load(held)),
    }


def _shown(objectives: Objectives | None) -> dict[str, str]:
    return (
        {name: show(value, 3) for name, value in objectives.named().items()} if objectives else {}
    )


def _objectives(question: Question, objectives: Objectives | None) -> list[dict[str, Any]]:
    goal, result = question.request.goal, question.result
    bounds: dict[str, Any] = (
        dict(result.bounds) if result else question.bounds.named() if question.bounds else {}
    )
    if goal.kind == "weighted" and not result and question.bounds:
        bounds["weighted"] = goal.value("weighted", question.bounds)

    def shown(name: str, own: Objectives | None) -> str | None:
        return show(goal.value(name, own), 3) if own else None

    return [
        {
            "name": name,
            "value": shown(name, objectives),
            "best": shown(name, question.best),
            "bound": None if bounds.get(name) is None else show(bounds[name], 3),
            "proved": bool(result and result.proofs[name].proved),
            "counts": name in goal.criteria or goal.kind == "weighted",
        }
        for name in dict.fromkeys((*goal.criteria, *goal.reported))
    ]


def about_task(opened: OpenProduct, id: str) -> dict[str, Any]:
    """What must come before and after it, and where it may go."""
    question = opened.question
    instance, number = question.instance, question.instance.numbers[id]

    def among(bits: int) -> list[str]:
        return [other for other, index in instance.numbers.items() if bits >> index & 1]

    groups = map(alternatives, instance.task(id).predecessors)
    return {
        "id": id,
        "before": among(instance.precedence.ancestors[number]),
        "after": among(instance.precedence.descendants[number]),
        "either": [group for group in groups if len(group) > 1],
        "places": list(open_places(instance, question.request.model, opened.step.line, id)),
    }
