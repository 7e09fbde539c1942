"""From a file's bytes to a frame: the steps of the reader, in order."""

from dataclasses import replace

import numpy as np
import pandas as pd

from shooting import limits
from shooting.data.reading.formats import html, parquet, statistical, workbooks
from shooting.data.reading.formats.archives import unpack
from shooting.data.reading.formats.failures import no_rows
from shooting.data.reading.formats.signatures import identify
from shooting.data.reading.grid import Columns, Grid
from shooting.data.reading.layout import arrange
from shooting.data.reading.summaries import summary_rows
from shooting.data.reading.tables import chosen_table
from shooting.data.reading.text import delimited
from shooting.data.reading.text.decoding import to_utf8
from shooting.data.reading.values.columns import convert_columns
from shooting.data.table import Reading, ReadOptions
from shooting.errors import InputError


def parse(name: str, content: bytes, options: ReadOptions, reading: Reading) -> pd.DataFrame:
    content = unpack(content, reading)
    reading.format = identify(name, content)
    if reading.format == "Parquet":
        return _frame(parquet.read(content, options, reading), options, reading)
    if reading.format in statistical.FORMATS:
        return _frame(statistical.read(content, options, reading), options, reading)
    grid = _grid(content, options, reading)
    formulas, layout, first_place = grid.formulas, options, 0
    if reading.sheets and reading.separator is None:
        grid, layout, first_place = chosen_table(grid, options, reading)
    columns = arrange(grid, layout, reading)
    del grid
    reading.places = {name: first_place + place for name, place in reading.places.items()}
    frame = _without_summaries(columns, options, reading)
    for name, place in reading.places.items():
        runs = (frame.index.slice_locs(run.start + 1, run.stop) for run in formulas.get(place, ()))
        if rows := frozenset(row for run in runs for row in frame.index[slice(*run)].tolist()):
            reading.formulas[name] = rows
    return frame


def _without_summaries(columns: Columns, options: ReadOptions, reading: Reading) -> pd.DataFrame:
    # Totals are known by their arithmetic, so the numbers come first; if there are any,
    # the columns are read again without them.
    trial = replace(reading, warnings=[], notes=[])
    frame = _frame(columns, options, trial)
    summaries = summary_rows(frame, columns, reading)
    if summaries.any():
        return _frame(columns.take(np.flatnonzero(~summaries)), options, reading)
    reading.decimal, reading.ambiguous_number = trial.decimal, trial.ambiguous_number
    reading.warnings += trial.warnings
    reading.notes += trial.notes
    return frame


def read_grid(name: str, content: bytes, options: ReadOptions, reading: Reading) -> Grid | None:
    """Every cell as it is written; None for a format that stores typed columns."""
    content = unpack(content, reading)
    reading.format = identify(name, content)
    if reading.format == "Parquet" or reading.format in statistical.FORMATS:
        return None
    return _grid(content, options, reading)


def _grid(content: bytes, options: ReadOptions, reading: Reading) -> Grid:
    if reading.format in workbooks.FORMATS:
        grid = workbooks.read(content, options, reading)
    else:
        text = to_utf8(content, options.encoding, reading)
        if html.is_markup(text):
            return html.read(text, reading)
        reading.delimited = True
        grid = delimited.read(text, options, reading)
    return delimited.split_single_column(grid, options, reading)


def _frame(columns: Columns, options: ReadOptions, reading: Reading) -> pd.DataFrame:
    if not columns.by_name:
        raise InputError("The file has no column of plain values; export it as a flat table.")
    if not len(columns.rows):
        raise no_rows()
    limits.check_shape(len(columns.rows), len(columns.by_name))
    frame = pd.DataFrame(convert_columns(columns, options, reading), copy=False)
    return frame.set_axis(pd.Index(columns.rows, name="row"))
