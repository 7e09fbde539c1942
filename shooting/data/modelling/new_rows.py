"""A file of new rows, read and transformed as the model's table was."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from pandas.api.types import is_datetime64_any_dtype

from shooting.data.columns import roles
from shooting.data.frames import as_variable, is_factor
from shooting.data.modelling.model import ModelSpec, is_factor_term, row_labels, transformed
from shooting.data.modelling.terms import TRANSFORMS, Term
from shooting.data.reading.reader import table_of
from shooting.data.table import ReadOptions, Table
from shooting.errors import InputError
from shooting.wording import named, quoted


@dataclass(frozen=True, eq=False)
class NewRows:
    """`X` has the model's terms, with a factor as text and NaN where a transform is undefined."""

    table: Table
    X: pd.DataFrame
    labels: pd.Series


def read_new_rows(name: str, content: bytes, known: Table, spec: ModelSpec) -> NewRows:
    """The file needs the predictors' raw columns, in any order, and no response."""
    options = ReadOptions(missing=known.options.missing, censored=known.options.censored)
    table = table_of(name, content, options)
    columns = list(dict.fromkeys(term.column for term in spec.regressors))
    if absent := [column for column in columns if column not in table.frame]:
        raise InputError(
            f"{name} lacks {named(absent)}; it needs every predictor, under the same name as in "
            f"{known.name}."
        )
    # A few rows may look like another type than the whole column did.
    kinds = {column: roles.column_kind(known.frame[column]) for column in columns}
    misread = [c for c in columns if roles.column_kind(table.frame[c]) != kinds[c]]
    if misread:
        as_text, as_numbers = (
            tuple(c for c in misread if kinds[c] == k) for k in ("text", "number")
        )
        table = table_of(name, content, replace(options, as_text=as_text, as_numbers=as_numbers))
    frame = table.frame
    X = pd.DataFrame({term.name: _values(frame, known.frame, term) for term in spec.regressors})
    return NewRows(table, X, row_labels(frame, spec.label if spec.label in frame else None))


def terms_of(known: pd.DataFrame, spec: ModelSpec, frame: pd.DataFrame) -> pd.DataFrame:
    """The predictors of a caller's raw rows. A transform that does not apply is refused."""
    frame = frame.rename(columns=str)
    columns = dict.fromkeys(term.column for term in spec.regressors)
    if absent := [column for column in columns if column not in frame]:
        raise InputError(f"The new rows lack {named(absent)}; give the formula's raw columns.")
    terms = {
        term.name: roles.as_text(frame[term.column])
        if is_factor_term(term, known)
        else transformed(_numbers(frame[term.column], known[term.column]), term)
        for term in spec.regressors
    }
    return pd.DataFrame(terms, frame.index)


def _values(frame: pd.DataFrame, known: pd.DataFrame, term: Term) -> pd.Series:
    column = frame[term.column]
    if is_factor_term(term, known):
        return roles.as_text(column)
    with np.errstate(all="ignore"):
        function = TRANSFORMS[term.transform].function or np.asarray
        values = function(_numbers(column, known[term.column]))
    return pd.Series(values, frame.index).where(np.isfinite(values))


def _numbers(column: pd.Series, known: pd.Series) -> pd.Series:
    """A date counts from the first that the model knew."""
    name = quoted(column.name)
    if is_datetime64_any_dtype(known) and column.notna().any():
        try:
            return (column - known.min()) / pd.Timedelta(days=1)
        except TypeError:
            raise InputError(
                f"{name} holds dates, but not in the new rows; write them alike."
            ) from None
    if is_factor(numbers := as_variable(column, f"In the new rows, {name}")):
        raise InputError(f"{name} holds text in the new rows; give numbers.")
    return numbers
