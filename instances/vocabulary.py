"""The words of data/words.toml, and what a header or a label says in them."""

import re
import tomllib
import unicodedata
from fractions import Fraction
from functools import cache, lru_cache
from importlib import resources
from typing import NamedTuple

SECOND, MINUTE, HOUR = Fraction(1), Fraction(60), Fraction(3600)
_SECONDS_IN = {
    "second": SECOND,
    "minute": MINUTE,
    "hour": HOUR,
    "millisecond": SECOND / 1000,
    "centiminute": MINUTE / 100,
    "tmu": HOUR / 100_000,
    "day": 24 * HOUR,
}
# These lists are looked up whole, and are no parts of headers.
_NOT_IN_PHRASES: tuple[str, ...] = (
    "first",
    "then",
    "through",
    "yes",
    "no",
    "none",
    "end",
    "common",
    "required",
)
_OF_A_TAKT = ("wanted", "available", "net", "breaks", "of_a_takt", "each", "shift", "shifts")
_NOT_IN_PHRASES += (*_OF_A_TAKT, "daily", "hourly", "week", "month", "year")
_NOT_IN_PHRASES += ("efficiency", "frequency", "rating", "allowance", "clock", "risk")
ABOUT_THE_LANGUAGE = ("code_page", "letters")
_BRACKETS = re.compile(r"\(([^()]*)\)|\[([^][]*)\]")
_CLOCK_FORMAT = re.compile(r"\b(?:h+:mm?(?::ss?)?|m+[:.]ss?|min:sec?)\b", re.IGNORECASE)
_LONGEST, _MOST_WORDS_IN_AN_ENTRY = 200, 4


@cache
def languages() -> dict[str, dict[str, str]]:
    text = (resources.files("dlbp.instances") / "data" / "words.toml").read_text("utf-8")
    return tomllib.loads(text)


def folded(text: str) -> str:
    """Without case and accents."""
    if text.isascii():
        return text.lower()
    parts = unicodedata.normalize("NFKD", text.casefold().replace("\u0131", "i"))
    return unicodedata.normalize("NFC", "".join(p for p in parts if not unicodedata.combining(p)))


def _split(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:_LONGEST].replace("\u00b0", "o"))
    return re.findall(r"[^\W\d_]+|\d+|[#/&]", folded(spaced))


def words(text: str) -> str:
    return " ".join(_split(text))


@cache
def listed(kind: str) -> frozenset[str]:
    entries = (own[kind].split(", ") for own in languages().values() if kind in own)
    return frozenset(folded(entry) for own in entries for entry in own)


def mentions(text: str, kind: str) -> bool:
    """Whether any of its words is in that list."""
    return not listed(kind).isdisjoint(words(text).split())


@cache
def _kinds() -> dict[str, str]:
    """Where languages disagree on a word, the earlier one holds."""
    kinds: dict[str, str] = {}
    for own in languages().values():
        for kind, entries in own.items():
            if kind not in _NOT_IN_PHRASES + ABOUT_THE_LANGUAGE:
                for entry in entries.split(", "):
                    kinds.setdefault(words(entry), kind)
    return kinds


def unit_named(word: str) -> Fraction | None:
    kind = _kinds().get(words(word), "")
    return MINUTE if kind == "min" else _SECONDS_IN.get(kind)


def _compound(word: str) -> list[str] | None:
    """The kinds of a word's parts. Short Latin parts would be found in any word by chance."""
    known = _kinds()
    if word in known:
        return [known[word]]
    for cut in range(min(len(word) - 1, 16), 0, -1):
        head, rest = word[:cut], word[cut:]
        if head in known and (cut > 2 or not head.isascii()):
            # German joins words with an s or an n.
            for tail in (rest, rest[1:] if rest[0] in "sn" else ""):
                able = len(tail) > 2 or tail in ("id", "nr", "no") or not tail.isascii()
                if able and (kinds := _compound(tail)):
                    return [known[head], *kinds]
    return None


def _kinds_in(text: str) -> list[str]:
    parts, kinds = _split(text), list[str]()
    while parts:
        longest = min(len(parts), _MOST_WORDS_IN_AN_ENTRY)
        length = next((n for n in range(longest, 1, -1) if " ".join(parts[:n]) in _kinds()), 1)
        entry, parts = " ".join(parts[:length]), parts[length:]
        found = ["digit"] if entry.isdigit() else _compound(entry[:40]) or ["unknown"]
        for kind in found:
            if kinds[-1:] != ["per"]:
                kinds.append(kind)
            elif kind in ("piece", "thing", "cycle"):
                kinds.pop()
            else:
                # "Pieces per minute" is no time, but "Time/s" is one.
                is_rate = kind in (*_SECONDS_IN, "min", "digit") and kinds[-2:-1] != ["time"]
                kinds[-1] = "unknown" if is_rate else kind
    return [kind for kind in kinds if kind not in ("filler", "per")]


class Phrase(NamedTuple):
    """The kinds of a text's words: `bare` outside brackets, and `kinds` with the bracketed ones.

    `clock` is "m:s" or "h:m" where the text says how to read 1:30.
    """

    kinds: tuple[str, ...]
    bare: tuple[str, ...]
    bracketed: str
    clock: str

    @property
    def unit(self) -> Fraction | None:
        units = {_SECONDS_IN[kind] for kind in self.kinds if kind in _SECONDS_IN}
        return units.pop() if len(units) == 1 else None


def without_units(kinds: tuple[str, ...]) -> set[str]:
    return {"unit" if kind in _SECONDS_IN else kind for kind in kinds}


@lru_cache(maxsize=4096)
def phrase(text: str) -> Phrase:
    text = unicodedata.normalize("NFKC", text[:_LONGEST])
    # Without its case, a small sigma would be the sign of a sum.
    text = re.sub(r"^\u03c3(\^?2)?\b", lambda found: "variance" if found[1] else "sigma", text)
    text = re.sub(r"(?i)(?<=[a-z]{4})\(s\)", lambda found: _plural(found, text), text)
    shown = _CLOCK_FORMAT.search(text)
    clock = "" if not shown else "h:m" if shown[0][0] in "hH" else "m:s"
    text = _CLOCK_FORMAT.sub(" ", text)
    inner = [a or b for a, b in _BRACKETS.findall(text)]
    bare = _kinds_in(_BRACKETS.sub(" ", text))
    kinds = [*bare, *(kind for part in inner for kind in _kinds_in(part))]
    return Phrase(tuple(kinds), tuple(bare), ", ".join(inner).strip(), clock)


def _plural(found: re.Match[str], text: str) -> str:
    """The (s) of "Predecessor(s)" is no unit, as that of "Time(s)" is."""
    timed = {"time", "cycle", "cycle_time"}.intersection(_kinds_in(text[: found.start()]))
    return found[0] if timed else ""
