"""Lines that need no compiled code, so that every solve has an answer from its first moment."""

from bisect import bisect_right, insort

from dlbp.goal import Goal
from dlbp.models.blocks import Blend, blend_for, blocks
from dlbp.problem import Line, Problem


def largest_first(problem: Problem) -> Line:
    """Fill each station with the largest ready task that fits."""
    sizes, room = problem.sizes.tolist(), problem.capacity
    ready: list[tuple[int, int]] = []

    def take() -> int | None:
        nonlocal room
        if not ready:
            return None
        if ready[0][0] > room:
            room = problem.capacity
        size, task = ready.pop(bisect_right(ready, (room, len(sizes))) - 1)
        room -= size
        return task

    return problem.fill(problem.precedence.walk(lambda t: insort(ready, (sizes[t], t)), take))


def urgent_first(problem: Problem, blend: Blend) -> Line:
    """Head for the hazardous and demanded parts, whatever that does to the stations."""
    ranks = {block.head: rank for rank, block in enumerate(blocks(problem, blend))}
    return problem.fill(problem.precedence.order([ranks[task] for task in range(len(problem))]))


def first_lines(problem: Problem, goal: Goal) -> list[Line]:
    return [largest_first(problem), urgent_first(problem, blend_for(problem, goal))]


def listed_order(problem: Problem, _goal: Goal) -> list[Line]:
    """A valid line that makes no attempt to be good."""
    return [problem.fill(problem.precedence.natural_order)]
