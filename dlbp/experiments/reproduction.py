"""The campaigns that repeat the paper's experiments."""

from collections.abc import Callable
from functools import partial
from typing import Any

from dlbp.base.docstrings import documented
from dlbp.base.errors import InputError, check_whole, list_faults
from dlbp.base.files import PathLike, make_folder
from dlbp.experiments.campaign import Tally, bench
from dlbp.experiments.paper_report import Studies, paper_report
from dlbp.experiments.summary import Campaign
from dlbp.report.document import Document
from dlbp.report.exports import FORMATS, write_tables
from dlbp.report.figures import write_figures
from dlbp.report.pages import to_html

_FUZZY, _CRISP = ["phone25", "laptop47"], ["phone25-crisp"]
_RUNS, _SIDE_RUNS = 30, 5
_QUICK_SECONDS, _FULL_SECONDS, _TABLE_6_SECONDS, _EXACT_SECONDS = 2.0, 100.0, 10.0, 120.0


@documented
def reproduce(
    out: PathLike,
    *,
    full: bool = False,
    runs: int | None = None,
    time_limit: float | None = None,
    exact_time_limit: float = _EXACT_SECONDS,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str, Tally], None] | None = None,
) -> Document | None:
    """Tables 6 to 11 and Figures 1 to 6, in the folder `out`. None if it was interrupted.

    Args:
        out: The folder for the runs and the report. The same call resumes it.
        full: Whether the runs are as long and as many as the paper's.
        runs: The seeds for each algorithm.
        exact_time_limit: The seconds for each exact solve.

    Example:
        >>> report = dlbp.reproduce("paper")  # doctest: +SKIP
    """
    runs = _RUNS if runs is None else runs
    check_whole("the number of runs", runs, 1)
    seconds = (_FULL_SECONDS if full else _QUICK_SECONDS) if time_limit is None else time_limit
    side = {
        "variants": "paper",
        "runs": runs if full else min(runs, _SIDE_RUNS),
        "time_limit": seconds,
    }
    proof = {"variants": "exact", "runs": 1, "time_limit": exact_time_limit}
    plans: dict[str, tuple[list[str], dict[str, Any]]] = {
        "lexicographic": (
            _FUZZY,
            {"variants": "paper,dabc,abc,tuned", "runs": runs, "time_limit": seconds},
        ),
        "weighted": (_FUZZY, {**side, "objective": "weighted"}),
        "deterministic": (_FUZZY, {**side, "model": "deterministic"}),
        "crisp": (_CRISP, {**side, "time_limit": min(seconds, _TABLE_6_SECONDS)}),
        "crisp-weighted": (
            _CRISP,
            {**side, "time_limit": min(seconds, _TABLE_6_SECONDS), "objective": "weighted"},
        ),
        "optima": (_FUZZY + _CRISP, proof),
        "optima-weighted": (_FUZZY + _CRISP, {**proof, "objective": "weighted"}),
        "front": (_FUZZY[:1], {**proof, "objective": "pareto"}),
    }
    folder, campaigns = make_folder(out), dict[str, Campaign]()
    for number, (name, (instances, options)) in enumerate(plans.items(), 1):
        label = f"part {number} of {len(plans)} ({name})"
        campaign = campaigns[name] = bench(
            instances,
            folder / "campaigns" / name,
            workers=workers,
            scheduler=scheduler,
            progress=partial(progress, label) if progress else None,
            summarise=number == 1,
            **options,
        )
        if campaign.interrupted:
            return None
        if campaign.failures:
            raise InputError(
                list_faults(label, [f"{what}: {why}" for what, why in campaign.failures.items()])
            )
    document = paper_report(Studies(campaigns))
    to_html(document, folder / "report.html")
    write_figures(document, folder / "figures")
    for format in FORMATS:
        write_tables(document, folder / "tables", format)
    return document
