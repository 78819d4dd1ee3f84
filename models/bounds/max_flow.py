"""A maximum flow by OR-Tools, which holds Python's lock for as long as it works.

That would halt the other searches and Ctrl-C, so a large flow runs this file as a process.
"""

import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

# About a tenth of a second of work; starting a process takes twice that.
_MOST_ARCS_IN_PROCESS = 120_000
_POLL_SECONDS = 0.02
# Tails, heads, capacities, the source, the sink, and of how many first arcs the flow is wanted.
Network = tuple[np.ndarray, np.ndarray, np.ndarray, int, int, int]
# The value, the nodes on the source's side of a minimum cut, and the flows that were wanted.
Flow = tuple[int, np.ndarray, np.ndarray]


class Abandoned(Exception):
    """The flow was no longer wanted before it was done."""


def _solve(network: Network) -> Flow:
    from ortools.graph.python import max_flow

    tails, heads, capacities, source, sink, wanted = network
    flow = max_flow.SimpleMaxFlow()
    arcs = flow.add_arcs_with_capacity(tails, heads, capacities)
    if flow.solve(source, sink) != flow.OPTIMAL:
        raise OverflowError("the capacities of a flow are too large")
    cut = np.array(flow.get_source_side_min_cut(), np.int64)
    return flow.optimal_flow(), cut, flow.flows(arcs[:wanted])


def _solve_apart(network: Network, is_wanted: Callable[[], bool]) -> Flow | None:
    """None if the process fails. It has its own session, so that Ctrl-C reaches only us."""
    pipes: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [sys.executable, "-P", __file__]
    with suppress(OSError), subprocess.Popen(command, start_new_session=True, **pipes) as process:
        try:
            assert process.stdin
            pickle.dump(network, process.stdin)
            while is_wanted():
                with suppress(subprocess.TimeoutExpired):
                    answer = process.communicate(timeout=_POLL_SECONDS)[0]
                    return pickle.loads(answer) if process.returncode == 0 else None
            raise Abandoned
        finally:
            process.kill()
    return None


def maximum_flow(network: Network, is_wanted: Callable[[], bool]) -> Flow:
    is_large = len(network[0]) > _MOST_ARCS_IN_PROCESS
    return (_solve_apart(network, is_wanted) if is_large else None) or _solve(network)


if __name__ == "__main__":
    pickle.dump(_solve(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
