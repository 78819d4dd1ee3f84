"""A result in plain words, the same in the terminal, in pages and in notebooks."""

from dlbp.base.errors import some
from dlbp.base.exact_numbers import show
from dlbp.base.text import counted, percent
from dlbp.product.confidence import show_chance
from dlbp.results.findings import Findings
from dlbp.results.objectives import TABLE
from dlbp.results.today import station_names

GUESSED = (
    "The cycle time is a guess: none was given, so the longest task time was used. "
    "Set the real one with --cycle-time."
)
_STOPS = {
    "time limit": "The time limit ended the search.",
    "memory limit": "The memory limit ended the search.",
    "size limit": "The problem is too large for CP-SAT; try --engine auto.",
    "interrupt": "The search was interrupted.",
}


def verdict(result: Findings) -> list[str]:
    sentences = [
        *_cycle(result),
        *_taken(result),
        _stations(result),
        *_copies_and_moves(result),
        *_overruns(result),
        _rest(result),
        *_allowances(result),
        *_minimum(result),
    ]
    if result.goal.kind == "pareto":
        sentences.insert(0, sentences.pop())
    sentences += _chances(result)
    if result.status != "optimal" and result.stopped_by in _STOPS:
        sentences.append(_STOPS[result.stopped_by])
    if result.instance.cycle_guessed:
        sentences.append(GUESSED)
    if result.constraints:
        sentences.append(
            f"The constraints of {result.constraints}() applied; CP-SAT alone has checked them."
        )
    lines = "every line" if result.goal.kind == "pareto" else "the line"
    return [*filter(None, sentences), f"The validator passed {lines}."]


def _cycle(result: Findings) -> list[str]:
    search = result.cycle_search
    if search is None:
        return []
    proof = "proved the shortest"
    if (decimals := result.statistics.get("cycle_decimals")) is not None:
        proof += f" with {counted(int(decimals), 'decimal')}"
    if not search.proved:
        proof = (
            f"not proved the shortest: its {result.model.size_name} is at least "
            f"{show(search.bound)}"
        )
    allowed = counted(search.stations, "station")
    cycle = result.instance.timed(result.instance.cycle_time)
    return [f"With at most {allowed} the cycle time is {cycle}, {proof}."]


def _minimum(result: Findings) -> list[str]:
    if not (own := result.minimum):
        return []
    proof = "proved the least" if own.proved else f"and none is below {show(own.bound)}"
    among = " among such lines" if result.goal.priority else ""
    return [f"Its {own.name}() is {show(own.value)}, {proof}{among}."]


def _taken(result: Findings) -> list[str]:
    best, whole = result.best, len(result.instance)
    if result.goal.kind == "pareto":
        return []
    if best.profit is None:
        cost = best.operator_cost
        return [] if cost is None else [f"The operators cost {show(cost)}."]
    done = f"{whole - len(best.left)} of {counted(whole, 'task')}"
    return [f"Doing {done} earns a profit of {show(best.profit)}."]


def _copies_and_moves(result: Findings) -> list[str]:
    best, current, sentences = result.best, result.instance.current, []
    if best.copies:
        names = zip(station_names(best), best.parallel, strict=True)
        several = [f"{name} ({stations} in parallel)" for name, stations in names if stations > 1]
        sentences.append(
            f"They stand in {counted(len(best.stations), 'place')}, since there are copies of "
            f"station {some(several)}."
        )
    if current and best.moves is not None:
        proof, moved = result.proofs["moves"], counted(best.moves, "task")
        least = "the fewest" + (" for such a line" if proof.assumes_earlier else " possible")
        sentences.append(
            f"From today's {counted(current.station_count, 'station')}, "
            + (f"{moved} must move" if best.moves else "no task has to move")
            + f", proved {least}"
            * bool(proof.proved and best.moves and result.goal.kind != "pareto")
            + "."
        )
    return sentences


def _overruns(result: Findings) -> list[str]:
    """Where only the average must fit."""
    if result.model.fit != "average":
        return []
    workload, stations = result.workload(), dict[str, list[str]]()
    for name, held in zip(station_names(result.best), result.best.stations, strict=True):
        for kind in workload.overrunning(held):
            stations.setdefault(kind, []).append(name)
    return [
        f"It fits on average only: type {kind} overruns the cycle time at station {some(names)}."
        for kind, names in stations.items()
    ]


def _chances(result: Findings) -> list[str]:
    if result.model.name != "chance":
        return []
    return [
        f"Each station finishes in time with a chance of {show_chance(result.model.aimed_chance)} "
        "or more, and all of them together with "
        f"{show_chance(result.workload().chance_of_line())}, "
        "if task times are independent and their sums normal."
    ]


def _stations(result: Findings) -> str:
    stations, least = result.best.objectives.stations, result.bounds["stations"]
    line = f"The {'first ' * (result.goal.kind == 'pareto')}line has {counted(stations, 'station')}"
    if least is None:
        return f"{line}."
    if least >= stations and not result.proofs["stations"].assumes_earlier:
        return f"{line}, proved the fewest possible."
    if result.goal.criteria[:1] == ("stations",) and "stations" not in result.allowances:
        spare = show(stations - least)
        return (
            f"{line}, not proved the fewest: at least {show(least)} are needed, so at most "
            f"{spare} could be saved."
        )
    if "stations" in result.allowances:
        return f"{line}."
    return f"{line}; the goal does not put their number first."


def _rest(result: Findings) -> str:
    goal = result.goal
    if goal.kind == "pareto":
        state = "is proved complete" if result.front_complete else "may not be complete"
        return f"The front has {counted(len(result.front), 'point')} and {state}."
    pending = [name for name in goal.criteria if not result.proofs[name].proved]
    if not pending:
        subject = (
            "the weighted sum"
            if goal.kind == "weighted"
            else ", then ".join(goal.criteria).replace("_", " ")
        )
        ending = ", within the tolerances" * bool(goal.within)
        return (
            ""
            if goal.criteria in ((), ("stations",))
            else f"It is proved optimal in {subject}{ending}."
        )
    name, bound = pending[0], result.bounds[pending[0]]
    if name == "stations" == goal.criteria[0] or bound is None:
        return ""
    subject = "weighted sum" if name == "weighted" else name.replace("_", " ")
    if name in result.allowances or (excess := abs(result.value(name) - bound)) == 0:
        return ""
    distance = percent(excess / abs(bound)) if bound and name != "profit" else show(excess)
    side = "below" if TABLE[name].sign < 0 else "above"
    if name in ("moves", "copies", "stations", "changes"):
        subject = f"number of {name}"
    return (
        f"Its {subject} is not proved optimal, and is at most {distance} {side} the best possible."
    )


def _allowances(result: Findings) -> list[str]:
    return [
        f"The limit on {name} is {show(limit)}: within {tolerance} of {show(best)}, "
        + (
            "the best possible."
            if proved
            else "the best found, which is not proved the best possible."
        )
        for tolerance, (name, (best, limit, proved)) in zip(
            result.goal.within, result.allowances.items(), strict=True
        )
    ]
