"""Bounds on the number of stations, and on the capacity that so many stations need."""

from dataclasses import replace

import numpy as np

from dlbp.models.bounds.station_packing import measures
from dlbp.models.bounds.station_windows import stations_from, stations_up_to
from dlbp.search.extras import Ints
from dlbp.search.problem import Problem
from dlbp.search.traits import ONE_CAPACITY, Trait, holds_for

# A task's ancestors need not be in earlier stations where it can wait for the way back.
_HEADS_HOLD_FOR = ONE_CAPACITY & ~Trait.U_LINE


def needed_part(problem: Problem) -> Problem | None:
    """The tasks that every line does. Dropping the others from a line harms no bound here."""
    if not problem.extras or problem.extras.needed.all():
        return problem
    tasks = np.flatnonzero(problem.extras.needed)
    firm = replace(problem, precedence=problem.precedence.reversed().reversed())
    return firm.part(tasks, 0, len(tasks)) if len(tasks) else None


@holds_for(ONE_CAPACITY, otherwise=lambda _: 1)
def least_stations(problem: Problem) -> int:
    if not (part := needed_part(problem)):
        return 1
    if not (extras := part.extras):
        return _least_for(part, part.sizes)
    numbered = [allowed.spans[0][0] for allowed in extras.allowed.values()]
    zones = (part.sizes[extras.zones == zone].sum() for zone in np.unique(extras.zones) if zone)
    by_zone = sum(max(1, -(-int(work) // part.capacity)) for work in zones)
    return max(by_zone, *numbered, *(_least_for(part, sizes) for sizes in extras.type_sizes.T))


def _least_for(problem: Problem, sizes: Ints) -> int:
    capacity = problem.capacity
    strongest = measures(sizes, capacity)[:3]
    if not problem.suits(_HEADS_HOLD_FOR):
        return max(1, *(measure.stations for measure in strongest))
    up_to, onward = stations_up_to(problem, sizes), stations_from(problem, sizes)
    # A task's own station is counted by both its head and its tail.
    least = int((up_to + onward).max()) - 1
    for barred in (up_to - 1, onward - 1):
        # Tasks that are barred from the first (or last) k stations must be packed into others.
        order = np.argsort(-barred)
        for weights, limit in strongest:
            least = max(least, int((barred[order] - (-weights[order].cumsum() // limit)).max()))
    return least


@holds_for(ONE_CAPACITY, otherwise=lambda _: 1)
def least_capacity(problem: Problem, stations: int) -> int:
    extras = problem.extras
    sizes = extras.type_sizes[extras.needed] if extras else problem.sizes[:, None]
    return int(max(1, sizes.max(initial=0), -(-sizes.sum(axis=0).max() // stations)))
