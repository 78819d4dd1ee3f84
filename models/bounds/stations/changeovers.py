"""What precedence says of changeovers. Files give 0 for the pairs that can never be neighbours."""

import numpy as np

from dlbp.models.bounds.stations.windows import as_matrix
from dlbp.search.arrays import Ints
from dlbp.search.problem import Problem
from dlbp.search.traits import Trait

_NEVER, _MOST_TASKS, _MOST_CLASSES = 1 << 40, 400, 400


def _links(problem: Problem) -> tuple[Ints, Ints]:
    """Each task's class, and the sizes by direction and classes; _NEVER for no neighbours."""
    between = problem.changeovers
    assert between
    if len(problem) > _MOST_TASKS or problem.traits & (Trait.U_LINE | Trait.OPTIONAL):
        return between.classes, between.sizes
    forward, backward = between.sizes[:, between.classes][:, :, between.classes]
    after = as_matrix(problem.precedence.descendants)
    is_far = after.astype(np.float32) @ after.astype(np.float32) > 0
    forward = np.where(after.T | is_far | np.eye(len(problem), dtype=bool), _NEVER, forward)
    return np.arange(len(problem)), np.stack((forward, np.where(after, _NEVER, backward)))


def links_among(problem: Problem, kept: Ints) -> Ints:
    """By direction and pair of these tasks: the least between them, be it by way of the others."""
    classes, links = _links(problem)
    forward, backward = links[:, classes][:, :, classes]
    for middle in np.setdiff1d(np.arange(len(problem)), kept).tolist():
        into, onward = forward[:, middle, None] + problem.sizes[middle], forward[middle]
        back_into = backward[:, middle, None] + problem.sizes[middle]
        backward = np.minimum(backward, np.minimum(into + backward[middle], back_into + onward))
        forward = np.minimum(forward, into + onward)
    return np.stack((forward, backward))[:, kept][:, :, kept]


def least_changeovers(problem: Problem) -> Ints:
    """For each task, the least that leads to the next one in its station or back to the first."""
    classes, links = _links(problem)
    return links.min(axis=(0, 2))[classes]


def never_shorten(problem: Problem, sizes: Ints) -> bool:
    """Whether no station gets shorter by a further task, where tasks have at least these sizes."""
    classes, (forward, backward) = _links(problem)
    if len(forward) > _MOST_CLASSES:
        return False
    direct, round_the_end = (np.where(own < _NEVER, own, 0) for own in (forward, backward))
    for middle in range(len(forward)):
        into, onward, size = (
            forward[:, middle, None],
            forward[middle],
            sizes[classes == middle].min(),
        )
        at_an_end = np.minimum(into + backward[middle], backward[:, middle, None] + onward)
        if (direct > into + size + onward).any() or (round_the_end > at_an_end + size).any():
            return False
    return True
