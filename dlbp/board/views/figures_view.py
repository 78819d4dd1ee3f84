"""The figures of the line: the plant's first, each against today's, and then the objectives."""

from typing import Any

from dlbp.base.exact_numbers import show
from dlbp.board.state.open_product import OpenProduct
from dlbp.board.state.question import Question
from dlbp.report.key_figures import MEANINGS, KeyFigures, is_always_zero
from dlbp.report.shown_line import ShownLine
from dlbp.results.objectives import Objectives


def leading(opened: OpenProduct, line: ShownLine, own: KeyFigures) -> list[dict[str, Any]]:
    today, product = opened.question.figures_of_today, opened.product
    takt = None if product.cycle_guessed else product.timed(product.cycle_time)
    is_guessed = line.instance.cycle_guessed

    def figure(name: str, field: str, hint: str, note: str = "") -> dict[str, Any]:
        before = today and getattr(today, field)
        return {
            "name": name,
            "value": getattr(own, field),
            "today": before,
            "note": note,
            "hint": hint,
        }

    figures = [
        figure("Stations", "stations", MEANINGS["stations"]),
        figure(
            "Takt",
            "takt",
            "The time that each station has for one product.",
            "a guess" if is_guessed else "",
        )
        | {"today": takt if today or takt != own.takt else None},
        figure("Efficiency", "efficiency", "The work, over the stations' time at the takt."),
        figure(
            "Output per hour",
            "output",
            "The most that the bottleneck lets through.",
            "" if own.has_unit else "if seconds",
        ),
        figure("Bottleneck", "pace", "The station that needs longest for each product.", own.where)
        | {"today": today and f"{today.pace} {today.where}"},
    ]
    return (
        [*figures, figure("Moves", "moves", MEANINGS["moves"]) | {"today": None}]
        if today
        else figures
    )


def named_figures(question: Question, own: KeyFigures) -> list[dict[str, Any]]:
    today = question.figures_of_today.named() if question.figures_of_today else {}
    return [
        {"name": name, "value": value, "today": today.get(name)}
        for name, value in own.named().items()
    ]


def objectives_of(question: Question, objectives: Objectives | None) -> list[dict[str, Any]]:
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
            "meaning": MEANINGS[name],
            "alwaysZero": is_always_zero(question.instance, name),
        }
        for name in dict.fromkeys((*goal.criteria, *goal.reported))
    ]
