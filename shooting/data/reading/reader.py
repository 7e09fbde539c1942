"""The one reader behind the app, the command line and `shooting.read_table`."""

import warnings
from dataclasses import fields
from typing import Any

import pandas as pd

from shooting.data.reading.sources import Source, read_source
from shooting.data.table import Reading, ReadOptions, Table
from shooting.errors import InputError
from shooting.wording import named


def read_table(source: Source, **options: Any) -> pd.DataFrame:
    """Read delimited text, a workbook, or a Parquet, Stata, SPSS or SAS file.

    `source` is a path or a file object; its content decides the format. Whatever may have been
    misread is reported as a `UserWarning`, and a file that cannot be read raises `InputError`.

    Everything is detected unless it is given:

    - `sheet`: a name, or a position counted from 1
    - `encoding`: such as "cp1250"
    - `separator`: one character; " " stands for any run of spaces
    - `decimal`: "." or ",", for numbers such as 1,234 that can be read both ways
    - `header_row`: the row with the column names, counted from 1; 0 if there is none
    - `missing`: further markers of a missing value, such as ["-999"]
    - `as_numbers`, `as_text`: columns whose type is not to be detected
    """
    known = [option.name for option in fields(ReadOptions)]
    if unknown := [name for name in options if name not in known]:
        raise InputError(f"There is no option {named(unknown)}; choose from {', '.join(known)}.")
    table = load_table(source, ReadOptions(**options))
    for sentence in table.warnings:
        warnings.warn(sentence, stacklevel=2)
    return table.frame.reset_index(drop=True)


def load_table(
    source: Source, options: ReadOptions | None = None, reading: Reading | None = None
) -> Table:
    """Read a file, keeping its row numbers. Pass a `reading` to learn what was detected."""
    # Imported here because an app that shows bundled data never needs the parsers.
    from shooting.data.reading.parsing import parse

    options = options or ReadOptions()
    reading = reading or Reading()
    name, content = read_source(source)
    frame = parse(name, content, options, reading)
    return Table(
        frame,
        name,
        tuple(reading.warnings),
        tuple(reading.notes),
        reading.descriptions,
        options=options,
    )
