"""All of numba's private interface that dlbp uses. Each part only saves time."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numba

from dlbp.base.errors import notify


@cache
def _lacking(part: str) -> bool:
    notify(f"numba {numba.__version__} lacks {part}, so dlbp runs more slowly; upgrade dlbp")
    return False


def _has_option(name: str) -> bool:
    try:
        known = hasattr(import_module("numba.core.cpu").CPUTargetOptions, name)
    except (ImportError, AttributeError):
        known = False
    return known or _lacking(f"the option {name}")


def options(*switched_on: str) -> dict[str, bool]:
    """These, and no memory manager."""
    wanted = {"_nrt": False, **dict.fromkeys(switched_on, True)}
    return {name: value for name, value in wanted.items() if _has_option(name)}


@contextmanager
def cached_in(folder: Path) -> Iterator[None]:
    users_folder = getattr(numba.config, "CACHE_DIR", "")
    numba.config.CACHE_DIR = str(folder)
    try:
        yield
    finally:
        numba.config.CACHE_DIR = users_folder


def compiled_once(function: Any) -> Any:
    """Otherwise numba compiles a function anew for each constant that it is called with."""
    template = getattr(function, "get_call_template", None)
    plain = getattr(numba.types, "unliteral", None)
    if template and plain:
        function.get_call_template = lambda given, *more: template(list(map(plain, given)), *more)
    elif hasattr(function, "py_func"):
        _lacking("get_call_template")
    return function
