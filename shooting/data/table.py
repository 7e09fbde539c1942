"""A table as it was read, and the options that steer the reading."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True)
class ReadOptions:
    """Overrides for the reader. Whatever is left at None is detected."""

    sheet: str | int | None = None
    """A sheet's name, or its position counted from 1."""
    encoding: str | None = None
    separator: str | None = None
    """One character; a space stands for any run of spaces and tabs."""
    decimal: str | None = None
    """The decimal mark, "." or ","."""
    header_row: int | None = None
    """The row that holds the column names, counted from 1; 0 if there is none."""


@dataclass(frozen=True, eq=False)
class Table:
    """Data with what is known about them. `frame` is indexed by row number in the user's file."""

    frame: pd.DataFrame
    name: str
    warnings: tuple[str, ...] = ()
    """What may have been misread and deserves a look."""
    notes: tuple[str, ...] = ()
    """What is worth knowing but needs no action."""
    descriptions: Mapping[str, str] = field(default_factory=dict)
    origin: str = ""
    options: ReadOptions = ReadOptions()
    """The overrides that it was read with."""
