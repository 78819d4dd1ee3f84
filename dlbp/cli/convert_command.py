"""dlbp convert"""

from typing import Annotated

from dlbp.cli import options as o
from dlbp.options import READING, WORK


@o.takes("to cycle_time station_cost mix most_total most_kinds", WORK, READING)
def run(
    instance: o.Instance,
    target: Annotated[
        str, o.argument("FILE", "Ends in .xlsx, .csv, .tsv, .json, .alb or .IN2; or is -.")
    ],
    given: o.Given,
) -> None:
    """Write an instance in another format.

    For a template: dlbp convert phone25 my.xlsx
    """
    from dlbp.cli.console import files_among, read, write_instance

    write_instance(
        lambda: read(instance, given, given.get("cycle_time")),
        target,
        given.get("to"),
        [instance, *files_among(given)],
    )
