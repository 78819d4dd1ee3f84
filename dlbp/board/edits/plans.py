"""A work plan or a result as the board's line, or as today's."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from dlbp.base.errors import InputError, caught_notices, list_faults, notify, some
from dlbp.base.exact_numbers import show
from dlbp.board.edits.settings import with_settings
from dlbp.board.state.question import Question
from dlbp.board.state.steps import Step, line_among
from dlbp.instances.assembly import Reading
from dlbp.instances.current import checked_current, current_in
from dlbp.instances.reading import parse
from dlbp.product.current import CurrentLine
from dlbp.product.documents import write_time
from dlbp.product.instance import Instance
from dlbp.product.takt import to_cycle_time
from dlbp.results.placement import Placement
from dlbp.solving.plans import Plan, plan_in


def options_of(plan: Plan, given: dict[str, Any]) -> dict[str, Any]:
    """What is not `given` is as the plan was made."""
    model, options = plan.setting, {k: v for k, v in plan.changes.items() if k != "current"}
    if given.keys().isdisjoint(("model", "alpha", "confidence")) and model.name != "fuzzy":
        levels = {"alpha": model.alpha, "confidence": model.confidence}
        options |= {"model": model.name} | {k: float(v) for k, v in levels.items() if v is not None}
    if plan.chosen_cycle_time is not None:
        cycle = write_time(to_cycle_time(plan.chosen_cycle_time))
        options["cycle_time"] = ",".join(map(str, cycle))
    texts = {
        name: value if name == "most_moves" else _as_typed(value) for name, value in options.items()
    }
    return texts | model.extensions | given


def _as_typed(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(
            f"{name}={own if isinstance(own, str) else show(own)}" for name, own in value.items()
        )
    return ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


def line_in(plan: Plan, product: Instance) -> Placement:
    """Any line of this product's tasks will do, since the board shows what is wrong with it."""
    sequence = plan.best.sequence
    faults = [f"task {id} is not in {product.name}" for id in sequence if id not in product.numbers]
    faults += ["a task appears twice"] * (len(set(sequence)) < len(sequence))
    if faults:
        raise InputError(list_faults(f"the start {plan.name}", faults))
    return line_among(plan.best, set(sequence))


def own_names(plan: Plan, today: CurrentLine | None) -> list[str]:
    """Those that the stations would not get anyway."""
    if len(plan.names) != sum(map(bool, plan.best.stations)):
        return []
    usual = today.names if today else ()
    return [
        "" if name in usual or re.fullmatch(r"(new )?\d+", name) else name for name in plan.names
    ]


class DroppedPlan(NamedTuple):
    content: bytes
    plan: Plan

    @classmethod
    def of(cls, content: bytes, file: str, instance: Instance) -> "DroppedPlan | None":
        """None unless it is a line of this product's tasks, and is no product itself."""
        with caught_notices(), suppress(InputError):
            plan = plan_in(content, file, lambda: instance)
            known = instance.numbers.keys() & plan.best.sequence
            if 2 * len(known) > len(plan.best.sequence) and (
                plan.model or not _is_product(content)
            ):
                return cls(content, plan)
        return None

    def as_line(self, step: Step, question_of: Callable[[Step], Question]) -> Step:
        """Tasks that the product no longer has are left out, and new ones are placed."""
        instance = question_of(step).instance
        options = {
            k: v for k, v in options_of(self.plan, step.options).items() if k not in step.options
        }
        step = with_settings(step, instance, {"options": options})
        gone = [id for id in self.plan.best.sequence if id not in instance.numbers]
        if gone:
            notify(
                f"{self.plan.name}: no longer in {instance.name}, and left out: task {some(gone)}"
            )
        plan = replace(self.plan, lines=[line_among(self.plan.best, instance.numbers)])
        question, names = question_of(step), own_names(plan, instance.current)
        return question.completed(question.with_new_line(step, line_in(plan, instance), names))

    def as_today(self, step: Step, instance: Instance) -> Step:
        name = self.plan.name
        today = checked_current(current_in(self.content, name, instance), name, instance)
        return step.with_today(today.to_dict())


def _is_product(content: bytes) -> bool:
    with suppress(InputError):
        parse(content, Reading("", "", check_fit=False))
        return True
    return False
