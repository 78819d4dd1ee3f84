"""Each edit that leads from one step to the next, by the name that the page gives it."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from dlbp.base.errors import InputError, caught_notices, check_choice, check_whole
from dlbp.board.edits import line_edits, product_edits, station_edits
from dlbp.board.edits.pasting import pasted
from dlbp.board.edits.plans import DroppedPlan
from dlbp.board.edits.settings import options_for, with_settings
from dlbp.board.state.carrying import discarded, restored
from dlbp.board.state.choice_of_ways import tasks_wanted, with_way
from dlbp.board.state.question import Question
from dlbp.board.state.source import Source
from dlbp.board.state.stations import Station, inherited
from dlbp.board.state.steps import Edit, Step, line_among, task_in
from dlbp.product.current import CurrentLine
from dlbp.product.instance import Instance
from dlbp.solving.appraisal import rough_line


class Context(NamedTuple):
    """`told` takes what the user should hear of an edit."""

    product: Instance
    question_of: Callable[[Step], Question]
    source: Source | None
    dropped: DroppedPlan | None
    told: list[str]


def with_todays_line(step: Step, question: Question) -> Step:
    """With the stations that it has, whatever their loads would need."""
    assert question.today
    today, ids = question.today, question.instance.numbers
    kept = [index for index, held in enumerate(today.stations) if held]
    line = line_among(today.solution.placement, ids)
    stations = [Station("", today.names[n], today.parallel[n], today.operator_at(n)) for n in kept]
    stations = inherited(stations, line, step.stations, step.line)
    return question.settled(question.completed(replace(step, line=line, stations=stations)))


def with_a_line(step: Step, question: Question) -> Step:
    """If it has none: today's, or else a rough one."""
    if step.line.stations:
        return question.settled(step)
    if question.today:
        return with_todays_line(step, question)
    with caught_notices():
        line = rough_line(question.instance, question.request)
    if question.instance.ways:
        line = line_among(
            line, {*tasks_wanted(question.instance, question.request.model, line.sequence)}
        )
    return question.with_new_line(step, line)


def _today(step: Step, edit: Edit, context: Context) -> Step:
    """Today's line is the file's, which then goes on the board; or the board's; or none."""
    check_choice("origin of today's line", origin := edit.get("from"), ("file", "board", "none"))
    if origin == "none":
        return with_settings(step.with_today(None), context.product, {"options": {}})
    if origin == "board":
        shown = context.question_of(step).shown(step)
        are_numbers = all(not one.name and (one.formerly or "0").isdigit() for one in step.stations)
        names = tuple(map(str, range(1, len(shown.names) + 1)) if are_numbers else shown.names)
        copies = tuple(shown.parallel) if max(shown.parallel, default=1) > 1 else ()
        today = CurrentLine(names, shown.solution.stations, shown.solution.exit_side, True, copies)
        stations = [
            one._replace(name="", formerly=own)
            for one, own in zip(step.stations, names, strict=True)
        ]
        return replace(step, today=today.to_dict(), stations=stations)
    if not context.source or not context.source.today:
        raise InputError("the file has no column of stations")
    step = replace(step, today=context.source.today.to_dict())
    return with_todays_line(step, context.question_of(step))


def _pick(step: Step, edit: Edit, context: Context) -> Step:
    """A line of the front; without a point, the solver's best."""
    question, point = context.question_of(step), edit.get("point")
    if not (result := question.result):
        raise InputError("nothing has been solved under these rules and settings")
    if point is not None:
        check_whole("the point", point, 0, len(result.front) - 1)
    line = result.best if point is None else result.front[point]
    return question.with_new_line(step, line.placement)


def _aside_in(step: Step, edit: Edit) -> int:
    check_whole("the entry", edit.get("entry"), 0, len(step.aside) - 1)
    return edit["entry"]


def _add(step: Step, edit: Edit, context: Context) -> Step:
    step = product_edits.add(step, context.question_of(step).instance, edit)
    return context.question_of(step).completed(step)


def _paste(step: Step, edit: Edit, context: Context) -> Step:
    """The blank task of an empty product gives way, and the line is then made anew."""
    before = context.question_of(step).instance
    step = pasted(step, context.question_of, edit)
    if len(before) > 1:
        return context.question_of(step).completed(step)
    instance = context.question_of(step).instance
    blank = instance.task(before.tasks[0].id)
    if len(instance) > 1 and not (blank.time.high or blank.description):
        step = product_edits.remove(step, instance, {"task": blank.id})
    return with_a_line(step.without_line(), context.question_of(step))


def _way(step: Step, edit: Edit, context: Context) -> Step:
    question = context.question_of(step)
    way = task_in(question.instance, edit.get("task"))
    return question.completed(with_way(step, question.instance, question.request.model, way))


def _aim(step: Step, edit: Edit, context: Context) -> Step:
    question = context.question_of(step)
    options = options_for(edit, question.shown(step), question.request.goal)
    return with_settings(step, context.product, {"options": options})


def _plan(step: Step, edit: Edit, context: Context) -> Step:
    check_choice("use of the plan", use := edit.get("as"), ("line", "today"))
    if not context.dropped:
        raise InputError("that plan is no longer on the board; drop it again")
    with caught_notices() as notices:
        if use == "line":
            step = context.dropped.as_line(step, context.question_of)
        else:
            step = context.dropped.as_today(step, context.question_of(step).instance)
    context.told.extend(notices)
    return step


Action = Callable[[Step, Edit, Context], Step]


def _on_the_edited_product(edit: Callable[[Step, Instance, Edit], Step]) -> Action:
    return lambda step, given, context: edit(step, context.question_of(step).instance, given)


_SIMPLE = {
    "move": line_edits.move,
    "pin": line_edits.pin,
    "pair": line_edits.pair,
    "lift": line_edits.lift,
    "rename": station_edits.rename,
    "double": station_edits.double,
    "staff": station_edits.staff,
    "fix": station_edits.fix,
    "change": product_edits.change,
    "remove": product_edits.remove,
    "name": product_edits.rename,
    "column": product_edits.add_column,
    "type": product_edits.add_type,
}
ACTIONS: dict[str, Action] = {
    **{name: _on_the_edited_product(edit) for name, edit in _SIMPLE.items()},
    "set": lambda step, edit, context: with_settings(step, context.product, edit),
    "absent": lambda step, edit, context: station_edits.mark_absent(step, context.product, edit),
    "restore": lambda step, edit, context: restored(step, context.product, _aside_in(step, edit)),
    "discard": lambda step, edit, _: discarded(step, _aside_in(step, edit)),
    "add": _add,
    "paste": _paste,
    "way": _way,
    "aim": _aim,
    "today": _today,
    "pick": _pick,
    "plan": _plan,
}


def edited(step: Step, edit: Edit, context: Context) -> Step:
    step = ACTIONS[edit["do"]](context.question_of(step).settled(step), edit, context)
    return context.question_of(step).settled(step)
