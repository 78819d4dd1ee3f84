"""The parts of a report that only some problems have: rules, chances, and what is earned."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from dlbp.base.errors import some
from dlbp.base.exact_numbers import plain, show
from dlbp.product.confidence import show_chance
from dlbp.product.instance import Instance
from dlbp.product.rules import Rule
from dlbp.report.document import Section, Table
from dlbp.report.of_work import left_in
from dlbp.report.shown_line import ShownLine
from dlbp.results.result import Result
from dlbp.studies.simulate import chances_of_finishing

_MOST_LEFT_NAMED = 200
_ACCOUNT = ("Tasks done", "Stations", "Revenue", "Cost of tasks", "Cost of stations", "Profit")


def rules_sections(instance: Instance, line: ShownLine | None = None) -> list[Section]:
    """With a line, each rule beside what the line makes of it."""
    if line is None:
        stated = [(str(rule),) for rule in (*instance.rules, *instance.limits)]
        return [Section("Rules", table=Table("rules", ("Rule",), stated))] * bool(stated)
    if not instance.rules:
        return []
    station_of, workload = line.solution.placement.station_of, line.workload

    def outcome(rule: Rule) -> str:
        id = rule.task.id
        if rule.kind == "slowed_by" and id in station_of:
            return (
                "paid"
                if rule.other in dict(workload.in_the_way(id))
                else f"avoided: {rule.other} comes first"
            )
        places = {
            t: f"in station {line.names[station_of[t] - 1]}" if t in station_of else "left"
            for t in (id, rule.other)
            if t
        }
        return ", ".join(f"{task} is {place}" for task, place in places.items())

    rows = [(str(rule), outcome(rule)) for rule in instance.rules]
    return [Section("Rules", table=Table("rules", ("Rule", "In this line"), rows))]


def chance_sections(line: ShownLine) -> list[Section]:
    if line.model.name != "chance":
        return []
    instance, workload = line.instance, line.workload
    chances = [[*map(workload.chance, line.stations), workload.chance_of_line()]]
    titles = ["Station", "Chance"]
    notes = [
        "The confidence holds for each station, not for the whole line. It takes task times as "
        "independent, and a station's time as normal."
    ]
    if instance.mix:
        notes.append("A chance is over all products of the mix; each type meets the confidence.")
    if not all(task.is_crisp for task in instance.tasks):
        products, simulated = chances_of_finishing(instance, line.model, line.solution.placement)
        chances, titles = [*chances, simulated], ["Station", "Chance, if normal", "Simulated"]
        notes.append(f"The simulation draws {products:,} products from the triangles themselves.")
    rows = zip(
        [*line.labels, "Whole line"], *(map(show_chance, one) for one in chances), strict=True
    )
    return [Section("Finishing in time", table=Table("chances", titles, list(rows)), notes=notes)]


def _account(instance: Instance, done: Iterable[str], stations: int | None) -> list[float | None]:
    tasks = list(map(instance.task, done))
    revenue = sum(task.revenue * instance.share_with(task) for task in tasks)
    cost = sum(task.cost * instance.share_with(task) for task in tasks)
    if stations is None:
        return [len(tasks), None, plain(revenue), plain(cost), None, None]
    rent = instance.station_cost * stations
    return [len(tasks), stations, *map(plain, (revenue, cost, rent, revenue - cost - rent))]


def _profit_of_work(result: Result) -> Section:
    """Without a complete disassembly beside it, whose ways and operators would be others."""
    instance, best = result.instance, result.best
    *figures, _ = _account(instance, best.sequence, best.objectives.stations)
    rows = list(zip(_ACCOUNT, figures, strict=False))
    rows += [("Cost of operators", best.operator_cost)] if best.operator_cost is not None else []
    left = some(left_in(instance, best.sequence, best.left), _MOST_LEFT_NAMED)
    table = Table("profit", ("", "This line"), [*rows, ("Profit", best.profit)])
    return Section(
        "Revenue and costs", table=table, notes=[f"Left in the product: {left or 'nothing'}."]
    )


def profit_sections(result: Result) -> list[Section]:
    instance, best = result.instance, result.best
    if best.profit is None:
        return []
    if instance.operators or instance.ways:
        return [_profit_of_work(result)]
    complete = result.statistics.get("complete_disassembly") or {}
    columns = (
        _ACCOUNT,
        _account(instance, best.sequence, best.objectives.stations),
        _account(instance, instance.numbers, complete.get("stations")),
    )
    table = Table(
        "profit", ("", "This line", "Complete disassembly"), list(zip(*columns, strict=True))
    )
    notes = [f"Left in the product: {some(best.left, _MOST_LEFT_NAMED) or 'nothing'}."]
    if not complete:
        notes.append("No line was found for a complete disassembly.")
    elif not complete["proved"]:
        notes.append(
            "The stations of a complete disassembly come from a short search; fewer may do."
        )
    return [Section("Revenue and costs", table=table, notes=notes)]


def earnings_of_stations(result: Result) -> Sequence[str]:
    """On a front of profit against stations, what each further station earns."""
    if result.goal.kind != "pareto" or set(result.goal.priority) != {"profit", "stations"}:
        return []
    points = sorted((one.objectives.stations, one.profit or 0) for one in result.front)
    return [
        f"Station {more} earns {show(after - before)} beyond its cost."
        if more == fewer + 1
        else f"Stations {fewer + 1} to {more} earn {show(after - before)} beyond their cost."
        for (fewer, before), (more, after) in pairwise(points)
    ] + [f"No line of more than {points[-1][0]} stations earns more."] * result.front_complete
