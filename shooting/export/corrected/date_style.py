"""A date written the way in which the other dates of its column are."""

import re
from collections.abc import Sequence
from contextlib import suppress

import pandas as pd

from shooting.data.reading.values.dates import formats_like

_ISO_FORMS = (
    "%Y-%m-%d",
    *(
        f"%Y-%m-%d{gap}%H:%M{seconds}{zone}"
        for gap in " T"
        for seconds in (":%S", "", ":%S.%f")
        for zone in ("", "Z", "+00:00")
    ),
    "%Y-%m",
)
_LEADING_ZERO = re.compile(r"(?<![\d:])0(?=\d(?!$))")


def write_date(date: pd.Timestamp, samples: Sequence[tuple[str, pd.Timestamp]]) -> str:
    """`samples` are cells of the column, each with the date that it was read as."""
    for form in (*_ISO_FORMS, *(formats_like(samples[0][0]) if samples else ())):
        for spell in str, _without_zeros:
            if all(spell(known.strftime(form)) == text for text, known in samples):
                text = spell(date.strftime(form))
                # A form without the time, or the century, may not be able to hold this date.
                with suppress(ValueError):
                    if pd.to_datetime(text, format=form) == date:
                        return text
    return str(date).removesuffix(" 00:00:00")


def _without_zeros(text: str) -> str:
    """As in 3/7/2021."""
    return _LEADING_ZERO.sub("", text)
