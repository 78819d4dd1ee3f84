"""Brings valid DOT into the part of the language that pydot reads."""

import re

_QUOTED = r'"(?:[^"\\]|\\.)*+"'
_COMMENT = r"/\*.*?(?:\*/|\Z)|//[^\n]*|^[ \t]*#[^\n]*"
_HTML = r"<(?:[^<>]|<[^<>]*+>)*+>"
_ATTRIBUTES = rf"\[(?:{_QUOTED}|{_HTML}|[^\]\[])*+\]"
_NAME = rf"(?:{_QUOTED}|[\w.]++)"
_NODE = rf"{_NAME}(?::{_NAME})*+"
_COMMENTS = re.compile(rf"({_QUOTED}|{_HTML})|{_COMMENT}", re.DOTALL | re.MULTILINE)
_LISTS = re.compile(
    rf"{_ATTRIBUTES}|=\s*{_NAME}|(?P<nodes>{_NODE}(?:\s*+,\s*+{_NODE})++)|{_NAME}", re.DOTALL
)


def without_comments(text: str) -> str:
    """The lines stay, so that a complaint names the right one."""
    return _COMMENTS.sub(lambda found: found[1] or " " + "\n" * found[0].count("\n"), text)


def with_lists_as_subgraphs(text: str) -> str:
    """`1 -> 2, 3` means `1 -> {2 3}`."""

    def rewritten(found: re.Match[str]) -> str:
        if not found["nodes"]:
            return found[0]
        return "{" + re.sub(rf"({_QUOTED})|,", lambda part: part[1] or " ", found[0]) + "}"

    return _LISTS.sub(rewritten, text)
