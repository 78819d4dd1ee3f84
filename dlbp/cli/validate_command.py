"""dlbp validate"""

from typing import Annotated

import typer

from dlbp.cli import options as o
from dlbp.options import PROBLEM, READING


@o.takes(PROBLEM, READING, "json quiet")
def run(
    instance: o.Instance,
    result: Annotated[str, o.argument("RESULT", 'A result, a work plan, or {"stations": [...]}.')],
    given: o.Given,
) -> None:
    """Check a line against constraints (5) to (8), and the rules.

    The model and the cycle time default to those that the line was made for.
    """
    from dlbp.base.files import to_json
    from dlbp.base.text import printable
    from dlbp.cli.console import read
    from dlbp.report.of_validation import lines_of
    from dlbp.solving.plans import plan_from
    from dlbp.studies.validate import validate

    plan, as_json = plan_from(result), o.take(given, "json quiet").get("json")
    reading = plan.changes | given
    o.take(given, READING)
    product = read(instance, reading, given.get("cycle_time") or plan.chosen_cycle_time)
    validation = validate(product, plan, **given)
    lines = [to_json(validation.to_dict())] if as_json else map(printable, lines_of(validation))
    print("\n".join(lines))
    if not validation:
        raise typer.Exit(1)
