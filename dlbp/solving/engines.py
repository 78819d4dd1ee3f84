"""How the exact engines share the cores and the time of one solve."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from dlbp.base.errors import InputError, check_choice
from dlbp.models.cpsat import MOST_ASSIGNMENTS
from dlbp.results.objectives import STATIONS
from dlbp.search.clock import Clock
from dlbp.search.problem import Line, Problem
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.traits import Trait
from dlbp.solving import compilation
from dlbp.solving.request import Budget, Request
from dlbp.solving.solve import Solve, open_scoreboard
from dlbp.solving.threads import Job, drive

ENGINES = ("auto", "cpsat", "dp")
# Where the search for the fewest stations has work for two cores.
_WITH_TWO_ENDS = (
    Trait.EITHER_OR,
    Trait.U_LINE,
    Trait.CHANCE | Trait.PARALLEL | Trait.LIMITS | Trait.TYPES,
)
# The tasks that are done then form a plain problem.
_SELECTION_HOLDS_FOR = Trait.PARTIAL | Trait.EITHER_OR
# Small problems are proved within this much work, before another thread is worth starting.
_HEAD_START = 1_000_000
# Tasks x stations, beyond which CP-SAT proves nothing but the number of stations.
_MOST_ASSIGNMENTS_FOR_A_GOAL = 1000
_MOST_TASKS_TO_SELECT = 400


@dataclass(frozen=True)
class Engines:
    engine: str = "auto"
    name = "exact"

    def __post_init__(self) -> None:
        check_choice("engine", self.engine, ENGINES)

    def modules(self, problem: Problem) -> list[str]:
        if Trait.CONSTRAINTS in problem.traits and self.engine == "dp":
            raise InputError(
                "constraints are stated on the CP-SAT model, so the engine dp cannot take them"
            )
        return (
            [compilation.CPSAT]
            if self.engine_for(problem) == "cpsat"
            else compilation.searches(problem)
        )

    def engine_for(self, problem: Problem) -> str:
        return "cpsat" if Trait.CONSTRAINTS in problem.traits else self.engine

    def open(self, solve: Solve, problem: Problem, known: list[Line]) -> Scoreboard:
        return open_scoreboard(problem, solve.goal, solve.clock, known)

    def probe(self, solve: Solve, scoreboard: Scoreboard, clock: Clock) -> None:
        is_of_cycle = solve.request.stations is not None and solve.cycle_search is None
        phase = "cycle time" if is_of_cycle else "exact"
        own = clock.share(1)
        engine = self.engine_for(scoreboard.problem)
        solve.run(phase, _Schedule(engine, solve.budget, scoreboard, own).jobs(), scoreboard, own)
        own.stop()

    def search(self, solve: Solve, scoreboard: Scoreboard, clock: Clock, starts: list[Line]) -> str:
        self.probe(solve, scoreboard, clock)
        if scoreboard.solved or clock.expired:
            return "time limit"
        return "size limit" if self.engine_for(scoreboard.problem) == "cpsat" else "memory limit"

    def settings(self, request: Request) -> dict[str, Any]:
        return {"engine": self.engine, "memory_limit": request.budget.memory}


class _Schedule:
    """The dynamic program has a core to itself.

    A colony, for incumbents, and CP-SAT share the rest.
    """

    def __init__(self, engine: str, budget: Budget, scoreboard: Scoreboard, clock: Clock) -> None:
        self._engine, self._budget, self._scoreboard, self._clock = (
            engine,
            budget,
            scoreboard,
            clock,
        )
        size = len(scoreboard.problem) * scoreboard.best.costs.stations
        small = size <= (
            MOST_ASSIGNMENTS // 4
            if scoreboard.goal.counted == {STATIONS}
            else _MOST_ASSIGNMENTS_FOR_A_GOAL
        )
        self._with_cpsat = engine == "auto" and small
        has_two_ends = any(map(scoreboard.problem.suits, _WITH_TWO_ENDS))
        counts = scoreboard.goal.counted == {STATIONS} and has_two_ends
        self._from_both_ends = counts and budget.workers > 1
        self._head_start = clock.share(1, most=0.2)

    def jobs(self) -> list[Job]:
        workers = self._budget.workers
        if self._engine == "cpsat":
            return [lambda: self._cpsat(self._clock, workers)]
        if workers == 1:
            return [self._alone]
        jobs: list[Job] = [self._first, self._second]
        if workers > 2 and self._with_cpsat:
            jobs.append(self._further)
        return jobs

    def _program(self, worker: int) -> Iterator[int]:
        from dlbp.models.dp.program import dynamic_program

        parts = 2 if self._from_both_ends else 1
        memory, seed = self._budget.memory // parts, self._budget.seed
        return dynamic_program(
            self._scoreboard,
            memory,
            seed,
            (worker, parts),
            leap=True,
            alone=self._budget.workers == 1,
        )

    def _wait(self) -> bool:
        """Whether there is still work after the dynamic program's head start."""
        self._head_start.wait()
        return not self._scoreboard.solved and not self._clock.expired

    def _first(self) -> None:
        program = self._program(0)
        ended = drive(program, self._scoreboard, self._clock, _HEAD_START)
        self._head_start.stop()
        if not ended:
            drive(program, self._scoreboard, self._clock)
        self._cpsat(self._clock, 1)
        if self._scoreboard.solved or self._engine == "dp":
            self._clock.stop()

    def _second(self) -> None:
        if not self._wait():
            return
        if self._from_both_ends:
            program = self._program(1)
            if self._scoreboard.problem.traits not in Trait.EITHER_OR | Trait.U_LINE:
                self._colony(self._clock.share(0.15, most=10))
            drive(program, self._scoreboard, self._clock.share(0.6, most=60))
            self._cpsat(self._clock.share(0.3, most=60), 1)
            drive(program, self._scoreboard, self._clock)
        else:
            self._selections(self._clock.share(0.85, most=120))
            if self._with_cpsat:
                self._colony(self._clock.share(0.3, most=30))
                self._cpsat(self._clock.share(0.4, most=600), 1)
            self._colony(self._clock)
        if self._scoreboard.solved:
            self._clock.stop()

    def _further(self) -> None:
        if self._wait():
            self._cpsat(self._clock, self._budget.workers - 2)

    def _alone(self) -> None:
        program = self._program(0)
        drive(program, self._scoreboard, self._clock, 4 * _HEAD_START)
        self._selections(self._clock.share(0.4, most=60))
        if self._scoreboard.goal.counted != {STATIONS} or self._scoreboard.problem.extras:
            # With extras, the colony is where most good lines come from.
            part, most = (0.35, 20) if self._scoreboard.problem.extras else (0.1, 2)
            self._colony(self._clock.share(part, most=most))
        if not drive(program, self._scoreboard, self._clock.share(0.75, most=600)):
            self._cpsat(self._clock.share(0.5, most=600), 1)
            drive(program, self._scoreboard, self._clock)
        self._cpsat(self._clock, 1)

    def _colony(self, clock: Clock) -> None:
        from dlbp.heuristics.tuned.colony import TunedColony
        from dlbp.heuristics.tuned.vns import Features

        if not self._scoreboard.solved and not clock.expired:
            generator = np.random.default_rng([self._budget.seed, len(self._scoreboard.history)])
            bees_only = Features(station_scouts=False, label_scouts=False)
            colony = TunedColony(self._scoreboard, generator, features=bees_only)
            drive(colony.steps(None), self._scoreboard, clock)
            colony.close()

    def _selections(self, clock: Clock) -> None:
        scoreboard, goal = self._scoreboard, self._scoreboard.goal
        wanted = goal.kind == "lexicographic" and goal.criteria[0] == "profit" and not goal.limits
        able = self._engine == "auto" and scoreboard.problem.suits(_SELECTION_HOLDS_FOR)
        if (
            wanted
            and able
            and len(scoreboard.problem) <= _MOST_TASKS_TO_SELECT
            and not scoreboard.proved
        ):
            from dlbp.models.cpsat.formulation import Run
            from dlbp.models.selection_search import search_selections

            search_selections(
                scoreboard, Run(clock, 1, self._budget.seed), self._budget.memory // 8
            )

    def _cpsat(self, clock: Clock, workers: int) -> None:
        wanted = self._with_cpsat or self._engine == "cpsat"
        if wanted and not self._scoreboard.solved and not clock.expired:
            from dlbp.models.cpsat.formulation import Run
            from dlbp.models.cpsat.search import search_cpsat

            search_cpsat(self._scoreboard, Run(clock, workers, self._budget.seed))
        if self._scoreboard.solved:
            self._clock.stop()
