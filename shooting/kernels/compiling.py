"""The decorator that every kernel is compiled with."""

import inspect
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that loops vectorize; NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp"}


def kernel(function: Function) -> Function:
    """Compile on first use, without the GIL, and keep the machine code on disk if possible."""
    # Numba's cache misses a change to a callee in another file, but it is keyed by this name.
    function.__qualname__ += f"_{_callee_fingerprint(function):08x}"
    options = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, no_cfunc_wrapper=True, **options)(function))
    except RuntimeError:  # No writable folder for the cache.
        return cast(Function, numba.njit(**options)(function))


def _callee_fingerprint(function: Callable[..., Any]) -> int:
    imported = {
        value.py_func
        for value in function.__globals__.values()
        if is_jitted(value) and value.py_func.__module__ != function.__module__
    }
    marks = sorted(f"{f.__qualname__}{_file_checksum(inspect.getfile(f))}" for f in imported)
    return zlib.crc32("".join(marks).encode())


@cache
def _file_checksum(path: str) -> int:
    return zlib.crc32(Path(path).read_bytes())
