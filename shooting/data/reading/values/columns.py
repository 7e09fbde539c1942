"""The type and the values of each column: numbers, dates, true or false, or text."""

import unicodedata
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandas.api.types import is_datetime64_any_dtype, is_numeric_dtype

from shooting.data.columns.roles import as_text
from shooting.data.modelling.terms import unknown_column
from shooting.data.reading.formats.stored import exact_integers
from shooting.data.reading.grid import Cells, Columns, PlainCells
from shooting.data.reading.values import codes, dates, lists, missing
from shooting.data.reading.values.decimals import choose_decimals, proven_marks
from shooting.data.reading.values.numbers import EXACT_INTEGERS
from shooting.data.reading.values.numeric_columns import NumericColumn
from shooting.data.table import Reading, ReadOptions
from shooting.wording import quoted, rows_named

_TRUTH = {"true": True, "false": False, "wahr": True, "falsch": False, "vrai": True, "faux": False}


def convert_columns(
    columns: Columns, options: ReadOptions, reading: Reading
) -> dict[str, pd.Series]:
    chosen = (*options.as_numbers, *options.as_text)
    for name in chosen:
        if name not in columns.by_name:
            raise unknown_column(name, list(columns.by_name))
    settled: dict[str, pd.Series] = {}
    numeric: dict[str, NumericColumn] = {}
    known_marks = set()
    list_like: dict[str, tuple[Cells, lists.Lists]] = {}

    def detect(name: str, cells: Cells) -> None:
        if found := NumericColumn.detect(name, cells, columns.rows, options, reading):
            numeric[name] = found
        else:
            settled[name] = _words(name, cells, options, reading)

    for name, column in columns.by_name.items():
        if not isinstance(column, Cells):
            settled[name] = _typed(name, column, options)
        elif isinstance(column, PlainCells) and column.first is None:
            settled[name] = pd.Series(column.values, copy=False)
            missing.report_markers(name, column, np.isnan(column.values), reading)
            if column.decimal not in known_marks and _has_fractions(column.values):
                known_marks.add(column.decimal)
        elif name not in chosen and (answers := lists.lists_in(column)):
            list_like[name] = column, answers
        else:
            detect(name, column)
    # Whether 1,2 is a list depends on the decimal mark of the other columns.
    for name, (cells, answers) in list_like.items():
        marks = known_marks | proven_marks(found.numbers for found in numeric.values())
        if answers.are_no_numbers({options.decimal} if options.decimal else marks):
            answers.report(name, reading)
            settled[name] = _words(name, cells, options, reading)
        else:
            detect(name, cells)
    if numeric or known_marks:
        written = {name: (found.cells, found.numbers) for name, found in numeric.items()}
        for name, mark in choose_decimals(written, known_marks, options.decimal, reading).items():
            settled[name] = _numbers(numeric[name].values(mark), numeric[name].cells)
    return {
        name: _finished(name, settled[name], columns, options, reading) for name in columns.by_name
    }


def _numbers(values: np.ndarray, cells: Cells) -> pd.Series:
    """Integers that are too long for a float keep their digits."""
    if (np.abs(values) >= EXACT_INTEGERS).any():
        digits = pc.if_else(pa.array(np.isnan(values)), None, cells.text)
        for kind in (pa.int64(), pa.uint64()):
            with suppress(pa.ArrowInvalid):
                return exact_integers(digits.cast(kind))
    return pd.Series(values, copy=False)


def _typed(name: str, column: pd.Series, options: ReadOptions) -> pd.Series:
    if name in options.as_text:
        return as_text(column)
    if column.dtype != "category":
        return column
    if name in options.as_numbers:
        return pd.to_numeric(column.astype(object), errors="coerce")
    levels = column.cat.categories
    return column.cat.remove_categories(levels[as_text(levels.to_series()).isin(options.missing)])


def _words(name: str, cells: Cells, options: ReadOptions, reading: Reading) -> pd.Series:
    absent = missing.missing_among_words(cells, options.missing)
    missing.report_markers(name, cells, absent, reading)
    present = pc.if_else(pa.array(absent), None, cells.text) if absent.any() else cells.text
    text = pd.Series(present, dtype="str")
    if not _is_normalized(cells):
        text = text.str.normalize("NFC").str.replace("\xa0", " ")
    if name in options.as_text or absent.all():
        return text
    first = cells[int(np.argmin(absent))]
    if first.lower() in _TRUTH and (truth := _truth_values(present)) is not None:
        return truth
    if not dates.holds_dates(text):
        return text
    parsed = dates.parse_dates(text)
    if parsed is None:
        reading.notes.append(
            f"{quoted(name)} holds dates such as {quoted(first)} that cannot all be read in "
            "just one way, and was kept as text; write them as 2024-12-31 to use them as dates."
        )
    return text if parsed is None else parsed


def _is_normalized(cells: Cells) -> bool:
    """Whether equal-looking words are spelled alike already, which is quicker to test."""
    joined = cells.joined()[0].as_py()
    return "\xa0" not in joined and unicodedata.is_normalized("NFC", joined)


def _truth_values(text: pa.Array) -> pd.Series | None:
    coded = text.dictionary_encode()
    meanings = [_TRUTH.get(word.lower()) for word in coded.dictionary.to_pylist()]
    if None in meanings:
        return None
    truth = pa.array(meanings).take(coded.indices).to_pandas()
    return truth.astype("boolean") if text.null_count else truth


def _finished(
    name: str, column: pd.Series, columns: Columns, options: ReadOptions, reading: Reading
) -> pd.Series:
    if is_datetime64_any_dtype(column):
        return _possible_dates(name, column, columns.rows, reading)
    if not is_numeric_dtype(column) or column.dtype in (bool, "boolean"):
        return column
    column = missing.without_codes(column, options.missing)
    values = column.to_numpy(float, na_value=np.nan)
    codes.report_codes(name, values, columns.rows, columns.labels.get(name, {}), reading)
    if _has_fractions(values[:100]) or isinstance(column.dtype, pd.ArrowDtype):
        return column
    # An extreme is NaN if a cell is missing.
    if not (values.min() > -EXACT_INTEGERS and values.max() < EXACT_INTEGERS):
        return column
    whole = values.astype(np.int64)
    return pd.Series(whole, copy=False) if np.array_equal(whole, values) else column


def _possible_dates(name: str, column: pd.Series, rows: np.ndarray, reading: Reading) -> pd.Series:
    """Binary files can hold a date far beyond the year 9999, which nothing could show."""
    days = column.dt.tz_localize(None).to_numpy().astype("M8[D]")
    impossible = (days < np.datetime64("0001-01-01")) | (days > np.datetime64("9999-12-31"))
    if not impossible.any():
        return column
    reading.warnings.append(
        f"In {quoted(name)}, the date in {rows_named(rows[impossible].tolist())} is impossible "
        "and counts as missing; correct the file if that is a typo."
    )
    return column.mask(impossible)


def _has_fractions(values: np.ndarray) -> bool:
    # The first few nearly always tell.
    return any((part > np.floor(part)).any() for part in (values[:100], values))
