"""The decorators that every kernel is compiled with."""

import inspect
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    # Sums may be reordered so that loops vectorize; NaN and infinity keep their meaning.
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}
_STEP_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, "_nrt": False}


def kernel(function: Function) -> Function:
    """Compile on first use, without the GIL, and keep the machine code on disk if possible."""
    _mark_with_callees(function)
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # No writable folder for the cache.
        return cast(Function, numba.njit(**_OPTIONS)(function))


def step(function: Function) -> Function:
    """A part of a kernel: it allocates nothing, and Python cannot call it.

    Without reference counts and a Python entry point, it compiles and runs much faster.
    """
    _mark_with_callees(function)
    return cast(Function, numba.njit(**_STEP_OPTIONS)(function))


def inner_step(function: Function) -> Function:
    """A step of an inner loop, where passing its arrays would cost more than its work."""
    _mark_with_callees(function)
    return cast(Function, numba.njit(forceinline=True, **_STEP_OPTIONS)(function))


def _mark_with_callees(function: Callable[..., Any]) -> None:
    """Numba's cache misses a change to a callee in another file, but it is keyed by the name."""
    imported = {
        value.py_func
        for value in function.__globals__.values()
        if is_jitted(value) and value.py_func.__module__ != function.__module__
    }
    marks = sorted(f"{f.__qualname__}{_file_checksum(inspect.getfile(f))}" for f in imported)
    function.__qualname__ += f"_{zlib.crc32(''.join(marks).encode()):08x}"


@cache
def _file_checksum(path: str) -> int:
    return zlib.crc32(Path(path).read_bytes())
