"""Tightens the rules of a problem, so that a narrow pass of the station search can meet them."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dlbp.kernels.jit import Flags
from dlbp.models.bounds.contradictions import sharing_groups
from dlbp.product.station_numbers import ONWARD
from dlbp.search.arrays import Ints
from dlbp.search.problem import Problem
from dlbp.search.traits import Trait


class LedGroups(NamedTuple):
    """A leader must `reserve` the size of its group, whose others are `forced` to follow."""

    problem: Problem
    reserve: Ints
    forced: Flags


def with_groups_led(problem: Problem) -> LedGroups:
    """The first of the tasks that must share a station has the needs and rules of them all."""
    assert problem.extras
    zones, leaders = problem.extras.zones.copy(), np.arange(len(problem))
    precedence, reserve = problem.precedence, problem.sizes.copy()
    forced, arcs = np.zeros(len(problem), bool), []
    rank = np.argsort(precedence.natural_order)
    usable = not problem.traits & (Trait.EITHER_OR | Trait.U_LINE)
    for group in sharing_groups(problem) if usable else ():
        leader, *others = members = sorted(group.tolist(), key=rank.__getitem__)
        arcs += [
            (o, leader) for task in others for o in precedence.before[task] if o not in members
        ]
        arcs += [(leader, task) for task in others]
        reserve[leader], forced[others] = problem.sizes[group].sum(), True
        zones[leader], leaders[group] = zones[leader] or zones[group].max(), leader
    apart = np.unique(np.vstack((problem.extras.apart, leaders[problem.extras.apart])), axis=0)
    extras = replace(problem.extras, zones=zones, apart=apart[apart[:, 0] != apart[:, 1]])
    led = replace(problem, precedence=precedence.with_arcs(arcs), extras=extras)
    return LedGroups(led, reserve, forced)


def spread_out(problem: Problem, due: Ints, sizes: Ints, least_share: float = 0.4) -> Ints:
    """Earlier deadlines, which leave no station more urgent work than it can easily take.

    They rule lines out, so a pass proves nothing where tasks have station numbers.
    """
    precedence, extras = problem.precedence, problem.extras
    assert extras
    if (due == ONWARD).all() or extras.u_line:
        return due
    unnumbered = ~np.isin(np.arange(len(due)), list(extras.allowed))
    latest_first = precedence.reversed().order((unnumbered - 2.0 * due).tolist())
    firsts = np.ones(len(due), np.int64)
    firsts[list(extras.allowed)] = [allowed.spans[-1][0] for allowed in extras.allowed.values()]
    for group in sharing_groups(problem):
        firsts[group] = firsts[group].max()
    for task in precedence.natural_order:
        firsts[task] = firsts[[task, *precedence.before[task]]].max()

    for share in np.linspace(least_share, 1, 4):
        spread, loads, held = due.copy(), Counter[int](), defaultdict[int, list[int]](list)
        for task in (task for task in latest_first if due[task] < ONWARD):
            station = int(spread[[task, *precedence.after[task]]].min())
            room = share * problem.capacity - sizes[task]
            while station > firsts[task] and sizes[task]:
                clashes = any(extras.clash(task, other) for other in held[station])
                if not (0 < loads[station] > room or clashes):
                    break
                station -= 1
            spread[task], loads[station] = station, loads[station] + sizes[task]
            held[station].append(task)
        if loads[1] <= problem.capacity:
            return spread
    return due
