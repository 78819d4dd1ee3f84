"""dlbp reproduce"""

from typing import Annotated

import typer

from dlbp.cli import options as o


def run(
    out: o.Out,
    full: Annotated[
        bool, typer.Option("--full", help="The paper's 30 runs of 100 s, about nine core-hours.")
    ] = False,
    runs: Annotated[
        int | None, o.option("--runs", "N", "Runs of each algorithm (default: 30).")
    ] = None,
    time_limit: Annotated[float | None, o.time_limit("For each run (default: 2).")] = None,
    scheduler: o.Scheduler = None,
    workers: o.Workers = None,
    quiet: o.Quiet = False,
) -> None:
    """Rebuild the paper's Tables 6 to 11 and Figures 1 to 6."""
    from dlbp.cli.console import RESUME, campaign_progress
    from dlbp.errors import notify
    from dlbp.experiments.reproduction import reproduce
    from dlbp.report.terminal import print_document

    with campaign_progress(quiet) as report:
        document = reproduce(
            out,
            full=full,
            runs=runs,
            time_limit=time_limit,
            workers=workers,
            scheduler=scheduler,
            progress=report,
        )
    if document is None:
        notify(RESUME)
        raise typer.Exit(130)
    document.sections = [section for section in document.sections if section.table]
    print_document(document)
    if not quiet:
        notify(f"wrote report.html, tables and figures in {out}")
