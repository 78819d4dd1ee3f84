"""The project's versioned JSON: its header, and the instance that results embed too."""

import hashlib
import json
import re
from fractions import Fraction
from typing import Any

from dlbp.base.errors import InputError, quoted
from dlbp.base.exact_numbers import Exact, is_short_decimal, plain
from dlbp.product.changeovers import Setups, value_in
from dlbp.product.fuzzy import Triangular
from dlbp.product.instance import BY_COLUMN, Instance, check_size
from dlbp.product.model import Model
from dlbp.product.operators import costs_of, counts_of, show_skill
from dlbp.product.task import (
    ECONOMICS,
    EXTENSIONS,
    OF_WAYS,
    PAIR_RULES,
    SPREADS,
    Task,
    alternatives,
    to_id,
)

# The newest version of each format. Every older one stays readable.
VERSIONS = {
    "dlbp-instance": 4,
    "dlbp-result": 4,
    "dlbp-gap": 4,
    "dlbp-sweep": 1,
    "dlbp-simulation": 1,
    "dlbp-campaign": 1,
    "dlbp-board": 4,
}
_TASK_KEYS: tuple[str, ...] = (
    "id",
    "time",
    "description",
    "demand",
    "hazardous",
    "predecessors",
    *EXTENSIONS,
)
_TASK_KEYS += ("attributes", "skills")
# Keys of an instance that change no problem, and so no digest.
REMARKS = ("time_unit", "cycle_guessed", "default_stations")
_NUMBERS = ("time", "demand", "revenue", "cost", "slowed_by", *SPREADS)
_RATIO = re.compile(r"-?\d{1,30}/[1-9]\d{0,30}", re.ASCII)


def header(format: str, version: int = 1) -> dict[str, Any]:
    """A later version is only for what a reader of the earlier ones would get wrong."""
    return {"format": format, "version": version}


def version_of(instance: Instance) -> int:
    fields = {name for task in instance.tasks for name in task.extensions}
    if instance.has_work or fields & {*OF_WAYS}:
        return 4
    if fields & {*SPREADS, "attributes"} or instance.z is not None:
        return 3
    return 2 if fields or instance.station_cost else 1


def check_header(document: Any, format: str, name: str) -> None:
    found = document.get("format") if isinstance(document, dict) else None
    if found != format:
        kind = f"a {quoted(found)} file" if found else 'JSON without a "format" key'
        raise InputError(f"{name} is {kind}, where {format!r} is needed")
    version = document.get("version")
    if type(version) not in (int, float) or not version >= 1 or version % 1:
        raise InputError(f'{name}: "version" must be a whole number from 1, not {quoted(version)}')
    if version > VERSIONS[format]:
        raise InputError(
            f"{name} has format version {version}, and this dlbp reads up to {VERSIONS[format]}; "
            "upgrade dlbp"
        )


def _write_number(value: Exact) -> int | float | str:
    # Reading keeps twelve digits of a float; whatever needs more is written as a ratio.
    fits = value.denominator == 1 or (is_short_decimal(value) and -(10**8) < value < 10**8)
    return plain(value) if fits else str(value)


def write_time(time: Triangular) -> list[int | float | str]:
    return [_write_number(part) for part in time]


def read_numbers(value: Any) -> Any:
    if isinstance(value, dict):
        return {
            key: part if isinstance(part, dict) else read_numbers(part)
            for key, part in value.items()
        }
    if isinstance(value, list):
        return [part if isinstance(part, list) else read_numbers(part) for part in value]
    return Fraction(value) if isinstance(value, str) and _RATIO.fullmatch(value) else value


def line_settings(instance: Instance) -> dict[str, Any]:
    settings: dict[str, Any] = {"station_cost": _write_number(instance.station_cost)}
    for name in ("mix", *BY_COLUMN):
        settings[name] = {key: _write_number(value) for key, value in getattr(instance, name)}
    costs = costs_of(instance.operators)
    settings["operators"] = counts_of(instance.operators)
    settings["operator_cost"] = {name: _write_number(cost) for name, cost in costs.items()}
    settings["count_changes"] = list(instance.count_changes)
    return {name: value for name, value in settings.items() if value}


def _setups(setups: Setups) -> dict[str, Any]:
    written: dict[str, dict[str, dict[str, Any]]] = {"forward": {}, "backward": {}}
    for name, table in written.items():
        for (first, second), time in getattr(setups, name).items():
            table.setdefault(first, {})[second] = _write_number(time)
    return {"setups": written} if setups else {}


def _extensions(task: Task) -> dict[str, Any]:
    written: dict[str, Any] = {}
    for name, value in task.extensions.items():
        if name in ("times", "slowed_by"):
            written[name.replace("times", "time")] = {key: write_time(time) for key, time in value}
        elif name == "skills":
            written[name] = {
                key: write_time(skill) if isinstance(skill, Triangular) else show_skill(skill)
                for key, skill in value
            }
        elif name == "attributes":
            written[name] = {k: v if isinstance(v, str) else plain(v) for k, v in value.items()}
        elif name in ("revenue", "cost", *SPREADS):
            written[name] = _write_number(value)
        else:
            written[name] = (
                list(value) if isinstance(value, tuple) else value if value is True else str(value)
            )
    return written


def instance_to_dict(instance: Instance) -> dict[str, Any]:
    return {
        **header("dlbp-instance", version_of(instance)),
        "name": instance.name,
        "source": instance.source,
        "cycle_time": write_time(instance.cycle_time),
        **{key: value for key in REMARKS if (value := getattr(instance, key))},
        **line_settings(instance),
        **({} if instance.z is None else {"z": plain(instance.z)}),
        "tasks": [
            {
                "id": task.id,
                "description": task.description,
                "time": write_time(task.time),
                "demand": _write_number(task.demand),
                "hazardous": task.hazardous,
                "predecessors": [p if isinstance(p, str) else list(p) for p in task.predecessors],
                **_extensions(task),
            }
            for task in instance.tasks
        ],
        **_setups(instance.setups),
    }


def task_fields(entry: Any) -> tuple[str, dict[str, Any]]:
    """A task entry's id, and its other fields as `Task` takes them."""
    if not isinstance(entry, dict):
        raise InputError(f"{quoted(entry)} is not an object")
    if unknown := [key for key in entry if key not in _TASK_KEYS]:
        raise InputError(f"unknown key {quoted(unknown[0])}; use {', '.join(_TASK_KEYS)}")
    if missing := [key for key in ("id", "time") if key not in entry]:
        raise InputError(f"the key {missing[0]!r} is missing")
    if any(
        isinstance(value, dict)
        for key, value in entry.items()
        if key not in ("time", "slowed_by", "attributes", "skills")
    ):
        raise InputError("an object stands where a number, a text or a list is needed")
    given = {key: value for key, value in entry.items() if value is not None or key == "time"}
    given.update({key: read_numbers(given[key]) for key in _NUMBERS if key in given})
    return to_id(given.pop("id", None)), given


def task_entries(document: Any, name: str) -> list[Any]:
    check_header(document, "dlbp-instance", name)
    if not isinstance(document.get("tasks"), list):
        raise InputError(f'{name}: "tasks" must be a list')
    check_size(name, len(document["tasks"]))
    return document["tasks"]


def _work_in(instance: Instance) -> list[str]:
    found = [str((one.name, one.available, str(one.cost))) for one in instance.operators]
    columns = [*instance.changeover, *((name, "counted") for name in instance.count_changes)]
    found += [f"change {column} {time}" for column, time in columns]
    for task in instance.tasks if instance.has_work else ():
        skills = sorted((name, show_skill(skill)) for name, skill in task.skills)
        values = [sorted(value_in(task, column)) for column, _ in columns]
        found.append(str((task.id, skills, values, task.takes_apart, sorted(task.yields))))
    tables = instance.setups.forward, instance.setups.backward
    return found + [str([sorted(own.items()) for own in tables])] * bool(instance.setups)


def fingerprint(instance: Instance, model: Model = Model()) -> str:  # noqa: B008 - immutable
    """Equal for two instances that pose the same problem, whatever their names and row order."""
    tasks = sorted(
        (
            task.id,
            str(tuple(map(str, task.time))),
            str(task.demand),
            task.hazardous,
            sorted(sorted(alternatives(needed)) for needed in task.predecessors),
        )
        for task in instance.tasks
    )
    # What a problem does not use must not change the fingerprints that campaigns have stored.
    more = [f"{kind} {share}" for kind, share in instance.shares.items() if kind]
    more += [str((task.id, task.times)) for task in instance.tasks if task.times]
    for rule in instance.rules:
        is_pair = rule.kind in PAIR_RULES
        more.append(str((rule.kind, sorted((rule.task.id, rule.other)))) if is_pair else str(rule))
    for limit in instance.limits:
        more += [
            str(limit),
            *(str((t.id, t.attributes.text(limit.column))) for t in instance.tasks),
        ]
    if current := instance.current:
        more.append(str((list(map(sorted, current.stations)), instance.most_moves)))
        more += [f"stay {id}" for id in instance.stay]
    if model.name == "chance":
        more += [str(model.z), *(str((t.id, t.stated_variance)) for t in instance.tasks)]
    more += _work_in(instance)
    if model.earns(instance):
        more += [str((t.id, *(str(getattr(t, key)) for key in ECONOMICS))) for t in instance.tasks]
        more.append(str(instance.station_cost))
    text = json.dumps([list(map(str, instance.cycle_time)), tasks, *sorted(more)])
    return hashlib.sha256(text.encode()).hexdigest()[:16]
