"""dlbp exact"""

from dlbp.cli import options as o
from dlbp.options import GOAL, OUTPUT, PROBLEM, READING


@o.takes(
    "engine",
    PROBLEM,
    "stations",
    GOAL,
    "start time_limit memory_limit workers seed",
    READING,
    OUTPUT,
)
def run(instance: o.Instance, given: o.Given) -> None:
    """Find the best line and prove it, or bound it."""
    from dlbp.cli.console import answer
    from dlbp.solving.functions import exact

    answer(exact, instance, given)
