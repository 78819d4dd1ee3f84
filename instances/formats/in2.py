"""Scholl's .IN2: the number of tasks, their times, and the arcs up to -1,-1."""

import re
from collections.abc import Iterator

from dlbp.base.errors import InputError, notify
from dlbp.base.exact_numbers import show
from dlbp.instances.assembly import Reading, assemble
from dlbp.instances.formats.numbered import (
    PAIR,
    NumberedTasks,
    common_losses,
    forward_numbers,
    lines_of,
    task_count,
)
from dlbp.product.instance import Instance


def is_in2(text: str) -> bool:
    start = r"\d+[ \t]*\n\s*-?\d+([.,]\d+)?[ \t]*(\n|$)"
    return re.match(start, text[:10_000].lstrip()) is not None


def may_be_bare_times(text: str) -> bool:
    """Whether it has one number in each line, and the first does not count the others."""
    numbers = text.split()
    is_one_each = all(re.fullmatch(r"\d+(\.\d+)?", one) for one in numbers)
    return is_one_each and numbers[0] != str(len(numbers) - 1)


def read_in2(text: str, reading: Reading) -> Instance:
    try:
        return _read_in2(text, reading)
    except InputError as error:
        wording = "; if it is a bare column of times, give {}"
        remedy = reading.remedy(wording, columns={"time": "A"}) if may_be_bare_times(text) else ""
        if not remedy:
            raise
        raise InputError(f"{error}{remedy}") from None


def _read_in2(text: str, reading: Reading) -> Instance:
    lines = lines_of(text, reading.file)
    count = task_count(lines[:1], reading.file)
    # "1,2" could pass for a decimal, which would hide a missing time.
    times = [
        (number, str(task), line)
        for task, (number, line) in enumerate(lines[1 : count + 1], 1)
        if not PAIR.fullmatch(line)
    ]
    if len(times) < count:
        raise InputError(
            f"{reading.file}, line {lines[0][0]}: {count} tasks, but {len(times)} times follow"
        )
    arcs = lines[count + 1 :]
    end = next((k for k, (_, line) in enumerate(arcs) if re.match(r"-1\W+-?1\b", line)), None)
    if end is None:
        notify(f"{reading.file} has no end mark -1,-1; check that it is not cut short")
    tasks = NumberedTasks(times, reading.file)
    tasks.read_arcs(arcs[:end])
    return assemble(tasks.finished(), reading)


def write_in2(instance: Instance) -> str:
    numbers = forward_numbers(instance)
    # An either-or group becomes its earliest member, so every line for the file suits the product.
    arcs = {
        (min(map(numbers.__getitem__, group)), number)
        for task, number in numbers.items()
        for group in instance.precedence.groups(task)
    }
    times = [show(instance.tasks[task].time.mode) for task in numbers]
    pairs = [f"{earlier},{later}" for earlier, later in sorted(arcs)]
    return "\n".join([str(len(times)), *times, *pairs, "-1,-1"]) + "\n"


def losses(instance: Instance) -> Iterator[str]:
    yield from common_losses(instance, forward_numbers(instance), ())
    further = {
        "the cycle time": True,
        "hazard": any(task.hazardous for task in instance.tasks),
        "demand": any(task.demand for task in instance.tasks),
        "the station cost": instance.station_cost,
        "either-or predecessors (one of each group is made firm)": instance.precedence.has_choices,
    }
    yield from (name for name, there in further.items() if there)
