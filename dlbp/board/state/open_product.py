"""A product on the board: its history, what is known of it, and the solve under way."""

import json
import secrets
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from dlbp.base.errors import (
    DlbpError,
    InputError,
    check_choice,
    quoted,
    some,
)
from dlbp.base.text import counted
from dlbp.board.edits.actions import ACTIONS, Context, edited, with_a_line, with_todays_line
from dlbp.board.edits.plans import DroppedPlan
from dlbp.board.edits.settings import SETTINGS, with_settings
from dlbp.board.state.carrying import carried, with_later_edits
from dlbp.board.state.edit_store import STEPS, TYPED, Earlier, EditStore, StoredFile
from dlbp.board.state.history import DAMAGE, History
from dlbp.board.state.job import Job, Outcome
from dlbp.board.state.question import Question
from dlbp.board.state.source import Source
from dlbp.board.state.steps import Edit, Step
from dlbp.instances.bundled import SOURCES
from dlbp.product.documents import write_time
from dlbp.product.instance import Instance
from dlbp.report.shown_line import ShownLine
from dlbp.results.result import Result
from dlbp.solving.functions import exact
from dlbp.solving.request import HDABC_SECONDS, OnProgress
from dlbp.storage.results import load_document, result_from_dict

_RESULT = "result.json"
_MOST_STEPS, _MOST_QUESTIONS, _MOST_SCENARIOS, _LONGEST_NAME = 200, 8, 30, 60
# Every edit stores all steps, so a long line keeps fewer.
_MOST_TASK_ENTRIES = 100_000


def _no_longer(lost: list[str]) -> str:
    return f"No longer applies: {some(lost)}. What you set is kept, and can come back."


class OpenProduct:
    """Callers hold `lock`. A change counts only once it is stored.

    `revision` is new after each, so that a page can say which state it shows.
    """

    def __init__(
        self,
        product: Instance,
        opened: Step,
        notices: Sequence[str],
        machine: dict[str, Any],
        source: Source | None = None,
    ) -> None:
        """`machine` has the options of `exact` that the page cannot change."""
        self.product, self.notices, self._machine = product, list(notices), machine
        self.source, self.lock = source, threading.RLock()
        self.job: Job | None = None
        self.failure: DlbpError | None = None
        self.dropped: DroppedPlan | None = None
        self._questions: dict[str, Question] = {}
        self.history = History(opened, [self._with_a_line(opened)])
        self._edits = EditStore(product)
        try:
            self._resume()
        except BaseException:
            self._edits.close()
            raise

    @property
    def step(self) -> Step:
        return self.history.step

    @property
    def question(self) -> Question:
        return self.question_of(self.step)

    def question_of(self, step: Step) -> Question:
        found = self._questions.pop(step.question, None) or Question.of(self.product, step)
        self._questions = dict(
            [*self._questions.items(), (step.question, found)][-_MOST_QUESTIONS:]
        )
        return found

    @property
    def shown(self) -> ShownLine:
        return self.question.shown(self.step)

    def _with_a_line(self, step: Step) -> Step:
        return with_a_line(step, self.question_of(step))

    def _check(self, step: Step) -> None:
        sequence = step.line.sequence
        known = self.question_of(step).instance.numbers.keys() & sequence
        if (
            len(known) < len(sequence)
            or not known >= {*step.line.exit_side}
            or step.options.keys() - SETTINGS
        ):
            raise ValueError("the step is not of this product")

    def _stored(self) -> History | None:
        history, damaged = None, 0
        try:
            if (stored := self._edits.read(STEPS)) is None:
                return None
            history, damaged = History.read(stored, self._check)
        except DAMAGE:
            self.notices.append(
                f"The earlier edits could not be read; they are in {self._edits.set_aside(STEPS)}."
            )
        if damaged:
            self.notices.append(
                f"{counted(damaged, 'earlier step')} could not be read; all are kept in "
                f"{self._edits.set_aside(STEPS)}."
            )
        return history

    def _resume(self) -> None:
        """What the command says anew becomes a further step, so it is neither lost nor ignored."""
        fresh = self.history
        has_versions = self.product.name not in SOURCES and not self.product.source.startswith(
            TYPED
        )
        earlier = self._edits.earlier() if has_versions else None
        history, last = self._stored() or fresh, StoredFile.in_folder(self._edits.folder)
        if earlier and (taken := self._taken_over(history, earlier)):
            history, last = taken, StoredFile.in_folder(earlier.folder)
        elif len(history.steps) > 1:
            self.notices.append(
                "Your earlier edits are back. Undo leads through them; Start over leaves them."
            )
        if last and self.source and self.source.today:
            history = self._following_the_file(history, last.reading.get("today"))
        if replace(history.opened, stations=[]).text != replace(fresh.opened, stations=[]).text:
            history = self._then(history, self._as_asked(history.step, fresh))
        # The last result only saves a solve, so one that cannot be read is passed over.
        with suppress(*DAMAGE):
            solved = self._edits.read(_RESULT)
            self._know(Step.of(solved["step"]), result_from_dict(solved["result"], _RESULT))
        self._edits.describe(earlier)
        self._commit(replace(history, opened=fresh.opened))
        if self.source:
            self._edits.keep_file(self.source.content, self.source.stored)
        else:
            self._edits.keep_product(self.product)

    def _following_the_file(self, history: History, before: object) -> History:
        """Today's line changes with the file, wherever it was the file's."""
        assert self.source and self.source.today
        now = self.source.today.to_dict()
        if before in (None, now):
            return history

        def updated(step: Step) -> Step:
            return step.with_today(now) if step.today == before else step

        step = updated(history.step)
        if step is not history.step:
            stations = counted(self.source.today.station_count, "station")
            self.notices.append(f"Today's line has changed with the file, and has {stations}.")
            was = self.question_of(history.step).today
            if was and was.solution.placement.sides == step.line.sides:
                step = with_todays_line(step, self.question_of(step))
        scenarios = {name: updated(own) for name, own in history.scenarios.items()}
        return self._then(replace(history, scenarios=scenarios), step)

    def _as_asked(self, step: Step, fresh: History) -> Step:
        asked = fresh.opened
        if asked.line.stations:
            step = replace(step, line=fresh.step.line, stations=fresh.step.stations)
        step = step.with_today(asked.today or step.today)
        step = with_settings(step, self.product, {"options": asked.options})
        # Those of the command come first, so it is an earlier setting that gives way.
        step, lost = carried(replace(step, options=asked.options | step.options), self.product, {})
        if lost:
            self.notices.append(_no_longer(lost))
        return step

    def _taken_over(self, history: History, earlier: Earlier) -> History | None:
        with suppress(*DAMAGE):
            theirs = History.read(load_document(earlier.folder / STEPS), lambda _: None)[0]
            if theirs.has_edits:
                step, lost = carried(theirs.step, self.product, earlier.corrected)
                scenarios = {
                    name: carried(own, self.product, earlier.corrected)[0]
                    for name, own in theirs.scenarios.items()
                }
                told = (
                    f"The line, edits and settings of the earlier version of {earlier.name} are "
                    "carried over; Undo leaves them."
                )
                self.notices.append(f"{told} {_no_longer(lost)}" if lost else told)
                history = replace(
                    history, opened=theirs.opened, scenarios=history.scenarios | scenarios
                )
                return self._then(history, step)
        return None

    def _then(self, history: History, step: Step) -> History:
        self.question_of(step)
        return history.then(
            step, max(10, min(_MOST_STEPS, _MOST_TASK_ENTRIES // len(self.product)))
        )

    def _commit(self, history: History) -> None:
        self._edits.write(STEPS, history.text)
        self.history, self.revision = history, secrets.token_hex(6)
        self._edits.call_it(history.step.name)

    def apply(self, edit: Edit) -> None:
        others = ("undo", "redo", "keep", "forget", "solve", "stop", "load", "restart")
        check_choice("edit", action := edit.get("do", ""), [*ACTIONS, *others])
        if self.job:
            if action != "stop":
                raise InputError("a solve is under way; stop it, or wait for it")
            self.job.stop()
            return
        history, told = self.history, list[str]()
        if action in ACTIONS:
            context = Context(self.product, self.question_of, self.source, self.dropped, told)
            history = self._then(history, edited(self.step, edit, context))
        elif action == "load":
            history = self._then(history, self._load(edit, told))
        elif action == "restart":
            history = self._then(history, self._with_a_line(history.opened))
        elif action in ("undo", "redo"):
            history = history.shifted(1 if action == "redo" else -1)
        elif action in ("keep", "forget"):
            history = replace(history, scenarios=self._scenarios(action, edit.get("name")))
        self._commit(history)
        self.failure, self.notices = None, told
        if action == "solve":
            self.job = Job(self._solve, self._solved)

    def _load(self, edit: Edit, told: list[str]) -> Step:
        scenario = self.scenario(edit.get("name"))
        if edit.get("as_kept"):
            return scenario
        step, tasks = with_later_edits(scenario, self.step, self.product)
        if tasks:
            told.append(
                f"Your later edits to the product are kept: task {some(tasks)}. "
                "\u201cAs kept\u201d loads the scenario without them."
            )
        return step

    def scenario(self, name: object) -> Step:
        if not isinstance(name, str) or name not in self.history.scenarios:
            raise InputError(f"there is no scenario {quoted(name)}")
        return self.history.scenarios[name]

    def _scenarios(self, action: str, name: object) -> dict[str, Step]:
        scenarios = self.history.scenarios
        if action == "forget":
            self.scenario(name)
            return {other: step for other, step in scenarios.items() if other != name}
        if not isinstance(name, str) or not 0 < len(name.strip()) <= _LONGEST_NAME:
            raise InputError(f"a scenario needs a name, of at most {_LONGEST_NAME} letters")
        if name.strip() in scenarios:
            raise InputError(f"there is a scenario {quoted(name)} already; choose another name")
        if len(scenarios) >= _MOST_SCENARIOS:
            raise InputError(f"a board keeps {_MOST_SCENARIOS} scenarios; remove one first")
        return scenarios | {name.strip(): self.step}

    def _solve(self, progress: OnProgress) -> Result:
        with self.lock:
            question = self.question
            step = question.settled(self.step)
        line, (instance, options) = question.placement(step), question.to_solve(step)
        in_order = line.stations and not any(
            f.breaks_order for f in question.checker.violations(line)
        )
        starts = [{key: own for key, own in line._asdict().items() if own}] if in_order else []
        start: Any = starts + [question.result] * bool(question.result)
        options = {"time_limit": HDABC_SECONDS, **options, **self._machine}
        return exact(instance, start=start or None, progress=progress, **options)

    def _solved(self, outcome: Outcome) -> None:
        with self.lock:
            try:
                if isinstance(outcome, DlbpError):
                    raise outcome
                step = self.question.settled(self.step)
                if outcome.cycle_search:
                    cycle = ",".join(map(str, write_time(outcome.instance.cycle_time)))
                    step = replace(step, found_cycle=cycle)
                step = self.question_of(step).with_new_line(step, outcome.best.placement)
                self._know(step, outcome)
                self._commit(self._then(self.history, step))
                solved = {"step": step.stored, "result": outcome.to_dict()}
                self._edits.write(_RESULT, json.dumps(solved))
            except DlbpError as error:
                self.failure = error
            finally:
                self.job, self.revision = None, secrets.token_hex(6)

    def _know(self, step: Step, result: Result) -> None:
        question = self.question_of(step)
        question.result = result
        question.meet(result.best.objectives)

    def close(self) -> None:
        """Without the lock, since a solve that is stopped still hands its line in."""
        if job := self.job:
            job.stop()
            job.wait()
        self._edits.close()
