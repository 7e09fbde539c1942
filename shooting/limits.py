"""How much data is accepted, and the refusals beyond it."""

from shooting.errors import InputError

MEGABYTE = 1024 * 1024

MAX_FILE_BYTES = 200 * MEGABYTE
MAX_UNPACKED_BYTES = 1024 * MEGABYTE
MAX_ROWS = 1_000_000
MAX_COLUMNS = 2_000
MAX_MODEL_CELLS = 20_000_000
MAX_LEVELS = 100
MAX_SHEET_ROWS = 1_048_576
# A new workbook is put together in memory, at some 250 bytes a cell.
MAX_NEW_WORKBOOK_CELLS = 4_000_000
# A fit or a screening that would take longer is refused.
LONGEST_SECONDS = 120

_SPARE_ROWS = 1_000
_SPARE_COLUMNS = 10
_SHRINK = "keep only the rows and columns that you need"


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"The file is larger than {MAX_FILE_BYTES // MEGABYTE} MB; {_SHRINK}.")


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise too_large_unpacked()


def too_large_unpacked() -> InputError:
    return InputError(f"The file would take more than 1 GB once unpacked; {_SHRINK}.")


def check_shape(rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"The table has more than {MAX_ROWS:,} rows; use a sample of them.")
    if columns > MAX_COLUMNS:
        raise InputError(
            f"The table has more than {MAX_COLUMNS:,} columns; "
            "keep only those that you need, with one observation in each row."
        )


def check_new_workbook(rows: int, columns: int) -> None:
    if rows > MAX_SHEET_ROWS or rows * columns > MAX_NEW_WORKBOOK_CELLS:
        raise InputError(
            f"A new workbook takes at most {MAX_SHEET_ROWS:,} rows and {MAX_NEW_WORKBOOK_CELLS:,} "
            "cells; for a corrected file, save the table as CSV or Parquet and use that."
        )


def check_grid(rows: int, columns: int, bytes_per_cell: int = 8) -> None:
    """Refuse early, while the header, titles, footers and row names still count."""
    check_shape(rows - _SPARE_ROWS, columns if columns > MAX_COLUMNS + _SPARE_COLUMNS else 0)
    check_unpacked_size(rows * columns * bytes_per_cell)
