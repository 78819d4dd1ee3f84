"""Runs one published colony in short slices."""

from collections.abc import Iterator, Sequence

import numpy as np

from dlbp.heuristics.published.bees import Colony, forage
from dlbp.heuristics.published.hive import BEST, Settings, new_hive
from dlbp.kernels.archive import members, new_archive
from dlbp.kernels.product import pack
from dlbp.kernels.scoring import pack_goal
from dlbp.results.goal import Goal
from dlbp.search.line import Line
from dlbp.search.posing import tiny_problem
from dlbp.search.problem import Problem
from dlbp.search.scoreboard import Scoreboard

_TASK_VISITS_IN_A_SLICE = 400_000


def _new_colony(
    problem: Problem, goal: Goal, variant: str, settings: Settings, generator: np.random.Generator
) -> Colony:
    hive = new_hive(len(problem), goal, variant, settings, generator)
    hive.sequences[BEST] = problem.precedence.natural_order
    aim = pack_goal(goal)
    if goal.kind == "pareto":
        # The paper looks for its fronts with fixed weights.
        aim = aim._replace(weighted=True, weights=goal.cost_weights)
    return Colony(pack(problem), aim, hive, new_archive(problem, goal))


class PublishedColony:
    def __init__(
        self,
        scoreboard: Scoreboard,
        variant: str,
        settings: Settings,
        generator: np.random.Generator,
        starts: Sequence[Line],
    ) -> None:
        self._scoreboard = scoreboard
        self._colony = _new_colony(
            scoreboard.problem, scoreboard.goal, variant, settings, generator
        )
        hive = self._colony.hive
        # Three quarters stay random, so that the colony can still leave the starts behind.
        for source, line in enumerate(starts[: max(1, hive.state["bees"] // 4)]):
            hive.sequences[source] = line.sequence
            if hive.state["random_keys"]:
                hive.scratch.keys[source] = np.argsort(line.sequence) / len(line.sequence)
            hive.state["seeded"] += 1

    def steps(self, iterations: int | None) -> Iterator[int]:
        scoreboard, hive = self._scoreboard, self._colony.hive
        tasks, limit = len(scoreboard.problem), iterations or 2**62
        # With many tasks ready at once, a construction is quadratic.
        step = max(1, _TASK_VISITS_IN_A_SLICE // (tasks + tasks * tasks // 100))
        reported = None
        while hive.state["iterations"] < limit:
            before = int(hive.state["evaluations"])
            # The first slices are short, so that an early hit gets a true time.
            forage(self._colony, before + min(step, 1 + before), limit)
            scoreboard.count(int(hive.state["evaluations"]) - before)
            if reported != (score := hive.scores[BEST].tolist()):
                reported = score
                line = scoreboard.problem.fill(hive.sequences[BEST])
                scoreboard.offer(scoreboard.problem.line(line.sequence, line.ends, claimed=score))
            yield step * tasks

    def close(self) -> dict[str, np.ndarray]:
        """Hand the archive over, and say what the colony counted."""
        for line in members(self._scoreboard.problem, self._colony.archive):
            self._scoreboard.offer(line)
        hive = self._colony.hive
        return {"iterations": hive.state["iterations"], "improvements": hive.improvements}


def warm_up() -> None:
    problem = tiny_problem()
    forage(_new_colony(problem, Goal(), "paper", Settings(), np.random.default_rng(0)), 1, 1)
