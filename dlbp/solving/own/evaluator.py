"""Scores sequences of tasks for an algorithm from outside, and keeps the best of them."""

from dataclasses import replace
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dlbp.base.docstrings import documented
from dlbp.base.errors import InputError, check_whole
from dlbp.base.stopping import Stop
from dlbp.kernels import sequences as kernels
from dlbp.kernels.archive import members, new_archive
from dlbp.kernels.product import pack
from dlbp.models.dp import scope
from dlbp.product.task import Task
from dlbp.results.objectives import ALL_OBJECTIVES, COSTS, Improvement
from dlbp.results.solution import Solution
from dlbp.search.arrays import Ints
from dlbp.search.line import Line
from dlbp.search.posing import pose
from dlbp.search.problem import Problem
from dlbp.search.traits import Trait
from dlbp.solving.request import ProblemOptions, Request, Source, check_keywords
from dlbp.solving.runtime import compilation
from dlbp.solving.solve import Solve, open_scoreboard
from dlbp.validation.checker import Checker

# Under these, filling the stations in turn makes one line of a sequence.
_SETTLED = Trait.EITHER_OR | Trait.TYPES | Trait.LIMITS | Trait.CHANCE | Trait.SLOWED
_SETTLED |= Trait.CURRENT | Trait.CHANGEOVERS | Trait.CHANGES


class TimeIsUp(BaseException):
    """Ends an algorithm that goes on evaluating after its run's time limit."""


def check_settled(problem: Problem, request: Request) -> None:
    has_a_cap = problem.extras and problem.extras.most_moves is not None
    refused = {
        (problem.traits & ~_SETTLED).words: not problem.suits(_SETTLED),
        "--most-moves": "most_moves" in request.changes or (problem.suits(_SETTLED) and has_a_cap),
        "--stations": request.stations,
        "--within": request.goal.within,
        "--start": request.start,
    }
    if named := [name for name, is_there in refused.items() if is_there]:
        raise InputError(
            f"with {' or '.join(named)}, a sequence alone does not settle the line, so an "
            "Evaluator cannot score it"
        )


@documented
class Evaluator:
    """Scores sequences of tasks, whose stations are filled in turn, and keeps the best.

    A sequence is an array of indices into `tasks`. Less is better in all `objectives`.

    Args:
        time_limit: The seconds after which it has `expired`. By default it never does.

    Example:
        >>> problem = dlbp.Evaluator("phone25")
        >>> problem.evaluate(problem.random(100, seed=0)).shape
        (100, 4)
        >>> problem.evaluations
        100
    """

    def __init__(
        self,
        instance: Source,
        *,
        time_limit: float | None = None,
        **options: Unpack[ProblemOptions],
    ) -> None:
        check_keywords("Evaluator", options, *ProblemOptions.__annotations__)
        product, request = Request.of({**options, "time_limit": time_limit}).on(instance)
        self._open(Solve(product, request, Stop()))

    @classmethod
    def _for_a_run(cls, solve: Solve) -> "Evaluator":
        evaluator = cls.__new__(cls)
        evaluator._open(solve)
        evaluator._ends_the_run = True
        return evaluator

    def _open(self, solve: Solve) -> None:
        self.instance, goal = solve.instance, solve.goal
        self._problem = problem = pose(solve.instance, solve.model)
        check_settled(problem, solve.request)
        solve.compile([compilation.SEQUENCES])
        self.tasks: tuple[Task, ...] = solve.instance.tasks
        self.objectives: tuple[str, ...] = tuple(ALL_OBJECTIVES[index] for index in goal.used)
        self._scoreboard = open_scoreboard(
            problem, goal, solve.clock, keep_front=True, greedy=lambda *_: []
        )
        self._archive = new_archive(problem, replace(goal, kind="pareto", priority=self.objectives))
        self._product, self._checker = pack(problem), Checker(solve.instance, solve.model)
        self._scratch, self._ends_the_run = np.zeros((2, len(problem)), np.int64), False
        self._found_at: dict[tuple[float, ...], float] = {}

    @property
    def evaluations(self) -> int:
        """How many sequences have been scored."""
        return self._scoreboard.evaluations

    @property
    def seconds(self) -> float:
        """Since it was made, without compiling."""
        return self._scoreboard.clock.elapsed

    @property
    def expired(self) -> bool:
        """Whether the time is up, or the user has pressed Ctrl-C during a run."""
        return self._scoreboard.clock.expired

    @property
    def best(self) -> Solution | None:
        """The best line so far under the goal, if there is one."""
        return self._certified(self._scoreboard.best) if self._scoreboard.has_line else None

    @property
    def convergence(self) -> list[Improvement]:
        """Each improvement of the best line, with its seconds."""
        names = self._problem.objectives
        return [Improvement(at, costs.shown(names)) for at, costs in self._scoreboard.history]

    @property
    def front(self) -> list[Solution]:
        """The lines that no other beats in all `objectives`. Above 1,000 they are thinned out."""
        return list(map(self._certified, self._front()))

    @property
    def front_seconds(self) -> list[float]:
        """When each line of the `front` was found."""
        return [self._found_at[self._key(line.costs)] for line in self._front()]

    def random(self, count: int, seed: int | np.random.Generator | None = None) -> Ints:
        """So many valid sequences, as the rows of an array.

        Args:
            count: How many.
            seed: A number, or a generator of numpy's.
        """
        check_whole("the number of sequences", count, 0)
        return self.decode(np.random.default_rng(seed).random((count, len(self.tasks))))

    def decode(self, keys: ArrayLike, *, permutations: bool = False) -> Ints:
        """Valid sequences from any priorities: the ready task of least key always comes next.

        Args:
            keys: A number for each task, or an array of such rows.
            permutations: Each row lists the tasks in the order wanted, and is followed as far as
                precedence allows.
        """
        rows = self._rows(keys, "keys").astype(float)
        if np.isnan(rows).any():
            raise InputError(f"row {np.isnan(rows).any(axis=1).argmax()} of the keys holds NaN")
        if permutations and (np.sort(rows) != np.arange(len(self.tasks))).any():
            raise InputError("each permutation must hold every task's index once")
        rows = np.argsort(rows).astype(float) if permutations else np.ascontiguousarray(rows)
        sequences = np.empty(rows.shape, np.int64)
        kernels.decode(self._product, rows, sequences, *self._scratch)
        return sequences[0] if np.ndim(keys) == 1 else sequences

    def evaluate(self, sequences: ArrayLike) -> NDArray[np.float64]:
        """A row for each sequence, and a column for each of the `objectives`.

        Where increments or setups make a task too long for a station of its own, the row is inf.

        Args:
            sequences: One, or an array with a row for each. An invalid one is an InputError.
        """
        if self._ends_the_run and self.expired and self._scoreboard.has_line:
            raise TimeIsUp
        rows = self._valid(sequences)
        is_plain = self._problem.suits(scope.PLAIN_LABELS)
        scores = self._score_compiled(rows) if is_plain else self._score_one_by_one(rows)
        self._scoreboard.count(len(rows))
        shown = scores[:, self._scoreboard.goal.used]
        return shown[0] if np.ndim(sequences) == 1 else shown

    def solution(self, sequence: ArrayLike) -> Solution:
        """The line of one sequence, passed by the validator.

        Args:
            sequence: Indices into `tasks`.
        """
        rows = self._valid(sequence)
        if len(rows) != 1:
            raise InputError(f"solution takes one sequence, not {len(rows)}")
        if not self._problem.admits(line := self._problem.fill(rows[0])):
            raise InputError("in this sequence, a task is too long for a station of its own")
        return self._certified(line)

    def _rows(self, given: ArrayLike, what: str) -> np.ndarray:
        try:
            rows = np.array(given, ndmin=2, copy=None)
        except ValueError:
            raise InputError(f"the {what} differ in length") from None
        if rows.ndim != 2 or rows.shape[1] != len(self.tasks) or rows.dtype.kind not in "iuf":
            raise InputError(
                f"the {what} must be rows of {len(self.tasks)} numbers, one for each task, not an "
                f"array of {rows.dtype} with the shape {np.shape(given)}"
            )
        return rows

    def _valid(self, sequences: ArrayLike) -> Ints:
        given = self._rows(sequences, "sequences")
        if given.dtype.kind == "f" and (given % 1 != 0).any():
            raise InputError("a sequence holds whole numbers; decode() makes one from keys")
        rows = np.require(given, np.int64, ["C", "W"])
        if (fault := kernels.first_fault(self._product, rows, self._scratch[0])) < 0:
            return rows
        row, position = divmod(fault, len(self.tasks))
        index = int(rows[row, position])
        if not 0 <= index < len(self.tasks):
            cause = f"{index} is no index of the {len(self.tasks)} tasks"
        elif index in rows[row, :position]:
            cause = f"task {self.tasks[index].id} (index {index}) comes twice"
        else:
            task = self.tasks[index]
            cause = f"task {task.id} (index {index}) must come after {task.predecessors_text}"
        raise InputError(f"sequence {row} is invalid at position {position}: {cause}; see decode()")

    def _score_compiled(self, rows: Ints) -> np.ndarray:
        scores, scoreboard = np.empty((len(rows), COSTS)), self._scoreboard
        if kernels.score(self._product, rows, scores, self._archive, self._scratch[0]):
            self._note_front(self._archive.points[: self._archive.state["count"]])
        best = self._best_among(scores) if len(rows) else None
        if best is not None and scoreboard.goal.compare(scores[best], scoreboard.best.costs) < 0:
            scoreboard.offer(self._problem.fill(rows[best]))
        return scores

    def _best_among(self, scores: np.ndarray) -> int:
        goal, rows = self._scoreboard.goal, np.arange(len(scores))
        columns = [np.maximum(scores[:, 0], goal.most_stations or np.inf)]
        columns += (
            [scores @ goal.cost_weights] if goal.kind == "weighted" else [*scores.T[[*goal.used]]]
        )
        for column in columns:
            rows = rows[column[rows] <= column[rows].min() * (1 + 1e-12)]
        return int(rows[0])

    def _score_one_by_one(self, rows: Ints) -> np.ndarray:
        scores = np.full((len(rows), COSTS), np.inf)
        for index, line in enumerate(map(self._problem.fill, rows)):
            if self._problem.admits(line):
                self._scoreboard.offer(line)
                scores[index] = line.costs
        self._note_front([line.costs for line in self._scoreboard.front])
        return scores

    def _key(self, costs: Any) -> tuple[float, ...]:
        return tuple(round(float(costs[index]), 6) for index in self._scoreboard.goal.used)

    def _note_front(self, points: Any) -> None:
        now = round(self.seconds, 6)
        self._found_at = {key: self._found_at.get(key, now) for key in map(self._key, points)}

    def _front(self) -> list[Line]:
        if self._problem.suits(scope.PLAIN_LABELS):
            lines = list(members(self._problem, self._archive))
        else:
            lines = list({self._key(line.costs): line for line in self._scoreboard.front}.values())
            points = np.array([self._key(line.costs) for line in lines])
            lines = [
                one
                for one, own in zip(lines, points, strict=True)
                if (points <= own).all(axis=1).sum() == 1
            ]
        return sorted(lines, key=lambda line: self._key(line.costs))

    def _certified(self, line: Line) -> Solution:
        placement = line.placement([task.id for task in self.tasks])
        return self._checker.certify(placement, line.costs.shown(self._problem.objectives))
