"""A caller's DataFrame as a table to review, and with the decisions put back into it."""

import io
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype, is_string_dtype

from shooting.data.columns import roles
from shooting.data.deciding.decisions import Decision, edits, parse_decision
from shooting.data.frame_reading import read_frame
from shooting.data.frames import as_frame
from shooting.data.project import Earlier
from shooting.data.reading.reader import table_of
from shooting.data.reading.values.missing import is_marker
from shooting.data.table import ReadOptions, Table
from shooting.errors import InputError
from shooting.review.labels import Labels
from shooting.wording import quoted

_DAY = pd.Timedelta(days=1)


def table_of_frame(given: pd.DataFrame, labels: Labels, known: Mapping[Hashable, str]) -> Table:
    """With the types that a file's columns can have. `known` are the roles that were stated."""
    frame = as_frame(given)
    frame = frame.set_axis([str(name) for name in frame.columns], axis="columns")
    if not frame.columns.is_unique:
        name = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"Two columns are named {quoted(name)}; rename or remove one.")
    frame, texts, formulas, reading = read_frame(frame, known)
    rows = labels.numbers
    reading.unreadable = {
        str(name): {int(rows[at]): text for at, text in own.items()} for name, own in texts.items()
    }
    reading.formulas = {str(name): frozenset(rows[own].tolist()) for name, own in formulas.items()}
    plain = pd.DataFrame({name: _plain(frame[name]).array for name in frame}, rows)
    return Table(plain, "DataFrame", tuple(reading.warnings), tuple(reading.notes), reading=reading)


def _plain(column: pd.Series) -> pd.Series:
    if column.dtype.kind == "m":
        return column / _DAY
    if column.dtype.kind == "c":
        raise InputError(f"{quoted(column.name)} holds complex numbers; use real ones.")
    if isinstance(column.dtype, pd.ArrowDtype) and column.dtype.kind == "M":
        return column.array.__arrow_array__().to_pandas(date_as_object=False)
    if column.dtype.kind in "fiubM" or column.dtype == "category":
        return column
    kind = infer_dtype(column)
    with suppress(ValueError):
        if kind in ("date", "datetime"):
            return pd.to_datetime(column)
    return column.astype("boolean" if kind == "boolean" else "str")


def as_typed(value: Any) -> Any:
    """A caller's value, in the units of `table_of_frame`."""
    if isinstance(value, pd.Period):
        return value.to_timestamp()
    return value / _DAY if isinstance(value, timedelta | np.timedelta64) else value


def with_decisions(
    given: pd.DataFrame, labels: Labels, read: Table, decided: Table, made: Sequence[Decision]
) -> pd.DataFrame:
    """`given` with the values of `decided` in its edited cells, and without its excluded rows."""
    frame = given.iloc[labels.numbers.get_indexer(decided.frame.index)].copy(deep=False)
    by_column: dict[str, list[int]] = {name: [] for name in read.reading.unreadable}
    for edit in edits(made):
        by_column.setdefault(str(edit.column), []).append(edit.row)
    for name, rows in by_column.items():
        at, new = read.frame.columns.get_loc(name), decided.frame[name]
        old = frame.iloc[:, at].set_axis(new.index)
        if read.reading.unreadable.get(name) and _holds_only_numbers(
            old.drop(rows), new.drop(rows)
        ):
            frame.isetitem(at, new.set_axis(frame.index))
        elif rows:
            frame.isetitem(at, _edited(old, new[rows]).set_axis(frame.index))
    return frame


def _holds_only_numbers(written: pd.Series, numbers: pd.Series) -> bool:
    """Whether nothing is lost if the numbers take the place of the text."""
    return all(is_marker(str(text).strip()) for text in written[numbers.isna()].dropna())


def _edited(column: pd.Series, values: pd.Series) -> pd.Series:
    """In the column's own type if that can hold the values, and else in the next wider one."""
    dtype, before = column.dtype, column[values.index].dropna()
    if isinstance(dtype, pd.PeriodDtype):
        values = values.dt.to_period(dtype.freq)
    elif dtype.kind == "m":
        values = pd.to_timedelta(values, "D")
    elif dtype == "category":
        # A misspelling that is gone would leave an empty level in another library's model.
        column = _put(column.astype(values.dtype), values)
        emptied = set(before) - set(column.dropna())
        return column.cat.remove_categories(list(emptied))
    elif infer_dtype(column) == "date" and dtype.kind == "O":
        values = values.dt.date
    elif is_string_dtype(column.dropna()):
        values = roles.as_text(values)
    known = values.dropna()
    with suppress(TypeError, ValueError, OverflowError):
        own = values.astype(dtype)
        is_exact = dtype.kind == "f" or (own[known.index] == known).all()
        if is_exact and own.isna().equals(values.isna()):
            return _put(column, own)
    is_nullable = dtype.kind in "iu" and not isinstance(dtype, np.dtype)
    wider = "Float64" if is_nullable else values.dtype
    return _put(column.astype(wider), values.astype(wider))


def _put(column: pd.Series, values: pd.Series) -> pd.Series:
    column = column.copy()
    column.loc[values.index] = values
    return column


def as_file(table: Table, decisions: Sequence[Decision], given: pd.DataFrame) -> Earlier:
    """The table as a Parquet file that a project can hold, and the decisions on its rows."""
    frame = table.frame.copy(deep=False)
    for at, name in enumerate(frame):
        if is_string_dtype(given.dtypes.iloc[at]) and frame[name].dtype.kind in "fiu":
            frame[name] = given.iloc[:, at].astype("str").array
        elif texts := table.reading.unreadable.get(name):
            frame[name] = roles.as_text(frame[name]).fillna(pd.Series(texts))
    # Without their names, the labels are read as one column that names the rows.
    frame.index = given.index.set_names([None] * given.index.nlevels)
    content = frame.to_parquet(index=has_own_labels(given))
    stored = table_of("table.parquet", content, ReadOptions())
    rows = dict(zip(table.frame.index, stored.frame.index, strict=True))
    names = dict(zip(table.frame.columns, stored.frame.columns, strict=False))
    moved = (
        parse_decision(stored, rows[d.row], names.get(d.column), d.action, d.value, d.note)
        for d in decisions
    )
    return Earlier(stored, tuple(moved))


def has_own_labels(frame: pd.DataFrame) -> bool:
    return frame.index.name is not None or not frame.index.equals(pd.RangeIndex(len(frame)))


def written(frame: pd.DataFrame, suffix: str, with_labels: bool) -> bytes:
    if suffix in (".csv", ".tsv"):
        return frame.to_csv(sep="," if suffix == ".csv" else "\t", index=with_labels).encode()
    if suffix not in (".xlsx", ".parquet"):
        raise InputError("A DataFrame is saved as csv, tsv, xlsx or parquet; end the name so.")
    buffer, as_text = io.BytesIO(), {"strings_to_formulas": False, "strings_to_urls": False}
    try:
        if suffix == ".parquet":
            return frame.to_parquet(index=with_labels)
        frame.to_excel(
            buffer, index=with_labels, engine="xlsxwriter", engine_kwargs={"options": as_text}
        )
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The table does not fit this format ({error}); save it as csv."
        ) from error
    return buffer.getvalue()
