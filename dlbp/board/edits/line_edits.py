"""The edits of the line, and of the rules for it."""

from dlbp.base.errors import InputError, check_choice, check_whole
from dlbp.board.state.steps import Edit, Step, task_in
from dlbp.product.instance import Instance
from dlbp.product.task import PAIR_RULES, STATION_RULES
from dlbp.studies.dragging import Place, moved


def move(step: Step, instance: Instance, edit: Edit) -> Step:
    place = edit.get("place")
    if place is not None:
        if not isinstance(place, list) or len(place) != len(Place._fields):
            raise InputError("a place is a station, a side, a position, and whether it is new")
        for number in place[:3]:
            check_whole("a place", number, 0, len(instance))
        place = Place(place[0], place[1], place[2], bool(place[3]))
    task = task_in(instance, edit.get("task"))
    return step.with_line(moved(step.line, task, place), task)


def pin(step: Step, instance: Instance, edit: Edit) -> Step:
    """To its station of today, whatever number that gets; without one, to its number."""
    task = task_in(instance, edit.get("task"))
    if instance.current and task in instance.current.station_of:
        return step.with_pins([*instance.stay, task])
    if number := step.line.station_of.get(task):
        return step.setting(task, allowed_stations=str(number))
    raise InputError(f"task {task} is in no station, so it cannot be pinned")


def pair(step: Step, instance: Instance, edit: Edit) -> Step:
    task, other = (task_in(instance, edit.get(key)) for key in ("task", "other"))
    check_choice("rule", edit.get("kind"), PAIR_RULES)
    if task == other:
        raise InputError("choose another task than this one")
    partners = sorted({*getattr(instance.task(task), edit["kind"]), other})
    return step.setting(task, **{edit["kind"]: partners})


def lift(step: Step, instance: Instance, edit: Edit) -> Step:
    task, kind = task_in(instance, edit.get("task")), edit.get("kind", "")
    check_choice("rule", kind, (*STATION_RULES, "stay"))
    if kind in ("stay", "allowed_stations"):
        step = step.with_pins(id for id in instance.stay if id != task)
    if kind == "stay":
        return step
    if kind not in PAIR_RULES:
        return step.setting(task, **{kind: ""})
    other = task_in(instance, edit.get("other"))
    for one, partner in ((task, other), (other, task)):
        others = [id for id in getattr(instance.task(one), kind) if id != partner]
        step = step.setting(one, **{kind: others})
    return step
