"""Writing cells to a workbook, in which users' text stays text."""

import datetime
import io
import math
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

HEADER = {"bold": True, "bottom": 1, "bg_color": "#F2F2F2"}
LONGEST_TEXT = 32_767
_DIGITS = 15  # Excel would round a longer identifier
_DAY_ZERO = datetime.datetime(1899, 12, 31)
# Excel takes 1900 for a leap year.
_AFTER_LEAP_DAY = datetime.datetime(1900, 3, 1)


class _AllDigits(float):
    """XlsxWriter formats a number with 16 digits, where a float can need 17."""

    def __format__(self, _: str) -> str:
        return repr(self).removesuffix(".0")


def new_book(buffer: io.BytesIO) -> Any:
    dates = {"remove_timezone": True, "default_date_format": "yyyy-mm-dd hh:mm:ss"}
    return xlsxwriter.Workbook(buffer, {"in_memory": True} | dates)


def write_value(sheet: Any, line: int, column: int, value: Any, look: Any = None) -> None:
    """A missing value leaves the cell empty."""
    if pd.isna(value) or value == "":
        if look is not None:
            sheet.write_blank(line, column, None, look)
    elif isinstance(value, bool | np.bool_):
        sheet.write_boolean(line, column, bool(value), look)
    elif isinstance(value, str) or not fits_a_cell(value):
        write_text(sheet, line, column, str(value), look)
    elif isinstance(value, Real | Decimal):
        sheet.write_number(line, column, _AllDigits(value), look)
    else:
        # XlsxWriter would take the first of January 1900 for a time of day.
        sheet.write_datetime(line, column, datetime.timedelta(days=serial(value)), look)


def fits_a_cell(value: Any) -> bool:
    """Whether a workbook can hold a value other than text in its own type."""
    if isinstance(value, Integral):
        return abs(int(value)) < 10**_DIGITS
    if isinstance(value, Decimal):
        return len(f"{value:f}".replace(".", "").strip("-0")) <= _DIGITS
    if isinstance(value, Real):
        return math.isfinite(value)
    if isinstance(value, datetime.date):
        return value.year > _DAY_ZERO.year
    return isinstance(value, datetime.time | datetime.timedelta | np.bool_)


def serial(value: datetime.date | datetime.time | datetime.timedelta) -> float:
    """The days by which a workbook stores a date, a time of day or a duration."""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(_DAY_ZERO, value)
    if isinstance(value, datetime.date):
        moment = datetime.datetime(*value.timetuple()[:6], getattr(value, "microsecond", 0))
        value = moment - _DAY_ZERO + datetime.timedelta(days=moment >= _AFTER_LEAP_DAY)
    return value / datetime.timedelta(days=1)


def write_text(sheet: Any, line: int, column: int, text: str, look: Any = None) -> None:
    """As a string, never a formula or a link."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own rich-text markup and write it unescaped.
        sheet.write_rich_string(line, column, text[0], text[1], text[2:], *filter(None, [look]))
    else:
        sheet.write_string(line, column, text, look)


def write_notes(book: Any, name: str, notes: list[str]) -> None:
    sheet = book.add_worksheet(name)
    sheet.set_column(0, 0, 110, book.add_format({"text_wrap": True, "valign": "top"}))
    for line, note in enumerate(notes):
        write_text(sheet, line, 0, note)
