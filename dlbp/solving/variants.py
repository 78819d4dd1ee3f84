"""The heuristics that can be named where a variant is asked for."""

from collections.abc import Sequence

from dlbp.base.errors import InputError, check_choice, quoted
from dlbp.heuristics.construction.textbook import RULES
from dlbp.solving.colonies import VARIANTS, Colonies
from dlbp.solving.own.algorithms import Algorithm, OwnAlgorithm, TextbookRule

Variant = str | Algorithm
Heuristic = Colonies | TextbookRule | OwnAlgorithm


def heuristic_for(variant: Variant, warm: bool = False, **published: int | None) -> Heuristic:
    """A colony or a rule by its name, a function, or "module:function"."""
    found: Heuristic
    if callable(variant):
        found = OwnAlgorithm(name_of(variant), variant)
    elif isinstance(variant, str) and ":" in variant:
        found = OwnAlgorithm.imported(variant)
    else:
        check_choice("variant", variant, (*VARIANTS, *RULES))
        if variant in VARIANTS:
            return Colonies.of(variant, warm, **published)
        found = TextbookRule(variant)
    given = [name for name, value in (published | {"warm_start": warm or None}).items() if value]
    if given:
        raise InputError(
            f"--{given[0].replace('_', '-')} is for the colonies, not for {found.name}"
        )
    return found


def name_of(variant: Variant) -> str:
    if isinstance(variant, str):
        return variant.strip()
    inner = getattr(variant, "func", variant)
    return str(getattr(variant, "__name__", getattr(inner, "__name__", type(variant).__name__)))


def by_name(variants: Variant | Sequence[Variant]) -> dict[str, Variant]:
    """A text may list several."""
    if isinstance(variants, str):
        variants = [name.strip() for name in variants.split(",")]
    found: dict[str, Variant] = {}
    for variant in [variants] if callable(variants) else variants:
        if found.setdefault(name_of(variant), variant) != variant:
            raise InputError(f"two variants have the name {quoted(name_of(variant))}; rename one")
    return found or {"": ""}
