"""The edits of one station, and of who is there to work."""

from dataclasses import replace

from dlbp.base.errors import InputError, check_choice, check_whole, quoted
from dlbp.board.edits.settings import with_settings
from dlbp.board.state.stations import anchor, names_of
from dlbp.board.state.steps import Edit, Step
from dlbp.product.instance import Instance
from dlbp.product.model import MOST_PARALLEL
from dlbp.product.operators import ANY, Operator, parse_counts

_LONGEST_NAME = 40


def _index(step: Step, edit: Edit) -> int:
    check_whole("the station", edit.get("station"), 0, len(step.stations) - 1)
    return edit["station"]


def typed_name(value: object, what: str) -> str:
    if not isinstance(value, str) or len(name := " ".join(value.split())) > _LONGEST_NAME:
        raise InputError(f"{what} must be a text of at most {_LONGEST_NAME} letters")
    return name


def rename(step: Step, instance: Instance, edit: Edit) -> Step:
    """Without a name, it has that of today again, or its number."""
    index, name = _index(step, edit), typed_name(edit.get("name"), "a station's name")
    names = names_of(step.stations, bool(instance.current))
    others = [
        *names[:index],
        *names[index + 1 :],
        *(instance.current.names if instance.current else ()),
    ]
    if name != step.stations[index].formerly and name.casefold() in map(str.casefold, others):
        raise InputError(f"the line, or today's, has a station {quoted(name)} already")
    return step.with_station(index, name=name)


def double(step: Step, instance: Instance, edit: Edit) -> Step:
    """The setting grows with it."""
    check_whole("the stations in parallel", count := edit.get("parallel", 2), 1, MOST_PARALLEL)
    step = step.with_station(_index(step, edit), parallel=count)
    if count <= int(step.options.get("parallel", 1)):
        return step
    return with_settings(step, instance, {"options": {"parallel": count}})


def _operator_in(instance: Instance, edit: Edit) -> Operator:
    known = {one.name: one for one in instance.operators}
    check_choice("operator", edit.get("operator"), list(known))
    return known[edit["operator"]]


def staff(step: Step, instance: Instance, edit: Edit) -> Step:
    """Someone who cannot be in a further place changes places with the station's operator."""
    index, operator = _index(step, edit), _operator_in(instance, edit)
    elsewhere = [
        n for n, one in enumerate(step.stations) if one.operator == operator.name and n != index
    ]
    if operator.available == len(elsewhere) == 1 and not step.stations[elsewhere[0]].fixed_with:
        step = step.with_station(elsewhere[0], operator=step.stations[index].operator)
    return step.with_station(index, operator=operator.name)


def fix(step: Step, instance: Instance, edit: Edit) -> Step:
    index = _index(step, edit)
    if not (station := step.stations[index]).operator or not instance.operators:
        raise InputError("this station has no operator")
    task = anchor(instance, station, step.line.stations[index]) if edit.get("fixed", True) else ""
    return step.with_station(index, fixed_with=task)


def mark_absent(step: Step, product: Instance, edit: Edit) -> Step:
    """Their stations show the fault, until a solve or the user puts someone else there."""
    operator, counts = _operator_in(product, edit), parse_counts(step.options.get("operators"))
    counts = {k: count for k, count in counts.items() if k.casefold() != operator.name.casefold()}
    if edit.get("absent", True):
        counts[operator.name] = 0
        stations = [
            o._replace(fixed_with="") if o.operator == operator.name else o for o in step.stations
        ]
        step = replace(step, stations=stations)
    elif operator.available == 0:
        counts[operator.name] = 1
    listed = [
        name if name == ANY else f"{name}={ANY if n is None else n}" for name, n in counts.items()
    ]
    return with_settings(step, product, {"options": {"operators": ",".join(listed)}})
