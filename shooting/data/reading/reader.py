"""The one reader behind the app, the command line and `shooting.read_table`."""

import warnings
from dataclasses import fields, replace
from typing import Any

import pandas as pd

from shooting.data.frame_reading import plain_frame
from shooting.data.reading.notes import merged
from shooting.data.reading.sources import Source, read_source
from shooting.data.table import Reading, ReadOptions, Table
from shooting.errors import InputError
from shooting.wording import named


def read_table(source: Source, **options: Any) -> pd.DataFrame:
    """Read a table from delimited text, a workbook, or a Parquet, Stata, SPSS, SAS or HTML file.

    The content decides the format, and every option that is left out is detected.

    Parameters
    ----------
    source : str, path or file object
        The file, which may be compressed. Web addresses are not fetched.
    sheet : str or int, optional
        A workbook's sheet, by name or by position counted from 1. By default the first visible
        one with a sizeable table of numbers.
    table : str or int, optional
        One of several tables on the sheet, by its name in Excel, its position counted from 1 or a
        range such as "E4:G26"; "all" takes the whole sheet. By default the first sizeable one.
    encoding : str, optional
        Any of Python's names for an encoding, such as "cp1250" or "latin-1".
    separator : str, optional
        The character between cells, or its name, such as "tab". A space stands for any run of
        spaces.
    decimal : {".", ","}, optional
        The decimal mark of numbers that can be read both ways, such as 1,234.
    header_row : int, optional
        The row with the column names, counted from 1; 0 if there is none.
    missing : str or list of str, default ()
        Further markers of a missing value in any column, such as ["-999"].
    as_numbers : str or list of str, default ()
        Columns to read as numbers; their other cells become missing.
    as_text : str or list of str, default ()
        Columns to keep as text.
    censored : {"limit", "half"}, optional
        What stands in for a cell such as "<1.5": its limit, or half of it. A cell above a limit
        takes the limit in either case. By default such cells are missing.

    Returns
    -------
    pandas.DataFrame
        The rows of data, numbered from 0, without titles, notes and totals.

    Raises
    ------
    InputError
        If the file is damaged, too large or no table, or an option is wrong.

    Warns
    -----
    UserWarning
        For each guess, and for whatever was left out that could be data.

    Examples
    --------
    >>> import io
    >>> import shooting
    >>> text = "Wells in May\\n\\nwell;depth;lead\\nA;12,5;<0,4\\nB;8,25;1,7\\nC;-999;2,1\\n"
    >>> shooting.read_table(io.StringIO(text), missing=["-999"], censored="half")
      well  depth  lead
    0    A  12.50   0.2
    1    B   8.25   1.7
    2    C    NaN   2.1
    """
    known = [option.name for option in fields(ReadOptions)]
    if unknown := [name for name in options if name not in known]:
        raise InputError(f"There is no option {named(unknown)}; choose from {', '.join(known)}.")
    table = load_table(source, ReadOptions(**options))
    for sentence in table.warnings:
        warnings.warn(sentence, stacklevel=2)
    return plain_frame(table)


def load_table(
    source: Source, options: ReadOptions | None = None, reading: Reading | None = None
) -> Table:
    """Read a file, keeping its row numbers. Pass a `reading` to learn what was detected."""
    return table_of(*read_source(source), options or ReadOptions(), reading)


def table_of(
    name: str, content: bytes, options: ReadOptions, reading: Reading | None = None
) -> Table:
    # Imported here because an app that shows bundled data never needs the parsers.
    from shooting.data.reading.parsing import parse

    reading = reading or Reading()
    frame = parse(name, content, options, reading)
    reading.notes = merged(reading.notes)
    return Table(
        frame,
        name,
        tuple(reading.warnings),
        tuple(reading.notes),
        reading.descriptions,
        options=options,
        content=content,
        reading=reading,
    )


def table_like(
    name: str, content: bytes, options: ReadOptions, reading: Reading | None = None
) -> Table:
    """Read with the options of another file, whose only sheet or table has a name of its own."""
    reading = reading or Reading()
    try:
        return table_of(name, content, options, reading)
    except InputError:
        if options.sheet is not None and reading.sheet is None and len(reading.sheets) == 1:
            options = replace(options, sheet=None)
        elif options.table is not None and reading.table is None and len(reading.tables) < 2:
            options = replace(options, table=None)
        else:
            raise
    vars(reading).update(vars(Reading()))
    return table_like(name, content, options, reading)
