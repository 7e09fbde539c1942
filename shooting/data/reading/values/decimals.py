"""Is 1,234 a thousand or a decimal? The column decides if it can, then the file, then the user."""

from collections.abc import Iterable, Mapping

import numpy as np

from shooting.data.reading.grid import Cells
from shooting.data.reading.values.numbers import Numbers, other_mark
from shooting.data.table import DECIMAL_NAMES, Reading
from shooting.wording import named, quoted

# Fewer telling cells than this among ambiguous ones may be typos: 4,09 beside 4,099.
_TELLING_SHARE = 0.05
_SAMPLE = 20


def choose_decimals(
    columns: Mapping[str, tuple[Cells, Numbers]],
    known: set[str],
    chosen: str | None,
    reading: Reading,
) -> dict[str, str]:
    """The decimal mark of each column. Other columns of the file have the `known` marks."""
    own = {name: _proven_mark(numbers, bool(chosen)) for name, (_, numbers) in columns.items()}
    proven = known | {mark for mark in own.values() if mark}
    guess = min(proven) if len(proven) == 1 else "," if reading.separator == ";" else "."
    reading.decimal = chosen or guess
    doubtful = [
        name
        for name, (cells, numbers) in columns.items()
        if not own[name] and len(proven) != 1 and _in_doubt(cells, numbers, guess, proven, reading)
    ]
    with_comma = [name for name, mark in own.items() if mark == ","]
    if with_comma and "." in proven and not chosen:
        reading.warnings.append(
            f"The comma in {named(with_comma)} was read as a decimal mark, though "
            "other columns use a point; keep a column as text if it holds lists or codes."
        )
    if doubtful:
        cells, numbers = columns[doubtful[0]]
        first = int(np.argmax(numbers.ambiguous))
        meanings = {mark: float(numbers.under(mark)[first]) for mark in DECIMAL_NAMES}
        reading.ambiguous_number = cells[first], meanings
    if doubtful and not chosen:
        other = other_mark(guess)
        reading.warnings.append(
            f"The numbers in {named(doubtful)} are ambiguous: {quoted(cells[first])} was read as "
            f"{meanings[guess]:g}; if it means {meanings[other]:g}, "
            f"set the decimal mark to {DECIMAL_NAMES[other]}."
        )
    marks = {name: mark or reading.decimal for name, mark in own.items()}
    for name, (cells, numbers) in columns.items():
        group, large = other_mark(marks[name]), np.abs(numbers.under(marks[name])) >= 1000
        if cells.stored is not None:
            large &= ~cells.stored
        if large.any() and cells.take(np.flatnonzero(large)[:_SAMPLE]).matches(f"[{group}]").any():
            reading.thousands[name] = group
    return marks


def proven_marks(columns: Iterable[Numbers]) -> set[str]:
    return {mark for numbers in columns if (mark := _proven_mark(numbers, False))}


def _proven_mark(numbers: Numbers, against_the_user: bool) -> str | None:
    votes = {mark: int(numbers.only_under(mark).sum()) for mark in DECIMAL_NAMES}
    mark = max(votes, key=votes.__getitem__)
    ambiguous = int(numbers.ambiguous.sum())
    proven = votes[mark] > ambiguous if against_the_user else proves_mark(votes[mark], ambiguous)
    return mark if proven else None


def proves_mark(telling: int, ambiguous: int) -> bool:
    """Whether cells such as 2,5 are enough to settle those such as 2,500."""
    return telling > max(ambiguous > 1, _TELLING_SHARE * ambiguous)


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
