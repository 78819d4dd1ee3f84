"""Sets the paper's tables and figures beside ours and the proved optima."""

from collections.abc import Sequence
from typing import Any

from dlbp.experiments import published
from dlbp.experiments.folder import run_file
from dlbp.experiments.statistics import ALL_INSTANCES, mean_of
from dlbp.experiments.summary import Campaign, interval, means_chart, tests_section
from dlbp.report.document import Chart, Document, Section, Table, seconds_cell
from dlbp.results.result import Result
from dlbp.results.solution import Solution
from dlbp.storage.results import load_result
from dlbp.studies.gap import GapReport

PRODUCTS = ("phone25", "laptop47")
RIVALS = ("paper", "dabc", "abc")
_HEADERS = ("Source", "f1", "f2", "f3", "f4", "BD", "SI", "BE")


class Studies:
    def __init__(self, campaigns: dict[str, Campaign]) -> None:
        self.campaigns = campaigns

    def results(self, study: str, instance: str, algorithm: str = "paper") -> list[Result]:
        campaign = self.campaigns[study]
        return [
            load_result(run_file(campaign.folder, run.key))
            for run in campaign.cell(instance, algorithm).runs
        ]

    def best(self, study: str, instance: str, algorithm: str = "paper") -> Result:
        """The best run; among equals, the one that got there first."""
        campaign = self.campaigns[study]
        cell = campaign.cell(instance, algorithm)
        ranked = zip(
            cell.ranks,
            (run.convergence[-1].seconds for run in cell.runs),
            (run.key for run in cell.runs),
            strict=True,
        )
        return load_result(run_file(campaign.folder, min(ranked)[2]))

    def optimum(self, instance: str, study: str = "optima") -> Result:
        return self.best(study, instance, "exact")


def _claim(result: Result, proved: str = "proved optimum") -> str:
    return proved if result.status == "optimal" else "exact solver, not proved"


def _row(source: str, line: Solution) -> tuple[Any, ...]:
    stations, smoothness, hazard, demand = line.objectives
    measures = (line.balance_delay, line.smoothness_index, line.balance_efficiency)
    return (
        source,
        stations,
        round(smoothness, 3),
        hazard,
        demand,
        *(one.show(3) for one in measures),
    )


def _table_6(studies: Studies) -> Section:
    rows: list[Any] = [
        (f"published: {name}", *values) for name, values in published.TABLE_6.items()
    ]
    for goal, ending in (("fixed weights", "-weighted"), ("lexicographic", "")):
        optimum = studies.optimum("phone25-crisp", f"optima{ending}")
        for source, result in (
            ("ours", studies.best(f"crisp{ending}", "phone25-crisp")),
            (_claim(optimum), optimum),
        ):
            values = result.best.objectives._replace(smoothness=result.best.squared_idle.mode)
            rows.append((f"{source}: {goal}", *values))
    note = (
        "As in the paper, f2 is here the sum of squares, not its root. Our weighted sum takes "
        "the root."
    )
    return Section(
        "Table 6: the crisp phone", table=Table("table-6", _HEADERS[:5], rows), notes=[note]
    )


def _table_7(studies: Studies) -> Section:
    rows = []
    for name in PRODUCTS:
        optimum = studies.optimum(name)
        own = [
            ("published", *published.TABLE_7[name]),
            _row("ours", studies.best("lexicographic", name).best),
            _row("ours, tuned", studies.best("lexicographic", name, "tuned").best),
            _row(_claim(optimum), optimum.best),
        ]
        rows += [(name, *row) for row in own]
    return Section(
        "Table 7: lexicographic results", table=Table("table-7", ("Product", *_HEADERS), rows)
    )


def _front_table(studies: Studies, number: int, name: str) -> Section:
    rows = [("published", *row) for row in published.TABLES_8_AND_9[name]]
    rows += [_row("ours", line) for line in studies.best("weighted", name).front]
    weighted = studies.optimum(name, "optima-weighted")
    rows.append(_row(_claim(weighted, "proved weighted optimum"), weighted.best))
    if name == "phone25":
        front = studies.optimum(name, "front")
        rows += [_row(_claim(front, "proved front"), line) for line in front.front]
    title = f"Table {number}: the Pareto archive of a run with fixed weights, {name}"
    return Section(title, table=Table(f"table-{number}", _HEADERS, rows))


def _improvements(studies: Studies, number: int, name: str) -> Section:
    ours = studies.results("lexicographic", name)[0].statistics["improvements"]
    rows: list[Any] = []
    for source, counts in (("published", published.TABLES_10_AND_11[name]), ("ours", ours)):
        whole = max(1, sum(map(sum, counts)))
        named: list[tuple[str, Sequence[int]]] = [
            (f"N{index}", row) for index, row in enumerate(counts, 1)
        ]
        for shake, row in (*named, ("sum", [sum(column) for column in zip(*counts, strict=True)])):
            rows.append((source, shake, *(*row, None)[:7], sum(row), f"{sum(row) / whole:.0%}"))
    headers = (
        "Source",
        "Move",
        "Bees",
        *(f"+N{index}" for index in range(1, 6)),
        "Shake alone",
        "Sum",
        "Share",
    )
    note = (
        "One run. We count every improvement of a food source; the paper does not say what "
        "it counts, "
        "so compare the shares. +Nk is a VNS shake followed by that local search."
    )
    return Section(
        f"Table {number}: improvements by neighbourhood, {name}",
        table=Table(f"table-{number}", headers, rows),
        notes=[note],
    )


def _figure_1(studies: Studies) -> Section:
    rates = {
        f"{name}, {kind}": mean_of(
            [
                run.evaluations / run.seconds / 1e6
                for run in studies.campaigns[study].cell(name, "paper").runs
            ]
        )
        for name in PRODUCTS
        for kind, study in (("crisp", "deterministic"), ("fuzzy", "lexicographic"))
    }
    chart = Chart(
        "figure-1",
        lambda plot, ax: plot.intervals(rates, ax, "Million solutions a second"),
        (8, 2.2),
    )
    text = "Published: fewer solutions are evaluated as the product grows, and with fuzzy times."
    table = Table(
        "figure-1",
        ("Case", "Million solutions a second"),
        [(case, interval(rate)) for case, rate in rates.items()],
    )
    return Section("Figure 1: the cost of fuzziness", [text], [chart], table)


def _figures(studies: Studies, offset: int, name: str) -> list[Section]:
    optimum = studies.optimum(name)
    bests = [studies.best("lexicographic", name, rival) for rival in RIVALS]
    report = GapReport(
        optimum,
        tuple(run for rival in RIVALS for run in studies.results("lexicographic", name, rival)),
    )
    over_time = Chart(
        f"figure-{2 + offset}", lambda plot, ax: plot.convergence(bests, ax, optimum, "smoothness")
    )
    each = Chart(f"figure-{4 + offset}", lambda plot, ax: plot.runs(report, ax, "smoothness"))
    printed = f"Its best smoothness is {published.TABLE_7[name][1]}."
    return [
        Section(
            f"Figure {2 + offset}: each algorithm's best run, {name}",
            [f"Published: all three reach the same solution, HDABC first. {printed}"],
            [over_time],
        ),
        Section(
            f"Figure {4 + offset}: all runs, {name}",
            ["Published: HDABC is better in many of the runs."],
            [each],
        ),
    ]


def _figure_6(studies: Studies) -> Section:
    campaign, charts, rows = studies.campaigns["lexicographic"], [], []
    for name in PRODUCTS:
        optimum = studies.optimum(name)
        cells = [campaign.cell(name, one) for one in (*RIVALS, "tuned")]
        marks = {
            f"{name}: {_claim(optimum)}": optimum.value("smoothness"),
            "published": published.TABLE_7[name][1],
        }
        charts.append(means_chart(f"figure-6-{name}", cells, "smoothness", marks))
        rows += [
            (
                name,
                cell.algorithm,
                interval(cell.means["smoothness"]),
                f"{cell.hits}/{len(cell.runs)}",
                cell.target_is,
                seconds_cell(cell.median_seconds),
            )
            for cell in cells
        ]
    table = Table(
        "figure-6", ("Product", "Algorithm", "Smoothness", "Hits", "Of the", "After (s)"), rows
    )
    return Section(
        "Figure 6: means and 95% intervals",
        ["Published: HDABC is the most robust and efficient."],
        charts,
        table,
    )


def paper_report(studies: Studies) -> Document:
    main = studies.campaigns["lexicographic"]
    figures = [
        section
        for pair in zip(*(_figures(studies, *one) for one in enumerate(PRODUCTS)), strict=True)
        for section in pair
    ]
    tests = [
        test
        for test in main.comparisons
        if test.first == "paper" and test.instance != ALL_INSTANCES
    ]
    sections = [
        _table_6(studies),
        _table_7(studies),
        *(_front_table(studies, *one) for one in enumerate(PRODUCTS, 8)),
        *(_improvements(studies, *one) for one in enumerate(PRODUCTS, 10)),
        _figure_1(studies),
        *figures,
        _figure_6(studies),
        tests_section(tests),
    ]
    words = {"paper": "better than", None: "not told apart from"}
    answer = ['"Ours" is HDABC as published, the variant paper. The validator passed every line.']
    answer += [
        f"On {test.instance}, HDABC is {words.get(test.better, 'worse than')} "
        f"{test.second.upper()} in {test.measure} (p = {test.adjusted_p:.2g})."
        for test in tests
        if test.second in RIVALS
    ]
    subtitle = (
        f"{main.settings['runs']} runs of {main.settings['time_limit']:g} s each; the paper made "
        "30 of 100 s"
    )
    footer = [
        "Published figures: Kalayci, Hancilar, Gungor and Gupta (2015), "
        "doi:10.1016/j.jmsy.2014.11.015."
    ]
    return Document("The paper, reproduced", subtitle, answer, sections, footer)
