"""A date written the way in which the other dates of its column are."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress

import pandas as pd

from shooting.data.reading.values.dates import formats_like

_ISO_FORMS = (
    "%Y-%m-%d",
    *(f"%Y-%m-%d{gap}%H:%M{seconds}" for gap in " T" for seconds in (":%S", "", ":%S.%f")),
    "%Y-%m",
)
_LEADING_ZERO = re.compile(r"(?<![\d:])0(?=\d(?!$))")
_ZONE = re.compile(r"(?:(?<=:\d\d)|(?<=\.\d{3})|(?<=\.\d{6}))(Z|[-+][01]\d:?[0-5]\d)$")

Samples = Sequence[tuple[str, pd.Timestamp]]


def write_date(date: pd.Timestamp, samples: Samples, old: str = "") -> str:
    """`samples` are cells of the column, each with the date that it was read as."""
    zones = (_ZONE.search(text) for text in (old, *(text for text, _ in samples[:1])))
    if (zone := next(filter(None, zones), None)) is None:
        return _write_local(date, samples)
    # Such times were read as UTC. The cell keeps its offset.
    shift = datetime.datetime.strptime(zone[0], "%z").utcoffset()
    alike = [(t.removesuffix(zone[0]), at + shift) for t, at in samples if t.endswith(zone[0])]
    local = _write_local(date + shift, alike)
    return (local if ":" in local else f"{date + shift}") + zone[0]


def _write_local(date: pd.Timestamp, samples: Samples) -> str:
    for form in (*_ISO_FORMS, *(formats_like(samples[0][0]) if samples else ())):
        for spell in str, _without_zeros, _in_milliseconds:
            if all(spell(known.strftime(form)) == text for text, known in samples):
                text = spell(date.strftime(form))
                # A form without the time, or the century, may not be able to hold this date.
                with suppress(ValueError):
                    if pd.to_datetime(text, format=form) == date:
                        return text
    return str(date).removesuffix(" 00:00:00")


def _in_milliseconds(text: str) -> str:
    return text[:-3]


def _without_zeros(text: str) -> str:
    """As in 3/7/2021."""
    return _LEADING_ZERO.sub("", text)
