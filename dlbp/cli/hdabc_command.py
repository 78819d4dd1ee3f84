"""dlbp hdabc"""

from dlbp.cli import options as o
from dlbp.options import GOAL, OUTPUT, PROBLEM, READING


@o.takes(
    "variant warm_start start",
    PROBLEM,
    "stations",
    GOAL,
    "time_limit iterations workers seed",
    READING,
    OUTPUT,
    time_limit="For the whole solve (default: 10; none with --iterations).",
    bees=(int, "N", "Published variants: food sources (default: tasks)."),
    limit=(int, "N", "Published variants: failures before a scout (100)."),
    vns_limit=(int, "N", "The variant paper: VNS steps (10)."),
)
def run(instance: o.Instance, given: o.Given) -> None:
    """Search for a good line with a bee colony."""
    from dlbp.cli.console import answer
    from dlbp.solving.functions import hdabc

    answer(hdabc, instance, given)
