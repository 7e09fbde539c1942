"""Many refits inside one process, where the kernels release the interpreter's lock."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from joblib import Parallel, cpu_count, delayed

Item = TypeVar("Item")
Result = TypeVar("Result")
# Told the share of the work done, from 0 to 1, always in the caller's thread.
Progress = Callable[[float], object]

# The pandas part of a fit holds the lock, so more threads only crowd out other visitors.
_MOST_THREADS = 4


def map_in_threads(
    work: Callable[[Item], Result], items: Sequence[Item], progress: Progress | None = None
) -> list[Result]:
    """`work` of each item, in order."""
    pool = Parallel(min(cpu_count(), _MOST_THREADS), backend="threading", return_as="generator")
    results = []
    for result in pool(delayed(work)(item) for item in items):
        results.append(result)
        if progress is not None:
            progress(len(results) / len(items))
    return results
