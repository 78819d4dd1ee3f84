"""How the exact engines share the cores and the time of one solve."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from dlbp.base.errors import InputError, check_choice
from dlbp.search.clock import Clock
from dlbp.search.line import Line
from dlbp.search.problem import Problem
from dlbp.search.scoreboard import Scoreboard
from dlbp.search.traits import Trait
from dlbp.solving import portfolio
from dlbp.solving.request import Budget, Request
from dlbp.solving.runtime import compilation
from dlbp.solving.runtime.threads import Job, drive
from dlbp.solving.searches import Situation
from dlbp.solving.solve import Solve, open_scoreboard

ENGINES = ("auto", "cpsat", "dp")
# Small problems are proved within this much work, or time, before another thread is worth starting.
_HEAD_START, _MOST_SECONDS_OF_IT = 1_000_000, 0.2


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
    """Takes each core through its `portfolio.TURNS`."""

    def __init__(self, engine: str, budget: Budget, scoreboard: Scoreboard, clock: Clock) -> None:
        self._engine, self._budget = engine, budget
        self._scoreboard, self._clock = scoreboard, clock
        if engine == "dp":
            budget = replace(budget, without=budget.without | {"cpsat", "selections"})
        now = replace(Situation.of(scoreboard, budget), is_timed=True, has_help=budget.workers > 1)
        if budget.workers > 1 and portfolio.has_two_ends(now):
            now = replace(now, workers=2, memory=now.memory // 2)
        self._now, self._head_start = now, clock.share(1, most=_MOST_SECONDS_OF_IT)

    def jobs(self) -> list[Job]:
        workers = self._budget.workers
        if self._engine == "cpsat":
            return [lambda: self._cpsat(self._clock, workers)]
        if workers == 1:
            return [lambda: self._take_turns("alone", portfolio.dynamic_program(self._now))]
        second = "second, from the other end" if self._now.workers > 1 else "second"
        jobs: list[Job] = [self._first, partial(self._later, second, 1)]
        return [*jobs, partial(self._later, "further", workers - 2)] if workers > 2 else jobs

    def _first(self) -> None:
        program = portfolio.dynamic_program(self._now)
        drive(program, self._scoreboard, self._clock, _HEAD_START)
        self._head_start.stop()
        self._take_turns("first", program)
        if self._engine == "dp":
            self._clock.stop()

    def _later(self, role: str, cores: int) -> None:
        self._head_start.wait()
        other_end = replace(
            self._now, worker=1, generator=np.random.default_rng([self._budget.seed, 1])
        )
        self._take_turns(role, portfolio.dynamic_program(other_end), cores)

    def _take_turns(self, role: str, program: Iterator[int], cores: int = 1) -> None:
        scoreboard = self._scoreboard
        for turn in portfolio.TURNS[role]:
            if scoreboard.solved or self._clock.expired:
                break
            if turn.search in self._now.without or not turn.when(self._now):
                continue
            clock = self._clock.share(turn.part, most=turn.most)
            if turn.search == "program":
                drive(program, scoreboard, clock, turn.work)
            elif turn.search == "cpsat":
                self._cpsat(clock, cores)
            elif turn.search == "colony":
                self._colony(clock)
            else:
                self._selections(clock)
        if scoreboard.solved:
            self._clock.stop()

    def _colony(self, clock: Clock) -> None:
        from dlbp.heuristics.tuned.colony import TunedColony

        generator = np.random.default_rng([self._budget.seed, len(self._scoreboard.history)])
        now = replace(self._now, generator=generator, workers=1, is_beside_exact=True)
        colony = TunedColony(self._scoreboard, generator, scouts=portfolio.scouts(now))
        drive(colony.steps(None), self._scoreboard, clock)
        colony.close()

    def _selections(self, clock: Clock) -> None:
        from dlbp.models.cpsat.formulation import Run
        from dlbp.models.selection_search import search_selections

        run = Run(clock, 1, self._budget.seed)
        search_selections(self._scoreboard, run, self._budget.memory // 8)

    def _cpsat(self, clock: Clock, workers: int) -> None:
        from dlbp.models.cpsat.formulation import Run
        from dlbp.models.cpsat.search import search_cpsat

        search_cpsat(self._scoreboard, Run(clock, workers, self._budget.seed))
        if self._scoreboard.solved:
            self._clock.stop()
