"""Tagged benchmark files: .alb, and the disassembly library's, which have more tags."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from dlbp.base.errors import InputError, notify, quoted, some
from dlbp.base.exact_numbers import Exact, show, to_exact
from dlbp.instances.assembly import Reading, assemble
from dlbp.instances.formats.numbered import (
    Lines,
    NumberedTasks,
    common_losses,
    decimal,
    forward_numbers,
    lines_of,
    task_count,
)
from dlbp.product.instance import Instance
from dlbp.product.operators import MOST_OPERATORS
from dlbp.product.task import SPREADS

_COUNT, _CYCLE, _TIMES = "number of tasks", "cycle time", "task times"
_ARCS, _INCREMENTS = "precedence relations", "Sequence dependencies"
_RUNNING = "Cost of running a workstation per unit time"
_START_UP = "Fix start-up cost of each workstation"
_RULES = {"linked tasks": "together_with", "incompatible tasks": "apart_from"}
_VALUES = {
    "hazardous": "hazardous",
    "Demand": "demand",
    "Recycling value": "revenue",
    "Cost of performing task": "cost",
}
# As the library spells them.
_EMISSIONS = {
    "GHG saved when resuing part": "ghg_saved",
    "GHG producted when removing part": "ghg_produced",
}
_Z, _ATTRIBUTES = "z_alpha", "number of task attributes"
_ATTRIBUTE_VALUES, _BOUNDS = "task attribute values", "attribute bounds per station"
_STATIONS, _ROBOTS = "number of stations", "type of the robots"
_OF_ROBOTS = {"limit of the robots": "operators", "cost of the robots": "operator_cost"}
_SETUPS_BY_ROBOTS = "setup time between tasks by robots"
_SETUP = re.compile(r"0*(\d{1,9})\s*[,;\s]\s*0*(\d{1,9})\s*[:,;\s]\s*(\S+)", re.ASCII)
_UNBOUNDED = ("n.a.", "n.a", "na", "-")
_VALUE = re.compile(r"(\d{1,9})[\s:]+(\S+)", re.ASCII)


def is_alb(text: str) -> bool:
    tag = r"(?im)^[ \t]*<\s*(number of tasks|task times)\s*>[ \t]*$"
    return re.search(tag, text[:10_000]) is not None


class _Sections:
    """In any letter case. What is never taken is named in a notice."""

    def __init__(self, text: str, file: str) -> None:
        self._lines: dict[str, Lines] = {}
        title = None
        for number, line in lines_of(text, file):
            if line.startswith("<") and line.endswith(">"):
                title = " ".join(line[1:-1].casefold().split())
                if title in self._lines:
                    raise InputError(f"{file}, line {number}: a second {line}; keep one")
                self._lines[title] = []
                if title == "end":
                    break
            elif title:
                self._lines[title].append((number, line))
        for needed in (_COUNT, _TIMES, "end"):
            if needed not in self._lines:
                raise InputError(f"{file}: <{needed}> is missing; is the file cut short?")

    def take(self, title: str) -> Lines:
        return self._lines.pop(title.casefold(), [])

    @property
    def left(self) -> list[str]:
        return [f"<{title}>" for title, lines in self._lines.items() if lines]


def _values(lines: Lines, faults: list[str], what: str) -> list[tuple[int, str, str]]:
    found = [(number, line, _VALUE.fullmatch(line)) for number, line in lines]
    faults += [
        f"line {number}: {quoted(line)} is not a task's number and its {what}"
        for number, line, parts in found
        if not parts
    ]
    return [(number, str(int(parts[1])), parts[2]) for number, _, parts in found if parts]


@contextmanager
def _at(tasks: NumberedTasks, line: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        tasks.fault(line, error)


def _number(tasks: NumberedTasks, lines: Lines, what: str) -> Exact:
    """Of a section with a single number; 0 if there is none."""
    if lines:
        with _at(tasks, lines[0][0]):
            return to_exact(decimal(" ".join(line for _, line in lines)), what)
    return 0


def read_alb(text: str, reading: Reading) -> Instance:
    sections, faults = _Sections(text, reading.file), list[str]()
    count, listed = task_count(sections.take(_COUNT), reading.file), sections.take(_TIMES)
    z = sections.take(_Z)
    # With a z, a row is a task, its mean and its variance.
    rows = {n: line.rsplit(maxsplit=1) for n, line in listed if z and len(line.split()) == 3}
    times = [(number, rows.get(number, [line])[0]) for number, line in listed]
    if robots := sections.take(_ROBOTS):
        tasks = _with_robots(sections, times, robots, reading.file)
    else:
        tasks = NumberedTasks(_values(times, faults, "time"), reading.file)
    _read_setups(sections, tasks)
    for number, task, _ in _values([(n, row[0]) for n, row in rows.items()], [], "time"):
        with _at(tasks, number):
            tasks.set(number, task, "variance", decimal(rows[number][1]))
    tasks.draft.z = (
        _number(tasks, [(n, line.replace(",", ".")) for n, line in z], "z") if z else None
    )
    _read_attributes(sections, tasks)
    if count != len(listed):
        faults.append(f"<{_COUNT}> says {count}, but <{_TIMES}> lists {len(listed)}")
    tasks.read_arcs(sections.take(_ARCS))
    for title, field in _RULES.items():
        for number, task, other, _ in tasks.pairs(sections.take(title)):
            tasks.listed(number, task, field).append(other)
    for number, other, task, extra in tasks.pairs(sections.take(_INCREMENTS), r"\S+"):
        with _at(tasks, number):
            tasks.listed(number, task, "slowed_by").append((other, [decimal(extra)]))
    for title, field in _VALUES.items():
        for number, task, written in _values(sections.take(title), faults, field):
            with _at(tasks, number):
                if tasks.knows(number, task):
                    tasks.set(number, task, field, to_exact(decimal(written), f"the {field}"))
    for title, name in _EMISSIONS.items():
        for number, task, written in _values(sections.take(title), faults, name):
            with _at(tasks, number):
                if tasks.knows(number, task):
                    own = tasks.fields[task].setdefault("attributes", {})
                    own[name] = to_exact(decimal(written), f"the {name}")
    _read_line(sections, tasks, reading)
    sections.take("order strength")
    if sections.left:
        notify(f"{reading.file}: not used: {some(sections.left)}")
    tasks.draft.faults += faults
    return assemble(tasks.finished(), reading)


def _with_robots(sections: _Sections, times: Lines, types: Lines, file: str) -> NumberedTasks:
    """A task's line has a time for each type of robot."""
    if lines := sections.take(_SETUPS_BY_ROBOTS):
        raise InputError(
            f"{file}, line {lines[0][0]}: dlbp has no <{_SETUPS_BY_ROBOTS}>, since its setups are "
            "the same for all operators; remove that section to solve the rest"
        )
    rows = [(number, *" ".join(line.split()).partition(" ")[::2]) for number, line in times]
    tasks = NumberedTasks([(number, id.lstrip("0"), text) for number, id, text in rows], file)
    names = [
        f"R{n}" for n in range(1, 1 + min(MOST_OPERATORS + 1, int(_number(tasks, types, _ROBOTS))))
    ]
    tasks.read_own_times(names)
    tasks.draft.work["operators"] = dict.fromkeys(names)
    for title, keyword in _OF_ROBOTS.items():
        for position, (number, line) in enumerate(sections.take(title), 1):
            *robot, value = line.split()
            if len(robot) > 1:
                tasks.fault(number, f"{quoted(line)} is not a robot's number and its value")
            tasks.draft.work.setdefault(keyword, {})[f"R{robot[0] if robot else position}"] = value
    return tasks


def _read_setups(sections: _Sections, tasks: NumberedTasks) -> None:
    setups: dict[str, dict[tuple[str, str], Exact]] = {"forward": {}, "backward": {}}
    for direction, table in setups.items():
        for number, line in sections.take(f"setup times {direction}"):
            if not (found := _SETUP.fullmatch(line)):
                tasks.fault(number, f"{quoted(line)} is not two tasks and a time, as in 1,2:5")
            elif (pair := (found[1], found[2])) in table:
                tasks.fault(number, f"the setup {found[1]},{found[2]} is listed twice")
            elif tasks.knows(number, *pair):
                is_whole = found[3].isdigit() and len(found[3]) < 9
                table[pair] = (
                    int(found[3]) if is_whole else _number(tasks, [(number, found[3])], "the setup")
                )
                if table[pair] < 0:
                    tasks.fault(number, f"the setup {found[3]} is negative")
                    table[pair] = 0
    tasks.draft.work["setups"] = setups


def _read_attributes(sections: _Sections, tasks: NumberedTasks) -> None:
    """A value is task,attribute:value. A bound is attribute:upper or attribute:lower,upper."""
    sections.take(_ATTRIBUTES)
    limits = {}
    for number, line in sections.take(_BOUNDS):
        found = re.fullmatch(r"(\d{1,9})\s*[:\s]\s*(?:(\S+?)\s*[,;\s]\s*)?(\S+)", line, re.ASCII)
        if not found or (found[2] or "0").lower() not in ("0", *_UNBOUNDED):
            tasks.fault(number, f"{quoted(line)} is no upper bound alone, such as 1:n.a.,12")
        elif found[3].lower() not in _UNBOUNDED:
            limits[f"attribute {int(found[1])}"] = found[3]
    tasks.draft.most_total = limits
    for fields in tasks.fields.values() if limits else ():
        fields["attributes"] = dict.fromkeys(limits, 0)
    for number, line in sections.take(_ATTRIBUTE_VALUES):
        found = re.fullmatch(r"(\d{1,9})\s*[,\s]\s*(\d{1,9})\s*[:,\s]\s*(\S+)", line, re.ASCII)
        with _at(tasks, number):
            if not found:
                raise InputError(
                    f"{quoted(line)} is not a task, an attribute and a value, as in 3,1:5"
                )
            if tasks.knows(number, task := str(int(found[1]))):
                own = tasks.fields[task].setdefault("attributes", {})
                own[f"attribute {int(found[2])}"] = to_exact(decimal(found[3]), "the value")


def _read_line(sections: _Sections, tasks: NumberedTasks, reading: Reading) -> None:
    draft, stated = tasks.draft, sections.take(_CYCLE)
    running = _number(tasks, sections.take(_RUNNING), "the running cost")
    if stated and (reading.cycle_time is None or running):
        written = " ".join(line for _, line in stated)
        draft.set_cycle_time(f"line {stated[0][0]}", lambda: [decimal(written)])
    elif running:
        draft.faults.append(f"<{_RUNNING}> needs a <{_CYCLE}>")
    if not stated and (lines := sections.take(_STATIONS)):
        stations = _number(tasks, lines, f"the {_STATIONS}")
        if stations < 1 or stations % 1:
            tasks.fault(lines[0][0], f"the {_STATIONS} must be a whole number from 1")
        draft.default_stations = int(stations)
    start_up = _number(tasks, sections.take(_START_UP), "the start-up cost")
    draft.station_cost = start_up + running * (draft.cycle_time.mode if draft.cycle_time else 0)


def _numbers(instance: Instance) -> dict[int, int]:
    """The library numbers a task before the alternatives that it needs, so such ids are kept."""
    own = [task.id for task in instance.tasks] == list(map(str, range(1, len(instance) + 1)))
    if own and _needs_the_library(instance):
        return {task: task + 1 for task in range(len(instance))}
    return forward_numbers(instance)


def _needs_the_library(instance: Instance) -> bool:
    fields = (*_VALUES.values(), "slowed_by")
    valued = any(getattr(task, field) for task in instance.tasks for field in fields)
    return valued or instance.precedence.has_choices or bool(instance.station_cost)


def _arcs(instance: Instance, numbers: dict[int, int]) -> list[str]:
    """A task can have one either-or group. Of each further one, the earliest member is firm."""
    precedence, forward, arcs = instance.precedence, forward_numbers(instance), set()
    for task, groups in enumerate(precedence.choices):
        firm = [*precedence.before[task], *(min(g, key=forward.__getitem__) for g in groups[1:])]
        arcs |= {(numbers[other], numbers[task], 1) for other in firm}
        arcs |= {(numbers[other], numbers[task], 2) for group in groups[:1] for other in group}
    form = "{} {} {}" if _needs_the_library(instance) else "{},{}"
    return [form.format(*arc) for arc in sorted(arcs)]


def write_alb(instance: Instance) -> str:
    numbers = _numbers(instance)
    number = {instance.tasks[task].id: own for task, own in numbers.items()}
    tasks = list(map(instance.task, number))
    sections = {
        _COUNT: [str(len(tasks))],
        _CYCLE: [show(instance.cycle_time.mode)],
        "order strength": [f"{instance.precedence.order_strength:.3f}"],
        _TIMES: [f"{number[task.id]} {show(task.time.mode)}" for task in tasks],
    }
    if instance.z is not None:
        sections[_Z] = [show(instance.z)]
        sections[_TIMES] = [
            row + ("" if task.stated_variance is None else f" {show(task.stated_variance)}")
            for row, task in zip(sections.pop(_TIMES), tasks, strict=True)
        ]
    if limits := list(enumerate(instance.most_total, 1)):
        sections[_ATTRIBUTES] = [str(len(limits))]
        sections[_ATTRIBUTE_VALUES] = [
            f"{number[task.id]},{index}:{show(task.attributes.amount(column))}"
            for task in tasks
            for index, (column, _) in limits
        ]
        sections[_BOUNDS] = [f"{index}:n.a.,{show(most)}" for index, (_, most) in limits]
    if instance.station_cost:
        sections |= {_RUNNING: ["0"], _START_UP: [show(instance.station_cost)]}
    for title, field in _VALUES.items():
        if any(getattr(task, field) for task in tasks):
            sections[title] = [f"{number[task.id]} {show(getattr(task, field))}" for task in tasks]
    for title, name in _EMISSIONS.items():
        if name in instance.columns:
            sections[title] = [f"{number[t.id]} {t.attributes.text(name) or 0}" for t in tasks]
    further = {
        title: [f"{number[r.task.id]},{number[r.other]}" for r in instance.rules if r.kind == kind]
        for title, kind in _RULES.items()
    }
    further[_INCREMENTS] = [
        f"{number[other]} {number[task.id]} {show(extra.mode)}"
        for task in tasks
        for other, extra in task.slowed_by
    ]
    for direction in ("forward", "backward"):
        setups = getattr(instance.setups, direction).items()
        entries = sorted((number[first], number[second], time) for (first, second), time in setups)
        further[f"setup times {direction}"] = [f"{a},{b}:{show(time)}" for a, b, time in entries]
    if instance.default_stations and instance.cycle_guessed:
        del sections[_CYCLE]
        sections[_STATIONS] = [str(instance.default_stations)]
    sections[_ARCS] = _arcs(instance, numbers)
    sections |= {title: lines for title, lines in further.items() if lines} | {"end": []}
    return "\n\n".join("\n".join([f"<{tag}>", *lines]) for tag, lines in sections.items()) + "\n"


def losses(instance: Instance) -> Iterator[str]:
    kept = {
        *_RULES.values(),
        *_VALUES.values(),
        "slowed_by",
        "setups",
        *_EMISSIONS.values(),
        *(SPREADS if instance.z is not None else ()),
    }
    kept |= {name.casefold() for name, _ in instance.most_total}
    yield from common_losses(instance, _numbers(instance), kept)
    if any(not extra.is_crisp for task in instance.tasks for _, extra in task.slowed_by):
        yield "fuzzy increments"
    if any(len(groups) > 1 for groups in instance.precedence.choices):
        yield "a task's second either-or group (one of its members is made firm)"
