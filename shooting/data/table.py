"""A table as it was read, and the options that steer the reading."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from shooting.data.reading.formats.addresses import address
from shooting.errors import InputError
from shooting.wording import quoted

SEPARATOR_NAMES = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "space"}
DECIMAL_NAMES = {".": "point", ",": "comma"}
CENSORED_NAMES = {"limit": "The limit", "half": "Half the limit"}
WHOLE_SHEET = "all"


@dataclass(frozen=True)
class ReadOptions:
    """Overrides for the reader. Whatever is left at None is detected."""

    sheet: str | int | None = None
    """A sheet's name, or its position counted from 1."""
    encoding: str | None = None
    separator: str | None = None
    """One character or its name, such as "tab"; a space stands for any run of spaces."""
    decimal: str | None = None
    """The decimal mark, "." or ",", for numbers such as 1,234 that can be read both ways."""
    header_row: int | None = None
    """The row that holds the column names, counted from 1; 0 if there is none."""
    missing: tuple[str, ...] = ()
    """Further markers of a missing value, such as "-999"."""
    as_numbers: tuple[str, ...] = ()
    """Columns to read as numbers; their other cells become missing."""
    as_text: tuple[str, ...] = ()
    """Columns to keep as text."""
    censored: str | None = None
    """What stands in for a cell such as <1.5: "limit" or "half" of it. None leaves it missing."""
    table: str | int | None = None
    """One of a sheet's tables, by name, position from 1 or range; "all" takes the whole sheet."""

    def __post_init__(self) -> None:
        for name in ("missing", "as_numbers", "as_text"):
            given = getattr(self, name) or ()
            items = (given,) if isinstance(given, str | int | float) else given
            object.__setattr__(self, name, tuple(str(item) for item in items))
        for name, spellings in (
            ("separator", {"\\t": "\t"} | {word: mark for mark, word in SEPARATOR_NAMES.items()}),
            ("decimal", {word: mark for mark, word in DECIMAL_NAMES.items()}),
        ):
            object.__setattr__(self, name, spellings.get(getattr(self, name), getattr(self, name)))
        self._check()

    def _check(self) -> None:
        mark = self.separator
        if mark is not None and (len(mark) != 1 or not mark.isascii() or mark in '"\r\n\0'):
            raise InputError(
                f"{quoted(mark)} cannot be the separator; give one ASCII character, "
                f"or one of {', '.join(SEPARATOR_NAMES.values())}."
            )
        if self.decimal not in (None, *DECIMAL_NAMES):
            raise InputError(f"{quoted(self.decimal)} is no decimal mark; give a point or a comma.")
        if self.censored not in (None, *CENSORED_NAMES):
            raise InputError(
                f"{quoted(self.censored)} cannot stand in for censored values; give limit or half."
            )
        row = self.header_row
        if row is not None and (not isinstance(row, int) or row < 0):
            raise InputError("The header row is a row number counted from 1, or 0 for no header.")


@dataclass(frozen=True)
class TableArea:
    """Where a table stands on its sheet, with its header. Rows and columns count from 0."""

    rows: range
    columns: range
    name: str = ""
    """Only a table that the workbook declares has one, and is known to have a header or totals."""
    has_header: bool = False
    totals: int = 0
    """How many of its last rows hold totals."""

    @property
    def address(self) -> str:
        return (
            f"{address(self.rows[0], self.columns[0])}:{address(self.rows[-1], self.columns[-1])}"
        )

    def __str__(self) -> str:
        return f"{quoted(self.name)} ({self.address})" if self.name else self.address


@dataclass
class Reading:
    """What the reader found, filled in as it goes. It outlives a refusal, so that the app can
    offer the overrides that might mend it."""

    format: str = ""
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    tables: tuple[TableArea, ...] = ()
    """Those of the sheet, if it has several or declares any."""
    table: TableArea | None = None
    """The part of the sheet that was read; None for all of it."""
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    thousands: dict[str, str] = field(default_factory=dict)
    """The point or comma between thousands, for the columns that are written with one."""
    header_row: int | None = None
    ambiguous_number: tuple[str, dict[str, float]] | None = None
    """A cell such as 1,234 that nothing in the file settles, and its value under each mark."""
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    descriptions: dict[str, str] = field(default_factory=dict)
    places: dict[str, int] = field(default_factory=dict)
    """Each column's position among the cells of a row or the variables of a file, from 0."""
    first_column: int = 0
    """The column of the sheet, from 0, at which `places` start."""
    formulas: dict[str, frozenset[int]] = field(default_factory=dict)
    """The rows in which a column of an xlsx or ods sheet holds a formula, if it has any."""
    unreadable: dict[str, dict[int, str]] = field(default_factory=dict)
    """By column and row, the text among numbers, which counts as missing."""
    delimited: bool = False
    """Whether the file is text in which the separator alone sets the cells apart."""
    own_suffix: str = ""
    """The extension of a binary file that can be written again with only some cells changed."""
    has_totals: bool = False
    """Whether rows were left out as totals or other summaries."""
    first_row: int = 1
    """The number that the file's first row goes by."""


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
    options: ReadOptions = field(default_factory=ReadOptions)
    """The overrides that it was read with."""
    content: bytes = field(default=b"", repr=False)
    """The file itself, for the corrected file and the project."""
    reading: Reading = field(default_factory=Reading)
