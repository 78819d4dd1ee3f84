"""The tasks and the stations, as the page draws them."""

from typing import Any

from dlbp.base.exact_numbers import plain, show
from dlbp.board.state.open_product import OpenProduct
from dlbp.board.state.stations import Station, is_home_of
from dlbp.product.confidence import show_chance
from dlbp.product.fuzzy import Triangular
from dlbp.product.task import alternatives
from dlbp.report.shown_line import ShownLine
from dlbp.report.yamazumi import colourings, colours_of
from dlbp.studies.dragging import Place, outcomes


def tasks_of(line: ShownLine) -> list[dict[str, Any]]:
    instance, model, workload, tasks = line.instance, line.model, line.workload, []
    columns, homes = colourings(instance), instance.current.homes if instance.current else {}
    for task in instance.tasks:
        is_plain = not (task.times or task.slowed_by or instance.has_work or model.name == "chance")
        time = task.time if is_plain else workload.own_time(task.id)
        types = [workload.own_time(task.id, kind) for kind, _ in instance.mix]
        move = line.moves.get(task.id)
        own: dict[str, Any] = {
            "id": task.id,
            "description": task.description,
            "time": time.show(3),
            "width": plain(model.drawn(time)),
            "widths": [plain(model.drawn(one)) for one in types],
            "hazardous": task.hazardous,
            "demand": plain(task.demand),
            "allowed": str(task.allowed_stations),
            "earns": show(task.revenue - task.cost) if model.earns(instance) else None,
            "moved": move and (f"from {move.origin}" if move.origin else "new"),
        }
        if task.id in homes:
            own |= {"home": homes[task.id], "stays": task.id in instance.stay}
        if columns:
            own["colours"] = colours_of(task, columns)
        if instance.has_changeovers and (changeovers := workload.changeovers.get(task.id)):
            texts = (f"{one}, {instance.timed(show(one.time))}" for one in changeovers)
            own["changeover"] = {
                "width": plain(workload.changeover_time([task.id])),
                "text": "; ".join(texts),
            }
        if task.takes_apart:
            own |= {"takesApart": task.takes_apart, "ways": instance.alike(task.id)}
        tasks.append(own)
    return tasks


def tray_of(line: ShownLine) -> list[str]:
    """The tasks that are left, without the ways of what is apart already or is not there."""
    instance, ways = line.instance, line.instance.ways
    if not ways:
        return list(line.solution.left)
    whole = ways.left_whole([instance.numbers[id] for id in line.solution.sequence])
    names = {"", *(ways.names[one] for one in whole)}
    return [id for id in line.solution.left if instance.task(id).takes_apart in names]


def station_of(line: ShownLine, number: int, station: Station) -> dict[str, Any]:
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
        return f"{kind}: {time.show(3)}" if kind else time.show(3)

    loads = workload.loads(held) if line.instance.mix else {}
    chances = workload.chances(held) if chance else {}
    types = [
        bar(by_type[kind], capacity.needed(*load) / parallel, text(kind), chances.get(kind))
        for kind, load in loads.items()
    ]
    of_all = "; ".join(map(text, by_type)), workload.chance(held) if chance else None
    return {
        "name": line.names[number],
        "ownName": station.name,
        "formerly": station.formerly,
        "parallel": parallel,
        "mostParallel": min(station.parallel, line.model.parallel),
        "operator": line.operator_at(number),
        "fixedWith": station.fixed_with,
        **bar(workload.mean(held), workload.needed(held), *of_all),
        "types": types,
        "worst": max(range(len(types)), key=lambda kind: types[kind]["load"], default=None),
    }


def about_task(opened: OpenProduct, id: str) -> dict[str, Any]:
    """What must come before and after it, where it may go, and what it would do there."""
    question = opened.question
    instance, number = question.instance, question.instance.numbers[id]
    step = question.settled(opened.step)

    def among(bits: int) -> list[str]:
        return [other for other, index in instance.numbers.items() if bits >> index & 1]

    def is_at_home(place: Place | None) -> bool:
        if id not in instance.stay or not instance.current or place is None:
            return True
        return not place.new and is_home_of(instance, step.stations[place.station], id)

    most = [one.parallel for one in step.stations]
    tried = list(outcomes(instance, question.request.model, question.placement(step), id, most))
    groups = map(alternatives, instance.task(id).predecessors)
    return {
        "id": id,
        "before": among(instance.precedence.ancestors[number]),
        "after": among(instance.precedence.descendants[number]),
        "either": [group for group in groups if len(group) > 1],
        "places": [place for place, outcome in tried if outcome.is_open and is_at_home(place)],
        "outcomes": [[place, own.load, own.changeovers] for place, own in tried if place],
    }
