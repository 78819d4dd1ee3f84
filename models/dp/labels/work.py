"""What the general label search knows of operators, changeovers and ways.

The future of a set also depends on its *marks*: the open station's operator, the classes at the
ends of its two sides, the tasks at the two ends of the sequence, and the operators used so far.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dlbp.kernels.extras import PackedExtras
from dlbp.kernels.jit import Record, Records, fields, helper, inlined, record
from dlbp.kernels.product import Product, earliest
from dlbp.models.bounds.stations.changeovers import never_shorten
from dlbp.models.bounds.ways import least_to_finish
from dlbp.models.dp import scope
from dlbp.models.dp.sets import has, mark, set_mark, words_for_marks
from dlbp.product.precedence import Precedence
from dlbp.results.goal import Goal
from dlbp.results.objectives import CHANGES, DEMAND, HAZARD, SMOOTHNESS, STATIONS, WORK_CONTENT
from dlbp.search.arrays import Ints
from dlbp.search.changeovers import BACKWARD, FORWARD
from dlbp.search.problem import Problem
from dlbp.search.staff import UNLIMITED

# Each is one more than what it names, or 0 for none. The counts of operators follow from USED on.
FIRST_IN, LAST_IN, FIRST_OUT, LAST_OUT, OPERATOR, FRONT_TASK, BACK_TASK, USED = range(8)
_CONSTANTS = fields(
    # The first word of the marks in a set's row.
    "marks",
    # The least that an operator costs, and the longest time of a changeover.
    "least_wage longest_changeover",
    # Whether the line has just one station; and whether `next_of_a_kind` then loses nothing.
    "is_one_bench keeps_to_a_kind",
)
_TASK = fields(
    # What it adds to the work content at least; the first task that has the same counted values.
    "work twin",
    # Its subassembly or -1, and the offsets in `links` of those that it yields.
    "subassembly yields end",
)
_SUBASSEMBLY = fields(
    # The offsets of its ways in `links`.
    "ways end",
    "is_root is_urgent",
    # The least that it takes to finish it; and scratch.
    "size work is_present",
)


class WorkGuide(NamedTuple):
    constants: Record
    tasks: Records
    subassemblies: Records
    links: Ints
    # As `PackedExtras.amounts` and `changeovers`, in steps of time.
    times: Ints
    changeover_times: Ints
    # As `Extras.counted` if the changes count, and scratch for each value.
    counted: Ints
    seen: Ints


def _only_neighbours_count(problem: Problem, goal: Goal) -> bool:
    """And no task lessens a changeover by standing between two others."""
    positions = (HAZARD in goal.counted and problem.hazards.any()) or (
        DEMAND in goal.counted and problem.demands.any()
    )
    if positions or goal.kind != "lexicographic" or goal.limits:
        return False
    if not (between := problem.changeovers):
        return True
    # Longer changeovers would make the one station smoother.
    leads = [index for index in goal.used if index in (SMOOTHNESS, WORK_CONTENT)][:1]
    forward, backward = between.sizes
    unordered = replace(problem, precedence=Precedence.of_arcs(len(problem)))
    is_a_distance = (forward == backward).all() and not forward.diagonal().any()
    return (
        leads != [SMOOTHNESS]
        and bool(is_a_distance)
        and never_shorten(unordered, 0 * problem.sizes)
    )


def work_guide(problem: Problem, goal: Goal, first_word: int) -> tuple[WorkGuide, int]:
    """With the number of words that the marks take."""
    assert problem.extras
    staff, between, ways = problem.staff, problem.changeovers, problem.ways
    counted = problem.extras.counted[:, : None if CHANGES in goal.counted else 0]
    tasks, links = np.zeros(len(problem), _TASK), list[int]()
    subassemblies = np.zeros(len(ways.names) if ways else 0, _SUBASSEMBLY)
    tasks["work"], tasks["subassembly"] = problem.works, ways.of_task if ways else -1
    if counted.size:
        _, firsts, kinds = np.unique(counted, axis=0, return_index=True, return_inverse=True)
        tasks["twin"] = firsts[kinds.ravel()]
    if ways:
        for table, start, runs in (
            (tasks, "yields", ways.yields),
            (subassemblies, "ways", ways.ways),
        ):
            table["end"] = len(links) + np.cumsum(list(map(len, runs)))
            table[start] = table["end"] - list(map(len, runs))
            links += [link for run in runs for link in run]
        subassemblies["is_root"][ways.roots], subassemblies["is_urgent"] = True, ways.urgent
        subassemblies["size"] = least_to_finish(problem, problem.sizes)
        subassemblies["work"] = least_to_finish(problem, problem.works)
    is_bench = scope.is_one_bench(problem, goal.caps[STATIONS])
    constants = record(
        _CONSTANTS,
        marks=first_word,
        is_one_bench=is_bench,
        keeps_to_a_kind=is_bench and _only_neighbours_count(problem, goal),
        least_wage=staff.costs.min() if staff else 0,
        longest_changeover=between.times.max() if between else 0,
    )
    guide = WorkGuide(
        constants,
        tasks,
        subassemblies,
        np.array(links, np.int64),
        np.ascontiguousarray(staff.times.reshape(-1, 3) if staff else problem.times),
        np.ascontiguousarray(between.times if between else np.zeros((2, 0, 0), np.int64)),
        np.ascontiguousarray(counted),
        np.zeros(max(len(problem), problem.extras.counted.max(initial=0)) + 1, np.int64),
    )
    has_marks = staff or between or counted.size
    return guide, words_for_marks(USED + len(staff or ())) if has_marks else 0


@inlined
def operators_left(guide: WorkGuide, extras: PackedExtras, row: Ints, operator: int) -> int:
    return extras.operators[operator].count - mark(row, guide.constants.marks, USED + operator)


@inlined
def open_operator(guide: WorkGuide, extras: PackedExtras, row: Ints) -> int:
    """-1 while the open station is empty, and 0 on a line without operators."""
    return mark(row, guide.constants.marks, OPERATOR) - 1 if len(extras.operators) else 0


@inlined
def joining(guide: WorkGuide, table: Ints, row: Ints, own: int, at_front: bool) -> int:
    """The changeover that a task of the class `own` brings, by a table of sizes or of times."""
    if not table.shape[1]:
        return 0
    neighbour = mark(row, guide.constants.marks, LAST_IN if at_front else FIRST_OUT) - 1
    if neighbour < 0:
        return 0
    return table[FORWARD, neighbour, own] if at_front else table[FORWARD, own, neighbour]


@inlined
def closing(guide: WorkGuide, table: Ints, row: Ints) -> int:
    """The changeovers from the entrance side to the exit side, and on to the next product."""
    if not table.shape[1]:
        return 0
    marks = guide.constants.marks
    first_in, last_in = mark(row, marks, FIRST_IN) - 1, mark(row, marks, LAST_IN) - 1
    first_out, last_out = mark(row, marks, FIRST_OUT) - 1, mark(row, marks, LAST_OUT) - 1
    if first_out < 0:
        return table[BACKWARD, last_in, first_in]
    if first_in < 0:
        return table[BACKWARD, last_out, first_out]
    return table[FORWARD, last_in, first_out] + table[BACKWARD, last_out, first_in]


@inlined
def _differences(guide: WorkGuide, first: int, second: int) -> int:
    count = 0
    for column in range(guide.counted.shape[1] if min(first, second) >= 0 else 0):
        count += guide.counted[first, column] != guide.counted[second, column]
    return count


@inlined
def changes_by(guide: WorkGuide, row: Ints, task: int, at_front: bool) -> int:
    if not guide.counted.shape[1]:
        return 0
    neighbour = mark(row, guide.constants.marks, FRONT_TASK if at_front else BACK_TASK) - 1
    return _differences(guide, neighbour, task)


@helper
def note_task(
    guide: WorkGuide, extras: PackedExtras, row: Ints, task: int, at_front: bool, operator: int
) -> None:
    marks = guide.constants.marks
    if len(extras.operators):
        set_mark(row, marks, OPERATOR, operator + 1)
    if extras.changeovers.shape[1]:
        outer, inner = (FIRST_IN, LAST_IN) if at_front else (LAST_OUT, FIRST_OUT)
        set_mark(row, marks, inner, extras.tasks[task].changeover + 1)
        if not mark(row, marks, outer):
            set_mark(row, marks, outer, extras.tasks[task].changeover + 1)
    if guide.counted.shape[1]:
        set_mark(row, marks, FRONT_TASK if at_front else BACK_TASK, guide.tasks[task].twin + 1)


@helper
def note_closed(guide: WorkGuide, extras: PackedExtras, row: Ints, stations: int) -> int:
    """Returns what the operators of this place cost, or -1 if there are too few."""
    marks, operator, wages = guide.constants.marks, open_operator(guide, extras, row), 0
    if len(extras.operators):
        if operators_left(guide, extras, row, operator) < stations:
            return -1
        if extras.operators[operator].count < UNLIMITED:
            set_mark(row, marks, USED + operator, mark(row, marks, USED + operator) + stations)
        wages = stations * extras.operators[operator].cost
    for slot in range(OPERATOR + 1 if len(extras.operators) or extras.changeovers.shape[1] else 0):
        set_mark(row, marks, slot, 0)
    return wages


@helper
def least_changes(guide: WorkGuide, extras: PackedExtras, bits: Ints, index: int) -> int:
    """Each further value that must come is a change. Exact once all tasks are placed."""
    front = mark(bits[index], guide.constants.marks, FRONT_TASK) - 1
    back, changes = mark(bits[index], guide.constants.marks, BACK_TASK) - 1, 0
    for column in range(guide.counted.shape[1]):
        for task in range(len(guide.tasks)):
            guide.seen[guide.counted[task, column]] = 0
        values = 0
        for task in range(len(guide.tasks)):
            is_to_come = extras.tasks[task].needed and not has(bits, index, task)
            if is_to_come or task in (front, back):
                values += 1 - guide.seen[guide.counted[task, column]]
                guide.seen[guide.counted[task, column]] = 1
        changes += max(0, values - 1)
    return changes


@helper
def next_of_a_kind(
    guide: WorkGuide, product: Product, extras: PackedExtras, row: Ints, position: Ints
) -> int:
    """A needed task that is ready, and is like the last one in all that counts; else -1.

    At one bench it may as well come now: here it costs nothing, and taking it out elsewhere
    lengthens no changeover.
    """
    last, twin = (
        mark(row, guide.constants.marks, LAST_IN),
        mark(row, guide.constants.marks, FRONT_TASK),
    )
    for task in range(len(guide.tasks)):
        is_alike = not extras.changeovers.shape[1] or extras.tasks[task].changeover + 1 == last
        is_alike = is_alike and (not guide.counted.shape[1] or guide.tasks[task].twin + 1 == twin)
        is_due = is_alike and extras.tasks[task].needed and not position[task]
        if is_due and not earliest(product, position, task):
            return task
    return -1


@helper
def least_changeovers(guide: WorkGuide, extras: PackedExtras, bits: Ints, index: int) -> int:
    """At one bench, each class that must still come is entered from the last or another one."""
    table, marks, seen = guide.changeover_times, guide.constants.marks, guide.seen
    last, first = mark(bits[index], marks, LAST_IN) - 1, mark(bits[index], marks, FIRST_IN) - 1
    # 1 for a class that may come, and 2 for one that must.
    for kind in range(table.shape[1]):
        seen[kind] = kind == last
    for task in range(len(guide.tasks)):
        if not has(bits, index, task):
            kind = extras.tasks[task].changeover
            seen[kind] = max(seen[kind], 2 if extras.tasks[task].needed and kind != last else 1)
    total, back = 0, guide.constants.longest_changeover
    for kind in range(table.shape[1] if last >= 0 else 0):
        back = min(back, table[BACKWARD, kind, first]) if seen[kind] else back
        entry = guide.constants.longest_changeover if seen[kind] == 2 else 0
        for other in range(table.shape[1] if entry else 0):
            if seen[other] and other != kind:
                entry = min(entry, table[FORWARD, other, kind])
        total += entry
    return total + back if last >= 0 else 0


@inlined
def has_a_way(guide: WorkGuide, bits: Ints, index: int, subassembly: int) -> bool:
    own = guide.subassemblies[subassembly]
    for link in range(own.ways, own.end):  # noqa: SIM110 - numba has no generators
        if has(bits, index, guide.links[link]):
            return True
    return False


@helper
def _find_present(guide: WorkGuide, bits: Ints, index: int, done_if_in_set: bool) -> None:
    for subassembly in range(len(guide.subassemblies)):
        guide.subassemblies[subassembly].is_present = guide.subassemblies[subassembly].is_root
    for task in range(len(guide.tasks)):
        if has(bits, index, task) == done_if_in_set:
            for link in range(guide.tasks[task].yields, guide.tasks[task].end):
                guide.subassemblies[guide.links[link]].is_present = 1


@helper
def add_whole_subassemblies(guide: WorkGuide, bits: Ints, index: int, rest: Record) -> None:
    """To the `rest` of a straight line: those that are present and must still be taken apart."""
    _find_present(guide, bits, index, True)
    for subassembly in range(len(guide.subassemblies)):
        own = guide.subassemblies[subassembly]
        if own.is_present and own.is_urgent and not has_a_way(guide, bits, index, subassembly):
            rest.needed += 1
            rest.size += own.size
            rest.work += own.work


@helper
def leaves_right_ways(guide: WorkGuide, bits: Ints, index: int) -> bool:
    """Before a U-line begins: whether it may do all tasks that are not in this set."""
    _find_present(guide, bits, index, False)
    for subassembly in range(len(guide.subassemblies)):
        own, kept = guide.subassemblies[subassembly], 0
        for link in range(own.ways, own.end):
            kept += not has(bits, index, guide.links[link])
        if kept > 1 or (own.is_present and own.is_urgent and not kept):
            return False
    return True
