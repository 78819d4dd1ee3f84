"""dlbp bench"""

from typing import Annotated

import typer

from dlbp.cli import options as o
from dlbp.options import GOAL, PROBLEM, READING


@o.takes(
    "time_limit iterations scheduler",
    PROBLEM,
    GOAL,
    "memory_limit workers seed",
    READING,
    "json html quiet",
    variants=(
        str,
        "NAMES",
        "Those of hdabc --variant, and exact; tuned+warm warm-starts (default: tuned).",
    ),
    runs=(int, "N", "Seeds for each instance and variant (default: 30)."),
    best_known=(str, "FILE", "A CSV of targets: instance, stations, ..."),
    memory_limit="For each run (default: 4GB, or its share of half the memory).",
    time_limit="For each run (default: 10; none with --iterations).",
)
def run(
    instances: Annotated[list[str], o.argument("INSTANCES...", "Files, folders or bundled names.")],
    out: o.Out,
    given: o.Given,
) -> None:
    """Run or resume a campaign: instances x algorithms x seeds."""
    from functools import partial

    from dlbp.base.errors import notify
    from dlbp.base.files import to_json
    from dlbp.cli.console import RESUME, campaign_progress, check_outputs, files_among, tell_read
    from dlbp.experiments.campaign import bench
    from dlbp.report.pages import to_html
    from dlbp.report.terminal import print_document

    as_json, html, quiet = (given.pop(name, None) for name in ("json", "html", "quiet"))
    check_outputs([html], [*instances, given.get("best_known"), *files_among(given)])
    with campaign_progress(quiet) as report:
        campaign = bench(
            instances, out, progress=partial(report, "campaign"), on_read=tell_read, **given
        )
    if as_json:
        print(to_json(campaign.to_dict()))
    else:
        print_document(campaign.document(brief=True))
    for what, why in campaign.failures.items():
        notify(f"{what} failed: {why}")
    if campaign.interrupted:
        notify(RESUME)
        raise typer.Exit(130)
    if html:
        to_html(campaign.document(), html)
    if not quiet:
        notify(f"wrote summary.csv, tests.csv and report.html in {out}")
    if campaign.failures:
        raise typer.Exit(1)
