"""The decorators that every kernel is compiled with.

They use private parts of Numba, so pyproject.toml allows only the versions that were tried.
"""

import inspect
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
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
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # No writable folder for the cache.
        compiled._cache = _ForgivingCache(function)
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """A part of a kernel, which must allocate nothing.

    Without reference counts and a Python entry point, it compiles and runs much faster.
    """
    return _as_step(function)


def inner_step(function: Function) -> Function:
    """A step of an inner loop, where passing its arrays would cost more than its work."""
    return _as_step(function, forceinline=True)


def _as_step(function: Function, **options: Any) -> Function:
    _mark_with_callees(function)
    compiled = numba.njit(pipeline_class=_StepCompiler, **_STEP_OPTIONS, **options)(function)
    if is_jitted(compiled):  # NUMBA_DISABLE_JIT leaves a plain function.
        compiled.__class__ = _Step
    return cast(Function, compiled)


class _StepCompiler(Compiler):
    def compile_extra(self, func: Callable[..., Any]) -> Any:
        self.state.library = _OnlyLinked(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


class _OnlyLinked(JITCodeLibrary):
    """A kernel optimizes and translates its own copy of a step, so nothing else needs to."""

    def _optimize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()
        self._finalized = False
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"


class _Step(CPUDispatcher):
    """A call from Python, as in a test, compiles a twin that has the entry point a step lacks."""

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self._twin(*args, **kwargs)

    @cached_property
    def _twin(self) -> Callable[..., Any]:
        return numba.njit(**_OPTIONS)(self.py_func)


class _CheckedCode(CompileResultCacheImpl):
    """Damaged machine code unpickles well, and then crashes the process that loads it."""

    def reduce(self, cres: Any) -> tuple[int, bytes]:
        code = dumps(super().reduce(cres))
        return zlib.crc32(code), code

    def rebuild(self, target_context: Any, payload: tuple[int, bytes]) -> Any:
        checksum, code = payload
        if zlib.crc32(code) != checksum:
            raise ValueError("The cached code is damaged.")
        return super().rebuild(target_context, pickle.loads(code))


class _ForgivingCache(FunctionCache):
    """A damaged file or a full disk costs a compilation, where Numba's own cache would raise."""

    _impl_class = _CheckedCode

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first import all that it needs to compile; stored code needs only its runtime.
        rtsys.initialize(target_context)
        try:
            return self._load_overload(sig, target_context)
        except Exception:  # Unpickling a damaged file can raise nearly anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        # Saving reads the index too, which a full disk may have kept from being repaired.
        with suppress(Exception):
            super().save_overload(sig, data)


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
