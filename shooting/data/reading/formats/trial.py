"""A trial read in a process of its own.

Some damaged SPSS and old Excel files crash or hang their native reader, which would take a server
and all its visitors along. Run as a script, this file imports nothing but that reader.
"""

import contextlib
import io
import subprocess
import sys

_WORKBOOK = "workbook"
_WORKBOOK_MEMORY = 4 << 30
_SECONDS = 15
_SLOWEST_BYTES_PER_SECOND = 50_000


def survives(content: bytes, reader: str = _WORKBOOK) -> bool:
    """Whether calamine, or this function of pyreadstat, returns or raises as it should."""
    from shooting import limits

    seconds = _SECONDS + len(content) / _SLOWEST_BYTES_PER_SECOND
    bounds = [str(limits.MAX_ROWS), str(limits.MAX_UNPACKED_BYTES // 8)]
    command = [sys.executable, "-P", __file__, reader, *bounds]
    try:
        ended = subprocess.run(command, input=content, capture_output=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        return False
    # Status 1 is a Python exception, which the real read will raise and explain.
    return ended.returncode in (0, 1)


def _read_workbook(content: bytes) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_WORKBOOK_MEMORY, _WORKBOOK_MEMORY))
    from python_calamine import CalamineWorkbook

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for name in workbook.sheet_names:
        with contextlib.suppress(Exception):
            workbook.get_sheet_by_name(name)


def _read_statistical(content: bytes, reader: str, most_rows: int, most_cells: int) -> None:
    import pyreadstat

    read = getattr(pyreadstat, reader)
    _, metadata = read(io.BytesIO(content), metadataonly=True, output_format="dict")
    most_rows = min(most_rows, most_cells // max(metadata.number_columns, 1))
    if (metadata.number_rows or 0) <= most_rows:
        read(io.BytesIO(content), row_limit=most_rows, output_format="dict")


if __name__ == "__main__":
    if sys.argv[1] == _WORKBOOK:
        _read_workbook(sys.stdin.buffer.read())
    else:
        _read_statistical(sys.stdin.buffer.read(), sys.argv[1], *map(int, sys.argv[2:]))
