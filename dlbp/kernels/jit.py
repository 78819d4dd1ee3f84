"""The three ways in which a function is compiled.

All run without numba's memory manager: a kernel that tried to allocate would not compile, and no
call pays for reference counts. Python allocates the arrays, and calls kernels in short slices,
since compiled code sees neither the clock nor Ctrl-C.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np

from dlbp.kernels.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# numba reads a structured array's fields as attributes, which numpy's own types cannot express.
Record = Any
Records = Any
Array = Any

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def fields(integers: str, floats: str = "", small: str = "") -> np.dtype:
    """A record type: 64-bit integers and floats, and `small` integers of 32 bits."""
    kinds = ((integers, np.int64), (floats, np.float64), (small, np.int32))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


def record(dtype: np.dtype, **values: float) -> Record:
    """One record, which kernels receive by reference and may change."""
    created = np.zeros(1, dtype)[0]
    for name, value in values.items():
        created[name] = value
    return created


def kernel(function: Function) -> Function:
    """Called from Python: cached on disk, and lets other threads run."""
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder())
    try:
        return numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_folder


def helper(function: Function) -> Function:
    """Called from compiled code only."""
    return _internal(function, forceinline=False)


def inlined(function: Function) -> Function:
    """A helper in a hot loop, where passing tuples of arrays would cost more than its work."""
    return _internal(function, forceinline=True)


def _internal(function: Function, forceinline: bool) -> Function:
    compiled = numba.njit(no_cpython_wrapper=True, forceinline=forceinline, **_OPTIONS)(function)
    if hasattr(compiled, "get_call_template"):
        # Otherwise numba compiles the function anew for each constant that it is called with.
        template = compiled.get_call_template
        compiled.get_call_template = lambda arguments, keywords: template(
            [numba.types.unliteral(argument) for argument in arguments], keywords
        )
    return compiled
