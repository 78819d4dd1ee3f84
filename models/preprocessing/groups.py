"""Tightens the rules of tasks that share a station, so that a narrow beam can meet them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dlbp.kernels.jit import Flags
from dlbp.models.bounds.contradictions import sharing_groups
from dlbp.search.arrays import Ints
from dlbp.search.problem import Problem
from dlbp.search.traits import Trait


class LedGroups(NamedTuple):
    """A leader must `reserve` the size of its group, whose others are `forced` to follow."""

    problem: Problem
    reserve: Ints
    forced: Flags


def with_groups_led(problem: Problem) -> LedGroups:
    """The first of the tasks that must share a station has the needs and rules of them all.

    It is also paired with each of them, so that the open station makes room for all at once.
    """
    assert problem.extras
    zones, leaders = problem.extras.zones.copy(), np.arange(len(problem))
    precedence, reserve = problem.precedence, problem.sizes.copy()
    forced, arcs, allowed = np.zeros(len(problem), bool), [], dict(problem.extras.allowed)
    together = problem.extras.together.tolist()
    rank = np.argsort(precedence.natural_order)
    usable = not problem.traits & (Trait.EITHER_OR | Trait.U_LINE)
    for group in sharing_groups(problem) if usable else ():
        leader, *others = members = sorted(group.tolist(), key=rank.__getitem__)
        arcs += [
            (o, leader) for task in others for o in precedence.before[task] if o not in members
        ]
        arcs += [(leader, task) for task in others]
        together += [[leader, task] for task in others]
        reserve[leader], forced[others] = problem.sizes[group].sum(), True
        zones[leader], leaders[group] = zones[leader] or zones[group].max(), leader
        for own in (allowed[task] for task in others if task in allowed):
            allowed[leader] = allowed.get(leader, own).narrowed(own)
    apart = np.unique(np.vstack((problem.extras.apart, leaders[problem.extras.apart])), axis=0)
    apart = apart[apart[:, 0] != apart[:, 1]]
    pairs = np.unique(np.sort(np.array(together, np.int64).reshape(-1, 2)), axis=0)
    extras = replace(problem.extras, together=pairs, zones=zones, apart=apart, allowed=allowed)
    led = replace(problem, precedence=precedence.with_arcs(arcs), extras=extras)
    return LedGroups(led, reserve, forced)
