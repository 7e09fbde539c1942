"""Work shared among the cores of one process, where the kernels release the interpreter's lock."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
# Told the share of the work done, from 0 to 1, always in the caller's thread.
Progress = Callable[[float], object]

# The pandas part of a fit holds the lock, so more threads only crowd out other visitors.
_MOST_THREADS = 4


@cache
def _threads() -> int:
    # Unlike os.cpu_count, it heeds a container's quota. A small fit never needs the import.
    from joblib import cpu_count

    return min(cpu_count(), _MOST_THREADS)


def in_threads(
    work: Callable[[Item], Result], items: Iterable[Item], worthwhile: bool = True
) -> Iterator[Result]:
    """`work` of each item, in order; in the caller's thread if threads are not `worthwhile`."""
    if not worthwhile:
        yield from map(work, items)
        return
    with ThreadPoolExecutor(_threads()) as pool:
        yield from pool.map(work, items)


def map_in_threads(
    work: Callable[[Item], Result], items: Sequence[Item], progress: Progress | None = None
) -> list[Result]:
    """The same as a list, with reports of its progress."""
    results = []
    for result in in_threads(work, items):
        results.append(result)
        if progress is not None:
            progress(len(results) / len(items))
    return results
