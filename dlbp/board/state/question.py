"""The product under one set of edits and settings, and the best that is known of it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from dlbp.base.errors import InputError, caught_notices
from dlbp.base.text import counted
from dlbp.board.state.steps import Step
from dlbp.product.instance import Instance
from dlbp.report.of_today import key_figures
from dlbp.report.shown_line import ShownLine
from dlbp.results.objectives import Objectives
from dlbp.results.placement import Placement
from dlbp.results.result import Result
from dlbp.results.verdict import GUESSED
from dlbp.solving.request import HDABC_SECONDS, Request
from dlbp.studies.dragging import with_task_placed
from dlbp.studies.survey import bounds_of
from dlbp.validation.checker import Checker
from dlbp.validation.violation import Violation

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
            if instance.has_work:
                raise InputError(
                    "the board cannot show operators, changeovers or ways (takes_apart); use "
                    "dlbp exact with --html for this product"
                )
            # A cycle time that is too short is for the validator to show.
            with suppress(InputError):
                bounds = bounds_of(instance, request.model)
        notices += [GUESSED] * (instance.cycle_guessed and request.stations is None)
        return cls(instance, request, Checker(instance, request.model), bounds, notices)

    def shown(self, line: Placement) -> ShownLine:
        """With all that is wrong with it."""
        shown = ShownLine.unchecked(self.instance, self.request.model, line, self.checker)
        violations = self.checker.violations(shown.solution.placement, shown.names)
        stations = shown.solution.objectives.stations
        most = self.request.stations or self.request.goal.most_stations
        if most is not None and stations > most:
            text = f"it has {counted(stations, 'station')}, and Most stations allows {most}"
            violations.append(Violation(None, text, rule="most_stations"))
        return replace(shown, violations=violations)

    @cached_property
    def today(self) -> ShownLine | None:
        return self.shown(Placement([])).today if self.instance.current else None

    @cached_property
    def figures_of_today(self) -> dict[str, str]:
        return key_figures(self.today) if self.today else {}

    def completed(self, line: Placement) -> Placement:
        """With every task that must be done."""
        instance, model, placed = self.instance, self.request.model, set(line.sequence)
        order = (
            t for t in instance.precedence.natural_order if instance.needed[t] or not model.partial
        )
        missing = [id for task in order if (id := instance.tasks[task].id) not in placed]
        for id in missing[:_MOST_TASKS_PLACED]:
            line = with_task_placed(instance, model, line, id)
        return line

    def meet(self, objectives: Objectives) -> None:
        goal = self.result.goal if self.result else self.request.goal
        if self.best is None or goal.compare(objectives, self.best) < 0:
            self.best = objectives
