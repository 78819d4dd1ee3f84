"""Conflicts between rules that show without a search, at any size."""

from collections.abc import Iterator

import numpy as np

from dlbp.base.errors import some
from dlbp.base.exact_numbers import show
from dlbp.base.text import counted
from dlbp.models.bounds.moves import least_moves
from dlbp.models.bounds.stations.least import needed_part
from dlbp.models.bounds.stations.windows import stations_up_to
from dlbp.product.station_numbers import StationNumbers
from dlbp.search.arrays import Ints
from dlbp.search.extras import Extras
from dlbp.search.problem import Problem
from dlbp.search.traits import SUMMED_CAPACITY, holds_for


@holds_for(SUMMED_CAPACITY, otherwise=lambda _: None)
def contradiction(problem: Problem) -> list[str] | None:
    """None if it sees none; else what must be said beside the rules, in clauses."""
    if not (extras := problem.extras):
        return None
    for task in np.flatnonzero(extras.needed).tolist() if extras.limits.most else ():
        if not extras.limits.hold([task]):
            return [f"task {extras.ids[task]} alone has more"]
    part = needed_part(problem) if extras.most_moves is not None else None
    if part and (moves := least_moves(part)) > (extras.most_moves or 0):
        return [
            f"at least {counted(moves, 'task')} must move to keep precedence and the cycle time"
        ]
    pairs = _sharing(extras)
    groups = list(_groups(problem, extras, pairs))
    paired = set(pairs.ravel().tolist())
    for group in groups:
        members = set(group.tolist())
        between = [extras.ids[task] for task in sorted(members - paired)]
        lying = f"the tasks {some(between)} lie" if between[1:] else f"{some(between)} lies"
        clauses = [f"{lying} between them"] * bool(between)
        if not problem.fit.holds(load := int(extras.type_sizes[group].sum(axis=0).max())):
            taken, room = (
                show(size * problem.size_unit)
                for size in (load, extras.parallel * problem.capacity)
            )
            return [*clauses, f"together they take {taken} of {room}"]
        if not extras.limits.hold(group) or extras.clash(members):
            return clauses
    return _out_of_reach(problem, extras, groups) if extras.allowed else None


def _sharing(extras: Extras) -> Ints:
    """Pairs of needed tasks that must be together, or that are pinned to one station."""
    first_at: dict[int, int] = {}
    pins = [
        (task, first_at.setdefault(own.last, task))
        for task, own in extras.allowed.items()
        if own.spans[0][0] == own.last and extras.needed[task]
    ]
    pairs = np.vstack((extras.together, np.array(pins, np.int64).reshape(-1, 2)))
    return pairs[extras.needed[pairs].all(axis=1) & (pairs[:, 0] != pairs[:, 1])]


def sharing_groups(problem: Problem) -> list[Ints]:
    assert problem.extras
    return list(_groups(problem, problem.extras, _sharing(problem.extras)))


def _groups(problem: Problem, extras: Extras, pairs: Ints) -> Iterator[Ints]:
    """Tasks that share a station. On a straight line, so do all that lie between them."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    if len(pairs):
        arcs = [
            (o, t)
            for t, own in enumerate(problem.precedence.before)
            for o in own
            if not extras.u_line
        ]
        tails, tips = np.vstack((pairs, pairs[:, ::-1], np.reshape(arcs, (-1, 2)))).T.astype(
            np.int32
        )
        graph = coo_array((np.ones(len(tails)), (tails, tips)), (len(problem),) * 2)
        labels = connected_components(graph, connection="strong")[1]
        yield from (np.flatnonzero(labels == label) for label in np.unique(labels[pairs]))


def _out_of_reach(problem: Problem, extras: Extras, groups: list[Ints]) -> list[str] | None:
    """Pushes each needed task to its first possible station, until one has none."""
    precedence, straight = problem.precedence, not extras.u_line
    by_work = stations_up_to(problem, problem.sizes) * straight
    first, known = np.maximum(1, by_work), np.zeros(len(problem), np.int64)
    while (first != known).any():
        known = first.copy()
        for task in filter(extras.needed.__getitem__, precedence.natural_order):
            name, allowed = extras.ids[task], extras.allowed.get(task, StationNumbers.of("1-"))
            latest = max(
                precedence.before[task] if straight else (), key=first.__getitem__, default=task
            )
            station = allowed.first_from(int(max(first[task], first[latest])))
            if station is None and by_work[task] > allowed.last:
                return [f"the work up to {name} fills {counted(by_work[task], 'station')}"]
            if station is None:
                return [f"{name} comes after {extras.ids[latest]}"] * bool(
                    first[latest] > first[task]
                )
            if station > len(problem) - precedence.descendants[task].bit_count() * straight:
                return [
                    f"too few tasks can precede {name} to fill {counted(station - 1, 'station')}"
                ]
            first[task] = station
        for group in groups:
            first[group] = first[group].max()
    return None
