"""Is 1,234 a thousand or a decimal? The column decides if it can, then the file, then the user."""

from collections.abc import Mapping

import numpy as np

from shooting.data.grid import Cells
from shooting.data.numbers import Numbers, other_mark
from shooting.data.table import DECIMAL_NAMES, Reading
from shooting.wording import named, quoted

# Fewer telling cells than this among ambiguous ones may be typos: 4,09 beside 4,099.
_TELLING_SHARE = 0.05


def choose_decimals(
    columns: Mapping[str, tuple[Cells, Numbers]], chosen: str | None, reading: Reading
) -> dict[str, str]:
    """The decimal mark of each column."""
    own = {name: _proven_mark(numbers, bool(chosen)) for name, (_, numbers) in columns.items()}
    proven = {mark for mark in own.values() if mark}
    settled = chosen or (min(proven) if len(proven) == 1 else None)
    reading.decimal = settled or ("," if reading.separator == ";" else ".")
    marks = {name: mark or reading.decimal for name, mark in own.items()}
    doubtful = [
        name
        for name, (cells, numbers) in columns.items()
        if not (own[name] or settled) and _in_doubt(cells, numbers, marks[name], proven, reading)
    ]
    if doubtful:
        cells, numbers = columns[doubtful[0]]
        first = int(np.argmax(numbers.ambiguous))
        other = other_mark(reading.decimal)
        reading.ambiguous_number = cells[first]
        reading.warnings.append(
            f"The numbers in {named(doubtful)} are ambiguous: {quoted(cells[first])} was read as "
            f"{numbers.under(reading.decimal)[first]:g}; if it means "
            f"{numbers.under(other)[first]:g}, set the decimal mark to {DECIMAL_NAMES[other]}."
        )
    return marks


def _proven_mark(numbers: Numbers, against_the_user: bool) -> str | None:
    votes = {mark: int(numbers.only_under(mark).sum()) for mark in DECIMAL_NAMES}
    mark = max(votes, key=votes.__getitem__)
    ambiguous = int(numbers.ambiguous.sum())
    needed = (
        ambiguous if against_the_user else max(min(ambiguous - 1, 1), _TELLING_SHARE * ambiguous)
    )
    return mark if votes[mark] > needed else None


def _in_doubt(
    cells: Cells, numbers: Numbers, mark: str, proven: set[str], reading: Reading
) -> bool:
    ambiguous = numbers.ambiguous
    if not ambiguous.any():
        return False
    if numbers.only_under(mark).any() and not numbers.only_under(other_mark(mark)).any():
        return False
    # Where commas separate the cells, a point is a decimal point, unless 1.250 stands beside 950.
    if (np.abs(numbers.with_point[~ambiguous]) >= 100).any():
        return True
    with_points = "." in cells[int(np.argmax(ambiguous))]
    return not (with_points and reading.separator == "," and not proven)
