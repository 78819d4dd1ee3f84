"""Turns random draws into times, and adds them up by station."""

import math

import numpy as np

from dlbp.kernels.jit import Floats, inlined, kernel
from dlbp.search.arrays import Ints


@kernel
def add_up(times: Floats, kinds: Ints, shares: Floats, stations: Ints, loads: Floats) -> None:
    """`times[piece, kind]` is a piece of work, and `stations[line, piece]` its place, or -1.

    `shares[piece, product]` become the times drawn, by the inverse distribution function, which
    takes crisp times too. They are added to `loads[station, product]`. A piece is low, mode, high
    and a deviation; where that is not 0, its shares are standard normal draws.
    """
    for piece in range(len(times)):
        drawn = shares[piece]
        if times.shape[1] == 1 and not times[piece, 0, 3]:
            low, mode, high = times[piece, 0, 0], times[piece, 0, 1], times[piece, 0, 2]
            for product in range(len(drawn)):
                drawn[product] = _triangular(low, mode, high, drawn[product])
        else:
            for product in range(len(drawn)):
                own = times[piece, kinds[product]]
                if own[3]:
                    drawn[product] = max(0.0, own[1] + own[3] * drawn[product])
                else:
                    drawn[product] = _triangular(own[0], own[1], own[2], drawn[product])
        for line in range(len(stations)):
            if stations[line, piece] >= 0:
                load = loads[stations[line, piece]]
                for product in range(len(drawn)):
                    load[product] += drawn[product]


@inlined
def _triangular(low: float, mode: float, high: float, share: float) -> float:
    rising = share * (high - low) < mode - low
    root = math.sqrt(
        (high - low) * (share * (mode - low) if rising else (1 - share) * (high - mode))
    )
    return low + root if rising else high - root


def warm_up() -> None:
    one = np.zeros((1, 1), np.int64)
    add_up(np.ones((1, 1, 4)), one[0], np.zeros((1, 1)), one, np.zeros((1, 1)))
