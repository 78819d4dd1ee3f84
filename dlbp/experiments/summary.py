"""What a campaign found, as figures and as a report."""

from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

from dlbp.base.exact_numbers import show
from dlbp.base.files import write_atomically
from dlbp.base.text import counted
from dlbp.experiments.statistics import ALL_INSTANCES, Cell, Comparison, Mean
from dlbp.report.document import Chart, Document, Section, Table, seconds_cell
from dlbp.report.exports import to_csv
from dlbp.report.pages import to_html
from dlbp.results.goal import Goal
from dlbp.results.result import frame_of

SUMMARY_FILES = ("summary.csv", "tests.csv", "report.html")
_MOST_CHARTED = 6
_MOST_TESTS_PRINTED = 40


def interval(mean: Mean) -> str:
    return show(mean.value) + ("" if mean.half_width is None else f" +/- {show(mean.half_width)}")


@dataclass(frozen=True)
class Campaign:
    """`failures` maps an instance, or one run of it, to what went wrong."""

    folder: Path
    goal: Goal
    settings: dict[str, Any]
    planned: int
    cells: list[Cell]
    comparisons: list[Comparison]
    failures: dict[str, str]
    interrupted: bool

    @property
    def finished(self) -> int:
        return sum(len(cell.runs) for cell in self.cells)

    def cell(self, instance: str, algorithm: str) -> Cell:
        return next(cell for cell in self.cells if cell[:2] == (instance, algorithm))

    def to_frame(self) -> Any:
        """The `records` as a DataFrame of pandas."""
        return frame_of(self.records())

    def records(self) -> list[dict[str, Any]]:
        """One for each instance and algorithm: the rows of summary.csv."""
        records = []
        for cell in self.cells:
            record: dict[str, Any] = {
                "instance": cell.instance,
                "algorithm": cell.algorithm,
                "runs": len(cell.runs),
            }
            for name, (mean, half) in cell.means.items():
                record[f"best_{name}"], record[f"mean_{name}"] = (
                    self.goal.value(name, cell.best),
                    mean,
                )
                record[f"low95_{name}"] = None if half is None else mean - half
                record[f"high95_{name}"] = None if half is None else mean + half
            record.update(
                target=" ".join(show(value, 6) for value in cell.target.values()),
                target_is=cell.target_is,
                hit_rate=cell.hits / len(cell.runs),
                seconds_to_target=cell.median_seconds,
                hypervolume_ratio=fmean(cell.hypervolumes),
                proved=sum(run.optimal for run in cell.runs),
            )
            records.append(record)
        return records

    def to_dict(self) -> dict[str, Any]:
        return {
            "settings": self.settings,
            "planned": self.planned,
            "finished": self.finished,
            "summary": self.records(),
            "tests": [test._asdict() for test in self.comparisons],
            "failures": self.failures,
        }

    def write(self) -> None:
        if records := self.records():
            table = Table(
                "summary", list(records[0]), [list(record.values()) for record in records]
            )
            write_atomically(self.folder / "summary.csv", to_csv(table))
        write_atomically(
            self.folder / "tests.csv", to_csv(Table("tests", Comparison._fields, self.comparisons))
        )
        to_html(self.document(), self.folder / "report.html")

    def document(self, brief: bool = False) -> Document:
        sections = [self._results(), *([] if brief else self._charts())]
        tests = self.comparisons
        if brief and len(tests) > _MOST_TESTS_PRINTED:
            tests = [test for test in tests if test.instance == ALL_INSTANCES]
        if tests:
            sections.append(tests_section(tests))
        if self.failures:
            sections.append(
                Section(
                    "Failures",
                    table=Table("failures", ("What", "Why"), list(self.failures.items())),
                )
            )
        limits = [
            f"{self.settings[key]:g} {unit}"
            for key, unit in (("time_limit", "s"), ("iterations", "iterations"))
            if self.settings[key] is not None
        ]
        subtitle = f"{self.settings['model']} model, {self.goal}, {' or '.join(limits)} on one core"
        answer = [
            f"{self.finished:,} of {counted(self.planned, 'run')} "
            f"{'is' if self.finished == 1 else 'are'} finished, validated and saved."
        ]
        answer += [
            f"{counted(len(self.failures), 'failure')}; the same command tries again."
        ] * bool(self.failures)
        return Document("Campaign", subtitle, answer, sections)

    def _results(self) -> Section:
        headers = ("Instance", "Algorithm", "Best", "Mean", "Hits", "Of the", "After (s)", "HV")
        rows = [
            (
                cell.instance,
                cell.algorithm,
                str(cell.best),
                f"{cell.telling} {interval(cell.means[cell.telling])}",
                f"{cell.hits}/{len(cell.runs)}",
                cell.target_is,
                seconds_cell(cell.median_seconds),
                round(fmean(cell.hypervolumes), 4),
            )
            for cell in self.cells
        ]
        note = (
            "The mean, with its 95% interval, is of the first objective in which the "
            "instance's runs "
            "differ. Times to the target are medians. HV is the mean hypervolume of a run's front "
            "over that of all runs together."
        )
        if self.goal.kind != "pareto":
            note += " Here fronts are a by-product; compare them with --objective pareto."
        return Section("Results", table=Table("results", headers, rows), notes=[note])

    def _charts(self) -> list[Section]:
        times: dict[str, list[float | None]] = {}
        by_instance: dict[str, list[Cell]] = {}
        for cell in self.cells:
            times.setdefault(cell.algorithm, []).extend(cell.seconds_to_target)
            by_instance.setdefault(cell.instance, []).append(cell)
        until = max((run.seconds for cell in self.cells for run in cell.runs), default=0)
        chart = Chart("time-to-target", lambda plot, ax: plot.time_to_target(times, ax, until))
        sections = [Section("Time to the target, over all instances", charts=[chart])] * bool(times)
        if len(by_instance) <= _MOST_CHARTED:
            for number, (name, cells) in enumerate(by_instance.items(), 1):
                sections.append(
                    Section(
                        f"{name}: means and 95% intervals",
                        charts=[means_chart(f"means-{number}", cells, cells[0].telling)],
                    )
                )
        return sections


def means_chart(
    name: str, cells: list[Cell], objective: str, marks: dict[str, float] | None = None
) -> Chart:
    means = {cell.algorithm: cell.means[objective] for cell in cells}
    return Chart(
        name,
        lambda plot, ax: plot.intervals(means, ax, objective.capitalize(), marks),
        (8, 1.1 + 0.3 * len(cells)),
    )


def tests_section(tests: list[Comparison]) -> Section:
    headers = ("Instance", "Measure", "First", "Second", "First wins", "Corrected p", "Better")
    rows = [
        (*test[:4], f"{test.wins:.0%}", f"{test.adjusted_p:.2g}", test.better or "undecided")
        for test in tests
    ]
    note = (
        "Mann-Whitney tests on one instance, Wilcoxon's signed ranks across instances, with Holm's "
        "correction for the pairs compared. One is called better at a corrected p below 0.05."
    )
    return Section("Rank tests", table=Table("rank-tests", headers, rows), notes=[note])
