"""A small random number generator (SplitMix64), so that every search owns its stream."""

import numpy as np

from dlbp.kernels.jit import Record, fields, inlined, record

_STATE = fields(unsigned="state")


def stream(generator: np.random.Generator) -> Record:
    return record(_STATE, state=int(generator.integers(1 << 63)))


@inlined
def scramble(value: int) -> np.uint64:
    mixed = np.uint64(value)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


@inlined
def _draw(rng: Record) -> int:
    rng.state += np.uint64(0x9E3779B97F4A7C15)
    return np.int64(scramble(rng.state) >> np.uint64(32))  # type: ignore[return-value]


@inlined
def below(rng: Record, limit: int) -> int:
    """A whole number from 0 to `limit` - 1."""
    return _draw(rng) * limit >> 32


@inlined
def uniform(rng: Record) -> float:
    """A number between 0 and 1, and never either."""
    return (_draw(rng) + 0.5) * 2.0**-32
