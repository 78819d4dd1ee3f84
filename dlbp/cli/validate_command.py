"""dlbp validate"""

from functools import cache
from typing import Annotated

import typer

from dlbp.cli import options as o
from dlbp.options import PROBLEM, READING


@o.takes(PROBLEM, READING, "json quiet html")
def run(
    instance: o.Instance,
    result: Annotated[
        str, o.argument("RESULT", 'A result, a table with stations, or {"stations": [...]}.')
    ],
    given: o.Given,
) -> None:
    """Check a line against constraints (5) to (8), and the rules.

    The model and the cycle time default to those that the line was made for.
    """
    from dlbp.base.files import to_json
    from dlbp.base.text import printable
    from dlbp.cli.console import check_outputs, files_among, read
    from dlbp.report.of_validation import lines_of
    from dlbp.solving.plans import plan_from
    from dlbp.studies.validate import validate

    as_json, html = o.take(given, "json quiet").get("json"), given.pop("html", None)
    check_outputs([html], [instance, result, *files_among(given)])
    read_once = cache(lambda: read(instance, dict(given), given.get("cycle_time")))
    plan = plan_from(result, read_once)
    reading = plan.changes | given
    cycle_time = given.get("cycle_time") or plan.chosen_cycle_time
    # A plant's own table needed the product already, and says nothing of how to read it.
    was_read = read_once.cache_info().currsize > 0
    product = read_once() if was_read else read(instance, reading, cycle_time)
    o.take(given, READING)
    given |= {"current": product.current} if "current" in given else {}
    validation = validate(product, plan, **given)
    lines = [to_json(validation.to_dict())] if as_json else map(printable, lines_of(validation))
    print("\n".join(lines))
    if html:
        from dlbp.report.pages import to_html

        to_html(validation, html)
    if not validation:
        raise typer.Exit(1)
