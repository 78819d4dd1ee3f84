"""Runs a colony on each worker."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from dlbp.base.errors import InputError, check_choice, check_whole
from dlbp.base.limits import MOST_TASKS
from dlbp.heuristics.construction.greedy import first_lines, listed_order
from dlbp.search.clock import Clock
from dlbp.search.line import Line
from dlbp.search.problem import Problem
from dlbp.search.scoreboard import Scoreboard
from dlbp.solving import portfolio
from dlbp.solving.request import Budget, Request
from dlbp.solving.runtime import compilation
from dlbp.solving.runtime.threads import Job, drive
from dlbp.solving.searches import Situation
from dlbp.solving.solve import Solve, open_scoreboard
from dlbp.solving.starts.warm import WARM_START_MODULES, warm_start

VARIANTS = ("tuned", "paper", "dabc", "abc")
# A front that nobody asked for is not worth validating and storing for a huge product.
_MOST_TASKS_FOR_A_SIDE_FRONT = 2000


@dataclass(frozen=True)
class Colonies:
    """`tuning` has a published variant's settings, or the features of the tuned one."""

    variant: str = "tuned"
    warm: bool = False
    tuning: dict[str, Any] = field(default_factory=dict)
    name = "hdabc"

    @classmethod
    def of(cls, variant: str, warm: bool, **published: int | None) -> "Colonies":
        check_choice("variant", variant, VARIANTS)
        given = {name: value for name, value in published.items() if value is not None}
        for name, value in given.items():
            option = "--" + name.replace("_", "-")
            if variant == "tuned":
                raise InputError(f"{option} is a setting of the variants paper, dabc and abc")
            check_whole(option, value, 1, MOST_TASKS if name == "bees" else 10**6)
        return cls(variant, bool(warm), {name: int(value) for name, value in given.items()})

    def modules(self, problem: Problem) -> list[str]:
        if self.variant == "tuned":
            return compilation.searches(problem)
        if problem.extras:
            raise InputError(
                f"the variant {self.variant} solves the paper's problem, without "
                f"{problem.extras.traits.words}; use --variant tuned"
            )
        return [compilation.PUBLISHED, *(WARM_START_MODULES if self.warm else ())]

    def engine_for(self, problem: Problem) -> str:
        return "auto"

    def settings(self, request: Request) -> dict[str, Any]:
        return {
            "variant": self.variant,
            "warm_start": self.warm,
            "start_given": request.start is not None,
            "iterations": request.budget.iterations,
            **self.tuning,
        }

    def open(self, solve: Solve, problem: Problem, known: list[Line]) -> Scoreboard:
        # A published variant is there to be compared, so no better heuristic may stand in for it.
        greedy = first_lines if self.variant == "tuned" else listed_order
        few = len(problem) <= _MOST_TASKS_FOR_A_SIDE_FRONT
        return open_scoreboard(
            problem, solve.goal, solve.clock, known, keep_front=few, greedy=greedy
        )

    def search(self, solve: Solve, scoreboard: Scoreboard, clock: Clock, starts: list[Line]) -> str:
        tuned, repeatable = self.variant == "tuned", solve.budget.iterations is not None

        starts = list(starts)

        def seed_from_exact_solves() -> None:
            starts[:0] = warm_start(solve, scoreboard, tuned)

        # Tuned colonies take up each other's lines, so the others need not wait for a warm start.
        meanwhile = self.warm and tuned and not repeatable
        if self.warm and not meanwhile:
            solve.run("warm start", [seed_from_exact_solves], scoreboard, clock)
        prelude = seed_from_exact_solves if meanwhile else None
        solve.statistics.update(self.probe(solve, scoreboard, clock, starts, prelude))
        return "iterations" if repeatable else "time limit"

    def probe(
        self,
        solve: Solve,
        scoreboard: Scoreboard,
        clock: Clock,
        starts: Sequence[Line] = (),
        prelude: Job | None = None,
    ) -> dict[str, Any]:
        """What the colonies counted, summed.

        The first worker does the `prelude` before its colony.
        """
        budget = solve.budget
        # Hearing from each other would make the result depend on how the threads are timed.
        exchange = self.variant == "tuned" and self.tuning.get("exchange", True)
        apart = budget.iterations is not None or not exchange
        scoreboards = [scoreboard.fork() if apart else scoreboard for _ in range(budget.workers)]
        counts: list[dict[str, Any]] = []

        def forage(worker: int) -> None:
            if prelude and worker == 0:
                prelude()
            colony = self._colony(scoreboards[worker], budget, worker, starts)
            drive(
                colony.steps(budget.iterations),
                scoreboards[worker] if budget.iterations else scoreboard,
                clock,
            )
            counts.append(colony.close())

        solve.run(
            self.variant, [partial(forage, k) for k in range(budget.workers)], scoreboard, clock
        )
        names = counts[0] if counts else {}
        return {name: np.sum([own[name] for own in counts], axis=0).tolist() for name in names}

    def _colony(
        self, scoreboard: Scoreboard, budget: Budget, worker: int, starts: Sequence[Line]
    ) -> Any:
        generator = np.random.default_rng([budget.seed, worker])
        if self.variant == "tuned":
            from dlbp.heuristics.tuned.colony import TunedColony
            from dlbp.heuristics.tuned.vns import Features

            now = replace(Situation.of(scoreboard, budget, worker), generator=generator)
            now = replace(now, workers=budget.workers, is_timed=not budget.iterations)
            features = Features(**self.tuning)
            return TunedColony(scoreboard, generator, starts, features, portfolio.scouts(now))
        from dlbp.heuristics.published.colony import PublishedColony
        from dlbp.heuristics.published.hive import Settings

        return PublishedColony(scoreboard, self.variant, Settings(**self.tuning), generator, starts)
