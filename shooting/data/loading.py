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
    """X and y as the dashboard builds them, indexed by row number in the file.

    `source` is a file, or "cars93", "auto" or "boston". `response` and `predictors` are terms,
    such as "mpg,weight^2,log(length)". Each correction is (row, column, value), where None makes
    the cell missing. The other options are those of `read_table`.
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
