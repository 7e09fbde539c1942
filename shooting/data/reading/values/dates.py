"""Columns of dates, and of periods such as quarters and fiscal years."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa

_TIME = r"(?:[ T]+\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[AP]M)? ?(?:Z|UTC|[-+]\d\d(?::?\d\d)?)?)?"
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(MONTHS)})[a-z]*\.?"
_DATE = re.compile(
    rf"(?:\d{{4}}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d\d){{1,2}}|(?:19|20)\d\d-(?:[01]\d|Q[1-4])"
    rf"|(?:\d\d?[- ]?)?{_MONTH}[- ]?(?:\d\d){{1,2}}|{_MONTH} \d\d?,? \d{{4}}){_TIME}",
    re.IGNORECASE,
)
_DAYS = (
    *(
        f"{a}{mark}{b}{mark}{year}"
        for a, b in (("%d", "%m"), ("%m", "%d"))
        for mark in "/-."
        for year in ("%Y", "%y")
    ),
    *("%Y/%m/%d", "%Y.%m.%d", "%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%d %B %Y", "%d%b%Y"),
    *("%b %d, %Y", "%B %d, %Y", "%b %Y", "%B %Y"),
)
_TIMES = ("", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p")
_SAMPLE = 20
_YEAR, _PART = r"((?:1[6-9]|2[01])\d\d)", rf"([hsqtmw]?\d\d?|\d{{4}}|{_MONTH})"
_YEAR_FIRST = re.compile(rf"(?:[fc]y ?)?{_YEAR}(?:(?:[-–/_: ]+|(?=[a-z])){_PART})?")
_YEAR_LAST = re.compile(rf"{_PART}[-/ ]+{_YEAR}")
_PER_YEAR = {"h": 2, "s": 2, "q": 4, "t": 4, "m": 12, "w": 53}


def looks_like_date(text: str) -> bool:
    return bool(_DATE.fullmatch(text))


def holds_dates(text: pd.Series) -> bool:
    sample = text.head(50 * _SAMPLE).dropna().head(_SAMPLE)
    cells = [*map(str, sample)]
    if sum(map(looks_like_date, cells)) <= 0.8 * len(cells):
        return False
    if np.isnan(read_periods(cells[:3])).all():
        return True
    # Months are dates, but not beside whole years, and 2009-10 may be a fiscal year.
    return not any(read_periods([*map(str, text.dropna().unique())])[:, 1] == 1)


def read_periods(labels: Sequence[str]) -> np.ndarray:
    """Each label's start and length in years, or NaN: 2015, 2015-Q1, Mar 2015, FY2009/10."""
    split = [_year_and_part(label.strip().lower()) for label in labels]
    numbered = {(year, part) for year, part in split if part.isdigit()}
    spans = {(year, part) for year, part in numbered if int(part) in (year + 1, (year + 1) % 100)}
    is_fiscal = len(spans) > max(len(numbered) / 2, 1)
    periods = np.full((len(labels), 2), np.nan)
    for at, (year, part) in enumerate(split):
        if not part or (is_fiscal and part.isdigit()):
            number, count = int(not part or (year, part) in spans), 1
        elif part[:3] in MONTHS:
            number, count = MONTHS.index(part[:3]) + 1, 12
        else:
            number, count = int(part.lstrip("".join(_PER_YEAR))), _PER_YEAR.get(part[0], 12)
        if year and 1 <= number <= count:
            periods[at] = year + (number - 1) / count, 1 / count
    return periods


def _year_and_part(label: str) -> tuple[int, str]:
    if found := _YEAR_FIRST.fullmatch(label):
        return int(found[1]), found[2] or ""
    found = _YEAR_LAST.fullmatch(label)
    return (int(found[2]), found[1]) if found else (0, "")


def parse_dates(text: pd.Series) -> pd.Series | None:
    """The dates, if every cell is one and they can be read in only one way."""
    # Arrow is quick with plain ISO dates; pandas reads all the others.
    with suppress(pa.ArrowInvalid):
        return pa.array(text).cast(pa.timestamp("us")).to_pandas()
    codes, distinct = text.factorize()
    readings = [
        dates for form in formats_like(distinct[0]) if (dates := _read(distinct, form)) is not None
    ]
    if readings and all(dates.equals(readings[0]) for dates in readings):
        return pd.Series(readings[0].take(codes, fill_value=pd.NaT))
    return None


def formats_like(example: str) -> list[str]:
    """The formats that have the example's punctuation."""
    if re.match(r"\d{4}-", example):
        return ["ISO8601"]
    punctuation = re.sub(r"[\w\s]", "", example)
    every = (day + time for day in _DAYS for time in _TIMES)
    return [form for form in every if re.sub(r"%\w|\s", "", form) == punctuation]


def _read(text: pd.Index, form: str) -> pd.DatetimeIndex | None:
    try:
        # Offsets change with summer time, so all go to UTC.
        return pd.to_datetime(text, format=form, utc=True, cache=False).tz_localize(None)
    except ValueError:
        return None
