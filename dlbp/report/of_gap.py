"""The gap report."""

from collections.abc import Sequence
from statistics import fmean, median

from dlbp.base.exact_numbers import show
from dlbp.base.text import counted, percent
from dlbp.report import of_result
from dlbp.report.document import Chart, Document, Section, Table, seconds_cell
from dlbp.results.result import Result
from dlbp.results.verdict import verdict
from dlbp.studies.gap import GapReport, GapRow, RunGap

_HOW_TO_READ = (
    "The best and the worst run are so by the whole goal, not in each objective. "
    "A gap is taken on the first objective in which a run differs; later ones show the "
    "mean's plain "
    "difference. A hit also meets the objectives above it. Times are medians."
)


def _signed(difference: float) -> str:
    return "+" * (difference > 0) + show(difference)


def _mean_gap(row: GapRow) -> str:
    if row.gap is None:
        return _signed(row.difference)
    return "at most " * row.at_most + percent(row.gap)


def _run_gap(gap: RunGap) -> str:
    if gap.criterion is None:
        return "optimal"
    size = _signed(gap.difference) if gap.relative is None else percent(gap.relative)
    return f"{'at most ' * gap.at_most}{size} in {gap.criterion}"


def _summary_table(report: GapReport, number: int, runs: Sequence[Result]) -> Table:
    headers = (
        "Objective",
        "Reference",
        "Kind of reference",
        "Best run",
        "Mean",
        "Worst run",
        "Gap",
        "Hits",
        "After (s)",
    )
    rows = [
        (
            row.objective,
            round(row.reference, 4),
            row.kind + "*" * (row.assumes_earlier and row.kind == "bound"),
            *(round(value, 4) for value in (row.best, row.mean, row.worst)),
            _mean_gap(row),
            None if row.hits is None else f"{row.hits}/{len(runs)}",
            seconds_cell(row.seconds_to_hit),
        )
        for row in report.rows(runs)
    ]
    return Table(f"gap-{number}", headers, rows)


def _runs_table(report: GapReport) -> Table:
    pareto, rows = report.exact.goal.kind == "pareto", []
    for label, runs in report.groups.items():
        outcomes: list[tuple[object, ...]] = [
            (row.points, percent(row.share_found), round(row.hypervolume_ratio, 4))
            for row in report.front_rows(runs)
        ] or [
            (
                *run.best.objectives.named().values(),
                _run_gap(report.run_gap(run)),
                seconds_cell(report.seconds_to_hit(run)),
            )
            for run in runs
        ]
        rows += [
            (label, run.settings.get("seed"), *outcome)
            for run, outcome in zip(runs, outcomes, strict=True)
        ]
    headers = (
        ("Points", "Exact front found", "Hypervolume ratio")
        if pareto
        else (*map(str.capitalize, report.exact.best.objectives.named()), "Gap", "Hit after (s)")
    )
    return Table("runs", ("Algorithm", "Seed", *headers), rows)


def _outcome(report: GapReport, label: str, runs: Sequence[Result]) -> str:
    subject = f"{label}, {counted(len(runs), 'run')}"
    if fronts := report.front_rows(runs):
        found = fmean(row.share_found for row in fronts)
        ratio = fmean(row.hypervolume_ratio for row in fronts)
        whose = (
            "the exact front"
            if report.exact.front_complete
            else "the exact solver's incomplete front"
        )
        return (
            f"{subject}: on average {percent(found)} of {whose} was found, with a hypervolume "
            f"ratio of {ratio:.4f}."
        )
    if times := [time for run in runs if (time := report.seconds_to_hit(run)) is not None]:
        return (
            f"{subject}: {len(times)} hit the optimum, after {show(median(times), 3)} s (median)."
        )
    row = next(row for row in report.rows(runs) if row.difference)
    kind = "optimum" if report.exact.status == "optimal" else "bound"
    return f"{subject}: none met the {kind}; the mean gap in {row.objective} is {_mean_gap(row)}."


def _summaries(report: GapReport) -> list[Section]:
    sections = [
        Section(f"{label}: {counted(len(runs), 'run')}", table=_summary_table(report, number, runs))
        for number, (label, runs) in enumerate(report.groups.items(), 1)
    ]
    if sections:
        exact = report.exact
        conditional = any(
            proof.assumes_earlier and not proof.proved for proof in exact.proofs.values()
        )
        first = (
            "Each objective is the least on a run's front."
            if exact.goal.kind == "pareto"
            else _HOW_TO_READ
        )
        sections[-1].notes = [
            first,
            *["* This bound assumes the earlier objectives at their optimum."] * conditional,
        ]
    return sections


def _answer(report: GapReport) -> list[str]:
    return [*verdict(report.exact), *(_outcome(report, *group) for group in report.groups.items())]


def page(report: GapReport, whole: bool = False) -> Document:
    exact, sections = report.exact, _summaries(report)
    runs = [run for group in report.groups.values() for run in group]
    times = {
        label: list(map(report.seconds_to_hit, group)) for label, group in report.groups.items()
    }
    if runs:
        each = Chart("runs", lambda plot, ax: plot.runs(report, ax))
        over_time = Chart("convergence", lambda plot, ax: plot.convergence(runs, ax, exact))
        sections.append(Section("Each run", charts=[each], table=_runs_table(report)))
        sections.append(
            Section(
                "Convergence",
                ["Each run's best line, against the exact solver's bound."],
                [over_time],
            )
        )
    if exact.goal.kind != "pareto" and any(
        time is not None for own in times.values() for time in own
    ):
        until = max(run.seconds for run in runs)
        chart = Chart("time-to-target", lambda plot, ax: plot.time_to_target(times, ax, until))
        sections.append(Section("Time to the optimum", charts=[chart]))
    own = of_result.page(exact, whole)
    for section in own.sections[:-1]:
        section.title = (
            f"The exact solver's line: {section.title[0].lower()}{section.title[1:]}"
            if not section.chooser
            else section.title
        )
        sections.append(section)
    return Document(f"{own.title}: gap report", own.subtitle, _answer(report), sections, own.footer)


def brief(report: GapReport) -> Document:
    exact, sections = report.exact, _summaries(report)
    if exact.goal.kind == "pareto" and report.runs:
        sections.append(Section("Each run", table=_runs_table(report)))
    closing = [of_result.how_it_ran(exact), *_answer(report)]
    return Document(exact.instance.name, of_result.subtitle(exact), [], sections, closing)
