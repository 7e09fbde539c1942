"""Columns of dates."""

import re
from contextlib import suppress

import pandas as pd
import pyarrow as pa

_TIME = r"(?:[ T]+\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[AP]M)? ?(?:Z|UTC|[-+]\d\d(?::?\d\d)?)?)?"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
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


def looks_like_date(text: str) -> bool:
    return bool(_DATE.fullmatch(text))


def holds_dates(text: pd.Series) -> bool:
    sample = text.head(50 * _SAMPLE).dropna().head(_SAMPLE)
    return sum(looks_like_date(str(cell)) for cell in sample) > 0.8 * len(sample)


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
