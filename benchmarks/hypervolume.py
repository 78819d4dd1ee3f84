"""The tuned HDABC's fronts beside those of pymoo's NSGA-II, both on one core."""

import argparse
import heapq

import numba
import numpy as np
from common import main, row
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem as PymooProblem
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

import dlbp
from dlbp.kernels.product import pack
from dlbp.product.model import Model
from dlbp.search.posing import pose
from dlbp.studies.fronts import hypervolume_ratios

SECONDS = 10
# A task whose second key is above this opens a station although it would fit.
CUT_EARLY = 0.9


@numba.njit
def decode(keys: np.ndarray, tasks: np.ndarray, links: np.ndarray, line: np.void) -> np.ndarray:
    """Compiled, and able to express every line: a priority and a cut key for each task."""
    count, scores = len(tasks), np.zeros((len(keys), 4))
    cycle = np.array([line.low, line.mode, line.high])
    for index, own in enumerate(keys):
        waiting = tasks["after"] - tasks["before"]
        ready = [(own[task], task) for task in range(count) if not waiting[task]]
        heapq.heapify(ready)
        loads, size, station = np.zeros((count, 3)), 0, 0
        for position in range(1, count + 1):
            number = heapq.heappop(ready)[1]
            task = tasks[number]
            if position > 1 and (
                size + task.size > line.capacity or own[count + number] > CUT_EARLY
            ):
                size, station = 0, station + 1
            size += task.size
            loads[station, 0] += task.high
            loads[station, 1] += task.mode
            loads[station, 2] += task.low
            scores[index, 2] += position * task.hazard
            scores[index, 3] += position * task.demand / line.demand_scale
            for other in links[task.after : task.serves]:
                waiting[other] -= 1
                if not waiting[other]:
                    heapq.heappush(ready, (own[other], np.int64(other)))
        roots = np.sqrt((np.maximum(0, cycle - loads[: station + 1]) ** 2).sum(axis=0))
        scores[index, 0], scores[index, 1] = (
            station + 1,
            (roots.sum() + roots[1]) / 4 / line.time_scale,
        )
    return scores


class Balancing(PymooProblem):
    """Keeps every point evaluated, so that NSGA-II is not held to the size of its population."""

    def __init__(self, instance: dlbp.Instance) -> None:
        super().__init__(n_var=2 * len(instance), n_obj=4, xl=0.0, xu=1.0)
        self.product, self.seen = pack(pose(instance, Model())), []

    def _evaluate(self, keys: np.ndarray, out: dict, *_: object, **__: object) -> None:
        out["F"] = decode(keys, *self.product)
        self.seen.append(out["F"])


def compare(_: argparse.Namespace) -> None:
    row("product", "HDABC", "HDABC in 1/100 of the time", "NSGA-II", "NSGA-II evaluations")
    for instance in (
        dlbp.load("phone25"),
        dlbp.load("laptop47"),
        *(dlbp.generate(n, seed=100) for n in (100, 200, 300)),
    ):
        problem = Balancing(instance)
        decode(np.zeros((1, problem.n_var)), *problem.product)
        minimize(problem, NSGA2(pop_size=100), TimeBasedTermination(SECONDS), seed=1)
        runs = [
            dlbp.hdabc(instance, objective="pareto", time_limit=t, workers=1, seed=1)
            for t in (SECONDS, SECONDS / 100)
        ]
        fronts = [
            *(np.array([line.objectives for line in run.front]) for run in runs),
            np.vstack(problem.seen),
        ]
        ratios = hypervolume_ratios(fronts, np.vstack(fronts), range(4))
        row(
            instance.name,
            *(f"{ratio:.3f}" for ratio in ratios),
            len(fronts[2]),
            f"(short run: {runs[1].seconds} s)",
        )


if __name__ == "__main__":
    main({"compare": compare}, __doc__)
