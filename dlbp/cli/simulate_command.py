"""dlbp simulate"""

from contextlib import suppress
from typing import Annotated

from dlbp.base.errors import InputError, caught_notices
from dlbp.cli import options as o
from dlbp.options import OUTPUT, READING, WORK


@o.takes(
    "seed cycle_time mix operators changeover",
    READING,
    OUTPUT,
    takt=(str, "TIME", "The takt time (default: the most likely cycle time)."),
    products=(int, "N", "Products to draw (default: 100,000)."),
    output=o.REPORT_OUTPUT,
)
def run(
    instance: o.Instance,
    results: Annotated[
        list[str], o.argument("RESULT...", "Results or work plans, to compare side by side.")
    ],
    given: o.Given,
) -> None:
    """Estimate a line's risk of overrunning a takt time."""
    from dlbp.cli.console import REPORT_FORMATS, Delivery, read
    from dlbp.report.progress import status_line
    from dlbp.solving.plans import plan_from
    from dlbp.studies.simulate import simulate

    delivery = Delivery.of([instance, *results], given, REPORT_FORMATS)
    # The columns that a line was made with must be read again.
    stated = {}
    with suppress(InputError), caught_notices():
        stated = plan_from(results[0]).changes if results[0] != "-" else {}
    reading = {name: stated[name] for name in WORK if name in stated} | given
    product = read(instance, reading, given.pop("cycle_time", None))
    o.take(given, READING)
    with status_line(not delivery.quiet) as show:
        progress = (lambda done, of: show(f"{done:,} of {of:,} products")) if show else None
        simulation = simulate(product, results, progress=progress, **given)
    delivery.deliver(simulation)
