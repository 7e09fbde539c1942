"""What the readers of workbooks have in common: a sheet's values, and how far they may reach."""

from collections.abc import Iterator, Mapping, Sequence
from typing import IO, Any, NamedTuple, Protocol

from lxml import etree

from shooting import limits
from shooting.data.reading.formats.addresses import Position
from shooting.data.table import TableArea
from shooting.errors import InputError

BYTES_PER_CELL = 32
UNSAVED = "\ufdd0"
"""Stands for a formula without a saved result. Unicode reserves this code for such inner use."""


class Sheet(NamedTuple):
    """The rectangle around the filled cells. Rows and columns count from 0."""

    rows: list[list[Any]]
    start: Position
    shape: Position
    merged: list[tuple[Position, Position]]
    formulas: Mapping[int, Sequence[range]] = {}
    """By column, the runs of rows that hold formulas."""
    tables: Sequence[TableArea] = ()
    """Those that the workbook declares."""


class Workbook(Protocol):
    is_visible: dict[str, bool]
    """For each worksheet, in order."""
    own_suffix: str
    """Its extension, if it can be edited in place."""

    def load(self, names: list[str], most_rows: int | None) -> dict[str, Sheet | InputError]:
        """Each of these sheets, or the reason to refuse it, which does not concern the others."""


def add_run(runs: list[range], rows: range) -> None:
    """A column of formulas takes the room of one."""
    if runs and runs[-1].start <= rows.start <= runs[-1].stop:
        runs[-1] = range(runs[-1].start, max(runs[-1].stop, rows.stop))
    else:
        runs.append(rows)


def beyond_limits(rows: int, columns: int) -> InputError | None:
    try:
        limits.check_grid(rows, columns, BYTES_PER_CELL)
    except InputError:
        return InputError(
            f"A sheet has values as far as row {rows:,} and column {columns:,}, beyond the limits "
            f"of {limits.MAX_ROWS:,} rows, {limits.MAX_COLUMNS:,} columns and 1 GB once unpacked; "
            "copy the table that you need to a new workbook, or save it as CSV."
        )
    return None


def elements(part: IO[bytes], *tags: str) -> Iterator[Any]:
    """The whole elements with these names, each forgotten when the next one is asked for."""
    for _, element in etree.iterparse(part, tag=tags, resolve_entities=False):
        yield element
        element.clear()
        while element.getprevious() is not None:
            del element.getparent()[0]
