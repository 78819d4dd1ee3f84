"""A product on the board: its steps, what is known of them, and the solve under way."""

import json
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from dlbp.base.errors import DlbpError, InputError, check_choice, check_whole
from dlbp.board.edit_store import EditStore
from dlbp.board.job import Job, Outcome
from dlbp.board.steps import EDITS, Edit, Step
from dlbp.product.documents import check_header, header, write_time
from dlbp.product.instance import Instance
from dlbp.results.objectives import Objectives
from dlbp.results.placement import Placement
from dlbp.results.result import Result
from dlbp.solving.appraisal import rough_line
from dlbp.solving.functions import exact
from dlbp.solving.request import HDABC_SECONDS, OnProgress, Request
from dlbp.storage.results import result_from_dict
from dlbp.studies.survey import bounds_of
from dlbp.validation.checker import Checker

_STEPS, _RESULT = "steps.json", "result.json"
_MOST_STEPS, _MOST_QUESTIONS = 200, 8
# Every edit stores all steps, so a long line keeps fewer.
_MOST_TASK_ENTRIES = 100_000


@dataclass
class Question:
    """The product under one set of rules and options, and the best that is known of it."""

    instance: Instance
    request: Request
    checker: Checker
    bounds: Objectives | None
    best: Objectives | None = None
    result: Result | None = None

    @classmethod
    def of(cls, product: Instance, step: Step) -> "Question":
        instance, request = Request.of(step.options, HDABC_SECONDS).on(step.with_rules(product))
        bounds = None
        # A cycle time that is too short is for the validator to show.
        with suppress(InputError):
            bounds = bounds_of(instance, request.model)
        return cls(instance, request, Checker(instance, request.model), bounds)

    def meet(self, objectives: Objectives) -> None:
        goal = self.result.goal if self.result else self.request.goal
        if self.best is None or goal.compare(objectives, self.best) < 0:
            self.best = objectives


class OpenProduct:
    """Callers hold `lock`. Every change is on the edit store before it is answered."""

    def __init__(
        self,
        product: Instance,
        options: dict[str, Any],
        start: Placement | None,
        notices: Sequence[str],
        machine: dict[str, Any],
    ) -> None:
        """`machine` has the options of `exact` that the page cannot change."""
        self.product, self.notices, self._machine = product, list(notices), machine
        self.lock = threading.RLock()
        self.job: Job | None = None
        self.failure: DlbpError | None = None
        self._questions: dict[str, Question] = {}
        first = replace(
            EDITS["set"](Step(Placement([])), product, {"options": options}),
            line=start or Placement([]),
        )
        asked = self._question(first)
        self._first = json.loads(first.text)
        self.steps, self.at = (
            [replace(first, line=start or rough_line(asked.instance, asked.request))],
            0,
        )
        self._edits = EditStore(product)
        self._resume(start is not None)
        self._store()

    @property
    def step(self) -> Step:
        return self.steps[self.at]

    @property
    def question(self) -> Question:
        return self._question(self.step)

    def _question(self, step: Step) -> Question:
        found = self._questions.pop(step.question, None) or Question.of(self.product, step)
        self._questions = dict(
            [*self._questions.items(), (step.question, found)][-_MOST_QUESTIONS:]
        )
        return found

    def _resume(self, has_start: bool) -> None:
        """What the command says anew becomes a further step, so it is neither lost nor ignored."""
        fresh = self.step
        try:
            if not (stored := self._edits.read(_STEPS)):
                return
            check_header(stored, "dlbp-board", _STEPS)
            self.steps, self.at = list(map(Step.of, stored["steps"])), stored["at"]
            self.question.checker.violations(self.step.line)
        except (InputError, LookupError, TypeError, ValueError):
            self.steps, self.at = [fresh], 0
            self.notices.append(
                f"The earlier edits could not be read; they are in {self._edits.set_aside(_STEPS)}."
            )
            return
        # The last result only saves a solve, so one that cannot be read is passed over.
        with suppress(InputError, LookupError, TypeError):
            solved = self._edits.read(_RESULT)
            self._know(Step.of(solved["step"]), result_from_dict(solved["result"], _RESULT))
        if self._first != stored.get("opened"):
            kept = self.step if not has_start else replace(self.step, line=fresh.line)
            self._push(
                EDITS["set"](replace(kept, options={}), self.product, {"options": fresh.options})
            )
        if len(self.steps) > 1:
            self.notices.append(
                "Your earlier edits are back. Undo leads through them; Start over leaves them."
            )

    def _store(self) -> None:
        head = json.dumps({**header("dlbp-board"), "opened": self._first, "at": self.at})
        self._edits.write(
            _STEPS, f'{head[:-1]}, "steps": [{", ".join(step.text for step in self.steps)}]}}'
        )

    def _push(self, step: Step) -> None:
        self._question(step)
        if step.text != self.step.text:
            most = max(10, min(_MOST_STEPS, _MOST_TASK_ENTRIES // len(self.product)))
            self.steps = [*self.steps[: self.at + 1], step][-most:]
            self.at = len(self.steps) - 1

    def apply(self, edit: Edit) -> None:
        action = edit.get("do", "")
        check_choice("edit", action, [*EDITS, "undo", "redo", "pick", "restart", "solve", "stop"])
        if self.job:
            if action != "stop":
                raise InputError("a solve is under way; stop it, or wait for it")
            self.job.stop()
            return
        self.failure = None
        if action in EDITS:
            self._push(EDITS[action](self.step, self.question.instance, edit))
        elif action in ("undo", "redo"):
            self.at = max(0, min(len(self.steps) - 1, self.at + (1 if action == "redo" else -1)))
        elif action == "pick":
            self._pick(edit.get("point"))
        elif action == "restart":
            first = Step.of(self._first)
            asked = self._question(first)
            self._push(
                first
                if first.line.stations
                else replace(first, line=rough_line(asked.instance, asked.request))
            )
        elif action == "solve":
            self.job = Job(self._solve, self._solved)
        self._store()

    def _pick(self, point: Any) -> None:
        """A line of the front; without a point, the solver's best."""
        result = self.question.result
        if not result:
            raise InputError("nothing has been solved under these rules and settings")
        if point is not None:
            check_whole("the point", point, 0, len(result.front) - 1)
        self._push(
            replace(
                self.step, line=(result.best if point is None else result.front[point]).placement
            )
        )

    def _solve(self, progress: OnProgress) -> Result:
        with self.lock:
            step, question = self.step, self.question
        faults = question.checker.violations(step.line)
        in_order = step.line.stations and not any(fault.breaks_order for fault in faults)
        starts = [step.line._asdict()] if in_order else []
        options = {"time_limit": HDABC_SECONDS, **step.options, **self._machine}
        start: Any = starts + [question.result] * bool(question.result)
        return exact(question.instance, start=start or None, progress=progress, **options)

    def _solved(self, outcome: Outcome) -> None:
        with self.lock:
            try:
                if isinstance(outcome, DlbpError):
                    raise outcome
                step = replace(self.step, line=outcome.best.placement)
                if outcome.cycle_search:
                    cycle = ",".join(map(str, write_time(outcome.instance.cycle_time)))
                    step = replace(step, options=step.options | {"cycle_time": cycle})
                self._push(step)
                self._know(step, outcome)
                self._store()
                self._edits.write(
                    _RESULT,
                    json.dumps({"step": json.loads(step.text), "result": outcome.to_dict()}),
                )
            except DlbpError as error:
                self.failure = error
            finally:
                self.job = None

    def _know(self, step: Step, result: Result) -> None:
        question = self._question(step)
        question.result = result
        question.meet(result.best.objectives)

    def close(self) -> None:
        """Without the lock, since a solve that is stopped still hands its line in."""
        if job := self.job:
            job.stop()
            job.wait()
        self._edits.close()
