"""The median, without sorting."""

from shooting.kernels import Floats
from shooting.kernels.compiling import kernel


@kernel
def median(values: Floats, work: Floats) -> float:
    """Median by quickselect, with branch-free passes that ties do not slow down."""
    source, count, rank = values, len(values), len(values) // 2
    while True:
        a, b, c = source[count // 4], source[count // 2], source[3 * count // 4]
        pivot = max(min(a, b), min(max(a, b), c))
        below = above = 0
        for i in range(count):
            below += source[i] < pivot
            above += source[i] > pivot
        if below <= rank < count - above:
            break
        sign = 1.0 if rank < below else -1.0
        if rank >= below:
            rank -= count - above
        kept = 0
        for i in range(count):
            value = source[i]
            work[kept] = value
            kept += sign * (pivot - value) > 0.0
        source, count = work, kept
    if len(values) % 2:
        return pivot
    below, lower = 0, -1e308
    for i in range(len(values)):
        below += values[i] < pivot
        lower = max(lower, values[i] if values[i] < pivot else -1e308)
    return (lower + pivot) / 2 if below == len(values) // 2 else pivot
