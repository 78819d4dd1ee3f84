"""How many sequences of laptop47 the evaluator decodes and scores in a second."""

import argparse
import time

import numpy as np
from common import main, row

import dlbp


def speed(_: argparse.Namespace) -> None:
    row("sequences in a call", "decode", "evaluate")
    for count in (100, 10_000):
        problem, rng, seconds = dlbp.Evaluator("laptop47"), np.random.default_rng(0), np.zeros(2)
        while problem.evaluations < 300_000:
            keys, started = rng.random((count, len(problem.tasks))), time.perf_counter()
            sequences, decoded = problem.decode(keys), time.perf_counter()
            problem.evaluate(sequences)
            seconds += decoded - started, time.perf_counter() - decoded
        row(count, *(f"{problem.evaluations / own:,.0f}" for own in seconds))


if __name__ == "__main__":
    main({"speed": speed}, __doc__)
