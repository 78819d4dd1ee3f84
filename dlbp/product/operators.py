"""People and robots: how many there are, what they cost, and what each can do."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from dlbp.base.errors import InputError, nearest, quoted, some
from dlbp.base.exact_numbers import Exact, Number, show, simplest, to_exact, to_precision
from dlbp.product.fuzzy import Triangular, to_time

ANY = "any"
MOST_OPERATORS = 200
OperatorsGiven = str | Mapping[str, int | str | None] | Iterable[str]
CostsGiven = str | Mapping[str, Number]
# An own time; or a performance rating, where 1 is the standard time; or None for "cannot".
Skill = Triangular | Exact | None
Skills = tuple[tuple[str, Skill], ...]
_CAN, _CANNOT = ("yes", "x"), ("", "no", "-", "inf")
_MOST_STEPS_OF_RATINGS = 2000


class Operator(NamedTuple):
    """A person, a grade of worker or a type of robot. `available` is None for any number."""

    name: str
    available: int | None = 1
    cost: Exact = 0


def to_skill(value: Any, what: str) -> Skill:
    if value is None or isinstance(value, bool):
        return 1 if value else None
    if isinstance(value, float) and not math.isfinite(value):
        return None
    text = value.strip().casefold() if isinstance(value, str) else None
    if text in (*_CAN, *_CANNOT):
        return 1 if text in _CAN else None
    if text and text.endswith("%"):
        percent = to_precision(to_exact(text[:-1].replace(",", "."), what), up=False)
        if percent <= 0:
            raise InputError(f"{what} {quoted(value)} must be above 0%; leave it empty for cannot")
        return simplest(Fraction(percent, 100))
    return to_time(text.replace("/", ",") if text else value, what, round_up=True)[0]


def show_skill(skill: Skill) -> str:
    if isinstance(skill, Triangular):
        return "/".join(map(show, skill))
    return "no" if skill is None else "yes" if skill == 1 else f"{show(100 * skill)}%"


def are_too_fine(skills: Iterable[Skill]) -> bool:
    """Whether times at these ratings have no common step that the solvers could count in."""
    ratings = {skill for skill in skills if skill and not isinstance(skill, Triangular)}
    return math.lcm(*(rating.numerator for rating in ratings)) > _MOST_STEPS_OF_RATINGS


def _pairs(given: Any, option: str) -> dict[str, Any]:
    if isinstance(given, Mapping):
        pairs = list(given.items())
    elif isinstance(given, Iterable):
        parts = re.split(r"[,;](?!\d+(?:$|[,;]))", given) if isinstance(given, str) else given
        pairs = [[*str(part).rsplit("=", 1), 1][:2] for part in parts if str(part).strip()]  # type: ignore[misc]
    else:
        raise InputError(f"{option} {quoted(given)} must look like Ann,Bo,Robot=2")
    found = {str(name).strip(): value for name, value in pairs}
    if "" in found or len({name.casefold() for name in found}) < len(pairs):
        raise InputError(f"{option} must name each operator, and none twice")
    return found


def parse_counts(given: OperatorsGiven | None) -> dict[str, int | None]:
    """The bare word "any" stands under its own name."""
    counts: dict[str, int | None] = {}
    for name, value in _pairs(given or (), "--operators").items():
        if name.casefold() == ANY:
            counts[ANY] = None
        elif value is None or str(value).strip().casefold() == ANY:
            counts[name] = None
        elif re.fullmatch(r"\d{1,6}(\.0)?", str(value).strip()):
            counts[name] = int(float(value))
        else:
            raise InputError(f"in --operators, {name}={value} must be a whole number, or any")
    return counts


def _costs(given: CostsGiven | None) -> dict[str, Exact]:
    costs = {}
    for name, value in _pairs(given or (), "--operator-cost").items():
        if isinstance(given, str) and not isinstance(value, str):
            raise InputError(f"--operator-cost {quoted(given)} must look like Manual=3,Robot=5")
        number = value.replace(",", ".") if isinstance(value, str) else value
        costs[name] = to_precision(to_exact(number, f"the cost of {name}"), up=True)
        if costs[name] < 0:
            raise InputError(f"the cost of {name} is negative")
    return costs


def operators_for(
    skilled: Sequence[str],
    own: Sequence[Operator],
    counts: OperatorsGiven | None,
    costs: CostsGiven | None,
    product: str,
) -> tuple[Operator, ...]:
    """The product's `own`, changed in what is named. The tasks have skills for the `skilled`."""
    spelt = {name.casefold(): name for name in skilled}
    found = {one.name: one for one in own}
    if not found and not parse_counts(counts).keys() - {ANY}:
        found = {name: Operator(name) for name in skilled}

    def known(name: str, option: str, able: Mapping[str, str]) -> str:
        if name.casefold() not in able:
            close = nearest(name, list(able.values()), cutoff=0)
            hint = f"the nearest is {quoted(close)}" if close else "name it when the table is read"
            raise InputError(f"{product} has no operator {quoted(name)} for {option}; {hint}")
        return able[name.casefold()]

    named = parse_counts(counts)
    if ANY in named and not skilled:
        raise InputError(f"{product} has no operators, so --operators must name their columns")
    if ANY in named:
        found = {name: one._replace(available=None) for name, one in found.items()}
    for given in (name for name in named if name != ANY):
        name = known(given, "--operators", spelt)
        found[name] = found.get(name, Operator(name))._replace(available=named[given])
    for given, cost in _costs(costs).items():
        name = known(given, "--operator-cost", {name.casefold(): name for name in found})
        found[name] = found[name]._replace(cost=cost)
    if len(found) > MOST_OPERATORS:
        raise InputError(f"{product} has {len(found)} operators; the limit is {MOST_OPERATORS}")
    if found and all(one.available == 0 for one in found.values()):
        raise InputError(f"{product}: none of the operators {some(found)} is available")
    return tuple(found.values())


def counts_of(operators: Iterable[Operator]) -> dict[str, int | str]:
    return {one.name: ANY if one.available is None else one.available for one in operators}


def costs_of(operators: Iterable[Operator]) -> dict[str, Exact]:
    return {one.name: one.cost for one in operators if one.cost}
