"""Columns of dates."""

import re

import pandas as pd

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
    present = text.notna()
    first = text[present].head(1)
    formats = ["ISO8601"] if re.match(r"\d{4}-", first.iloc[0]) else []
    formats = formats or [day + time for day in _DAYS for time in _TIMES]
    readings = [_read(text, form) for form in formats if _read(first, form).notna().all()]
    complete = [dates for dates in readings if dates[present].notna().all()]
    if complete and all(dates.equals(complete[0]) for dates in complete):
        return complete[0]
    return None


def _read(text: pd.Series, form: str) -> pd.Series:
    # Offsets change with summer time, so all go to UTC.
    return pd.to_datetime(text, format=form, errors="coerce", utc=True).dt.tz_localize(None)
