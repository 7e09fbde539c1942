"""Whether a text stands for a cell, after a spreadsheet has opened it and saved it its own way."""

import math
import re
from contextlib import suppress
from typing import Any

import pandas as pd

from shooting.data.reading.values.numbers import parse_number

_DATE = re.compile(
    r"([0-9]{1,4})[-/.] ?([0-9]{1,2})[-/.] ?([0-9]{1,4})(?:[ T]([0-9]+):([0-9]+).*)?"
)
_SHORTENED = re.compile(r"-?[0-9](?:[.,]([0-9]+))?E\+[0-9]{2,3}")
_TRUTH = {"wahr": "true", "falsch": "false", "vrai": "true", "faux": "false"}
# A spreadsheet keeps 15 digits, saves fewer of a fraction, and counts time in fractions of a day.
_ROUNDING_OF_WHOLE, _ROUNDING, _CLOCK_ROUNDING = 1e-14, 1e-9, pd.Timedelta(seconds=1)


def stands_for(text: str, cell: Any) -> bool:
    if pd.isna(cell):
        return text == "missing"
    written, original = (" ".join(str(part).casefold().split()) for part in (text, cell))
    if original in (written, _TRUTH.get(written)):
        return True
    if date := _DATE.fullmatch(original.upper()):
        return _is_date(text, date)
    number, was = parse_number(text), parse_number(original)
    if number is None or was is None or number[2:] != was[2:]:
        return False
    rounding = _ROUNDING_OF_WHOLE if was.with_point.is_integer() else _ROUNDING
    if shortened := _SHORTENED.fullmatch(text):
        rounding = 0.5 * 10.0 ** -len(shortened[1] or "")
    values = was[:2] if isinstance(cell, str) else was[:1]
    return any(math.isclose(a, b, rel_tol=rounding) for a in number[:2] for b in values)


def _is_date(text: str, original: re.Match[str]) -> bool:
    """In any country's order, and perhaps without its century and its seconds."""
    if not (date := _DATE.fullmatch(text)):
        return False
    with suppress(ValueError, TypeError):
        if len(date[1]) == len(original[1]) == 4:
            gap = pd.Timestamp(text) - pd.Timestamp(original[0])
            if abs(gap) < _CLOCK_ROUNDING:
                return True
    return not _days(date).isdisjoint(_days(original)) and _clock(date) == _clock(original)


def _days(date: re.Match[str]) -> set[tuple[int, int, int]]:
    """Each year, month and day that it may mean. A century that is written must not be lost."""
    a, b, c = map(int, date.groups()[:3])
    days = {(a, b, c)} if len(date[1]) == 4 else {(c, a, b), (c, b, a)}
    return {(y + century * (y < 100), m, d) for y, m, d in days for century in (1900, 2000)}


def _clock(date: re.Match[str]) -> tuple[int, int]:
    hour, half = int(date[4] or 0), date[0][-2:].upper()
    return hour % 12 + 12 * (half == "PM") if half in ("AM", "PM") else hour, int(date[5] or 0)
