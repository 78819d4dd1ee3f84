"""dlbp sweep"""

from dlbp.cli import options as o
from dlbp.options import OUTPUT, PROBLEM, READING


@o.takes(
    PROBLEM,
    "priority within engine time_limit memory_limit workers seed",
    READING,
    OUTPUT,
    cycle_time=(str, "FROM:TO[:STEP]", "The range, such as 18:40; or one cycle time."),
    alpha=(str, "FROM:TO[:STEP]", "The range, such as 0:1:0.1; or one level."),
    confidence=(str, "FROM:TO[:STEP]", "The range in percent, such as 50:99; or one chance."),
    time_limit="For the whole sweep (default: 60).",
    output=o.REPORT_OUTPUT,
)
def run(instance: o.Instance, given: o.Given) -> None:
    """Show how the stations change with the cycle time, alpha or the confidence."""
    from dlbp.cli.console import REPORT_FORMATS, Delivery, read
    from dlbp.studies.sweep import is_range, sweep

    delivery = Delivery.of([instance], given, REPORT_FORMATS)
    cycle_time = given.get("cycle_time")
    product = read(instance, given, None if is_range(cycle_time) else cycle_time)
    with delivery.progress() as progress:
        swept = sweep(product, progress=progress, **given)
    delivery.deliver(swept)
