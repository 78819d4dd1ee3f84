"""A board's steps and scenarios, and the form in which they are stored."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from dlbp.base.errors import InputError
from dlbp.board.state.steps import Step
from dlbp.product.documents import check_header, header

DAMAGE = (InputError, LookupError, TypeError, ValueError, AttributeError)


@dataclass(frozen=True)
class History:
    """`opened` is what the command asked for when it last opened the product."""

    opened: Step
    steps: list[Step]
    at: int = 0
    scenarios: dict[str, Step] = field(default_factory=dict)

    @property
    def step(self) -> Step:
        return self.steps[self.at]

    @property
    def has_edits(self) -> bool:
        return len(self.steps) > 1 or bool(self.scenarios)

    def then(self, step: Step, most: int) -> "History":
        if step.text == self.step.text:
            return self
        steps = [*self.steps[: self.at + 1], step][-most:]
        return replace(self, steps=steps, at=len(steps) - 1)

    def shifted(self, by: int) -> "History":
        return replace(self, at=max(0, min(len(self.steps) - 1, self.at + by)))

    @property
    def text(self) -> str:
        """Each step keeps its own text, since every edit stores them all."""
        scenarios = {name: step.stored for name, step in self.scenarios.items()}
        version = max(step.version for step in (*self.steps, *self.scenarios.values()))
        head = {**header("dlbp-board", version), "opened": self.opened.stored, "at": self.at}
        steps = ", ".join(step.text for step in self.steps)
        return f'{json.dumps(head | {"scenarios": scenarios})[:-1]}, "steps": [{steps}]}}'

    @classmethod
    def read(cls, stored: Any, check: Callable[[Step], object]) -> tuple["History", int]:
        """Without the steps that are damaged, and how many those are. Raises one of `DAMAGE`."""
        check_header(stored, "dlbp-board", "the board")

        def sound(entries: Any) -> dict[Any, Step]:
            steps = {}
            for key, entry in entries:
                with suppress(*DAMAGE):
                    check(step := Step.of(entry))
                    steps[key] = step
            return steps

        named = stored.get("scenarios", {})
        steps, scenarios = sound(enumerate(stored["steps"])), sound(named.items())
        if not steps:
            raise ValueError("no step can be read")
        at = max(0, sum(index <= stored["at"] for index in steps) - 1)
        damaged = len(stored["steps"]) + len(named) - len(steps) - len(scenarios)
        return cls(Step.of(stored["opened"]), list(steps.values()), at, scenarios), damaged
