"""Completes the docstrings of public functions from the one table of options."""

import inspect
import re
import textwrap
from typing import Any, TypeVar, get_args

from dlbp.options import OPTIONS, RUN

Public = TypeVar("Public")
_SHARED = {name: option.help for name, option in (OPTIONS | RUN).items()} | {
    "instance": "An Instance, a bundled name or a path.",
    "progress": "A function that is called several times a second with how far it has come.",
    "constraints": "A function that adds your own to the LineModel that it is given.",
    "check_fit": "Whether a task that is too long for the cycle time is an error.",
    "on_read": "A function that gets one line of text on what the file held.",
}


def keywords_of(public: Any) -> list[str]:
    """With those that it takes as **options."""
    names = []
    for parameter in inspect.signature(public).parameters.values():
        typed = get_args(parameter.annotation) if parameter.kind == parameter.VAR_KEYWORD else ()
        names += list(typed[0].__annotations__) if typed else [parameter.name]
    return list(dict.fromkeys(names))


def documented(public: Public) -> Public:
    """Adds a line under Args for each shared option that the docstring does not explain itself."""
    text, _, example = inspect.cleandoc(public.__doc__ or "").partition("\n\nExample:")
    missing = [n for n in keywords_of(public) if not re.search(rf"(?m)^    {n}: ", text)]
    lines = [f"{name}: {_as_keywords(_SHARED[name])}" for name in missing if name in _SHARED]
    if lines:
        text += "\n" if "\nArgs:" in text else "\n\nArgs:\n"
        text += textwrap.indent("\n".join(lines), "    ")
    public.__doc__ = f"{text}\n\nExample:{example}" if example else text
    return public


def _as_keywords(help: str) -> str:
    return re.sub(r"--([a-z-]+)", lambda flag: f"`{flag[1].replace('-', '_')}`", help)
