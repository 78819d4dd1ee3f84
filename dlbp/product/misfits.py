"""The tasks that no station can hold, whatever else is in the line."""

from dataclasses import replace
from itertools import starmap

from dlbp.base.errors import Fault, quoted, some
from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.product.task import Task


def quickest(instance: Instance, model: Model, task: Task) -> Task | None:
    """As the operator does it who needs the least room. None if nobody can."""
    able = instance.as_done(task).values()
    return min(able, key=lambda done: model.task_size(done, instance.shares), default=None)


def misfits(instance: Instance, model: Model) -> list[Fault]:
    cycle, shares, ways = instance.cycle_time, instance.shares, instance.ways
    if not instance.operators and not ways:
        return model.misfits(instance.tasks, cycle, shares, instance.needed)
    done = [quickest(instance, model, task) for task in instance.tasks]
    pairs = zip(instance.tasks, instance.needed, strict=True)
    needed = [own or not (model.partial or task.takes_apart) for task, own in pairs]
    faults = [
        Fault(f"no operator who is available can do task {task.id}", index, "task")
        for index, task in enumerate(instance.tasks)
        if needed[index] and not done[index]
    ]
    if faults:
        return faults
    capacity = model.capacity(cycle)
    fits = [bool(t and all(starmap(capacity.holds, model.task_loads(t, shares)))) for t in done]
    if ways:
        may_stay = [model.partial and not urgent for urgent in ways.urgent]
        unfit = ways.cheapest(lambda way: int(not fits[way]), may_stay)[0]
        faults = [
            _cannot_be_finished(instance, one, unfit, fits) for one in ways.roots if unfit[one]
        ]
    if faults or (any(fits) and all(own for own, must in zip(fits, needed, strict=True) if must)):
        return faults
    tasks = [one or task for one, task in zip(done, instance.tasks, strict=True)]
    return replace(model, partial=True).misfits(tasks, cycle, shares, needed)


def _cannot_be_finished(instance: Instance, one: int, unfit: list[int], fits: list[bool]) -> Fault:
    """Names the first subassembly inside this one of which no way fits."""
    ways = instance.ways
    assert ways
    while able := [way for way in ways.ways[one] if fits[way]]:
        one = next(inner for inner in ways.yields[able[0]] if unfit[inner])
    places = instance.places or [""] * len(instance)
    names = (
        instance.tasks[way].id + (f" ({places[way]})" if places[way] else "")
        for way in ways.ways[one]
    )
    text = (
        f"no way to take {quoted(ways.names[one])} apart fits a station at the cycle time "
        f"{instance.cycle_time}; its ways are the tasks {some(names)}"
    )
    return Fault(text, ways.ways[one][0], "time")
