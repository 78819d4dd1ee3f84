"""Figures.

Each function draws on the matplotlib axis `ax`, or on the current one, and returns it.
"""

from dlbp.plot._convergence import convergence
from dlbp.plot._front import front
from dlbp.plot._intervals import intervals
from dlbp.plot._limits import limits
from dlbp.plot._precedence import precedence
from dlbp.plot._risk import risk
from dlbp.plot._runs import runs
from dlbp.plot._stations import stations
from dlbp.plot._sweep import sweep
from dlbp.plot._time_to_target import time_to_target
from dlbp.plot._u_line import u_line

__all__ = [
    "convergence",
    "front",
    "intervals",
    "limits",
    "precedence",
    "risk",
    "runs",
    "stations",
    "sweep",
    "time_to_target",
    "u_line",
]
