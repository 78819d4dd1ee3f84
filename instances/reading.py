"""Loads an instance by name, from a file or from Python objects."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

from dlbp.base.docstrings import documented
from dlbp.base.errors import InputError, caught_notices, nearest, quoted
from dlbp.base.exact_numbers import Number
from dlbp.base.files import PathLike, exists, name_of, parse_json, read_bytes
from dlbp.instances import generators
from dlbp.instances.assembly import Draft, Reading, assemble
from dlbp.instances.bundled import SOURCES, bundled_content
from dlbp.instances.current import CurrentGiven, read_current
from dlbp.instances.decoding import decode
from dlbp.instances.formats import in2, tagged, workers
from dlbp.instances.formats.delimited import read_delimited
from dlbp.instances.formats.native import read_native
from dlbp.instances.formats.records import sheet_of_records, sheets_of_json
from dlbp.instances.formats.workbook import is_workbook, read_workbook
from dlbp.instances.second_file import read_precedence
from dlbp.instances.tables.cells.grid import Sheet
from dlbp.instances.tables.columns.choices import parse_columns
from dlbp.instances.tables.finding import has_table
from dlbp.instances.tables.sheets import read_table
from dlbp.options import READING, WORK
from dlbp.product.changeovers import ColumnsGiven
from dlbp.product.fuzzy import Time
from dlbp.product.instance import LIMITS, Instance, check_size
from dlbp.product.mix import MixGiven
from dlbp.product.model import Model
from dlbp.product.operators import CostsGiven, OperatorsGiven
from dlbp.product.station_limits import LimitsGiven
from dlbp.product.takt import to_efficiency
from dlbp.product.task import EXTENSIONS, to_id

if TYPE_CHECKING:
    import networkx
    import pandas


# The reading options that a product in any format can take.
_OF_ANY_PRODUCT = {"reverse", "efficiency"}
# Each remedy that an error names is tried first, which a huge file cannot afford often.
_MOST_TRIES, _MOST_BYTES_TRIED = 12, 4 * 2**20


class UnsuitedOption(InputError):
    """An `option` that cannot apply to this kind of file."""

    option = ""


class TableOptions(TypedDict, total=False):
    """The keywords of `load` that say how a file is read."""

    columns: str | Mapping[str, str | int] | None
    range: str | None
    sheet: str | int | None
    encoding: str | None
    precedence: PathLike | None
    reverse: bool
    transpose: bool
    efficiency: Number | None
    keep: str | Iterable[str] | None
    check_fit: bool
    on_read: Callable[[str], None] | None


@documented
def load(
    source: PathLike,
    *,
    cycle_time: Time | None = None,
    columns: str | Mapping[str, str | int] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    model: str | Model | None = None,
    check_fit: bool = True,
    range: str | None = None,
    on_read: Callable[[str], None] | None = None,
    needs_cycle: bool = True,
    station_cost: Number | None = None,
    mix: MixGiven | None = None,
    precedence: PathLike | None = None,
    most_total: LimitsGiven | None = None,
    most_kinds: LimitsGiven | None = None,
    keep: str | Iterable[str] | None = None,
    current: CurrentGiven | None = None,
    most_moves: int | None = None,
    parallel: int = 1,
    operators: OperatorsGiven | None = None,
    operator_cost: CostsGiven | None = None,
    changeover: LimitsGiven | None = None,
    count_changes: ColumnsGiven | None = None,
    stay: str | Iterable[str | int] | None = None,
    reverse: bool = False,
    transpose: bool = False,
    efficiency: Number | None = None,
) -> Instance:
    """A bundled instance, `apriori-N`, a file in any format that dlbp reads, or "-" for stdin.

    A bundled name comes before a file of that name. Tasks that are too long for the cycle time
    are reported with the file's other faults: under `model`, or if they suit no model at all
    with so many stations in `parallel`.
    `on_read` gets one line on what a user's file held. Where the cycle time is to be found
    by a search, `needs_cycle=False` spares the notice that the file has none.

    Args:
        source: A bundled name, a path, or "-".
        needs_cycle: False where a search is to find the cycle time.

    Example:
        >>> dlbp.load("phone25", cycle_time=30)
        <Instance 'phone25': 25 tasks, cycle time 30>
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{quoted(source)} is neither an instance, a name nor a path")
    file = name_of(source)
    reading = Reading(
        file,
        "stdin" if source == "-" else Path(file).stem,
        cycle_time,
        parse_columns(columns),
        None if sheet is None else str(sheet),
        encoding,
        None if model is None else Model.of(model),
        check_fit,
        range,
        on_read,
        needs_cycle,
        station_cost,
        mix,
        precedence,
        most_total,
        most_kinds,
        keep,
        current,
        parallel,
        operators,
        operator_cost,
        changeover,
        count_changes,
        reverse,
        transpose,
        None if efficiency is None else to_efficiency(efficiency),
    )
    return with_changes(_load(source, reading), current=current, most_moves=most_moves, stay=stay)


def with_changes(
    instance: Instance, current: CurrentGiven | None = None, **changes: Any
) -> Instance:
    today = None if current is None else read_current(current, instance)
    return instance.changed(current=today, **changes)


def _load(source: PathLike, reading: Reading) -> Instance:
    file = reading.file
    if isinstance(source, str) and (source in SOURCES or re.fullmatch(r"apriori-\d+", source)):
        _refuse(
            reading, READING.keys() - (_OF_ANY_PRODUCT if source in SOURCES else set()), "files"
        )
    if source in SOURCES:
        instance = parse(bundled_content(file), replace(reading, on_read=None))
        return replace(instance, name=file, source=SOURCES[file])
    if isinstance(source, str) and (found := re.fullmatch(r"apriori-(\d{1,9})", source)):
        changes = ("cycle_time", "station_cost", "mix", *LIMITS, *WORK)
        has_directions = bool(reading.changeover or reading.count_changes)
        return generators.apriori(int(found[1]), directions=has_directions).changed(
            **{k: getattr(reading, k) for k in changes}
        )
    if source != "-" and not exists(file):
        close = nearest(file, SOURCES)
        hint = f"did you mean {close}?" if close else "see `dlbp list`"
        raise InputError(f"{quoted(file, 200)} is no file and no bundled instance; {hint}")
    return parse(read_bytes(source), reading)


def parse(content: bytes, reading: Reading) -> Instance:
    """The content decides the format, never the file's name."""
    tries = iter(range(min(_MOST_TRIES, max(2, _MOST_BYTES_TRIED // (1 + len(content))))))

    def works(other: Reading) -> bool:
        with caught_notices(), suppress(InputError, StopIteration):
            next(tries)
            quiet = replace(other, works=None, on_read=None, on_table=None, check_fit=False)
            _parse(content, quiet)
            return True
        return False

    return _parse(content, replace(reading, works=works, read_precedence=read_precedence))


def sheets_of(content: bytes, reading: Reading) -> list[Sheet]:
    """As a table is read from them; none, of a file that holds no table."""
    if is_workbook(content):
        return read_workbook(content, reading.file)
    text = decode(content, reading.file, reading.encoding)
    if _is_json(text):
        document = parse_json(text, reading.file)
        return [] if _is_native(document) else sheets_of_json(document, reading.file)
    return [_text_sheet(text, reading)] if _is_table(text, reading) else []


def _is_native(document: Any) -> bool:
    return isinstance(document, dict) and "format" in document


def _is_json(text: str) -> bool:
    return re.match(r'\s*(\{|\[\s*[\[{"\d])', text[:10_000]) is not None


def _is_table(text: str, reading: Reading) -> bool:
    """An option for tables settles it where bare numbers could be a benchmark file too."""
    if _is_json(text) or tagged.is_alb(text):
        return False
    if in2.is_in2(text):
        return bool(reading.columns or reading.precedence) and in2.may_be_bare_times(text)
    return bool(reading.columns) or not workers.is_workers(text)


def _text_sheet(text: str, reading: Reading) -> Sheet:
    return read_delimited(text, reading.file, lambda sheet: has_table(sheet, reading))


def _parse(content: bytes, reading: Reading) -> Instance:
    if is_workbook(content):
        _refuse(reading, [] if reading.precedence else ["encoding"], "text files")
        return read_table(read_workbook(content, reading.file), reading)
    text = decode(content, reading.file, reading.encoding)
    # Pasted from Markdown. The lines stay, empty, so that row numbers still match the file.
    text = re.sub(r"(?m)^```\w*[ \t]*$", "", text) if text.lstrip().startswith("```") else text
    if _is_table(text, reading):
        return read_table([_text_sheet(text, reading)], reading)
    document = parse_json(text, reading.file) if _is_json(text) else None
    if document is not None and not _is_native(document):
        return read_table(sheets_of_json(document, reading.file), reading)
    _refuse(reading, READING.keys() - {"encoding", *_OF_ANY_PRODUCT}, "tables")
    if document is not None:
        return read_native(document, reading)
    if workers.is_workers(text):
        return workers.read_workers(text, reading)
    return (tagged.read_alb if tagged.is_alb(text) else in2.read_in2)(text, reading)


def _refuse(reading: Reading, options: Iterable[str], kind: str) -> None:
    for name in sorted(options):
        if getattr(reading, name):
            error = UnsuitedOption(f"--{name} is for {kind}, and {reading.file} is none")
            error.option = name
            raise error


@documented
def from_records(
    records: "Iterable[Mapping[str, object]] | pandas.DataFrame",
    cycle_time: Time | None = None,
    *,
    name: str = "product",
    columns: str | Mapping[str, str | int] | None = None,
    station_cost: Number | None = None,
    mix: MixGiven | None = None,
    most_total: LimitsGiven | None = None,
    most_kinds: LimitsGiven | None = None,
    keep: str | Iterable[str] | None = None,
    operators: OperatorsGiven | None = None,
    operator_cost: CostsGiven | None = None,
    changeover: LimitsGiven | None = None,
    count_changes: ColumnsGiven | None = None,
) -> Instance:
    """From dictionaries, one a task, or a DataFrame. Keys and values are read as a table's are.

    Args:
        records: Dictionaries, or a DataFrame.
        name: What reports call the product.

    Example:
        >>> len(dlbp.from_records([{"task": 1, "time": 3}, {"task": 2, "time": "1/2/4"}], 8))
        2
    """
    if hasattr(records, "to_dict") and hasattr(records, "isna"):
        frame: Any = records
        frame = (frame.reset_index() if any(frame.index.names) else frame).astype(object)
        records = frame.where(~frame.isna(), None).to_dict("records")
    rows = list(records) if isinstance(records, Iterable) else [records]
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError(f"{name}: each record must be a dictionary of column names and values")
    reading = Reading(
        name, name, cycle_time, parse_columns(columns), station_cost=station_cost, mix=mix
    )
    reading = replace(reading, most_total=most_total, most_kinds=most_kinds, keep=keep)
    reading = replace(reading, operators=operators, operator_cost=operator_cost)
    reading = replace(reading, changeover=changeover, count_changes=count_changes)
    return read_table([sheet_of_records(rows)], reading)


@documented
def from_graph(
    graph: "networkx.DiGraph", cycle_time: Time | None = None, *, name: str | None = None
) -> Instance:
    """From a networkx DiGraph whose nodes have a `time`, and may have the other fields of a Task.

    Arcs into a task that share a label in their `groups` are either-or, as in `Instance.graph`.

    Args:
        graph: The precedence graph.
        name: What reports call the product.

    Example:
        >>> phone = dlbp.load("phone25")
        >>> dlbp.from_graph(phone.graph) == phone
        True
    """
    if not (hasattr(graph, "is_directed") and graph.is_directed()):
        raise InputError("the precedence graph must be a networkx DiGraph")
    check_size(name or "the graph", len(graph), graph.number_of_edges())
    nodes = list(graph.nodes)
    draft = Draft(lambda task, _field: f"node {quoted(nodes[task])}")
    for node, given in graph.nodes(data=True):
        firm, groups = [], dict[Any, list[Any]]()
        for other, _, arc in graph.in_edges(node, data=True):
            for group in arc.get("groups", ()):
                groups.setdefault(group, []).append(other)
            if arc.get("firm", not arc.get("groups")):
                firm.append(other)
        fields = {
            key: given[key]
            for key in (
                "time",
                "description",
                "demand",
                "hazardous",
                "times",
                "attributes",
                "skills",
                *EXTENSIONS,
            )
            if key in given
        }
        if "hazard" in given:
            fields.setdefault("hazardous", given["hazard"])
        if "time" not in fields:
            draft.fault(f"node {quoted(node)}", "it has no attribute 'time'")
        draft.add(to_id(node), **{"time": 0, **fields}, predecessors=[*firm, *groups.values()])
    name = name or graph.graph.get("name") or "product"
    cycle = graph.graph.get("cycle_time") if cycle_time is None else cycle_time
    draft.station_cost, draft.mix = graph.graph.get("station_cost", 0), graph.graph.get("mix")
    draft.most_total, draft.most_kinds, draft.z = map(graph.graph.get, (*LIMITS, "z"))
    draft.time_unit = graph.graph.get("time_unit", "")
    draft.work = {key: graph.graph[key] for key in (*WORK, "setups") if key in graph.graph}
    return assemble(draft, Reading(name, name, cycle))
