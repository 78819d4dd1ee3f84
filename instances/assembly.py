"""The last step of every reader: all faults of a file in one message, or its instance."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from dlbp.base.errors import Fault, FaultyProduct, InfeasibleError, InputError, list_faults, notify
from dlbp.base.exact_numbers import Exact, Number, show
from dlbp.base.files import PathLike
from dlbp.base.text import counted, pastable, shortened
from dlbp.options import WORK
from dlbp.product.changeovers import ColumnsGiven
from dlbp.product.fuzzy import Triangular
from dlbp.product.instance import Instance, check_size, longest_time
from dlbp.product.misfits import misfits
from dlbp.product.mix import MixGiven, show_mix
from dlbp.product.model import MODELS, Model
from dlbp.product.operators import CostsGiven, OperatorsGiven
from dlbp.product.station_limits import LimitsGiven
from dlbp.product.takt import Timescale, is_from_demand, to_cycle_time
from dlbp.product.task import Task, alternatives

# In front of the role that a column is worked into.
PART_OF = "part of "


class TableFound(NamedTuple):
    """Where the tasks were found: the rows by their numbers in the file, and each column's role."""

    sheet: str
    header_rows: Sequence[int]
    roles: dict[int, str]
    task_rows: Sequence[int] = ()
    is_transposed: bool = False
    is_numbered: bool = False


@dataclass(frozen=True)
class Reading:
    """What is being read, and how. `file` is for messages; `name` is for the instance."""

    file: str
    name: str
    cycle_time: Any = None
    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    model: Model | None = None
    check_fit: bool = True
    range: str | None = None
    on_read: Callable[[str], None] | None = None
    needs_cycle: bool = True
    station_cost: Number | None = None
    mix: MixGiven | None = None
    precedence: PathLike | None = None
    most_total: LimitsGiven | None = None
    most_kinds: LimitsGiven | None = None
    keep: str | Iterable[str] | None = None
    current: Any = None
    parallel: int = 1
    operators: OperatorsGiven | None = None
    operator_cost: CostsGiven | None = None
    changeover: LimitsGiven | None = None
    count_changes: ColumnsGiven | None = None
    reverse: bool = False
    transpose: bool = False
    efficiency: Exact | None = None
    # What the user asked for, once a reader has filled in more.
    as_given: "Reading | None" = None
    # Hears of each remedy that a message names: its wording as flags, and its options.
    on_remedy: Callable[[str, dict[str, Any]], None] | None = None
    # Reads the file of `precedence`, whatever its format.
    read_precedence: Callable[["Reading", Any], Any] | None = None
    # Told more than once, as more is known, so that it hears something even of a faulty table.
    on_table: Callable[[TableFound], None] | None = None
    # Whether the same file can be read in another way. A try has none, so it tries nothing itself.
    works: Callable[["Reading"], bool] | None = None

    def filled_in(self, **options: Any) -> "Reading":
        """With what a reader has found out. Roles in `columns` join those that are named."""
        options["columns"] = {**self.columns, **options.get("columns", {})}
        return replace(self, as_given=self.as_given or self, **options)

    def remedy(self, wording: str, **options: Any) -> str:
        """`wording` with these options in place of its {}; "" unless they read the file."""
        given = self.as_given or self
        if "columns" in options:
            options["columns"] = {**given.columns, **options["columns"]}
        if not self.works or not self.works(replace(given, **options)):
            return ""
        texts = dict(options)
        if "columns" in options:
            texts["columns"] = ",".join(map("=".join, options["columns"].items()))
        flags = " ".join(f"--{name} {pastable(text)}" for name, text in texts.items())
        if self.on_remedy:
            self.on_remedy(flags, options)
        return wording.replace("{}", flags)


@dataclass
class Draft:
    """A faulty task stands in `tasks` with harmless values, so that the other checks can go on."""

    place_of: Callable[[int, str], str]
    tasks: list[Task] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    cycle_time: Any = None
    cycle_origin: str = ""
    cycle_guessed: bool = False
    is_from_demand: bool = False
    time_unit: str = ""
    clock: str = ""
    name: str | None = None
    source: str = ""
    station_cost: Number = 0
    mix: MixGiven | None = None
    places: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)
    unread_spreads: list[str] = field(default_factory=list)
    most_total: LimitsGiven | None = None
    most_kinds: LimitsGiven | None = None
    z: Number | None = None
    sheet: str = ""
    # The file's own operators and changeovers, as keywords of `Instance`.
    work: dict[str, Any] = field(default_factory=dict)
    default_stations: int | None = None

    def fault(self, place: str, cause: object) -> None:
        self.faults.append(f"{place}: {cause}")

    def set_cycle_time(self, place: str, read: Callable[[], Any], origin: str = "") -> None:
        try:
            self.cycle_time = to_cycle_time(read())
            self.cycle_origin = self.cycle_origin or origin or place
        except InputError as error:
            self.fault(place, error)

    def add(self, id: str, **fields: Any) -> None:
        """Each field is tried alone if the task is refused, so that every fault has its place."""
        try:
            self.tasks.append(Task(id, **fields))
        except InputError:
            for key, value in list(fields.items()):
                try:
                    Task(id, **{"time": 0, key: value})
                except InputError as error:
                    self.fault(self.place_of(len(self.tasks), key), error)
                    del fields[key]
            self.tasks.append(Task(id, **{"time": 0, **fields}))


def _reverse(draft: Draft) -> None:
    """An unknown predecessor stays where it is, so that its fault has the right place."""
    followers: dict[str, list[Any]] = {task.id: [] for task in draft.tasks}
    for index, task in enumerate(draft.tasks):
        if task.takes_apart or not all(isinstance(one, str) for one in task.predecessors):
            cause = "a way to take a subassembly apart" if task.takes_apart else "an either-or"
            draft.fault(
                draft.place_of(index, "predecessors"), f"--reverse cannot turn {cause} round"
            )
            return
        for needed in map(str, task.predecessors):
            if needed in followers:
                followers[needed].append(task.id)
            else:
                followers[task.id].append(needed)
    draft.tasks = [replace(task, predecessors=tuple(followers[task.id])) for task in draft.tasks]


def _check_efficiency(draft: Draft, reading: Reading) -> None:
    is_given = reading.cycle_time is not None
    is_scaled = is_from_demand(reading.cycle_time) if is_given else draft.is_from_demand
    if reading.efficiency is None or is_scaled:
        return
    text = (
        "--efficiency scales only a takt that comes from demand, as with --cycle-time 7.5h/450 or "
        "rows of demand and working time"
    )
    if reading.needs_cycle or is_given:
        raise InputError(f"{reading.file}: {text}")
    notify(f"{reading.file} has no such rows, and {text}")


def assemble(draft: Draft, reading: Reading) -> Instance:
    check_size(reading.file, len(draft.tasks), sum(len(t.predecessors) for t in draft.tasks))
    if not draft.tasks:
        raise InputError(
            list_faults(reading.file, draft.faults)
            if draft.faults
            else f"{reading.file} has no tasks"
        )
    _check_efficiency(draft, reading)
    if reading.reverse:
        _reverse(draft)
    cycle, efficiency = draft.cycle_time, reading.efficiency or 1
    if reading.cycle_time is not None:
        work = sum(task.time.high for task in draft.tasks)
        scale = Timescale(draft.time_unit, work, draft.clock, efficiency)
        cycle = to_cycle_time(reading.cycle_time, scale)
    cost = draft.station_cost if reading.station_cost is None else reading.station_cost
    instance = None
    try:
        # With faults to come, the instance serves to find more, and must not raise notices.
        needs_cycle = reading.needs_cycle and not draft.default_stations
        stand_in = cycle or (
            1 if draft.faults else None if needs_cycle else longest_time(draft.tasks)
        )
        instance = Instance(
            draft.tasks,
            stand_in,
            draft.name or reading.name,
            draft.source,
            station_cost=cost,
            mix=reading.mix or draft.mix,
            time_unit=draft.time_unit,
            most_total=draft.most_total if reading.most_total is None else reading.most_total,
            most_kinds=draft.most_kinds if reading.most_kinds is None else reading.most_kinds,
            z=draft.z,
            **draft.work,
        ).changed(**{name: getattr(reading, name) for name in WORK})
        vars(instance)["default_stations"] = draft.default_stations
        vars(instance).update(places=tuple(draft.places), unread=tuple(draft.unread))
        vars(instance).update(sheet=draft.sheet, unread_spreads=tuple(draft.unread_spreads))
        vars(instance).pop("timescale", None)
        guessed = not cycle or (draft.cycle_guessed and reading.cycle_time is None)
        vars(instance).update(clock=draft.clock, cycle_guessed=guessed, efficiency=efficiency)
        structural: Sequence[Fault] = ()
    except FaultyProduct as faulty:
        structural = faulty.faults
    except InputError:
        if not draft.faults:
            raise
        structural = ()
    malformed = bool(draft.faults or structural)
    too_long = _misfits(draft, instance, cycle, reading) if cycle and reading.check_fit else []
    located = [
        f"{draft.place_of(fault.task, fault.field)}: {fault.text}"
        for fault in (*structural, *too_long)
    ]
    if malformed or too_long or instance is None:
        error = InputError if malformed else InfeasibleError
        raise error(list_faults(reading.file, sorted([*draft.faults, *located], key=_row_of)))
    if reading.on_read:
        cycle_text = _cycle_account(instance, draft, reading)
        reading.on_read(f"{reading.file}: {_account(instance)}, {cycle_text}{_one_arc(instance)}")
    return instance


def _cycle_account(instance: Instance, draft: Draft, reading: Reading) -> str:
    stated = f"cycle time {instance.cycle_time}"
    if is_from_demand(reading.cycle_time):
        scaled = f" at {show(100 * reading.efficiency)}%" if reading.efficiency else ""
        return f"{stated} = {reading.cycle_time}{scaled}, as given"
    if reading.cycle_time is not None:
        return f"{stated} as given"
    if not draft.cycle_time and draft.default_stations:
        return f"{counted(draft.default_stations, 'station')} and no cycle time"
    if not draft.cycle_time and not reading.needs_cycle:
        return "no cycle time"
    return f"{stated} from {draft.cycle_origin or 'the longest task'}"


def _one_arc(instance: Instance) -> str:
    """In words, since only its reader can tell whether the arcs run the right way."""

    def named(task: Task) -> str:
        return f"{task.id} ({shortened(task.description, 40)})" if task.description else task.id

    for task in instance.tasks:
        for needed in task.predecessors:
            earlier = " or ".join(named(instance.task(id)) for id in alternatives(needed)[:3])
            return f"; task {earlier} comes before {named(task)}"
    return ""


def _account(instance: Instance) -> str:
    arcs = sum(len(alternatives(one)) for task in instance.tasks for one in task.predecessors)
    return (
        f"{counted(len(instance), 'task')}, total time {instance.total_time}, "
        f"{counted(arcs, 'arc')}"
        + f", {counted(len(instance.rules), 'rule')}" * bool(instance.rules)
        + f", {counted(len(instance.limits), 'limit')}" * bool(instance.limits)
        + f", {counted(len(instance.operators), 'operator')}" * bool(instance.operators)
        + (f", subassemblies: {len(instance.ways.names)}" if instance.ways else "")
        + ", setups" * bool(instance.setups)
        + f", mix {show_mix(instance.mix)}" * bool(instance.mix)
    )


def _row_of(fault: str) -> int:
    found = re.match(r"(?:sheet '.*?', )?(?:row|line|task entry) (\d+)", fault)
    return int(found[1]) if found else 0


def _misfits(
    draft: Draft, instance: Instance | None, cycle: Triangular, reading: Reading
) -> list[Fault]:
    def under(model: Model) -> list[Fault]:
        if instance is None:
            sure = [task for task in draft.tasks if not task.skills and not task.takes_apart]
            tasks = draft.tasks if len(sure) == len(draft.tasks) else []
            each = replace(model, fit="each")
            return each.misfits(tasks, cycle, {}, [False] * len(tasks)) if tasks else []
        return misfits(instance.with_cycle_time(cycle), model.on(instance))

    found = under(reading.model or Model(parallel=reading.parallel, stated=False))
    if reading.model or draft.faults or instance is None or not found:
        return found
    # Until a model is chosen, a product is refused only if it suits none.
    lenient = Model(partial=instance.has_economics, fit="average", parallel=reading.parallel)
    return found if all(under(lenient.under(name)) for name in MODELS[:3]) else []
