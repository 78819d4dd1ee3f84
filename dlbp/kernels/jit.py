"""The three ways in which a function is compiled.

All run without numba's memory manager: a kernel that tried to allocate would not compile, and no
call pays for reference counts. Python allocates the arrays, and calls kernels in short slices,
since compiled code sees neither the clock nor Ctrl-C.
"""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

from dlbp.kernels import internals
from dlbp.kernels.cache import folder_of, is_switched_off
from dlbp.search.arrays import Ints as Ints

Function = TypeVar("Function", bound=Callable[..., Any])

Floats = NDArray[np.floating]
Flags = NDArray[np.bool_]
Records = NDArray[np.void]


class Record(Protocol):
    """One row of a structured array. Compiled code reads its fields as attributes."""

    def __getattr__(self, field: str) -> Any: ...
    def __setattr__(self, field: str, value: float) -> None: ...
    def __getitem__(self, field: str) -> Any: ...
    def __setitem__(self, field: str, value: Any) -> None: ...


class _Attributes(np.void):  # type: ignore[misc]
    """Without the compiler, a record's fields must be attributes all the same, and 64 bits wide."""

    def __getattribute__(self, name: str) -> Any:
        if name not in (super().__getattribute__("dtype").names or ()):
            return super().__getattribute__(name)
        value = self[name]
        return np.int64(value) if isinstance(value, np.signedinteger) else value

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


def fields(
    *integers: str,
    floats: str = "",
    small: str = "",
    tiny: str = "",
    unsigned: str = "",
    octets: str = "",
) -> np.dtype:
    """A record type: 64-bit integers and floats, `small` integers of 32 bits , `tiny` of 16,
    `octets` of 8.
    """
    kinds: list[Any] = [(" ".join(integers), np.int64), (unsigned, np.uint64), (floats, np.float64)]
    kinds += [(small, np.int32), (tiny, np.int16), (octets, np.int8)]
    plain = np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)
    return np.dtype((_Attributes, plain)) if is_switched_off() else plain


def record(dtype: np.dtype, **values: float) -> Record:
    """One record, which kernels receive by reference and may change."""
    created = np.zeros(1, dtype)[0]
    for name, value in values.items():
        created[name] = value
    return created


def kernel(function: Function) -> Function:
    """Called from Python: cached on disk, and lets other threads run."""
    if is_switched_off():
        # Hashes wrap round on purpose.
        return np.errstate(all="ignore")(function)
    with internals.cached_in(folder_of(function.__module__)):
        options = internals.options("no_cfunc_wrapper")
        return numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function)


def helper(function: Function, *more: str) -> Function:
    """Called from compiled code only."""
    if is_switched_off():
        return function
    options = internals.options("no_cfunc_wrapper", "no_cpython_wrapper", *more)
    options |= internals.linked_only()
    return internals.compiled_once(numba.njit(error_model="numpy", **options)(function))


def inlined(function: Function) -> Function:
    """A helper in a hot loop, where passing tuples of arrays would cost more than its work."""
    return helper(function, "forceinline")
