"""The chance with which a station is to finish in time, and its normal quantile z."""

from fractions import Fraction
from statistics import NormalDist

from dlbp.base.errors import InputError, quoted
from dlbp.base.exact_numbers import Exact, Number, show, simplest, to_exact, to_precision


def to_confidence(value: Number) -> Exact:
    """From 95%, 95 or 0.95."""
    text = str(value).strip()
    written = text.removesuffix("%").strip().replace(",", ".") if isinstance(value, str) else value
    number = to_exact(written, "the confidence")
    share = Fraction(number, 100) if text.endswith("%") or number > 1 else number
    if not Fraction(1, 2) <= share <= Fraction(9999, 10_000):
        raise InputError(f"the confidence must be from 50% to 99.99%, not {quoted(value)}")
    return share


def z_for(confidence: Exact) -> Exact:
    return simplest(Fraction(round(1000 * NormalDist().inv_cdf(float(confidence))), 1000))


def to_z(value: Number) -> Exact:
    z = to_precision(to_exact(value, "z"), up=True)
    if not 0 <= z <= 10:
        raise InputError(f"z must be from 0 to 10, not {value}")
    return z


def show_chance(share: Exact | float) -> str:
    """Never rounded up to a certainty."""
    return f"{show(min(100 * share, 99.99) if share < 1 else 100, 2)}%"
