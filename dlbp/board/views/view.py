"""All that the page shows of the line. It computes no objective and no validity of its own."""

from typing import Any

from dlbp.base.exact_numbers import plain, show
from dlbp.board.state.open_product import OpenProduct
from dlbp.board.state.source import Source
from dlbp.board.state.steps import Aside, Step, is_same_line
from dlbp.board.views.figures_view import leading, named_figures, objectives_of
from dlbp.board.views.line_view import station_of, tasks_of, tray_of
from dlbp.board.views.settings_view import settings_of
from dlbp.board.views.wording import in_page_words
from dlbp.product.instance import NAMES_NO_CYCLE, Instance
from dlbp.report.key_figures import KeyFigures
from dlbp.report.yamazumi import colourings
from dlbp.results.objectives import Objectives
from dlbp.results.verdict import GUESSED, verdict

_MOST_POINTS = 1000


def view_of(opened: OpenProduct) -> dict[str, Any]:
    question, history = opened.question, opened.history
    instance, model, result = question.instance, question.request.model, question.result
    step = question.settled(opened.step)
    line = question.shown(step)
    placement, figures = line.solution.placement, KeyFigures.of(line)
    violations, source = line.violations, opened.source
    # An overrun or a broken rule leaves the objectives well defined, though they do not count.
    objectives = line.solution.objectives if line.stations else None
    if objectives and not violations:
        question.meet(objectives)
    is_solved = result and not violations and is_same_line(result.best.placement, placement)
    front = result.front if result and result.goal.kind == "pareto" else ()
    notices = dict.fromkeys((*opened.notices, *question.notices))
    if any(NAMES_NO_CYCLE in text for text in opened.notices):
        notices.pop(GUESSED, None)
    cycle = instance.cycle_time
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
        "tasks": tasks_of(line),
        "stations": [
            {"sides": sides, **station_of(line, number, step.stations[number])}
            for number, sides in enumerate(placement.sides)
        ],
        "colourings": list(colourings(instance).items()),
        "tray": tray_of(line),
        "left": list(line.solution.left),
        "violations": [vars(violation) for violation in violations],
        "leading": leading(opened, line, figures),
        "objectives": objectives_of(question, objectives),
        "figures": named_figures(question, figures),
        "today": instance.current and instance.current.station_count,
        "source": source and _source(source, opened.step),
        "aside": [
            {"text": str(one), "overruled": one.overruled, "value": _typed(one)}
            for one in opened.step.aside
        ],
        "scenarios": [_scenario(name, own, opened.step) for name, own in history.scenarios.items()],
        "rules": _rules(instance),
        "verdict": list(map(in_page_words, verdict(result))) if result and is_solved else [],
        "solved": bool(result),
        "front": [
            {
                "point": point,
                "values": _shown(front[point].objectives),
                "chosen": is_same_line(front[point].placement, placement),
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


def _rules(instance: Instance) -> list[dict[str, Any]]:
    today = instance.current
    homes = {id: today.homes[id] for id in instance.stay if today}
    return [
        *(
            {"kind": r.kind, "task": r.task.id, "other": r.other, "text": str(r)}
            for r in instance.rules
        ),
        *(
            {"kind": "stay", "task": id, "other": "", "text": f"{id} must stay in {home}"}
            for id, home in homes.items()
        ),
    ]


def _shown(objectives: Objectives) -> dict[str, str]:
    return {name: show(value, 3) for name, value in objectives.named().items()}
