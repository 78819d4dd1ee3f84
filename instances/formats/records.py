"""Records as sheets: from Python, or from JSON that lists tasks, or nodes and edges."""

from collections.abc import Iterable, Mapping
from typing import Any

from dlbp.base.errors import InputError
from dlbp.base.limits import MOST_CELLS
from dlbp.instances.tables.cells.grid import Sheet, sheet_of, text_of
from dlbp.instances.tables.columns.titles import ESTIMATES
from dlbp.instances.tables.precedence.pairs import ends_in_record

_OF_ARCS = ("edges", "links", "arcs", "precedence", "precedences", "dependencies")
_OF_TASKS = ("nodes", "tasks", "operations", "activities", "records", "data")


def _with_type_columns(record: Mapping[str, Any]) -> Mapping[str, Any]:
    if not isinstance(record.get("time"), Mapping):
        return record
    if record["time"].keys() == set(ESTIMATES):
        return {**record, "time": [record["time"][part] for part in ESTIMATES]}
    typed = {f"time[{kind}]": time for kind, time in record["time"].items()}
    return {key: value for key, value in record.items() if key != "time"} | typed


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value


def sheet_of_records(records: Iterable[Mapping[str, Any]], name: str = "") -> Sheet:
    """The titles are row 0, so each record's row is its number."""
    rows = list(map(_with_type_columns, records))
    keys = list(dict.fromkeys(key for row in rows for key in row))
    if len(keys) * len(rows) > MOST_CELLS:
        raise InputError(f"the records have more than {MOST_CELLS:,} cells, which is the limit")
    cells = [keys, *([_plain(row.get(key)) for key in keys] for row in rows)]
    return sheet_of(enumerate(cells), name)


def _listing(entries: Any, name: str) -> Sheet | None:
    """A list of records or of rows; or a record, or a time, for each id."""
    if isinstance(entries, dict):
        entries = [
            {"id": id} | (own if isinstance(own, dict) else {"time": own})
            for id, own in entries.items()
        ]
    if not isinstance(entries, list) or not entries:
        return None
    if all(isinstance(entry, dict) for entry in entries):
        return sheet_of_records(entries, name)
    are_rows = all(isinstance(entry, list) for entry in entries)
    return sheet_of(enumerate(entries, 1), name) if are_rows else None


def _arcs(edges: Any, name: str, file: str) -> Sheet:
    """An edge is a pair or a record. Those that share a label in `groups` are either-or."""
    if not isinstance(edges, list):
        raise InputError(f'{file}: "{name}" must be a list of pairs, or of records')
    pairs, groups = [], dict[tuple[str, str], list[Any]]()
    for number, edge in enumerate(edges, 1):
        ends, own = edge, {}
        if isinstance(edge, dict):
            ends, own = ends_in_record(edge), edge
        if not isinstance(ends, list) or len(ends) < 2:
            raise InputError(f'{file}: entry {number} of "{name}" must name a source and a target')
        labels = own["groups"] if isinstance(own.get("groups"), list) else []
        for label in labels:
            groups.setdefault((text_of(ends[1]), str(label)), []).append(ends[0])
        if own.get("firm", not labels):
            pairs.append(ends[:2])
    pairs += [[[options], later] for (later, _), options in groups.items()]
    return sheet_of(enumerate([["from", "to"], *pairs]), name)


def sheets_of_json(document: Any, file: str) -> list[Sheet]:
    """Of a document that is not dlbp's own. Its single values are read as a sheet's settings."""
    if not isinstance(document, dict):
        document = {"": document}
    if document.get("directed") is False:
        raise InputError(f"{file} holds an undirected graph, which cannot say what comes first")
    keys = {str(key).casefold(): key for key in document}
    of_arcs = next((keys[key] for key in _OF_ARCS if key in keys), None)
    named = [keys[key] for key in _OF_TASKS if key in keys]
    lists = [key for key, value in document.items() if isinstance(value, list) and key != of_arcs]
    tables = [_listing(document[key], key) for key in named[:1] or lists]
    if not any(tables) and all(isinstance(value, dict) for value in document.values()):
        tables = [_listing(document, "")]
    sheets = list(filter(None, tables))
    if not sheets:
        raise InputError(
            f'{file} is JSON without a "format" key, and has neither a list of tasks nor nodes and '
            "edges"
        )
    if of_arcs and document[of_arcs]:
        sheets.append(_arcs(document[of_arcs], of_arcs, file))
    graph = document["graph"] if isinstance(document.get("graph"), dict) else {}
    read = {of_arcs, "graph", "directed", "multigraph", *(sheet.name for sheet in sheets)}
    settings = [
        [key, *(value if isinstance(value, list) else [value])]
        for key, value in (graph | document).items()
        if key not in read and sheets[0].name
    ]
    return [*sheets, sheet_of(enumerate(settings, 1), "settings")]
