"""One removal step."""

import copy
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from fractions import Fraction
from numbers import Real
from typing import Any

from dlbp.base.errors import InputError, quoted
from dlbp.base.exact_numbers import Exact, Number, simplest, to_exact, to_precision
from dlbp.product.attributes import Attributes
from dlbp.product.fuzzy import Time, Triangular, longest, to_time
from dlbp.product.operators import Skills, show_skill, to_skill
from dlbp.product.station_numbers import StationNumbers

Id = str | int
# An id, or a tuple of ids of which any one is enough.
Requirement = str | tuple[str, ...]
Timed = tuple[tuple[str, Triangular], ...]
_ANY_STATION, _NO_ATTRIBUTES = StationNumbers(), Attributes()


def to_id(value: object) -> str:
    """Ids are strings. A spreadsheet's 1.0 is 1."""
    if type(value) is str and (id := value.strip()):
        return id
    if isinstance(value, bool) or not isinstance(value, str | Real) or value != value:
        raise InputError(f"the task id {quoted(value)} is neither a text nor a number")
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if not str(value).strip():
        raise InputError("a task id is empty")
    return str(value).strip()


def alternatives(requirement: Requirement) -> tuple[str, ...]:
    return (requirement,) if isinstance(requirement, str) else requirement


def _several(value: Any) -> Iterable[Any]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [] if value is None or value == "" else [value]
    return sorted(value, key=str) if isinstance(value, set | frozenset) else value


def _to_requirement(value: object) -> Requirement:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return to_id(value)
    unique = tuple(dict.fromkeys(map(to_id, _several(value))))
    if not unique:
        raise InputError("an either-or group of predecessors is empty")
    return unique[0] if len(unique) == 1 else unique


def _pairs(value: Any, what: str) -> list[Any]:
    if isinstance(value, str):
        value = [
            part.rsplit(":", 1) for part in re.split(r"[,;](?=[^,;]*:)", value) if part.strip()
        ]
    pairs = list(value.items() if isinstance(value, Mapping) else _several(value))
    if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
        raise InputError(f"{what} must pair ids with times, as in 4: 2, 9: 1")
    return pairs


def _names(value: Any) -> tuple[str, ...]:
    """Spaces part the names only where no comma or semicolon does."""
    if isinstance(value, str):
        value = re.split(r"[,;\n]" if re.search(r"[,;\n]", value) else r"\s", value)
    return tuple(dict.fromkeys(to_id(one) for one in _several(value) if str(one).strip()))


@dataclass(frozen=True, init=False, repr=False)
class Task:
    """A task. `predecessors=["1", ("2", "3")]` means after 1, and after 2 or 3.

    In a mix, `time={"A": 3, "B": 5}` gives the types that have the task. They are kept in `times`,
    and `time` is then the longest of them.

    `skills={"Ann": 4, "Bo": "80%", "Cy": "yes", "Di": None}` says who can do it, and how fast.
    Tasks with the same `takes_apart` are ways, of which one is done; it sets its `yields` free.

    Args:
        id: A text or a number.
        time: One number, or (low, mode, high); in a mix, one for each type.
        description: For people to read.
        demand: How much its part is wanted.
        hazardous: Whether its part should come off early.
        predecessors: The ids of the tasks that must come before it.
        together_with: Tasks that must be in its station.
        apart_from: Tasks that must not.
        exclusive_zone: Tasks of different zones never share a station.
        allowed_stations: Such as 3, "2-4" or "4-".
        revenue: What its part earns.
        cost: What doing it costs.
        required: Whether a partial disassembly must do it.
        slowed_by: For each task that can be in its way, the time that this adds.
        times: The times by type, as another Task holds them.
        deviation: The standard deviation of its time.
        variance: Or its variance.
        attributes: Its values in columns of your own.
        skills: For each operator a time, a rating, "yes" or None.
        takes_apart: The subassembly that it is a way to take apart.
        yields: The subassemblies that it sets free.

    Example:
        >>> print(dlbp.Task("lid", (3, 4, 6)).time)
        (3, 4, 6)
    """

    id: str
    time: Triangular
    description: str
    demand: Exact
    hazardous: bool
    predecessors: tuple[Requirement, ...]
    together_with: tuple[str, ...] = ()
    apart_from: tuple[str, ...] = ()
    exclusive_zone: str = ""
    allowed_stations: StationNumbers = _ANY_STATION
    revenue: Exact = 0
    cost: Exact = 0
    required: bool = False
    slowed_by: Timed = ()
    times: Timed = ()
    deviation: Exact | None = None
    variance: Exact | None = None
    attributes: Attributes = _NO_ATTRIBUTES
    skills: Skills = ()
    takes_apart: str = ""
    yields: tuple[str, ...] = ()
    was_rounded: bool = field(compare=False, init=False, default=False)

    def __init__(
        self,
        id: Id,
        time: Time | Mapping[str, Time | None],
        description: str = "",
        demand: Number = 0,
        hazardous: bool = False,
        predecessors: Id | Iterable[Id | Iterable[Id]] | None = (),
        *,
        together_with: Id | Iterable[Id] = (),
        apart_from: Id | Iterable[Id] = (),
        exclusive_zone: str | int = "",
        allowed_stations: StationNumbers | str | int | Iterable[str | int] = (),
        revenue: Number = 0,
        cost: Number = 0,
        required: bool = False,
        slowed_by: Mapping[Any, Time] | Iterable[tuple[Id, Time]] | str = (),
        times: Timed = (),
        deviation: Number | None = None,
        variance: Number | None = None,
        attributes: Mapping[str, Any] = _NO_ATTRIBUTES,
        skills: Mapping[str, Any] | Skills = (),
        takes_apart: Id = "",
        yields: Id | Iterable[Id] = (),
    ) -> None:
        own = vars(self)
        name = own["id"] = to_id(id)
        by_type = time if isinstance(time, Mapping) else None
        # `dataclasses.replace` hands both back; a time that was changed then holds for all types.
        if by_type is None and times and time == longest(t for _, t in times):
            by_type = dict(times)
        if by_type is None:
            own["time"] = self._time(time, "the time")
        else:
            given = {str(kind).strip(): t for kind, t in by_type.items() if t is not None}
            if not given or "" in given:
                raise InputError(
                    f"task {name}: the time is missing; at least one type must have it"
                )
            own["times"] = tuple(
                (kind, self._time(given[kind], f"the time of {kind}")) for kind in sorted(given)
            )
            own["time"] = longest(t for _, t in self.times)
        own.update(
            description=str(description),
            demand=self._amount(demand, "the demand"),
            hazardous=self._flag(hazardous, "hazardous"),
            predecessors=tuple(dict.fromkeys(map(_to_requirement, _several(predecessors)))),
        )
        if (together_with, apart_from, exclusive_zone, allowed_stations) != ((), (), "", ()):
            own.update(
                together_with=tuple(dict.fromkeys(map(to_id, _several(together_with)))),
                apart_from=tuple(dict.fromkeys(map(to_id, _several(apart_from)))),
                exclusive_zone="".join(map(to_id, _several(exclusive_zone))),
                allowed_stations=StationNumbers.of(allowed_stations),
            )
        if (revenue, cost, required) != (0, 0, False):
            own.update(
                revenue=self._amount(revenue, "the revenue", signed=True),
                cost=self._amount(cost, "the cost"),
                required=self._flag(required, "required"),
            )
        if slowed_by:
            own["slowed_by"] = self._increments(slowed_by)
        if deviation is not None and variance is not None:
            raise InputError(f"task {name}: give a deviation or a variance, not both")
        if deviation is not None:
            own["deviation"] = self._amount(deviation, "the deviation")
        if variance is not None:
            own["variance"] = self._amount(variance, "the variance")
        if attributes:
            own["attributes"] = Attributes(attributes)
        if skills:
            own["skills"] = self._skills(skills)
        if (takes_apart, yields) != ("", ()):
            own["takes_apart"] = "".join(map(to_id, _several(takes_apart)))
            own["yields"] = _names(yields)

    def _skills(self, given: Any) -> Skills:
        if isinstance(given, tuple):
            # `dataclasses.replace` hands them back, and a bare number is then a rating.
            given = {name: show_skill(skill) for name, skill in given}
        if not isinstance(given, Mapping):
            raise InputError(f"task {self.id}: skills must map operators to times or ratings")
        skills = {
            str(name).strip(): to_skill(value, f"task {self.id}: the time of {name}")
            for name, value in given.items()
        }
        for name, skill in skills.items():
            if self.times and isinstance(skill, Triangular):
                raise InputError(
                    f"task {self.id}: in a mix, {name} cannot have one time for all types; "
                    "give a rating such as 80%, or yes"
                )
        return tuple(skills.items())

    def _time(self, value: Any, what: str) -> Triangular:
        time, was_rounded = to_time(value, f"task {self.id}: {what}", round_up=True)
        if was_rounded:
            vars(self)["was_rounded"] = True
        return time

    def _amount(self, value: Number, what: str, signed: bool = False) -> Exact:
        exact = to_exact(value, f"task {self.id}: {what}")
        if exact < 0 and not signed:
            raise InputError(f"task {self.id}: {what} {value} is negative")
        if (kept := to_precision(exact, up=True)) != exact:
            vars(self)["was_rounded"] = True
        return kept

    def _flag(self, value: object, what: str) -> bool:
        if value not in (True, False):
            raise InputError(f"task {self.id}: {what} is {quoted(value)}, not true or false")
        return bool(value)

    def _increments(self, slowed_by: Any) -> Timed:
        found: dict[str, Triangular] = {}
        for other, extra in _pairs(slowed_by, f"task {self.id}: slowed_by"):
            if to_id(other) in found:
                raise InputError(f"task {self.id}: slowed_by names {to_id(other)} twice")
            written = extra.replace("/", ",") if isinstance(extra, str) else extra
            found[to_id(other)] = self._time(written, f"the increment for {to_id(other)}")
        return tuple(found.items())

    def __repr__(self) -> str:
        usual = [one.name for one in fields(self)][:6]
        shown = {name: getattr(self, name) for name in usual} | self.extensions
        return f"Task({', '.join(f'{name}={value!r}' for name, value in shown.items())})"

    @property
    def extensions(self) -> dict[str, Any]:
        """The fields beyond the paper's that are not at their defaults."""
        values = ((name, getattr(self, name)) for name in (*EXTENSIONS, *_MAPPINGS))
        return {name: one for name, one in values if one or (name in SPREADS and one is not None)}

    @property
    def all_times(self) -> list[Triangular]:
        """Its own, each product type's, each operator's own, and its increments."""
        further = (*self.times, *self.slowed_by, *self.skills)
        return [self.time, *(time for _, time in further if isinstance(time, Triangular))]

    def as_done_by(self, operator: str, rounded: bool = False) -> "Task | None":
        """With that operator's times; None if they cannot do it.

        Rated times may be `rounded` up.
        """
        skill = dict(self.skills).get(operator)
        if skill is None or skill == 1:
            return None if skill is None else self
        done = copy.copy(self)
        if isinstance(skill, Triangular):
            vars(done)["time"] = skill
            return done

        def rated(value: Exact, power: int = 1) -> Exact:
            exact = simplest(Fraction(value, skill**power))  # type: ignore[operator]
            return to_precision(exact, up=True) if rounded else exact

        times = tuple((kind, Triangular(*map(rated, time))) for kind, time in self.times)
        vars(done).update(time=Triangular(*map(rated, self.time)), times=times)
        if (variance := self.stated_variance) is not None:
            vars(done).update(deviation=None, variance=rated(variance, 2))
        return done

    @property
    def is_crisp(self) -> bool:
        return all(time.is_crisp for time in self.all_times)

    @property
    def stated_variance(self) -> Exact | None:
        return self.variance if self.deviation is None else self.deviation**2

    def time_for(self, kind: str) -> Triangular | None:
        """None if that product type has no such task."""
        return dict(self.times).get(kind) if self.times else self.time

    @property
    def predecessors_text(self) -> str:
        """As a table holds them: "1, 2|3"."""
        return ", ".join("|".join(alternatives(needed)) for needed in self.predecessors)


ECONOMICS = ("revenue", "cost", "required")
PAIR_RULES = ("together_with", "apart_from")
STATION_RULES = (*PAIR_RULES, "exclusive_zone", "allowed_stations")
SPREADS = ("deviation", "variance")
OF_WAYS = ("takes_apart", "yields")
EXTENSIONS = (*STATION_RULES, "slowed_by", *ECONOMICS, *SPREADS, *OF_WAYS)
_MAPPINGS = ("times", "attributes", "skills")
