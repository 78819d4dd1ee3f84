"""dlbp generate"""

from typing import Annotated

from dlbp.cli import options as o
from dlbp.options import READING


@o.takes(
    "cycle_time seed output to",
    READING,
    tasks=(int, "N", "The number of tasks (default: 40)."),
    order_strength=(float, "SHARE", "Pairs of tasks with a fixed order (0.4)."),
    fuzziness=(float, "SHARE", "How far a time reaches above its mode (0.25)."),
    hazardous=(float, "SHARE", "Hazardous parts (0.25)."),
    demanded=(float, "SHARE", "Parts in demand (0.5)."),
    partial="Add revenues, costs and a station cost.",
    mix="Add times for these product types: A=3,B=1.",
    output="Any format that convert writes (default: standard output).",
)
def run(
    given: o.Given,
    kind: Annotated[
        str,
        o.argument(
            "[WHAT]", "random (default), apriori, apriori-N, or a crisp instance to make fuzzy."
        ),
    ] = "random",
) -> None:
    """Make a random product, a fuzzy version of one, or a benchmark."""
    import re

    from dlbp.base.errors import InputError
    from dlbp.cli.console import files_among, read, write_instance
    from dlbp.instances import generators
    from dlbp.product.instance import Instance

    shares, size = o.take(given, "fuzziness hazardous demanded partial mix"), given.get("tasks", 40)

    def make() -> Instance:
        if kind == "random" and (unread := [name for name in READING if name in given]):
            raise InputError(f"--{unread[0]} is for reading a file, and none is named")
        if kind == "random":
            return generators.generate(
                size, **o.take(given, "order_strength cycle_time seed"), **shares
            )
        if "order_strength" in given or ("tasks" in given and kind != "apriori"):
            raise InputError(
                f"{kind} has its own tasks and precedence; leave out --tasks and --order-strength"
            )
        source = read(
            f"apriori-{size}" if kind == "apriori" else kind, given, given.get("cycle_time")
        )
        as_it_is = re.fullmatch(r"apriori(-\d+)?", kind) and not shares
        return source if as_it_is else generators.fuzzify(source, **o.take(given, "seed"), **shares)

    write_instance(make, given.get("output", "-"), given.get("to"), [kind, *files_among(given)])
