"""The best order of the tasks at a single station, as a shortest circuit."""

import math
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from dlbp.models.bounds.stations.windows import as_matrix
from dlbp.models.cpsat import ENGINE
from dlbp.models.cpsat.formulation import Run, guarded_solve, new_solver
from dlbp.search.arrays import Ints
from dlbp.search.changeovers import BACKWARD, FORWARD
from dlbp.search.problem import Problem
from dlbp.search.scoreboard import Bound, Scoreboard


class Order(NamedTuple):
    """`sequence` is None if none was found. No order weighs less than `bound`."""

    sequence: Ints | None
    bound: int


def _may_follow(problem: Problem) -> np.ndarray:
    """Not a task's ancestor, nor a descendant with another task between them."""
    before = as_matrix(problem.precedence.ancestors)
    two_apart = before.astype(np.float32) @ before.astype(np.float32) > 0
    return ~(before | two_apart.T | np.eye(len(problem), dtype=bool))


def best_order(problem: Problem, weights: Ints, links: Ints, run: Run) -> Order:
    """Of the least `weights` of the tasks that are done, and `links` by direction and pair."""
    assert problem.extras
    model, count, precedence = cp_model.CpModel(), len(problem), problem.precedence
    done = [model.new_int_var(int(needed), 1, "") for needed in problem.extras.needed]
    position = [
        model.new_int_var(before.bit_count(), count - 1, "") for before in precedence.ancestors
    ]
    follows = {
        tuple(pair): model.new_bool_var("") for pair in np.argwhere(_may_follow(problem)).tolist()
    }
    firsts, lasts = ([model.new_bool_var("") for _ in done] for _ in range(2))
    arcs = [(*pair, link) for pair, link in follows.items()]
    for task, own in enumerate(done):
        arcs += [(count, task, firsts[task]), (task, count, lasts[task]), (task, task, ~own)]
        for group in precedence.groups(task):
            relied_on = [model.new_bool_var("") for _ in group] if group[1:] else [own]
            model.add_bool_or([~own, *relied_on])
            for other, literal in zip(group, relied_on, strict=True):
                model.add_implication(literal, done[other])
                model.add(position[other] < position[task]).only_enforce_if(literal)
            model.add(firsts[task] == 0)
        for other in precedence.after[task]:
            model.add_implication(done[other], ~lasts[task])
    model.add_circuit(arcs)
    for (first, second), link in follows.items():
        model.add(position[second] == position[first] + 1).only_enforce_if(link)
    terms = [int(links[FORWARD][pair]) * link for pair, link in follows.items()]
    terms += [int(weight) * own for weight, own in zip(weights, done, strict=True)]
    if links[BACKWARD].any():
        # The way back to the first task, as a flow from the last.
        back = [[model.new_bool_var("") for _ in done] for _ in done]
        for task in range(count):
            model.add(sum(back[task]) == lasts[task])
            model.add(sum(own[task] for own in back) == firsts[task])
        terms += [int(size) * back[a][b] for (a, b), size in np.ndenumerate(links[BACKWARD])]
    model.minimize(sum(terms))
    solver = new_solver(run)
    solver.parameters.linearization_level = 2
    if guarded_solve(solver, model, run.clock) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Order(None, 0)
    tasks = [task for task, own in enumerate(done) if solver.value(own)]
    sequence = np.array(sorted(tasks, key=lambda task: solver.value(position[task])))
    return Order(sequence, math.ceil(solver.best_objective_bound - 0.001))


def search_bench(scoreboard: Scoreboard, run: Run) -> None:
    """For a line of one station: the least work content, and the fewest changes."""
    problem, extras = scoreboard.problem, scoreboard.problem.extras
    assert extras
    links = np.zeros((2, len(problem), len(problem)), np.int64)
    for name in ("work_content", "changes"):
        if name not in scoreboard.goal.criteria or scoreboard.meets_bound(name):
            continue
        if name == "changes":
            links[FORWARD] = (extras.counted[:, None] != extras.counted).sum(axis=2)
            links[BACKWARD], weights, scale = 0, 0 * problem.sizes, 1
        else:
            links = 4 * by_pairs(problem, in_time=True)
            weights, scale = problem.works, 4 * problem.time_scale
        sequence, bound = best_order(problem, weights, links, run)
        if sequence is not None and problem.admits(line := problem.line(sequence, [len(sequence)])):
            scoreboard.offer(line)
        scoreboard.raise_bound(name, Bound(bound / scale, ENGINE))


def by_pairs(problem: Problem, in_time: bool = False) -> Ints:
    """The changeovers by direction and pair of tasks."""
    if not (between := problem.changeovers):
        return np.zeros((2, len(problem), len(problem)), np.int64)
    return (between.times if in_time else between.sizes)[:, between.classes][:, :, between.classes]
