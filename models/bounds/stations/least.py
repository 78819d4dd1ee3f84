"""Bounds on the number of stations, and on the capacity that so many stations need."""

from dataclasses import replace

import numpy as np

from dlbp.models.bounds.stations.chance import additive_sizes
from dlbp.models.bounds.stations.changeovers import least_changeovers
from dlbp.models.bounds.stations.packing import measures
from dlbp.models.bounds.stations.windows import (
    stations_from,
    stations_up_to,
)
from dlbp.models.bounds.ways import least_sum
from dlbp.search.arrays import Ints
from dlbp.search.problem import Problem
from dlbp.search.traits import SUMMED_CAPACITY, Trait, holds_for

# A task's ancestors need not be in earlier stations where it can wait for the way back.
_HEADS_HOLD_FOR = SUMMED_CAPACITY & ~Trait.U_LINE


_MOST_TASKS_FOR_ALL_HEADS = 5000


def needed_part(problem: Problem) -> Problem | None:
    """The tasks that every line does. Dropping the others from a line harms no bound here."""
    if not problem.extras or problem.extras.needed.all():
        return problem
    tasks = np.flatnonzero(problem.extras.needed)
    firm = replace(problem, precedence=problem.precedence.reversed().reversed())
    if firm.extras and firm.extras.changeovers:
        # A task that is dropped may be the shorter way between two others.
        firm = replace(firm, extras=replace(firm.extras, changeovers=None))
    return firm.part(tasks, 0, len(tasks)) if len(tasks) else None


def _with_certain_increments(problem: Problem) -> Problem:
    """A task always pays for one in its way that must come after it."""
    if not (extras := problem.extras) or not len(extras.slowed):
        return problem
    ancestors, sizes = problem.precedence.ancestors, extras.type_sizes.copy()
    # A way stands for others, which may have other ancestors.
    certain = [
        bool(ancestors[other] >> payer & 1)
        and not (extras.ways and extras.ways.of_task[other] >= 0)
        for payer, other in extras.slowed.tolist()
    ]
    np.add.at(sizes, extras.slowed[certain, 0], extras.extra_sizes[certain])
    return replace(problem, sizes=sizes[:, 0], extras=replace(extras, type_sizes=sizes))


@holds_for(SUMMED_CAPACITY, otherwise=lambda _: [])
def packings(problem: Problem) -> list[tuple[Ints, int]]:
    """Sizes of the tasks, each with what one place can hold of them."""
    if not (extras := problem.extras):
        return [(problem.sizes, problem.capacity)]
    place = replace(problem, capacity=extras.parallel * problem.capacity)
    found = [(sizes, place.capacity) for sizes in extras.type_sizes.T]
    for means, variances in zip(extras.type_sizes.T, extras.variances.T, strict=False):
        found += additive_sizes(place, means, variances)
    if extras.changeovers:
        found += [(sizes + least_changeovers(problem), place.capacity) for sizes, _ in found[:1]]
    limited = zip(extras.limits.totals.T, extras.limits.most, strict=False)
    return found + [(totals, most) for totals, most in limited if most]


@holds_for(SUMMED_CAPACITY, otherwise=lambda _: 0)
def least_copies(problem: Problem) -> int:
    """A task that needs k stations is above k - 1 capacities, and those add up in a place."""
    if not (extras := problem.extras) or extras.parallel == 1:
        return 0
    sizes = extras.type_sizes[extras.needed]
    summed = int(np.maximum(0, (sizes - 1) // problem.capacity).sum(axis=0).max(initial=0))
    # Margins do not add up, so under a chance only the longest task is sure to count in full.
    loads = zip(
        sizes.ravel().tolist(), extras.variances[extras.needed].ravel().tolist(), strict=False
    )
    return max([summed, *(problem.fit.stations_for(*load) - 1 for load in loads)])


@holds_for(SUMMED_CAPACITY, otherwise=lambda _: 1)
def least_stations(problem: Problem) -> int:
    """Each bound on the places holds for the stations too, with the copies that must come."""
    by_ways = max(1, -(-least_sum(problem, problem.sizes) // problem.capacity))
    if not (part := needed_part(_with_certain_increments(problem))):
        return by_ways
    places = [
        _least_for(replace(part.relaxed, capacity=most), sizes, part.traits)
        for sizes, most in packings(part)
    ]
    if not (extras := part.extras):
        return max(places)
    places += [allowed.spans[0][0] for allowed in extras.allowed.values()]
    uses = extras.limits.uses(np.arange(len(part)))
    places += [-(-use // most) for use, most in zip(uses, extras.limits.most, strict=True) if most]
    zones = (part.sizes[extras.zones == zone].sum() for zone in np.unique(extras.zones) if zone)
    by_zone = sum(max(1, -(-int(work) // part.capacity)) for work in zones)
    by_work = -(-int(extras.type_sizes.sum(axis=0).max()) // part.capacity)
    return max(by_zone, by_work, by_ways, max(places) + least_copies(part))


def _least_for(problem: Problem, sizes: Ints, traits: Trait) -> int:
    sizes = np.minimum(sizes, problem.capacity)
    strongest = measures(sizes, problem.capacity)[:3]
    is_too_slow = len(problem) > _MOST_TASKS_FOR_ALL_HEADS and traits & (Trait.TYPES | Trait.CHANCE)
    if traits not in _HEADS_HOLD_FOR or is_too_slow:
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


@holds_for(SUMMED_CAPACITY, otherwise=lambda _: 1)
def least_capacity(problem: Problem, stations: int) -> int:
    extras = problem.extras
    sizes = extras.type_sizes[extras.needed] if extras else problem.sizes[:, None]
    longest = -(-sizes.max(initial=0) // min(stations, problem.fit.parallel))
    work = max(sizes.sum(axis=0).max(), least_sum(problem, problem.sizes))
    return int(max(1, longest, -(-work // stations)))
