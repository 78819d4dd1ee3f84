"""Says why no line exists: a set of rules that conflict, none of which can be left out."""

from collections.abc import Callable, Sequence
from typing import NoReturn

from dlbp.base.errors import InfeasibleError, some
from dlbp.base.text import counted
from dlbp.models.bounds.contradictions import contradiction
from dlbp.product.instance import Instance
from dlbp.product.rules import Rule
from dlbp.product.station_limits import Limit
from dlbp.search.clock import Clock
from dlbp.search.problem import Problem
from dlbp.solving.solve import Solve

# The problem with some of the rules, and with or without the user's constraints.
Restate = Callable[[Sequence[Rule | Limit], bool], Problem]
# Whether a problem has a line; None if the time ran out first.
Decide = Callable[[Problem, Clock], bool | None]
_MOST_RULES_SHOWN = 30


def give_up(solve: Solve) -> NoReturn:
    cause = "before the interrupt" if solve.clock.interrupted else "within the limits"
    error = InfeasibleError(
        f"{solve.instance.name}: no line that meets the rules was found {cause}. This is not a "
        "proof that none exists; try a longer --time-limit, or fewer rules"
    )
    error.proved = False
    raise error


def explain(solve: Solve, restate: Restate, decide: Decide, setting: str = "") -> NoReturn:
    """For a problem that is proved to have no line. `setting` says what else was asked of it."""
    instance, constrained, minimal = solve.instance, solve.request.constraints is not None, True
    # As long as the conflict shows without a search, none is needed to narrow it down.
    rules = list(instance.conditions)
    if contradiction(restate(rules, False)) is not None:
        rules = _narrowed(rules, lambda fewer: contradiction(restate(fewer, False)) is not None)
        constrained = False

    def conflict(fewer: list[Rule | Limit], constrained: bool) -> bool:
        nonlocal minimal
        verdict = decide(restate(fewer, constrained), solve.clock.share(0.3))
        minimal &= verdict is not None
        return verdict is False

    constrained = constrained and not conflict(rules, False)
    rules = _narrowed(rules, lambda fewer: conflict(fewer, constrained))
    clauses = [_with_place(instance, rule) for rule in rules[:_MOST_RULES_SHOWN]]
    clauses += [counted(len(rules) - len(clauses), "more rule")] * (len(rules) > len(clauses))
    clauses += ["your constraints must hold"] * constrained
    reasons = contradiction(restate(rules, False))
    if reasons is None:
        reasons = [
            *_staffing(instance),
            setting
            or f"the stations must keep precedence and the cycle time {instance.cycle_time}",
        ]
    clauses += reasons
    text = (
        ", ".join(clauses[:-1])
        + ("," * (len(clauses) > 2) + " and ") * (len(clauses) > 1)
        + clauses[-1]
    )
    doubt = ". Fewer of these may conflict; a longer --time-limit would tell" * (not minimal)
    error = InfeasibleError(f"{instance.name}: no line exists, since {text}{doubt}")
    named = (id for rule in rules if isinstance(rule, Rule) for id in (rule.task.id, rule.other))
    error.tasks = tuple(dict.fromkeys(filter(None, named)))
    raise error


def _staffing(instance: Instance) -> list[str]:
    """What ties the operators: the tasks that only one can do, or else their number."""
    only: dict[str, list[str]] = {}
    for task in instance.tasks if instance.operators else ():
        if len(able := instance.as_done(task)) == 1:
            only.setdefault(next(iter(able)), []).append(task.id)
    scarce = [one for one in instance.operators if one.available]
    clauses = [
        f"only {one.name} can do the tasks {some(only[one.name])} (at "
        + ("one station)" if one.available == 1 else f"up to {one.available} stations)")
        for one in scarce
        if len(only.get(one.name, ())) > (one.available or 0)
    ]
    counts = some(f"{one.name}={one.available}" for one in scarce)
    return clauses or [f"only so many operators are available ({counts})"] * bool(scarce)


def _narrowed(
    rules: list[Rule | Limit], conflict: Callable[[list[Rule | Limit]], bool]
) -> list[Rule | Limit]:
    """Drops ever shorter runs of rules, wherever the rest still conflict."""
    run = len(rules)
    while run > 0:
        for start in reversed(range(0, len(rules), run)):
            if conflict(fewer := rules[:start] + rules[start + run :]):
                rules = fewer
        run = 0 if run == 1 else -(-min(run, len(rules)) // 2)
    return rules


def _with_place(instance: Instance, rule: Rule | Limit) -> str:
    if isinstance(rule, Limit):
        return str(rule)
    place = instance.places[instance.numbers[rule.task.id]] if instance.places else ""
    return f"{rule} ({place})" if place else str(rule)
