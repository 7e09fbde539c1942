"""Writing cells to a workbook, in which users' text stays text."""

import datetime
import io
import math
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

HEADER = {"bold": True, "bottom": 1, "bg_color": "#F2F2F2"}
_EXACT_BELOW = 10**15  # Excel would round a longer identifier
_FIRST_YEAR = 1900  # Of Excel's dates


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
    elif isinstance(value, Integral) and abs(int(value)) >= _EXACT_BELOW:
        write_text(sheet, line, column, str(value), look)
    elif isinstance(value, Real) and math.isfinite(value):
        sheet.write_number(line, column, value, look)
    elif isinstance(value, datetime.datetime) and value.year >= _FIRST_YEAR:
        sheet.write_datetime(line, column, value, look)
    else:
        write_text(sheet, line, column, str(value), look)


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
