"""Lines in JSON, as results hold them and as people write them."""

from collections.abc import Mapping, Sequence
from typing import Any

from dlbp.base.errors import InputError
from dlbp.base.files import parse_json
from dlbp.instances.decoding import decode
from dlbp.product.task import to_id
from dlbp.results.placement import Placement

Stations = list[list[str]]


def read_document(content: bytes, name: str) -> Any:
    """The JSON in a file, or None if it holds something else."""
    if content.lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n")[:1] not in (b"{", b"["):
        return None
    return parse_json(decode(content, name), name)


def placement_in(entry: Mapping[str, Any], name: str) -> Placement:
    """The exit side may come as one list, or as one for each station."""
    back = entry.get("exit_side") or []
    lists = back if _is_list(back) and all(map(_is_list, back)) else [back]
    if not all(map(_is_list, lists)):
        raise InputError(f'{name}: "exit_side" must be a list of task ids')
    operators = entry.get("operators") or []
    if not _is_list(operators) or not all(isinstance(one, str) for one in operators):
        raise InputError(f'{name}: "operators" must list a name for each station')
    exit_side = [task for held in stations_in(lists, name) for task in held]
    return Placement(stations_in(entry["stations"], name), exit_side, operators)


def _is_list(value: Any) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def stations_in(stations: Any, name: str) -> Stations:
    if not _is_list(stations) or not all(map(_is_list, stations)):
        raise InputError(
            f'{name}: the stations must be lists of task ids, as in [["1", "2"], ["3"]]'
        )
    try:
        return [[to_id(task) for task in station] for station in stations]
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
