"""The parts of a report on operators, changeovers and ways."""

from collections.abc import Sequence
from typing import Any

from dlbp.base.errors import some
from dlbp.base.exact_numbers import Exact, plain, show
from dlbp.base.text import counted
from dlbp.product.instance import Instance
from dlbp.product.operators import counts_of
from dlbp.report.document import Section, Table, time_cell
from dlbp.report.shown_line import ShownLine

_MOST_OTHER_WAYS = 8


def work_sections(line: ShownLine) -> list[Section]:
    return [*_steps(line), *_operators(line), *_changeovers(line), *_ways(line)]


def _steps(line: ShownLine) -> list[Section]:
    """At one bench, the order is the whole answer."""
    instance, workload, rows = line.instance, line.workload, list[list[Any]]()
    if len(line.stations) != 1 or not (instance.has_changeovers or instance.count_changes):
        return []
    columns = list(dict.fromkeys((*dict(instance.changeover), *instance.count_changes)))
    for task in map(instance.task, line.stations[0]):
        values = list(map(task.attributes.text, columns))
        text = f"task {task.id}" + (f": {task.description}" if task.description else "")
        rows.append([text, *values, time_cell(workload.own_time(task.id))])
        for one in workload.changeovers.get(task.id, ()):
            is_last = task.id == line.stations[0][-1]
            rows.append(
                [
                    f"{one}{' for the next product' if is_last else ''}",
                    *[""] * len(columns),
                    plain(one.time),
                ]
            )
    titles = ("Step", "Do", *columns, instance.titled("Time"))
    return [
        Section("Steps", table=Table("steps", titles, [[n, *row] for n, row in enumerate(rows, 1)]))
    ]


def _operators(line: ShownLine) -> list[Section]:
    instance, rows = line.instance, []
    staffed = list(zip(line.solution.operators, line.names, line.parallel, strict=False))
    has_costs = any(one.cost for one in instance.operators)
    for one in instance.operators:
        own = [(name, count) for operator, name, count in staffed if operator == one.name]
        used = sum(count for _, count in own)
        row = [one.name, str(counts_of([one])[one.name]), used, some((name for name, _ in own), 30)]
        rows.append([*row, plain(one.cost), plain(used * one.cost)] if has_costs else row)
    titles = [
        "Operator",
        "Available",
        "Used",
        "At station",
        *(["Cost of each", "Cost"] if has_costs else []),
    ]
    return [Section("Operators", table=Table("operators", titles, rows))] if rows else []


def _changeovers(line: ShownLine) -> list[Section]:
    instance, times = line.instance, dict[str, list[Exact]]()
    if not instance.has_changeovers:
        return []
    for one in (one for own in line.workload.changeovers.values() for one in own):
        times.setdefault(one.column or "setups by pair", []).append(one.time)
    rows = [(name, len(own), plain(sum(own))) for name, own in times.items()]
    whole = instance.timed(show(sum(map(sum, times.values()))))
    count = counted(sum(map(len, times.values())), "changeover")
    text = f"For each product, the stations spend {whole} on {count}."
    table = Table("changeovers", ("Of", "Changeovers", instance.titled("Time")), rows)
    return [Section("Changeovers", [text], table=table if rows else None)]


def _ways(line: ShownLine) -> list[Section]:
    instance, ways, rows = line.instance, line.instance.ways, []
    if not ways:
        return []
    done, earns = (
        [instance.numbers[id] for id in line.solution.sequence],
        line.model.earns(instance),
    )

    def described(way: int) -> str:
        task = instance.tasks[way]
        facts = [f"takes {instance.timed(instance.mean_time(task))}"]
        facts += [f"earns {show(task.revenue - task.cost)}"] if earns else []
        facts += [f"yields {' and '.join(task.yields)}"] if task.yields else []
        return f"{task.id}{' ' + task.description if task.description else ''} ({', '.join(facts)})"

    chosen = {ways.of_task[task]: task for task in done if ways.of_task[task] >= 0}
    for one in dict.fromkeys((*chosen, *ways.present(done))):
        others = [described(way) for way in ways.ways[one] if way != chosen.get(one)]
        way = described(chosen[one]) if one in chosen else "none: it stays whole"
        rows.append((ways.names[one], way, some(others, _MOST_OTHER_WAYS, "; ")))
    return [Section("Ways", table=Table("ways", ("Subassembly", "Chosen way", "Not chosen"), rows))]


def left_in(instance: Instance, done: Sequence[str], left: Sequence[str]) -> list[str]:
    """The tasks that are left, without the ways."""
    return [id for id in left if not instance.task(id).takes_apart] + _left_whole(instance, done)


def _left_whole(instance: Instance, done: Sequence[str]) -> list[str]:
    if not (ways := instance.ways):
        return []
    whole = ways.left_whole([instance.numbers[id] for id in done])
    return [f"{ways.names[one]} (whole)" for one in whole]
