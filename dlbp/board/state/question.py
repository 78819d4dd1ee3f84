"""The product under one set of edits and settings, and the best that is known of it."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from dlbp.base.errors import InputError, caught_notices
from dlbp.board.state.checks import board_violations
from dlbp.board.state.choice_of_ways import tasks_wanted
from dlbp.board.state.stations import (
    Station,
    against_today,
    anchor,
    inherited,
    is_home_of,
    names_of,
    stations_for,
)
from dlbp.board.state.steps import Step
from dlbp.product.instance import Instance
from dlbp.product.station_numbers import StationNumbers
from dlbp.report.key_figures import KeyFigures
from dlbp.report.shown_line import ShownLine
from dlbp.results.objectives import Objectives
from dlbp.results.placement import Placement
from dlbp.results.result import Result
from dlbp.results.verdict import GUESSED
from dlbp.solving.appraisal import best_operators
from dlbp.solving.request import HDABC_SECONDS, Request
from dlbp.studies.dragging import moved, place_for, spare_operator
from dlbp.studies.survey import bounds_of
from dlbp.validation.checker import Checker

# Placing each of more would take longer than it is worth; they wait beside the line.
_MOST_TASKS_PLACED = 50


@dataclass
class Question:
    instance: Instance
    request: Request
    checker: Checker
    bounds: Objectives | None
    notices: list[str]
    best: Objectives | None = None
    result: Result | None = None

    @classmethod
    def of(cls, product: Instance, step: Step) -> "Question":
        bounds = None
        with caught_notices():
            edited = step.applied_to(product)
        with caught_notices() as notices:
            instance, request = Request.of(step.options_in_force, HDABC_SECONDS).on(edited)
            # A cycle time that is too short is for the validator to show.
            with suppress(InputError):
                bounds = bounds_of(instance, request.model)
        notices += [GUESSED] * (instance.cycle_guessed and request.stations is None)
        return cls(instance, request, Checker(instance, request.model), bounds, notices)

    def placement(self, step: Step) -> Placement:
        """Of a settled step: its line with the operators."""
        operators = [one.operator for one in step.stations] if self.instance.operators else ()
        return step.line._replace(operators=operators)

    def with_new_line(self, step: Step, line: Placement, names: Sequence[str] = ()) -> Step:
        """One that was not edited by hand, whose stations double as they need."""
        fresh = self.settled(replace(step, line=line, stations=stations_for(line, names)))
        if any(one.name for one in fresh.stations):
            return fresh
        return replace(fresh, stations=inherited(fresh.stations, line, step.stations, step.line))

    def settled(self, step: Step) -> Step:
        """With all that a station must have worked out, where it is not known yet."""
        line, instance = step.line._replace(operators=()), self.instance
        stations = against_today(step.stations or stations_for(step.line), line, instance)
        step = replace(step, line=line, stations=self._staffed(stations, line))
        if any(one.parallel == 0 for one in stations):
            needed = self.checker.measure(self.placement(step)).parallel
            pairs = zip(step.stations, needed, strict=True)
            step = replace(step, stations=[o._replace(parallel=o.parallel or k) for o, k in pairs])
        return step

    def _staffed(self, stations: list[Station], line: Placement) -> list[Station]:
        instance, known = self.instance, {one.name for one in self.instance.operators}
        if not known:
            return stations
        is_unstaffed = stations and not any(one.operator for one in stations)
        best = best_operators(instance, self.request.model, line) if is_unstaffed else []
        used = Counter(one.operator for one in stations for _ in range(one.parallel or 1))
        found = []
        for index, (station, held) in enumerate(zip(stations, line.stations, strict=True)):
            if station.operator not in known:
                name = best[index] if best else spare_operator(instance, used, held)
                used[name] += 1
                station = station._replace(operator=name, fixed_with="")
            if station.fixed_with:
                station = station._replace(fixed_with=anchor(instance, station, held))
            found.append(station)
        return found

    def shown(self, step: Step) -> ShownLine:
        """Under its stations' names, doubled only where they may be, and with all that is wrong."""
        step, instance = self.settled(step), self.instance
        shown = ShownLine.unchecked(
            instance, self.request.model, self.placement(step), self.checker
        )
        needed, names = shown.solution.parallel, names_of(step.stations, bool(instance.current))
        solution = replace(
            shown.solution,
            parallel=tuple(
                min(one.parallel, k) for one, k in zip(step.stations, needed, strict=True)
            ),
            formerly=tuple(one.formerly for one in step.stations) if instance.current else (),
        )
        shown = replace(shown, solution=solution, names=names)
        found = self.checker.violations(solution.placement, names)
        found = [one for one in found if one.rule != "stay"]
        own = board_violations(
            shown, found, self.request.stations or self.request.goal.most_stations
        )
        return replace(shown, violations=[*found, *own])

    @cached_property
    def today(self) -> ShownLine | None:
        """It names no operators, so it gets the best ones."""
        if not self.instance.current:
            return None
        today = self.shown(Step(Placement([]))).today
        if not self.instance.operators or not all(today.stations):
            return today
        staffed = self.placement(self.settled(Step(today.solution.placement))).operators
        return replace(today, solution=replace(today.solution, operators=tuple(staffed)))

    @cached_property
    def figures_of_today(self) -> KeyFigures | None:
        return KeyFigures.of(self.today) if self.today else None

    def completed(self, step: Step) -> Step:
        """With every task that must be done, and a way for what must be taken apart."""
        instance, model = self.instance, self.request.model
        wanted, placed = tasks_wanted(instance, model, step.line.sequence), step.line.station_of
        for id in [id for id in wanted if id not in placed][:_MOST_TASKS_PLACED]:
            line = self.placement(step) if step.stations else step.line
            most = [one.parallel or model.parallel for one in step.stations]
            step = step.with_line(
                moved(step.line, id, place_for(instance, model, line, id, most)), id
            )
        return step

    def to_solve(self, step: Step) -> tuple[Instance, dict[str, Any]]:
        """The product and the options, with each fixed operator tied to a task of their station."""
        instance, options = self.instance, dict(step.options_in_force)
        tasks, stay = dict(zip(instance.numbers, instance.tasks, strict=True)), list(instance.stay)
        fixed = [(n, one) for n, one in enumerate(step.stations, 1) if one.fixed_with]
        for number, station in fixed:
            task = tasks[station.fixed_with]
            skills = tuple(
                (o, skill if o == station.operator else None) for o, skill in task.skills
            )
            tasks[task.id] = replace(task, skills=skills)
            if is_home_of(instance, station, task.id):
                options["stay"] = stay = [*stay, task.id]
            else:
                allowed = task.allowed_stations.narrowed(StationNumbers.of(number))
                tasks[task.id] = replace(tasks[task.id], allowed_stations=allowed)
        return (instance.with_tasks(tasks.values()) if fixed else instance), options

    def meet(self, objectives: Objectives) -> None:
        goal = self.result.goal if self.result else self.request.goal
        if self.best is None or goal.compare(objectives, self.best) < 0:
            self.best = objectives
