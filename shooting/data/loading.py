"""From the name of a file or of a bundled data set to a model, for scripts and the command line."""

import warnings
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from shooting.data.bundled import DATASETS, bundled_table
from shooting.data.corrections import corrected, parse_correction
from shooting.data.model import Model, build_model, guess_spec
from shooting.data.reading.reader import load_table
from shooting.data.reading.sources import Source
from shooting.data.table import ReadOptions, Table
from shooting.data.terms import parse_term
from shooting.errors import InputError
from shooting.wording import named


def load_model(
    source: Source,
    response: str | None = None,
    predictors: str | None = None,
    *,
    corrections: Iterable[tuple[int, str, Any]] = (),
    **read_options: Any,
) -> tuple[pd.DataFrame, pd.Series]:
    """Read a table and build X and y from it, as the dashboard does.

    A doubtful reading is reported as a `UserWarning`.

    Parameters
    ----------
    source : path, file object or str
        A file, or "cars93", "auto" or "boston".
    response : str, optional
        A term: a column `x`, or `log(x)`, `x^2`, `sqrt(x)` or `1/x`. By default it is guessed;
        bundled data have the paper's.
    predictors : str, optional
        Terms with commas between them, `factor(x)` included. By default all columns but identifiers
        and dates; bundled data have the paper's.
    corrections : iterable of (row, column, value), optional
        Cells to change first. A value of None makes the cell missing.
    **read_options
        The options of `read_table`.

    Returns
    -------
    X : DataFrame
        The predictors of all rows, indexed by row number in the file.
    y : Series
        The response of the same rows.

    Examples
    --------
    >>> import shooting
    >>> X, y = shooting.load_model("auto", "price", "mpg,weight", corrections=[(3, "mpg", None)])
    >>> X.index[X["mpg"].isna()].tolist()
    [3]
    """
    if unknown := sorted(read_options.keys() - asdict(ReadOptions()).keys()):
        raise InputError(f"There is no option {named(unknown)}; use those of read_table.")
    options = ReadOptions(**read_options)
    table, model = open_model(source, options, response, predictors, corrections=corrections)
    for sentence in (*table.warnings, *model.warnings):
        warnings.warn(sentence, stacklevel=2)
    return model.X, model.y


def open_model(
    source: Source,
    options: ReadOptions,
    response: str | None = None,
    predictors: str | None = None,
    label: str | None = None,
    corrections: Iterable[tuple[int, str, Any]] = (),
) -> tuple[Table, Model]:
    """What is not given comes from the paper's model for bundled data, and is otherwise guessed."""
    if is_bundled(source):
        if options != ReadOptions():
            raise InputError(f"{source} is a bundled data set; leave out the options for reading.")
        table, preset = bundled_table(str(source)), DATASETS[str(source)].preset
        response = preset.response.text if response is None else response
        label = preset.label if label is None else label
        if predictors is None:
            taken = parse_term(response, table.frame.columns).column
            predictors = ",".join(term.text for term in preset.predictors if term.column != taken)
    else:
        table = load_table(source, options)
    changes = [
        parse_correction(table, row, column, None if value is None else str(value))
        for row, column, value in corrections
    ]
    table = corrected(table, changes)
    return table, build_model(table, guess_spec(table, response, predictors, label))


def is_bundled(source: Source) -> bool:
    """A file of the same name comes first."""
    return isinstance(source, str) and source in DATASETS and not Path(source).is_file()
