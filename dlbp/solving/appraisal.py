"""Lines without a search: one to begin with, and the result for one that a person has made."""

from dataclasses import replace
from typing import Any

from dlbp.base.errors import InputError, list_faults
from dlbp.base.exact_numbers import to_precision
from dlbp.base.stopping import Stop
from dlbp.heuristics.construction.greedy import first_lines, largest_first
from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.results.placement import Placement
from dlbp.results.result import Result
from dlbp.search.posing import pose
from dlbp.solving.request import Request
from dlbp.solving.solve import Solve, open_scoreboard
from dlbp.validation.checker import Checker


def _with_tasks_that_fit(instance: Instance, model: Model) -> Instance:
    """A task that is too long counts as just filling a place."""
    capacity = model.capacity(instance.cycle_time)
    misfits = model.misfits(instance.tasks, instance.cycle_time, instance.shares, instance.needed)
    tasks, time = list(instance.tasks), to_precision(capacity.size * capacity.parallel, up=False)
    for index in (fault.task for fault in misfits):
        times: Any = dict.fromkeys(dict(tasks[index].times), time) or time
        tasks[index] = replace(tasks[index], time=times, deviation=None, variance=None)
    return instance.with_tasks(tasks) if misfits else instance


def rough_line(instance: Instance, request: Request) -> Placement:
    """It keeps precedence, but may break a rule; and if a task fits no station, it overruns."""
    ids = list(instance.numbers)
    try:
        problem = pose(_with_tasks_that_fit(instance, request.model), request.model)
    except InputError:
        return Placement([[ids[task]] for task in instance.precedence.natural_order])
    lines = first_lines(problem, request.goal) or [largest_first(problem)]
    return problem.placement(request.goal.ranked(lines, lambda line: line.costs)[0], ids)


def best_operators(instance: Instance, model: Model, placement: Placement) -> list[str]:
    """One for each station; none at all where the product cannot be posed."""
    try:
        problem = pose(instance, model)
    except InputError:
        return []
    line = problem.line_of(placement._replace(operators=()), instance.numbers)
    return list(problem.placement(line, list(instance.numbers)).operators)


def appraise(instance: Instance, request: Request, placement: Placement) -> Result:
    """This very line, with the bounds that need no search."""
    if violations := Checker(instance, request.model).violations(placement):
        raise InputError(list_faults("the line", list(map(str, violations))))
    kind = "weighted" if request.goal.kind == "weighted" else "lexicographic"
    goal = replace(request.goal, kind=kind, within=(), most_stations=None)
    solve = Solve(instance, replace(request, goal=goal).with_budget(seconds=None), Stop())
    problem = pose(instance, request.model)
    line = problem.line_of(placement, instance.numbers)
    scoreboard = open_scoreboard(problem, goal, solve.clock, [line], greedy=lambda *_: [])
    return solve.result(scoreboard, "board", request.given | {"workers": 1, "seed": 0}, "edit")
