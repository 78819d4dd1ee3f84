"""dlbp gap"""

from dlbp.cli import options as o
from dlbp.options import GOAL, OUTPUT, PROBLEM, READING


@o.takes(
    "variant warm_start engine",
    PROBLEM,
    GOAL,
    "time_limit iterations memory_limit workers seed",
    READING,
    OUTPUT,
    variants=(str, "NAMES", "Several to compare, such as tuned,longest-task,mine:sample."),
    runs=(int, "N", "HDABC runs, with successive seeds (default: 10)."),
    no_cold=(bool, "", "With --warm-start, skip the cold runs of the same seeds."),
    time_limit="For the exact solve (default: 60) and each run (10).",
    output=o.REPORT_OUTPUT,
)
def run(instance: o.Instance, given: o.Given) -> None:
    """Compare HDABC runs with the optimum, or with a bound."""
    from dlbp.cli.console import REPORT_FORMATS, answer
    from dlbp.studies.gap import gap

    given["cold"] = not given.pop("no_cold", False)
    answer(gap, instance, given, REPORT_FORMATS)
