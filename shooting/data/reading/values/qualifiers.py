"""What the signs around a number mean, which only its column can tell: bounds and status flags."""

import re
from dataclasses import dataclass

import numpy as np

from shooting.data.reading.grid import Cells
from shooting.data.reading.values.numbers import Numbers, is_status, is_symbol

_BELOW_AN_UNSTATED_LIMIT = r"(?i)^(< ?(l+o[dq]|[mr]?dl|rl|ng|bg)|bdl|bql|blq|not detected)$"
_WITH_CENTS = r"[.,][0-9]{2} ?-"
# Seconds, days, degrees and the like.
_ALSO_UNITS = {"s", "d", "c", "f", "F", "cd", "ps"}
# Other offices and laboratories have other letters, but none that is a common unit or scale.
_LETTER = re.compile("[aijqvwxACDHJQUVWX]")
_FEW_VALUES = 10


@dataclass(frozen=True)
class Qualified:
    """For each cell of a column, whether it is a bound, and its flag or ""."""

    below: np.ndarray
    above: np.ndarray
    flags: np.ndarray
    may_be_units: bool

    @property
    def bounds(self) -> np.ndarray:
        return self.below | self.above


def qualified(
    cells: Cells, present: np.ndarray, numbers: Numbers
) -> tuple[Numbers, Qualified | None]:
    """The numbers, with its limit for each bound and with no flag taken for a unit."""
    unreadable = present & ~numbers.readable
    if numbers.qualifiers is None and numbers.units is None and not unreadable.any():
        return numbers, None
    nothing = np.full(len(cells), "", object)
    signs = nothing if numbers.qualifiers is None else numbers.qualifiers
    sizes = np.fmax(numbers.with_point, numbers.with_comma)
    below, above, minus = signs == "<", signs == ">", signs == "-"
    flags = np.where(below | above | minus, "", signs)
    factor = np.ones(len(cells))
    if minus.any() and _is_lowest_class(cells, numbers, minus):
        below, factor = below | minus, np.where(minus, -1, 1)
    elif minus.any() and len(np.unique(sizes[above])) > 1:
        # Accounts that write both signs behind the digits.
        above = above & ~cells.matches(r"\+$")
    if unreadable.any():
        below = below | (unreadable & cells.matches(_BELOW_AN_UNSTATED_LIMIT))
    units, may_be_units = numbers.units, False
    if units is not None and (lettered := _status_letters(cells, numbers, units)).any():
        flags = np.where(lettered, units, flags)
        letters = set(units[lettered])
        may_be_units = letters <= _ALSO_UNITS or not all(map(is_status, letters))
        units = np.where(lettered, "", units)
    plain = Numbers(numbers.with_point * factor, numbers.with_comma * factor, units)
    return plain, Qualified(below, above, flags, may_be_units)


def _is_lowest_class(cells: Cells, numbers: Numbers, minus: np.ndarray) -> bool:
    """2,500- means "2,500 or less" if it is one limit, with all other values above it."""
    if (minus & cells.matches(_WITH_CENTS)).any():
        return False
    for values in (numbers.with_point, numbers.with_comma):
        limits, counts = np.unique(-values[minus], return_counts=True)
        others = values[~minus & numbers.readable]
        if len(others) and (len(limits) == 1 or counts.min() > 1) and (others >= limits[-1]).all():
            return True
    return False


def _status_letters(cells: Cells, numbers: Numbers, units: np.ndarray) -> np.ndarray:
    """The cells such as "2.9 p". Beside "3 kg", or in a code such as 12A, a letter is no flag."""
    words = {unit for unit in set(units) if unit and not is_symbol(unit)}
    worded = np.isin(units, list(words))
    values = np.fmin(numbers.with_point, numbers.with_comma)
    is_varied = len(np.unique(values[numbers.readable])) > _FEW_VALUES
    is_habit = is_varied and worded.sum() > 2 and (worded < numbers.readable).any()
    letters = [word for word in words if is_status(word) or (is_habit and _LETTER.fullmatch(word))]
    lettered = np.isin(units, letters)
    is_one_unit = len(words) == 1 and words <= _ALSO_UNITS and (worded == numbers.readable).all()
    if is_one_unit or lettered.sum() <= worded.sum() / 2:
        return np.zeros_like(lettered)
    is_flag = cells.matches(r" \pL+$")
    if lettered.sum() > 1:
        is_flag |= cells.matches(r"[.,][0-9]+\pL+$")
    if is_habit:
        is_flag |= cells.matches("[0-9][eprEPRᵃ-ᶻ]$")
    return lettered & is_flag
