"""Finds the time columns of a mix: time[A], or "Model A" once the types are named."""

import re
from collections.abc import Sequence
from typing import Any

from dlbp.instances.tables.columns.titles import TIMES, title_of
from dlbp.instances.vocabulary import phrase, without_units


def _as_time(rest: str) -> str | None:
    """What is left of a title without its type, as the title of a time."""
    rest = re.sub(
        r"(?i)\(\s*\)|\[\s*\]|\b(model|type|variant|product|for)\b", " ", rest.replace("_", " ")
    )
    if without_units(phrase(rest).kinds) <= {"unit", "min"} and not phrase(rest).bare:
        rest = f"time {rest}"
    return rest if title_of(rest).role in TIMES else None


def _without_type(title: str, kind: str) -> str | None:
    """The title of a time, if that is what is left once the type's name is taken out."""
    name = re.escape(kind)
    marks = [rf"\[\s*{name}\s*\]", rf"(?<![^\W_]){name}(?![^\W_])"]
    # In another case too; but the s of "Time (s)" is not the type S.
    if len(kind) > 1 or title.isupper() or title.lower().endswith(kind.lower()):
        marks.append(rf"(?i)(?<![^\W_(]){name}(?![^\W_)])")
    rests = (re.sub(mark, " ", title, count=1) for mark in marks)
    return next(filter(None, (_as_time(rest) for rest in rests if rest != title)), None)


def type_in(title: str) -> str:
    """The name of the type that a time column is for: "60 kWh" in "Time 60 kWh (s)"."""
    bare = re.sub(r"\([^()]*\)|[][]", " ", title)
    parts = bare.replace("_", " ").split() if "time" in phrase(bare).kinds else bare.split()
    return " ".join(word for word in parts if phrase(word).kinds != ("time",) and word != "for")


def typed_titles(titles: Sequence[str], named: Sequence[str]) -> dict[int, tuple[str, str]]:
    """For each such column, its type and its title without the type."""
    found = {}
    for column, title in enumerate(titles):
        for kind in sorted(named, key=len, reverse=True) if title else ():
            if rest := _without_type(title, kind):
                found[column] = kind, rest
                break
    marked: dict[int, tuple[str, Any]] = {
        column: (inner[1].strip(), rest)
        for column, title in enumerate(titles)
        if column not in found
        and (inner := re.search(r"\[([^][]*[^][\s])\s*\]", title))
        and title_of(rest := title.replace(inner[0], " ", 1)).role in TIMES
    }
    # Square brackets hold a unit or an estimate too, but not a different one in each column.
    said = [title_of(titles[column]) for column in marked]
    unknown = any(one.remark for one in said) or not any(
        phrase(kind).kinds for kind, _ in marked.values()
    )
    several = len({kind for kind, _ in marked.values()}) > 1
    return found | marked if unknown and (several or found) else found
