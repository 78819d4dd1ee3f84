"""Which tasks a line must have, once some of its ways are chosen."""

from collections.abc import Sequence
from dataclasses import replace

from dlbp.base.errors import InputError
from dlbp.board.state.steps import Step, line_among
from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.results.placement import Placement


def tasks_wanted(instance: Instance, model: Model, done: Sequence[str]) -> list[str]:
    """In an order that keeps precedence. A subassembly without a way gets its quickest."""
    tasks, ways = instance.tasks, instance.ways
    chosen = {instance.numbers[id] for id in done}
    wanted = {
        number
        for number, task in enumerate(tasks)
        if not task.takes_apart
        and (number in chosen or instance.needed[number] or not model.partial)
    }
    if ways:
        way_of = {ways.of_task[task]: task for task in chosen if tasks[task].takes_apart}
        quickest = ways.cheapest(lambda way: tasks[way].time.rank)[1]
        present = ways.present(sorted(wanted))
        for one in present:
            must_come_apart = ways.urgent[one] or not model.partial
            if (way := way_of.get(one, quickest[one] if must_come_apart else None)) is not None:
                wanted.add(way)
                present += [inner for inner in ways.yields[way] if inner not in present]
    return [tasks[task].id for task in instance.precedence.natural_order if task in wanted]


def with_way(step: Step, instance: Instance, model: Model, way: str) -> Step:
    """In the place of the way that it replaces, and without what only that one set free."""
    others, line = set(instance.alike(way)) - {way}, step.line
    if others.isdisjoint(line.sequence):
        raise InputError(f"task {way} is no other way for a task of the line")

    def swapped(ids: Sequence[str]) -> list[str]:
        return [way if id in others else id for id in ids if id != way]

    line = Placement(list(map(swapped, line.stations)), swapped(line.exit_side))
    wanted = tasks_wanted(instance, model, line.sequence)
    return replace(step, line=line).with_line(line_among(line, set(wanted)))
