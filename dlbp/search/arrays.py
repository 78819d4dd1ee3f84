"""Exact numbers as arrays of integers."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dlbp.base.exact_numbers import Exact

Ints = NDArray[np.signedinteger[Any]]


def whole(values: Sequence[Exact]) -> tuple[list[int], int]:
    """In their common steps, and how many of those make one."""
    scale = math.lcm(*{value.denominator for value in values})
    return [value.numerator * (scale // value.denominator) for value in values], scale
