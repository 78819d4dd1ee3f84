"""All of numba's private interface that dlbp uses. Each part only saves time."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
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


_LIBRARY_PARTS = ("_optimize_final_module", "_finalize_final_module", "get_pointer_to_function")


@cache
def linked_only() -> dict[str, Any]:
    """The option with which a helper is only translated, to be linked into the kernels.

    numba would optimise each helper together with all that it calls, and make machine code of
    it that nobody runs. That would take two thirds of the time of compiling.
    """
    try:
        library = import_module("numba.core.codegen").JITCodeLibrary
        compiler = import_module("numba.core.compiler").Compiler
        for part in _LIBRARY_PARTS:
            getattr(library, part)
    except (ImportError, AttributeError):
        _lacking("JITCodeLibrary")
        return {}

    class Library(library):  # type: ignore[valid-type, misc]
        # Nothing of it is loaded, so it has no environment to be told of.
        codegen = SimpleNamespace(set_env=lambda *_: None)

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalized = True

        def get_pointer_to_function(self, _name: str) -> int:
            return 0

    class Compiler(compiler):  # type: ignore[valid-type, misc]
        def __init__(self, *arguments: Any) -> None:
            super().__init__(*arguments)
            self.state.library = Library(self.state.targetctx.codegen(), "helper")

    return {"pipeline_class": Compiler}
