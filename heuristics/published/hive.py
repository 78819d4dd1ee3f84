"""The state of a published colony."""

from typing import NamedTuple

import numpy as np

from dlbp.kernels.jit import Floats, Record, fields, record
from dlbp.kernels.random_stream import stream
from dlbp.results.goal import Goal
from dlbp.results.objectives import COSTS, STATIONS
from dlbp.search.arrays import Ints

NEIGHBOURHOODS = 5
INSERT, SWAP, BETWEEN, RIGHT, LEFT = range(NEIGHBOURHOODS)
SEEDING, EMPLOYED, ONLOOKERS, SCOUTS = range(4)
# Rows of `sequences` and `scores`, counted from their end, after the food sources.
TRIAL, SHAKEN, BEST = -1, -2, -3
# Columns of `improvements`, around those of the five local searches that follow a shake.
BY_BEE, BY_SHAKE = 0, NEIGHBOURHOODS + 1

STATE = fields("bees seeded limit vns_limit random_keys nectar phase bee iterations evaluations")


class Settings(NamedTuple):
    """The defaults are the paper's; `bees` None means as many as there are tasks."""

    bees: int | None = None
    limit: int = 100
    vns_limit: int = 10


class Scratch(NamedTuple):
    """`keys` has a row for each food source and one for a trial; only ABC uses it."""

    position: Ints
    ready: Ints
    keys: Floats
    rng: Record


class Hive(NamedTuple):
    state: Record
    sequences: Ints
    scores: Floats
    failures: Ints
    wheel: Floats
    improvements: Ints
    scratch: Scratch


def new_hive(
    tasks: int, goal: Goal, variant: str, settings: Settings, generator: np.random.Generator
) -> Hive:
    bees, random_keys = settings.bees or tasks, variant == "abc"
    state = record(
        STATE,
        bees=bees,
        limit=settings.limit,
        vns_limit=settings.vns_limit if variant == "paper" else 0,
        random_keys=random_keys,
        # Most lines have the same number of stations, so it cannot steer the roulette.
        nectar=next((index for index in goal.used if index != STATIONS), STATIONS),
    )
    scratch = Scratch(
        np.empty(tasks, np.int32),
        np.empty(tasks, np.int32),
        np.empty((bees + 1 if random_keys else 0, tasks), np.float32),
        stream(generator),
    )
    return Hive(
        state,
        np.empty((bees + 3, tasks), np.int16),
        np.full((bees + 3, COSTS), 1e300),
        np.zeros(bees, np.int64),
        np.empty(bees),
        np.zeros((NEIGHBOURHOODS, BY_SHAKE + 1), np.int64),
        scratch,
    )
