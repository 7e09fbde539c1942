"""What a person types for a cell, read as a value of its column or refused."""

import math
import re
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_datetime64_any_dtype, is_numeric_dtype

from shooting.data.reading.values.numbers import EXACT_INTEGERS, is_currency, parse_number
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.wording import quoted

_ISO_DAY = re.compile(r"[0-9]{4}-[0-9]{1,2}-[0-9]")
_ISO_MONTH = re.compile(r"[0-9]{4}-[0-9]{2}")
_PLAIN = re.compile(r"-?[0-9]{1,38}(\.[0-9]{1,38})?")
# The two meanings of 1.250 are a factor of 1000 apart, so a column's range can be taken loosely.
_SLACK = 3


def holds_numbers(column: pd.Series) -> bool:
    return is_numeric_dtype(column) and not is_bool_dtype(column)


def meanings(text: str) -> dict[str, float]:
    """The text's value under each decimal mark that makes a number of it."""
    number = parse_number(text)
    if number is None or number.qualifier or (number.unit and not is_currency(number.unit)):
        return {}
    values = {".": number.with_point, ",": number.with_comma}
    return {mark: value for mark, value in values.items() if math.isfinite(value)}


def typed_date(text: str, column: pd.Series) -> pd.Timestamp:
    """The year comes first, as 3/7/2021 can be read in two ways."""
    with suppress(ValueError):
        if _ISO_DAY.match(text.strip()) or (
            _ISO_MONTH.fullmatch(text.strip()) and _is_monthly(column)
        ):
            date = pd.to_datetime(text.strip(), format="ISO8601").as_unit(column.dt.unit)
            zone = column.dt.tz
            return date.tz_convert(zone) if date.tz else date.tz_localize(zone)
    raise InputError(f"{quoted(text)} is not a date; type one like 2021-03-27.")


def _is_monthly(column: pd.Series) -> bool:
    """Whether a month says all, as it does where the file writes 2010-04."""
    return bool(column.dropna().dt.day.eq(1).mean() > 0.5)


class Column:
    """A column as its file writes it. Get one from `column_of`, which studies it only once."""

    def __init__(self, table: Table, name: str) -> None:
        reading = table.reading
        self.name, self.cells = name, table.frame[name]
        self.is_numeric = holds_numbers(self.cells)
        self.is_text = not (is_numeric_dtype(self.cells) or is_datetime64_any_dtype(self.cells))
        self._thousands = reading.thousands.get(name)
        # A workbook does not store the marks that its owner sees.
        decimal = (reading.decimal or ".") if reading.delimited else None
        self._decimal = None if decimal == self._thousands else decimal

    def value(self, typed: object, decimal: str | None = None) -> float | str:
        """`decimal` is the mark of the file in which it was typed, if any."""
        if self.is_numeric:
            if isinstance(typed, float | np.floating) and math.isfinite(typed):
                return float(typed)
            return self.long_number(str(typed)) or self._number(str(typed), decimal)
        if is_datetime64_any_dtype(self.cells):
            return str(typed_date(str(typed), self.cells))
        return self._level(str(typed))

    def long_number(self, text: str) -> int | None:
        """In a column that is exact, an integer whose last digits a float would change."""
        digits = text.strip()
        if self.cells.dtype == float or not _PLAIN.fullmatch(digits):
            return None
        if abs(number := float(digits)) < EXACT_INTEGERS and Decimal(repr(number)) == Decimal(
            digits
        ):
            return None
        if "." in digits:
            raise InputError(f"{quoted(text)} has more digits than can be kept; type at most 15.")
        return int(digits)

    def _number(self, text: str, decimal: str | None) -> float:
        values = sorted(set(meanings(text).values()), key=abs)
        if not values:
            raise InputError(f"{quoted(text)} is not a number; type one like 1234.5.")
        if len(values) == 1:
            return values[0]
        (small, large), mark = values, "," if "," in text else "."
        is_thousands, is_decimal = mark == self._thousands, mark in (self._decimal, decimal)
        fitting = [value for value in values if self._fits(value)]
        if is_thousands != is_decimal:
            meant, other = (large, small) if is_thousands else (small, large)
            if fitting != [other] or mark == self._decimal == ".":
                return meant
        elif fitting == [small] and mark == ".":
            return small
        unmistakable = f"{small:.4f}".replace(".", mark)
        raise InputError(
            f"{quoted(text)} can be read in two ways in {quoted(self.name)}; "
            f"type {large:.0f} or {unmistakable}."
        )

    def _fits(self, value: float) -> bool:
        low, high = self._sizes
        return low / _SLACK <= abs(value) <= high * _SLACK

    @cached_property
    def _sizes(self) -> tuple[float, float]:
        """The range of the cells' sizes without its ends, where the wrong ones are."""
        sizes = np.abs(self.cells.to_numpy(float, na_value=np.nan))
        sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
        if not len(sizes):
            return 0, math.inf
        low, high = np.quantile(sizes, [0.05, 0.95], method="nearest")
        return low, high

    def _level(self, text: str) -> str:
        """Any text; one that differs from a single level only in its capitals means that level."""
        if not self.is_text:
            if text.casefold() not in ("true", "false"):
                raise InputError(f"{quoted(self.name)} holds truth values; type true or false.")
            return text.capitalize()
        if not text.strip():
            raise InputError("Type the right value, or mark the cell missing.")
        alike = self._levels.get(_spelling(text), [])
        return alike[0] if len(alike) == 1 else text

    def is_new_category(self, text: str) -> bool:
        """Whether the column's texts repeat, and this is none of them."""
        if not self.is_text or text in self._levels.get(_spelling(text), []):
            return False
        return len(self._levels) <= max(2, self.cells.count() / 2)

    @cached_property
    def _levels(self) -> dict[str, list[str]]:
        levels: dict[str, list[str]] = {}
        for level in map(str, self.cells.dropna().unique()):
            levels.setdefault(_spelling(level), []).append(level)
        return levels


def _spelling(level: str) -> str:
    """A spreadsheet saves the category 007 as 7, and true as TRUE."""
    return (level.lstrip("0") or "0") if level.isdigit() else level.casefold()


_COLUMNS: WeakKeyDictionary[Table, dict[str, Column]] = WeakKeyDictionary()


def column_of(table: Table, name: str) -> Column:
    columns = _COLUMNS.setdefault(table, {})
    if name not in columns:
        columns[name] = Column(table, name)
    return columns[name]
