"""The project's own JSON."""

from functools import partial
from typing import Any

from dlbp.base.errors import InputError, notify, quoted, some
from dlbp.instances.assembly import Draft, Reading, assemble
from dlbp.options import WORK
from dlbp.product.documents import REMARKS, check_header, read_numbers, task_entries, task_fields
from dlbp.product.instance import LIMITS, Instance, check_size
from dlbp.product.takt import to_unit

_KEYS = (
    "format",
    "version",
    "name",
    "source",
    "cycle_time",
    "tasks",
    "station_cost",
    "mix",
    *LIMITS,
    "z",
    *WORK,
    "setups",
)
# `dlbp show --json` adds these.
_DERIVED = ("model", "measures", "bounds")


def read_native(document: Any, reading: Reading) -> Instance:
    """An instance file, or the instance that a result holds."""
    if isinstance(document, dict) and document.get("format") == "dlbp-result":
        check_header(document, "dlbp-result", reading.file)
        document = document.get("instance")
    entries, numbers = task_entries(document, reading.file), list[int]()
    listed = (entry.get("predecessors") for entry in entries if isinstance(entry, dict))
    check_size(reading.file, 0, sum(len(own) for own in listed if isinstance(own, list)))
    draft = Draft(lambda task, field: f"task entry {numbers[task]}, {field}")
    for number, entry in enumerate(entries, 1):
        try:
            id, fields = task_fields(entry)
        except InputError as error:
            draft.fault(f"task entry {number}", error)
        else:
            numbers.append(number)
            draft.add(id, **fields)
    draft.time_unit = to_unit(document.get("time_unit"))
    if document.get("cycle_time") is not None:
        draft.set_cycle_time(
            "cycle_time", partial(read_numbers, document["cycle_time"]), "its key cycle_time"
        )
    draft.most_total, draft.most_kinds, draft.z = (
        read_numbers(document.get(k)) for k in (*LIMITS, "z")
    )
    draft.work = {key: document[key] for key in (*WORK, "setups") if document.get(key)}
    if type(stations := document.get("default_stations")) is int and stations > 0:
        draft.default_stations = stations
    draft.cycle_guessed = document.get("cycle_guessed") is True
    draft.places = [f"task entry {number}" for number in numbers]
    draft.station_cost, draft.mix = (
        read_numbers(document.get(k) or 0) for k in ("station_cost", "mix")
    )
    if not isinstance(draft.mix, dict | str) and draft.mix:
        raise InputError(
            f'{reading.file}: "mix" must give each type its quantity, as in {{"A": 3}}'
        )
    if unknown := [quoted(key) for key in document if key not in _KEYS + REMARKS + _DERIVED]:
        notify(f"{reading.file}: not used: the keys {some(unknown)}")
    draft.name, draft.source = str(document.get("name") or ""), str(document.get("source") or "")
    return assemble(draft, reading)
