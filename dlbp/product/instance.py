"""A product to take apart: its tasks, their precedence graph and a cycle time."""

import copy
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from dlbp.base.docstrings import documented
from dlbp.base.errors import (
    FaultyProduct,
    InputError,
    check_whole,
    list_faults,
    notify,
    quoted,
    some,
)
from dlbp.base.exact_numbers import Exact, Number, to_exact, to_precision
from dlbp.base.limits import DECIMALS, MOST_ARCS, MOST_TASKS
from dlbp.product.changeovers import (
    Changeover,
    ColumnsGiven,
    Setups,
    SetupsGiven,
    changeovers_in,
    check_setups,
    parse_columns_named,
)
from dlbp.product.confidence import to_z
from dlbp.product.current import CurrentLine
from dlbp.product.fuzzy import Time, Triangular, longest, total
from dlbp.product.mix import Mix, MixGiven, mix_for
from dlbp.product.operators import CostsGiven, Operator, OperatorsGiven, are_too_fine, operators_for
from dlbp.product.precedence import Precedence
from dlbp.product.rules import Rule, rules_of
from dlbp.product.station_limits import Limit, Limits, LimitsGiven, check_column, limits_for
from dlbp.product.structure import link, nearest_id
from dlbp.product.takt import Timescale, to_cycle_time, to_unit
from dlbp.product.task import EXTENSIONS, Task, alternatives, to_id
from dlbp.product.ways import Ways

if TYPE_CHECKING:
    import networkx


def check_size(subject: str, tasks: int, arcs: int = 0) -> None:
    if tasks > MOST_TASKS:
        raise InputError(f"{subject} has {tasks:,} tasks; the limit is {MOST_TASKS:,}")
    if arcs > MOST_ARCS:
        raise InputError(f"{subject} has over {MOST_ARCS:,} precedence arcs, which is the limit")


def to_station_cost(value: Number) -> Exact:
    cost = to_precision(to_exact(value, "the station cost"), up=True)
    if cost < 0:
        raise InputError(f"the station cost {value} is negative")
    return cost


LIMITS = ("most_total", "most_kinds")
# The settings that give each of some columns a number.
BY_COLUMN = (*LIMITS, "changeover")
NAMES_NO_CYCLE = "names no cycle time"


def longest_time(tasks: Iterable[Task]) -> Triangular:
    return longest(task.time for task in tasks)


@documented
@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """An immutable product. Two are equal when their tasks, cycle times, costs and mixes are.

    A reader adds the `sheet` and the `places` of the tasks in its file, and the faults of columns
    that it left `unread` since only partial disassembly needs them, or `unread_spreads` since only
    the chance model does. A file's own `z` makes that model its default. Where no cycle time was
    given, it is `cycle_guessed` from the longest task; a benchmark file may then have
    `default_stations`, for which the shortest cycle is wanted.

    Args:
        tasks: The product's tasks.
        name: What reports call it.
        source: Where its data are from.
        time_unit: Such as "s" or "min". It lets a cycle time be written as "7.5h/450".
        z: The normal quantile that makes the chance model its default.
        setups: Under "forward" and "backward", a time for each pair of task ids.

    Example:
        >>> dlbp.Instance([dlbp.Task("lid", 4), dlbp.Task("fan", 3, predecessors="lid")], 8, "pc")
        <Instance 'pc': 2 tasks, cycle time 8>
    """

    tasks: tuple[Task, ...]
    cycle_time: Triangular
    name: str = field(compare=False)
    source: str = field(compare=False)
    station_cost: Exact
    mix: Mix
    time_unit: str = field(compare=False)
    most_total: Limits
    most_kinds: Limits
    z: Exact | None = field(compare=False)
    operators: tuple[Operator, ...]
    changeover: Limits
    count_changes: tuple[str, ...]
    setups: Setups
    ways: Ways | None = field(compare=False, init=False, default=None)
    default_stations: int | None = field(compare=False, init=False, default=None)
    current: CurrentLine | None = field(init=False, default=None)
    most_moves: int | None = field(init=False, default=None)
    stay: tuple[str, ...] = field(init=False, default=())
    sheet: str = field(compare=False, init=False, default="")
    unread_spreads: Sequence[str] = field(compare=False, init=False, default=())
    precedence: Precedence = field(compare=False, init=False)
    cycle_guessed: bool = field(compare=False, init=False, default=False)
    clock: str = field(compare=False, init=False, default="")
    efficiency: Exact = field(compare=False, init=False, default=1)
    places: Sequence[str] = field(compare=False, init=False, default=())
    unread: Sequence[str] = field(compare=False, init=False, default=())

    def __init__(
        self,
        tasks: Iterable[Task],
        cycle_time: Time | None = None,
        name: str = "product",
        source: str = "",
        *,
        station_cost: Number = 0,
        mix: MixGiven | None = None,
        time_unit: str = "",
        most_total: LimitsGiven | None = None,
        most_kinds: LimitsGiven | None = None,
        z: Number | None = None,
        operators: OperatorsGiven | Sequence[Operator] | None = None,
        operator_cost: CostsGiven | None = None,
        changeover: LimitsGiven | None = None,
        count_changes: ColumnsGiven | None = None,
        setups: Setups | Mapping[str, SetupsGiven] | None = None,
    ) -> None:
        tasks = tuple(tasks)
        if not tasks:
            raise InputError(f"{name} has no tasks")
        if strangers := [task for task in tasks if not isinstance(task, Task)]:
            raise InputError(f"{quoted(strangers[0])} is no Task; see dlbp.from_records")
        check_size(name, len(tasks), sum(len(task.predecessors) for task in tasks))
        ways = Ways.of(tasks)
        precedence, faults = link(tasks, ways)
        if faults:
            error = FaultyProduct(list_faults(name, [fault.text for fault in faults]))
            error.faults = faults
            raise error
        if rounded := [task.id for task in tasks if task.was_rounded]:
            notify(f"{name}: rounded up to {DECIMALS} decimals, in tasks {some(rounded)}")
        vars(self).update(tasks=tasks, time_unit=to_unit(time_unit))
        if cycle_time is None:
            cycle_time, vars(self)["cycle_guessed"] = longest_time(tasks), True
            notify(
                f"{name} {NAMES_NO_CYCLE}, so the longest task time, {cycle_time}, is used; "
                "set another with --cycle-time"
            )
        cycle = to_cycle_time(cycle_time, self.timescale)
        vars(self).update(cycle_time=cycle, name=name, source=source, precedence=precedence)
        types = dict.fromkeys(kind for task in tasks for kind, _ in task.times)
        vars(self).update(
            station_cost=to_station_cost(station_cost),
            mix=mix_for(list(types), mix, name),
            most_total=limits_for(tasks, most_total, "most_total", name),
            most_kinds=limits_for(tasks, most_kinds, "most_kinds", name),
            z=None if z is None else to_z(z),
            ways=ways,
            operators=(),
            setups=Setups.of(setups),
        )
        check_setups(self.setups, self.numbers, name)
        counts: Any = operators
        if isinstance(counts, list | tuple) and all(isinstance(o, Operator) for o in counts):
            vars(self)["operators"], counts = tuple(counts), None
        self._set_work(counts, operator_cost, changeover or (), count_changes or ())

    def _set_work(
        self,
        operators: OperatorsGiven | None,
        costs: CostsGiven | None,
        changeover: LimitsGiven | None,
        counted: ColumnsGiven | None,
    ) -> None:
        own, tasks = vars(self), self.tasks
        skilled = list(dict.fromkeys(name for task in tasks for name, _ in task.skills))
        own["operators"] = operators_for(skilled, self.operators, operators, costs, self.name)
        if changeover is not None:
            own["changeover"] = limits_for(tasks, changeover, "changeover", self.name)
        if counted is not None:
            own["count_changes"] = parse_columns_named(counted)
            for column in self.count_changes:
                check_column(tasks, column, "count_changes", self.name)

    def __len__(self) -> int:
        return len(self.tasks)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self)} tasks, cycle time {self.cycle_time}>"

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Where each id stands in `tasks`."""
        return {task.id: index for index, task in enumerate(self.tasks)}

    @cached_property
    def timescale(self) -> Timescale:
        work = sum(task.time.high for task in self.tasks)
        return Timescale(self.time_unit, work, self.clock, self.efficiency)

    @cached_property
    def is_crisp(self) -> bool:
        """Whether every time is a single number."""
        return self.cycle_time.is_crisp and all(task.is_crisp for task in self.tasks)

    def titled(self, title: str) -> str:
        """The title of a column or an axis of times."""
        return title + f" ({self.time_unit})" * bool(self.time_unit)

    def timed(self, time: object) -> str:
        """A time with the tasks' unit, if they have one."""
        return f"{time} {self.time_unit}".strip()

    def task(self, id: str) -> Task:
        return self.tasks[self.numbers[id]]

    def mean_time(self, task: Task) -> Triangular:
        """Over the types of a mix, and without increments."""
        return (
            total(time.scaled(self.shares[kind]) for kind, time in task.times)
            if task.times
            else task.time
        )

    def time_of(self, ids: Iterable[str]) -> Triangular:
        return total(self.mean_time(self.task(id)) for id in ids)

    @property
    def total_time(self) -> Triangular:
        return total(map(self.mean_time, self.tasks))

    @cached_property
    def time_steps(self) -> int:
        """Into how many parts a unit must be divided for every task time to be whole."""
        done = (one for task in self.tasks for one in (task, *self.as_done(task).values()))
        parts = {part for task in done for time in task.all_times for part in time}
        parts.update(dict(self.changeover).values())
        parts.update(self.setups.forward.values(), self.setups.backward.values())
        steps = math.lcm(*{part.denominator for part in parts})
        return steps * math.lcm(*(share.denominator for share in self.shares.values()))

    @cached_property
    def rounds_ratings(self) -> bool:
        """Whether rated times are rounded up to the decimals of all other times."""
        return are_too_fine(skill for task in self.tasks for _, skill in task.skills)

    def done_by(self, task: Task, operator: str | None) -> Task | None:
        """With that operator's times, or None if they cannot do it."""
        return task.as_done_by(operator, self.rounds_ratings) if operator else task

    def as_done(self, task: Task) -> dict[str, Task]:
        """By each operator who is available and can do it; without operators, by the one of ""."""
        names = [one.name for one in self.operators if one.available != 0] or [""]
        return {name: done for name in names if (done := self.done_by(task, name))}

    @property
    def has_changeovers(self) -> bool:
        return bool(self.setups) or any(time for _, time in self.changeover)

    @property
    def has_work(self) -> bool:
        """Whether it has operators, changeovers or ways."""
        further = self.operators, self.changeover, self.count_changes, self.setups, self.ways
        return any(further)

    def changeovers(self, station: Sequence[str]) -> list[Changeover]:
        """Of a station with these tasks in this order."""
        tasks = list(map(self.task, station)) if self.has_changeovers else []
        return list(changeovers_in(tasks, self.changeover, self.setups))

    def alike(self, id: str) -> list[str]:
        """The tasks that an id stands for: all ways of a subassembly, or itself."""
        ways = self.ways.alike(self.numbers[id]) if self.ways else None
        return [self.tasks[way].id for way in ways] if ways else [id]

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        return rules_of(self.tasks)

    @property
    def limits(self) -> tuple[Limit, ...]:
        """Those on each station."""
        return tuple(Limit(kind, *one) for kind in LIMITS for one in getattr(self, kind))

    @property
    def conditions(self) -> tuple[Rule | Limit, ...]:
        """All that a line must meet beyond precedence and the cycle time."""
        moves = () if self.most_moves is None else (Limit("most_moves", "", self.most_moves),)
        staying = (Rule("stay", self.task(id)) for id in self.stay)
        return (*self.rules, *staying, *self.limits, *moves)

    @cached_property
    def columns(self) -> list[str]:
        """The user's own that were read."""
        return list(dict.fromkeys(name for task in self.tasks for name in task.attributes))

    @cached_property
    def shares(self) -> dict[str, Exact]:
        """Of each product type. A single product is the one type ""."""
        whole = sum(quantity for _, quantity in self.mix)
        return {kind: Fraction(quantity, whole) for kind, quantity in self.mix} or {"": 1}

    def share_with(self, task: Task) -> Exact:
        """Of all products, those that have this task."""
        return sum(self.shares[kind] for kind, _ in task.times) if task.times else 1

    def increment(self, task: Task, other: str, kind: str) -> Triangular | None:
        """What `other` in its way adds to a task; None unless the product type has both."""
        both = task.time_for(kind) and self.task(other).time_for(kind)
        return dict(task.slowed_by)[other] if both else None

    @cached_property
    def needed(self) -> list[bool]:
        """For each task, whether even a partial disassembly must do it. A way never is."""
        needed = [(t.hazardous or t.required) and not t.takes_apart for t in self.tasks]
        for task in reversed(self.precedence.natural_order):
            for other in self.precedence.before[task] if needed[task] else ():
                needed[other] = True
        return [own and not task.takes_apart for own, task in zip(needed, self.tasks, strict=True)]

    @property
    def has_economics(self) -> bool:
        return bool(self.station_cost) or any(t.revenue or t.cost or t.required for t in self.tasks)

    @property
    def extension_fields(self) -> list[str]:
        """Those that any task uses."""
        used = {name for task in self.tasks for name in task.extensions}
        return [name for name in EXTENSIONS if name in used]

    @property
    def is_extended(self) -> bool:
        return bool(self.station_cost) or any(task.extensions for task in self.tasks)

    @cached_property
    def graph(self) -> "networkx.DiGraph":
        """The frozen precedence graph. An either-or arc lists its `groups`, and is not `firm`."""
        import networkx

        graph = networkx.DiGraph(name=self.name, cycle_time=self.cycle_time)
        for task in self.tasks:
            fields = ("time", "description", "demand", "hazardous")
            graph.add_node(
                task.id, **{name: getattr(task, name) for name in fields}, **task.extensions
            )
        extended = {name: dict(getattr(self, name)) for name in ("mix", *BY_COLUMN)}
        extended |= {name: getattr(self, name) for name in ("station_cost", "time_unit", "z")}
        extended |= {k: getattr(self, k) for k in ("operators", "count_changes", "setups")}
        graph.graph.update({name: value for name, value in extended.items() if value})
        for task in self.tasks:
            for group, needed in enumerate(task.predecessors):
                for other in alternatives(needed):
                    if not graph.has_edge(other, task.id):
                        graph.add_edge(other, task.id, firm=False, groups=())
                    if isinstance(needed, str):
                        graph.edges[other, task.id]["firm"] = True
                    else:
                        graph.edges[other, task.id]["groups"] += (group,)
        return networkx.freeze(graph)

    def with_cycle_time(self, cycle_time: Time | None) -> "Instance":
        """The same product at another cycle time; at its own, given None."""
        return self.changed(cycle_time=cycle_time)

    def with_tasks(self, tasks: Iterable[Task], name: str | None = None) -> "Instance":
        """Other tasks, under all that is known of this product. A new type has the quantity 1."""
        tasks = tuple(tasks)
        types, known = [kind for task in tasks for kind, _ in task.times], dict(self.mix)
        kinds = dict.fromkeys((*(kind for kind in known if kind in types), *types))
        mix = tuple((kind, known.get(kind, 1)) for kind in kinds)
        setups = self.setups.among({task.id for task in tasks})
        changed = replace(self, tasks=tasks, name=name or self.name, mix=mix, setups=setups)
        kept: tuple[str, ...] = ("unread", "unread_spreads", "cycle_guessed", "most_moves", "clock")
        kept += ("default_stations", "efficiency")
        vars(changed).update({name: getattr(self, name) for name in kept})
        vars(changed).pop("timescale", None)
        vars(changed)["stay"] = tuple(id for id in self.stay if id in changed.numbers)
        vars(changed)["current"] = self.current and self.current.among(changed.numbers)
        return changed

    def changed(
        self,
        *,
        cycle_time: Time | None = None,
        station_cost: Number | None = None,
        mix: MixGiven | None = None,
        most_total: LimitsGiven | None = None,
        most_kinds: LimitsGiven | None = None,
        current: CurrentLine | None = None,
        most_moves: int | None = None,
        stay: str | Iterable[str | int] | None = None,
        operators: OperatorsGiven | None = None,
        operator_cost: CostsGiven | None = None,
        changeover: LimitsGiven | None = None,
        count_changes: ColumnsGiven | None = None,
    ) -> "Instance":
        """The same tasks, with what is given in place of its own."""
        given = cycle_time, station_cost, mix, most_total, most_kinds, current, most_moves, stay
        work = operators, operator_cost, changeover, count_changes
        if all(value is None for value in (*given, *work)):
            return self
        changed = copy.copy(self)
        own = vars(changed)
        for cached in ("graph", "is_crisp"):
            own.pop(cached, None)
        if cycle_time is not None:
            own.update(cycle_time=to_cycle_time(cycle_time, self.timescale), cycle_guessed=False)
        if station_cost is not None:
            own["station_cost"] = to_station_cost(station_cost)
        if mix is not None:
            own["mix"] = mix_for(list(dict(self.mix)), mix, self.name)
            own.pop("time_steps", None)
            own.pop("shares", None)
        for kind, limits in zip(LIMITS, (most_total, most_kinds), strict=True):
            if limits is not None:
                own[kind] = limits_for(self.tasks, limits, kind, self.name)
        if any(value is not None for value in work):
            changed._set_work(*work)
            own.pop("time_steps", None)
        if current is not None:
            own["current"] = current.among(self.numbers)
        if most_moves is not None:
            if not changed.current:
                raise InputError("--most-moves goes with --current")
            check_whole("--most-moves", most_moves, 0)
            own["most_moves"] = int(most_moves)
        if stay is not None or (current is not None and self.stay):
            own["stay"] = changed._staying(self.stay if stay is None else stay)
        return changed

    def _staying(self, given: str | Iterable[str | int]) -> tuple[str, ...]:
        if not self.current:
            raise InputError("--stay goes with --current")
        listed = (
            given
            if isinstance(given, Iterable) and not isinstance(given, str)
            else str(given).split(",")
        )
        ids = tuple(dict.fromkeys(to_id(id) for id in listed if str(id).strip()))
        for id in ids:
            if id not in self.numbers:
                raise InputError(
                    f"--stay names the unknown task {quoted(id)}{nearest_id(id, self.numbers)}"
                )
            if id not in self.current.station_of:
                raise InputError(f"--stay names task {id}, which has no station today")
        return ids
