"""The arcs of a Graphviz .dot file, as a sheet of pairs."""

import re
import threading
import warnings
from collections.abc import Callable, Iterator
from itertools import chain, product
from typing import Any

from dlbp.base.errors import InputError
from dlbp.instances.formats.graphviz_text import with_lists_as_subgraphs, without_comments
from dlbp.instances.tables.cells.grid import Sheet, sheet_of
from dlbp.instances.tables.cells.references import write_id

# The parser is one object for all threads.
_parsing = threading.Lock()


def is_dot(text: str) -> bool:
    start = without_comments(text[:100_000])[:10_000]
    return re.search(r"(?im)^\s*(strict\s+)?(di)?graph\b[^{;,]*\{", start) is not None


def read_dot(text: str, file: str, is_id: Callable[[str], object]) -> Sheet:
    """A node whose name is no task's id may have one as its label."""
    # pydot calls its parser by names that are deprecated, which is nothing to tell a user.
    warnings.filterwarnings("ignore", module="pydot")
    from pydot.dot_parser import GraphParser
    from pyparsing import ParseBaseException

    cause = "it must hold one digraph"
    try:
        with _parsing:
            graphs = GraphParser.parser.parse_string(
                with_lists_as_subgraphs(without_comments(text))
            )
        if len(graphs) == 1 and graphs[0].get_type() == "digraph":
            return _sheet(graphs[0].obj_dict, is_id)
    except ParseBaseException as error:
        cause = f"{error.msg}, in line {error.lineno}"
    except RecursionError:
        cause = "it is nested too deeply"
    raise InputError(f"{file} cannot be read as Graphviz: {cause}")


def _sheet(graph: Any, is_id: Callable[[str], object]) -> Sheet:
    parts = list(_parts(graph))
    labels = {
        _name(name): _name(node["attributes"].get("label") or name)
        for part in parts
        for name, nodes in part["nodes"].items()
        for node in nodes
    }

    def task(name: str) -> str:
        return write_id(name if is_id(name) else labels.get(name, name))

    arcs = [
        [task(earlier), task(later)]
        for part in parts
        for tail, head in part["edges"]
        for earlier, later in product(_names(tail), _names(head))
    ]
    return sheet_of(enumerate([["from", "to"], *arcs]))


def _parts(graph: Any) -> Iterator[Any]:
    """A graph and its subgraphs, also those that stand at an end of an arc."""
    yield graph
    inner = [one for own in graph["subgraphs"].values() for one in own]
    inner += [end for ends in graph["edges"] for end in ends if not isinstance(end, str)]
    for subgraph in inner:
        yield from _parts(subgraph)


def _names(end: Any) -> list[str]:
    if isinstance(end, str):
        return [_name(end)]
    named = (one for part in _parts(end) for one in (*part["nodes"], *chain(*part["edges"])))
    return [_name(one) for one in named if isinstance(one, str) and one not in ("node", "edge")]


def _name(written: str) -> str:
    """Without its quotes and its port."""
    found = re.match(r'"((?:[^"\\]|\\.)*)"', written)
    return found[1].replace('\\"', '"') if found else written.partition(":")[0]
