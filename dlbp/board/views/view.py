"""All that the page shows of the line. It computes no objective and no validity of its own."""

from typing import Any

from dlbp.base.exact_numbers import plain, show
from dlbp.board.state.open_product import OpenProduct
from dlbp.board.state.question import Question
from dlbp.board.state.source import Source
from dlbp.board.state.steps import Aside, Step
from dlbp.board.views.settings_view import settings_of
from dlbp.board.views.wording import in_page_words
from dlbp.product.confidence import show_chance
from dlbp.product.fuzzy import Triangular
from dlbp.product.instance import NAMES_NO_CYCLE
from dlbp.product.task import alternatives
from dlbp.report.of_today import key_figures
from dlbp.report.shown_line import ShownLine
from dlbp.results.objectives import Objectives
from dlbp.results.placement import Placement
from dlbp.results.verdict import GUESSED, verdict
from dlbp.studies.dragging import open_places

_MOST_POINTS = 1000


def view_of(opened: OpenProduct) -> dict[str, Any]:
    question, history, placement = opened.question, opened.history, opened.step.line
    instance, model, result = question.instance, question.request.model, question.result
    line = question.shown(placement)
    violations, source = line.violations, opened.source
    # An overrun or a broken rule leaves the objectives well defined, though they do not count.
    objectives = line.solution.objectives if line.stations else None
    if objectives and not violations:
        question.meet(objectives)
    is_solved = result and _same(result.best.placement, placement)
    front = result.front if result and result.goal.kind == "pareto" else ()
    notices = dict.fromkeys((*opened.notices, *question.notices))
    if any(NAMES_NO_CYCLE in text for text in opened.notices):
        notices.pop(GUESSED, None)
    cycle, today = instance.cycle_time, question.figures_of_today
    return {
        "revision": opened.revision,
        "name": instance.name,
        "setting": f"{len(instance):,} tasks, cycle time {instance.timed(cycle)}, {model.title}",
        "notices": list(map(in_page_words, notices)),
        "options": opened.step.options,
        **settings_of(opened),
        "turns": model.layout == "u",
        "partial": model.partial,
        "types": list(dict(instance.mix)),
        "scale": {
            "capacity": plain(model.capacity(cycle).size),
            "likely": plain(model.drawn(model.cycle(cycle))),
            "bars": model.drawn_name,
            "limit": model.size_name,
        },
        "tasks": _tasks(line),
        "stations": [{"sides": own, **_station(line, n)} for n, own in enumerate(placement.sides)],
        "left": list(line.solution.left),
        "violations": [vars(violation) for violation in violations],
        "objectives": _objectives(question, objectives),
        "figures": [
            {"name": name, "value": value, "today": today.get(name)}
            for name, value in key_figures(line).items()
        ],
        "today": instance.current and instance.current.station_count,
        "source": source and _source(source, opened.step),
        "aside": [
            {"text": str(one), "overruled": one.overruled, "value": _typed(one)}
            for one in opened.step.aside
        ],
        "scenarios": [_scenario(name, own, opened.step) for name, own in history.scenarios.items()],
        "rules": [
            {"kind": r.kind, "task": r.task.id, "other": r.other, "text": str(r)}
            for r in instance.rules
        ],
        "verdict": list(map(in_page_words, verdict(result))) if result and is_solved else [],
        "solved": bool(result),
        "front": [
            {
                "point": point,
                "values": _shown(front[point].objectives),
                "chosen": _same(front[point].placement, placement),
            }
            for point in range(0, len(front), 1 + len(front) // _MOST_POINTS)
        ],
        "failure": opened.failure
        and {
            "text": in_page_words(str(opened.failure)),
            "tasks": getattr(opened.failure, "tasks", []),
        },
        "solving": opened.job.progress if opened.job else None,
        "canUndo": history.at > 0,
        "canRedo": history.at < len(history.steps) - 1,
    }


def _source(source: Source, step: Step) -> dict[str, Any]:
    today = source.today
    return {
        "key": source.key,
        "hasToday": today is not None,
        "otherToday": today.station_count if today and today.to_dict() != step.today else None,
        "aside": source.aside,
    }


def _typed(entry: Aside) -> str:
    if entry.kind != "task":
        return ""
    values = {
        name: "/".join(dict.fromkeys(map(str, value))) if isinstance(value, list) else value
        for name, value in entry.value.items()
    }
    return ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in values.items())


def _scenario(name: str, kept: Step, now: Step) -> dict[str, Any]:
    return {
        "name": name,
        "shown": (kept.line.sides, kept.options) == (now.line.sides, now.options),
        "hasOtherProduct": kept.product_edits != now.product_edits,
    }


def _same(first: Placement, second: Placement) -> bool:
    pairs = zip(first.stations, second.stations, strict=False)
    return all(set(one) == set(other) for one, other in pairs) and first.sides == second.sides


def _tasks(line: ShownLine) -> list[dict[str, Any]]:
    model, workload, tasks = line.model, line.workload, []
    for task in line.instance.tasks:
        is_plain = not (task.times or task.slowed_by or model.name == "chance")
        time, move = task.time if is_plain else workload.mean([task.id]), line.moves.get(task.id)
        types = workload.by_type([task.id]) if line.instance.mix else {}
        tasks.append(
            {
                "id": task.id,
                "description": task.description,
                "time": time.show(3),
                "width": plain(model.drawn(time)),
                "widths": [plain(model.drawn(own)) for own in types.values()],
                "hazardous": task.hazardous,
                "demand": plain(task.demand),
                "allowed": str(task.allowed_stations),
                "earns": show(task.revenue - task.cost) if model.partial else None,
                "moved": move and (f"from {move.origin}" if move.origin else "new"),
            }
        )
    return tasks


def _station(line: ShownLine, number: int) -> dict[str, Any]:
    """Times on its bar are those of one of its stations in parallel."""
    workload, held, parallel = line.workload, line.stations[number], line.parallel[number]
    by_type, capacity = workload.by_type(held), workload.capacity
    chance = line.model.name == "chance"

    uses = [
        f"{limit.column} {show(limit.use(map(line.instance.task, held)))} of {show(limit.most)}"
        for limit in line.instance.limits
    ]

    def bar(time: Triangular, needed: Any, text: str, in_time: float | None) -> dict[str, Any]:
        low, high = (line.model.size(time), needed * parallel) if chance else (time.low, time.high)
        ends = {"low": float(low) / parallel, "high": float(high) / parallel}
        facts = uses if in_time is None else [f"in time {show_chance(in_time)}", *uses]
        return ends | {
            "load": float(needed / capacity.size),
            "time": text,
            "facts": ", ".join(facts),
        }

    def text(kind: str) -> str:
        time = line.model.time(by_type[kind]) if chance else by_type[kind]
        return f"{kind} {time.show(3)}".strip()

    loads = workload.loads(held) if line.instance.mix else {}
    chances = workload.chances(held) if chance else {}
    types = [
        bar(by_type[kind], capacity.needed(*load) / parallel, text(kind), chances.get(kind))
        for kind, load in loads.items()
    ]
    of_all = "; ".join(map(text, by_type)), workload.chance(held) if chance else None
    return {
        "name": line.names[number],
        "parallel": parallel,
        **bar(workload.mean(held), workload.needed(held), *of_all),
        "types": types,
        "worst": max(range(len(types)), key=lambda kind: types[kind]["load"], default=None),
    }


def _shown(objectives: Objectives) -> dict[str, str]:
    return {name: show(value, 3) for name, value in objectives.named().items()}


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
