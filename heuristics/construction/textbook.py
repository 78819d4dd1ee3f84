"""The priority rules of the textbooks.

Each opens one station at a time, and gives it the ready task of highest priority that still fits.
Of equal tasks, the one that is listed first goes first.
"""

from bisect import insort
from collections.abc import Callable

from dlbp.search.problem import Problem

# Each task's key, where the least goes first.
Keys = list[tuple[int, ...]]


def _positional_weights(problem: Problem) -> Keys:
    """Helgeson and Birnie (1961): a task's time, with that of all tasks that must follow it."""
    sizes = problem.sizes.tolist()

    def weight(task: int, followers: int) -> int:
        bits = reversed(f"{followers:b}")
        return sizes[task] + sum(size for size, bit in zip(sizes, bits, strict=False) if bit == "1")

    return [(-weight(*one),) for one in enumerate(problem.precedence.descendants)]


def _longest_tasks(problem: Problem) -> Keys:
    """Also called the largest candidate rule."""
    return [(-size,) for size in problem.sizes.tolist()]


def _most_followers(problem: Problem) -> Keys:
    """Direct or not. The longer task wins a tie."""
    pairs = zip(problem.precedence.descendants, problem.sizes.tolist(), strict=True)
    return [(-followers.bit_count(), -size) for followers, size in pairs]


def _columns(problem: Problem) -> Keys:
    """Kilbridge and Wester (1961): the graph's columns from the left, the longest task first."""
    pairs = zip(problem.precedence.depths, problem.sizes.tolist(), strict=True)
    return [(depth, -size) for depth, size in pairs]


RULES: dict[str, Callable[[Problem], Keys]] = {
    "positional-weight": _positional_weights,
    "longest-task": _longest_tasks,
    "most-followers": _most_followers,
    "kilbridge-wester": _columns,
}


def sequence_by(rule: str, problem: Problem) -> list[int]:
    """Filling the stations in turn gives the rule's line, as one closes only when nothing fits."""
    keys, sizes, room = RULES[rule](problem), problem.sizes.tolist(), problem.capacity
    ready: list[int] = []

    def take() -> int | None:
        nonlocal room
        if not ready:
            return None
        task = next((task for task in ready if sizes[task] <= room), None)
        if task is None:
            task, room = ready[0], problem.capacity
        ready.remove(task)
        room -= sizes[task]
        return task

    return problem.precedence.walk(
        lambda task: insort(ready, task, key=lambda t: (keys[t], t)), take
    )
