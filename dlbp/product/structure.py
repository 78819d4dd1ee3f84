"""Finds what is wrong with the ids and the precedence of a list of tasks, all at once."""

from collections.abc import Collection, Sequence

from dlbp.base.errors import MOST_FAULTS_SHOWN, Fault, nearest, quoted, some
from dlbp.product.precedence import Group, Precedence
from dlbp.product.task import Task, alternatives
from dlbp.product.ways import Ways

# Looking for the nearest id reads every id, so only the first few faults get one.
MOST_SUGGESTIONS = 10


def nearest_id(unknown: str, ids: Collection[str]) -> str:
    """The end of a message. For a number it is the nearest in value, else in spelling."""
    numbers = [id for id in ids if id.isdecimal() and len(id) < 20]
    if numbers and unknown.isdecimal() and len(unknown) < 20:
        found: str | None = min(numbers, key=lambda id: abs(int(id) - int(unknown)))
    else:
        found = nearest(unknown, ids, cutoff=0)
    return f"; the nearest id is {quoted(found)}" if found else ""


def link(tasks: Sequence[Task], ways: Ways | None = None) -> tuple[Precedence, list[Fault]]:
    """The precedence among `tasks`, numbered as listed, and its faults."""
    faults = []
    number: dict[str, int] = {}
    for index, task in enumerate(tasks):
        if number.setdefault(task.id, index) != index:
            faults.append(Fault(f"duplicate id {quoted(task.id)}; give each task its own", index))
    unknown = [
        (index, name, "predecessors")
        for index, task in enumerate(tasks)
        for needed in task.predecessors
        for name in alternatives(needed)
        if name not in number
    ]
    for index, task in enumerate(tasks):
        if task.together_with or task.apart_from or task.slowed_by:
            named = {
                "together_with": task.together_with,
                "apart_from": task.apart_from,
                "slowed_by": tuple(dict(task.slowed_by)),
            }
            unknown += [
                (index, n, key) for key, own in named.items() for n in own if n not in number
            ]
            own = (key for key in ("apart_from", "slowed_by") if task.id in named[key])
            faults += [Fault(f"task {task.id} names itself in {key}", index, key) for key in own]
    for count, (index, name, key) in enumerate(unknown):
        text = f"task {tasks[index].id} " + (
            f"has the unknown predecessor {quoted(name)}"
            if key == "predecessors"
            else f"names the unknown task {quoted(name)} in {key}"
        )
        if count < MOST_SUGGESTIONS:
            text += nearest_id(name, number)
        faults.append(Fault(text, index, key))
    groups = [
        [
            tuple(number[name] for name in group)
            for group in map(alternatives, task.predecessors)
            if all(name in number for name in group)
        ]
        for task in tasks
    ]
    faults += ways.faults(tasks) if ways else []
    if ways and ways.smallest_first:
        groups = [_with_ways(ways, task, own) for task, own in enumerate(groups)]
    precedence = Precedence.of(groups)
    return precedence, faults + _blockages(tasks, precedence)


def _with_ways(ways: Ways, task: int, groups: list[Group]) -> list[Group]:
    """A way stands for any of its subassembly, and itself needs a task that yields that."""
    widened = [
        tuple(dict.fromkeys(o for one in group for o in ways.alike(one))) for group in groups
    ]
    yielders = ways.yielders[ways.of_task[task]] if ways.of_task[task] >= 0 else ()
    return list(dict.fromkeys([*widened, *filter(None, [yielders])]))


def _blockages(tasks: Sequence[Task], precedence: Precedence) -> list[Fault]:
    blocked = set(range(len(tasks))).difference(precedence.natural_order)
    faults: list[Fault] = []
    seen: set[int] = set()
    for start in sorted(blocked):
        # A blocked task waits for another blocked one, so walking back must run into a cycle.
        path, task = [], start
        while task not in seen:
            seen.add(task)
            path.append(task)
            task = next(g for g in precedence.groups(task) if blocked.issuperset(g))[0]
        if task in path and len(faults) <= MOST_FAULTS_SHOWN:
            cycle = [task, *reversed(path[path.index(task) :])]
            text = "precedence cycle " + some((tasks[t].id for t in cycle), 40, " -> ")
            if precedence.has_choices and not faults:
                names = some((tasks[t].id for t in sorted(blocked)), 40)
                text += f", and no either-or choice avoids it; blocked tasks: {names}"
            faults.append(Fault(text + "; remove one of these arcs", task, "predecessors"))
    return faults
