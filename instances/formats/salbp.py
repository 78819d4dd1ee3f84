"""The two formats of the public line balancing benchmarks: .alb and .IN2."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from dlbp.base.errors import InputError, notify, quoted, some
from dlbp.base.exact_numbers import show
from dlbp.base.limits import MOST_ARCS
from dlbp.instances.assembly import Draft, Reading, assemble
from dlbp.product.instance import Instance, check_size

Lines = list[tuple[int, str]]
_COUNT = "number of tasks"
_CYCLE = "cycle time"
_TIMES = "task times"
_ARCS = "precedence relations"
_RULES = {"linked tasks": "together_with", "incompatible tasks": "apart_from"}
_ARC = re.compile(r"(-?\d{1,9})\s*[,;\s]\s*(-?\d{1,9})", re.ASCII)
_TIME = re.compile(r"(\d{1,9})[\s:]+(\S+)", re.ASCII)
_NUMBER = r"-?\d+([.,]\d+)?"


def _lines(text: str, file: str) -> Lines:
    if text.count("\n") > MOST_ARCS:
        arcs = re.finditer(r"\d[ \t]*[,;][ \t]*\d+[ \t]*\n", text)
        check_size(file, 0, sum(1 for _ in islice(arcs, MOST_ARCS + 1)))
    stripped = (line.strip() for line in text.split("\n"))
    return [(number, line) for number, line in enumerate(stripped, 1) if line]


def is_alb(text: str) -> bool:
    tag = r"(?im)^[ \t]*<\s*(number of tasks|task times)\s*>[ \t]*$"
    return re.search(tag, text[:10_000]) is not None


def is_in2(text: str) -> bool:
    return re.match(rf"\d+[ \t]*\n\s*{_NUMBER}[ \t]*(\n|$)", text[:10_000].lstrip()) is not None


def read_alb(text: str, reading: Reading) -> Instance:
    sections: dict[str, Lines] = defaultdict(list)
    title = None
    for number, line in _lines(text, reading.file):
        if line.startswith("<") and line.endswith(">"):
            title = " ".join(line[1:-1].casefold().split())
            if title in sections:
                raise InputError(f"{reading.file}, line {number}: a second {line}; keep one")
            sections[title] = []
            if title == "end":
                break
        elif title:
            sections[title].append((number, line))
    for needed in (_COUNT, _TIMES, "end"):
        if needed not in sections:
            raise InputError(f"{reading.file}: <{needed}> is missing; is the file cut short?")
    known = (_COUNT, _CYCLE, _TIMES, _ARCS, "order strength", *_RULES)
    if unread := [
        f"<{title}>" for title, lines in sections.items() if lines and title not in known
    ]:
        notify(f"{reading.file}: not used: {some(unread)}")
    count = _task_count(sections[_COUNT], reading)
    times, faults = [], []
    for number, line in sections[_TIMES]:
        if found := _TIME.fullmatch(line):
            times.append((number, str(int(found[1])), found[2]))
        else:
            faults.append(f"line {number}: {quoted(line)} is not a task's number and its time")
    if count != len(sections[_TIMES]):
        faults.append(f"<{_COUNT}> says {count}, but <{_TIMES}> lists {len(sections[_TIMES])}")
    draft = _draft(
        times,
        {"predecessors": sections[_ARCS], **{f: sections[tag] for tag, f in _RULES.items()}},
        faults,
        reading,
    )
    if sections[_CYCLE] and reading.cycle_time is None:
        written = " ".join(line for _, line in sections[_CYCLE])
        draft.set_cycle_time(f"line {sections[_CYCLE][0][0]}", lambda: _decimal(written))
    return assemble(draft, reading)


def read_in2(text: str, reading: Reading) -> Instance:
    lines = _lines(text, reading.file)
    count = _task_count(lines[:1], reading)
    listed = lines[1 : count + 1]
    # "1,2" could pass for a decimal, which would hide a missing time.
    times = [
        (number, str(task), line)
        for task, (number, line) in enumerate(listed, 1)
        if not _ARC.fullmatch(line)
    ]
    if len(times) < count:
        raise InputError(
            f"{reading.file}, line {lines[0][0]}: {count} tasks, but {len(times)} times follow"
        )
    arcs = lines[count + 1 :]
    end = next(
        (index for index, (_, line) in enumerate(arcs) if re.match(r"-1\W+-?1\b", line)), None
    )
    if end is None:
        notify(f"{reading.file} has no end mark -1,-1; check that it is not cut short")
    return assemble(_draft(times, {"predecessors": arcs[:end]}, [], reading), reading)


def _task_count(lines: Lines, reading: Reading) -> int:
    if len(lines) != 1 or not re.fullmatch(r"\d{1,12}", lines[0][1], re.ASCII):
        place = f", line {lines[0][0]}" if lines else ""
        raise InputError(f"{reading.file}{place}: the number of tasks must be one whole number")
    check_size(reading.file, int(lines[0][1]))
    return int(lines[0][1])


def _decimal(text: str) -> list[str]:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise InputError(
            f"{quoted(text)} may hold a decimal or a thousands mark; write it without a comma"
        )
    return [text.replace(",", ".")]


def _draft(
    times: list[tuple[int, str, str]], pairs: dict[str, Lines], faults: list[str], reading: Reading
) -> Draft:
    check_size(reading.file, len(times), sum(map(len, pairs.values())))
    ids = {id for _, id, _ in times}
    named, last_line = defaultdict[str, dict[str, list[str]]](dict), {}
    for field, number, line in ((field, *one) for field, own in pairs.items() for one in own):
        found = _ARC.fullmatch(line)
        pair = [str(int(end)) for end in found.groups()] if found else []
        if not pair:
            faults.append(f"line {number}: {quoted(line)} is not an arc such as 1,2")
        elif unknown := [id for id in pair if id not in ids]:
            faults.append(
                f"line {number}: unknown task {unknown[0]}; the file has {len(ids)} tasks"
            )
        else:
            other, owner = pair if field == "predecessors" else pair[::-1]
            named[owner].setdefault(field, []).append(other)
            last_line[owner, field] = number

    def place_of(task: int, field: str) -> str:
        number, id, _ = times[task]
        return f"line {last_line.get((id, field), number)}"

    draft = Draft(place_of, faults=faults)
    for number, id, time in times:
        try:
            draft.add(id, time=_decimal(time), **named[id])
        except InputError as error:
            draft.fault(f"line {number}", error)
            draft.add(id, time=0, **named[id])
    return draft


def _numbered(instance: Instance) -> tuple[list[str], list[str]]:
    """The most likely times and the arcs, with tasks numbered so that every arc runs forward."""
    precedence = instance.precedence
    order = precedence.natural_order
    number = {task: index for index, task in enumerate(order, 1)}
    # An either-or group becomes its earliest member: every line for the file then suits the
    # product.
    arcs = {
        (min(map(number.__getitem__, group)), number[task])
        for task in order
        for group in precedence.groups(task)
    }
    return [show(instance.tasks[task].time.mode) for task in order], [
        f"{a},{b}" for a, b in sorted(arcs)
    ]


def _pairs(instance: Instance, kind: str) -> list[str]:
    number = {instance.tasks[t].id: k for k, t in enumerate(instance.precedence.natural_order, 1)}
    return [f"{number[r.task.id]},{number[r.other]}" for r in instance.rules if r.kind == kind]


def write_alb(instance: Instance) -> str:
    times, arcs = _numbered(instance)
    sections = {
        _COUNT: [str(len(times))],
        _CYCLE: [show(instance.cycle_time.mode)],
        "order strength": [f"{instance.precedence.order_strength:.3f}"],
        _TIMES: [f"{task} {time}" for task, time in enumerate(times, 1)],
        _ARCS: arcs,
        **{tag: own for tag, kind in _RULES.items() if (own := _pairs(instance, kind))},
        "end": [],
    }
    return (
        "\n\n".join("\n".join([f"<{title}>", *lines]) for title, lines in sections.items()) + "\n"
    )


def write_in2(instance: Instance) -> str:
    times, arcs = _numbered(instance)
    return "\n".join([str(len(times)), *times, *arcs, "-1,-1"]) + "\n"


def losses(instance: Instance, with_cycle_time: bool) -> Iterator[str]:
    """What these formats cannot hold."""
    tasks, precedence = instance.tasks, instance.precedence
    if not all(time.is_crisp for time in (instance.cycle_time, *(task.time for task in tasks))):
        yield "fuzzy times (the most likely ones are written)"
    if not with_cycle_time:
        yield "the cycle time"
    if any(task.hazardous for task in tasks):
        yield "hazard"
    if any(task.demand for task in tasks):
        yield "demand"
    if any(task.description for task in tasks):
        yield "descriptions"
    kept = _RULES.values() if with_cycle_time else ()
    yield from (name for name in instance.extension_fields if name not in kept)
    if instance.station_cost:
        yield "the station cost"
    if instance.mix:
        yield "the product types (each task's longest time is written)"
    if precedence.has_choices:
        yield "either-or predecessors (one of each group is made firm)"
    if any(tasks[task].id != str(index) for index, task in enumerate(precedence.natural_order, 1)):
        yield "the task ids (tasks are numbered from 1 in a feasible order)"
