"""The inner loops of the cut search."""

from dlbp.kernels.jit import kernel
from dlbp.models.dp.sets import copy_set, include
from dlbp.search.arrays import Ints


@kernel
def add_cuts_with(bits: Ints, works: Ints, count: int, needs: Ints, task: int, time: int) -> int:
    """Appends each of the first `count` cuts that has all that the task `needs`, with the task."""
    end = count
    for index in range(count):
        missing = 0
        for word in range(len(needs)):
            missing |= needs[word] & ~bits[index, word]
        if not missing:
            copy_set(bits, index, bits, end)
            include(bits, end, task)
            works[end] = works[index] + time
            end += 1
    return end


@kernel
def link_cuts(
    sources: tuple[Ints, Ints, Ints, Ints], bits: Ints, works: Ints, costs: Ints, cycle: int
) -> int:
    """Lowers each cut's cost to that of the cheapest source within it, plus one station's squared
    idle time. Returns the work done.

    The sources are their bits, works and costs, and where each group of one work begins. Within a
    group, costs rise.
    """
    source_bits, source_works, source_costs, firsts = sources
    steps = len(works) * len(firsts)
    for cut in range(len(works)):
        for group in range(len(firsts) - 1):
            idle = cycle - works[cut] + source_works[firsts[group]]
            if not 0 <= idle <= cycle:
                continue
            below = costs[cut] - idle * idle
            for source in range(firsts[group], firsts[group + 1]):
                if source_costs[source] >= below:
                    break
                outside = 0
                for word in range(bits.shape[1]):
                    outside |= source_bits[source, word] & ~bits[cut, word]
                steps += 1
                if not outside:
                    costs[cut] = source_costs[source] + idle * idle
                    break
    return steps
