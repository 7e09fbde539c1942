"""Dates and durations in Stata, SPSS and SAS files, which are numbers with a display format."""

import re

import numpy as np
import pandas as pd

_DAY, _SECOND, _MILLISECOND = 86_400.0, 1.0, 0.001
# For each package: its day zero, and the seconds in one unit of its durations and of its dates.
_CALENDARS = {
    "Stata": (
        "1960-01-01",
        {r"%-?t[cC]_?[Hh]{2}[^DNYny]*": _MILLISECOND},
        {r"%-?t[cC].*": _MILLISECOND, r"%-?t?d.*": _DAY},
    ),
    "SPSS": (
        "1582-10-14",
        {r"[DM]?TIME[\d.]*": _SECOND},
        {r"([AEJS]?DATE|DATETIME|YMDHMS|QYR|MOYR|WKYR)[\d.]*": _SECOND},
    ),
    "SAS": (
        "1960-01-01",
        {r"(TIME(AMPM)?|HHMM|MMSS|TOD|(IS|[EB])8601TM)[\d.]*": _SECOND},
        {
            r"(DATETIME|DATEAMPM|MDYAMPM|DTDATE|(IS|[EB])8601D[TN])[\d.]*": _SECOND,
            r"(DATE|(WEEK|WORD)DAT[EX]|(MMDDYY|DDMMYY|YYMMDD)[BCDNPS]?|MONYY)[\d.]*": _DAY,
            r"(IS|[EB])8601DA[\d.]*": _DAY,
        },
    ),
}
# Some 30,000 years: no date, but still within the range of microseconds.
_MOST_SECONDS = 1e12


def as_seconds(numbers: pd.Series, display: str, kind: str) -> pd.Series | None:
    unit = _unit(display, _CALENDARS[kind.split()[0]][1])
    return None if unit is None else numbers / (1 / unit)


def as_dates(numbers: pd.Series, display: str, kind: str) -> pd.Series | None:
    origin, _, units = _CALENDARS[kind.split()[0]]
    if (unit := _unit(display, units)) is None:
        return None
    seconds = (numbers.to_numpy(float) * unit).clip(-_MOST_SECONDS, _MOST_SECONDS)
    return pd.Series(np.datetime64(origin, "us") + (1e3 * seconds).round().astype("m8[ms]"))


def as_stored(value: float | pd.Timestamp, display: str, kind: str) -> float:
    """The number that stands for a date or a duration in seconds; any other stays as it is."""
    origin, durations, dates = _CALENDARS[kind.split()[0]]
    if isinstance(value, pd.Timestamp):
        elapsed = value.to_datetime64().astype("M8[us]") - np.datetime64(origin, "us")
        return float(elapsed / np.timedelta64(round(1e6 * (_unit(display, dates) or 1)), "us"))
    unit = _unit(display, durations)
    return value if unit is None else round(value * (1 / unit), 6)


def _unit(display: str, units: dict[str, float]) -> float | None:
    return next((unit for form, unit in units.items() if re.fullmatch(form, display)), None)
