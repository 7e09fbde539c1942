"""Native readers and the engine for formulas, run in a process of their own.

A damaged file or a stray far cell can crash or hang them, which would take a server and all its
visitors along. Run as a script, this file imports nothing but the reader that it needs.
"""

import contextlib
import datetime
import io
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import Any

_WORKBOOK_MEMORY = 4 << 30
_SECONDS = 15
_SLOWEST_BYTES_PER_SECOND = 50_000


class CrashError(Exception):
    """The reader ended its process, or did not return."""


def run(task: Callable[..., Any], content: bytes, *arguments: object, size: int = 0) -> Any:
    """The result of one of the functions below. What it raises comes back as a `ValueError`.

    Its time is limited by the length of `content`, or by the `size` that this has when packed.
    """
    seconds = _SECONDS + (size or len(content)) / _SLOWEST_BYTES_PER_SECOND
    request = pickle.dumps((task.__name__, content, arguments))
    command = [sys.executable, "-P", __file__]
    try:
        ended = subprocess.run(command, input=request, capture_output=True, timeout=seconds)
    except subprocess.TimeoutExpired as error:
        raise CrashError from error
    complaint = ended.stderr.decode(errors="replace")
    if not ended.returncode:
        # Written by this file, from plain values; no byte of the user's is unpickled.
        return pickle.loads(ended.stdout)
    if "memory allocation of" in complaint or "MemoryError" in complaint:
        raise MemoryError
    raise (ValueError if ended.returncode == 1 else CrashError)(complaint)


def list_sheets(content: bytes) -> dict[str, bool] | None:
    """Whether each worksheet is visible. None for a workbook with a password."""
    from python_calamine import PasswordError, SheetTypeEnum, SheetVisibleEnum

    try:
        sheets = _workbook(content).sheets_metadata
    except PasswordError:
        return None
    return {
        sheet.name: sheet.visible == SheetVisibleEnum.Visible
        for sheet in sheets
        if sheet.typ == SheetTypeEnum.WorkSheet
    }


def load_sheets(
    content: bytes, names: list[str], most_rows: int | None, most_cells: int
) -> list[tuple[Any, ...]]:
    """The fields of a `Sheet` for each name; without rows if it has too many cells."""
    workbook = _workbook(content)
    loaded = []
    for sheet in map(workbook.get_sheet_by_name, names):
        is_wanted = sheet.start is not None and sheet.height * sheet.width <= most_cells
        rows = sheet.to_python(nrows=most_rows) if is_wanted else []
        merged = sheet.merged_cell_ranges or []
        loaded.append((rows, sheet.start or (0, 0), (sheet.height, sheet.width), merged))
    return loaded


def recalculate(content: bytes, now: datetime.datetime) -> bytes:
    """The xlsx file with the result of every formula computed anew."""
    _cap_memory()
    # Each thread would reserve memory that counts against the cap.
    os.environ["RAYON_NUM_THREADS"] = "2"
    import formualizer

    return formualizer.recalculate_xlsx_bytes(content, deterministic_timestamp_utc=now)["bytes"]


def _cap_memory() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_WORKBOOK_MEMORY, _WORKBOOK_MEMORY))


def _workbook(content: bytes) -> Any:
    _cap_memory()
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(content))


def try_statistical(
    content: bytes, reader: str, settings: dict[str, Any], most_rows: int, most_cells: int
) -> None:
    """A trial of this function of pyreadstat. The real read will raise and explain any error."""
    import pyreadstat

    read = getattr(pyreadstat, reader)
    with contextlib.suppress(Exception):
        read(io.BytesIO(content), metadataonly=True, output_format="dict")
    with contextlib.suppress(Exception):
        settings = settings | {"output_format": "dict"}
        _, metadata = read(io.BytesIO(content), metadataonly=True, **settings)
        most_rows = min(most_rows, most_cells // max(metadata.number_columns, 1))
        if (metadata.number_rows or 0) <= most_rows:
            read(io.BytesIO(content), row_limit=most_rows, **settings)


if __name__ == "__main__":
    name, content, arguments = pickle.load(sys.stdin.buffer)
    pickle.dump(globals()[name](content, *arguments), sys.stdout.buffer)
