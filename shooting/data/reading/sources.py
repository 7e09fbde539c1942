"""The bytes of a path or a file object, within the size limit."""

import codecs
from os import PathLike
from pathlib import Path
from typing import IO

from shooting import limits
from shooting.errors import InputError
from shooting.wording import quoted

Source = str | PathLike[str] | IO[bytes] | IO[str]


def read_source(source: Source) -> tuple[str, bytes]:
    """The file's name without its folder, and its content."""
    if isinstance(source, str | PathLike):
        return Path(source).name, _read_path(source)
    if not hasattr(source, "read"):
        raise InputError(f"A {type(source).__name__} cannot be read; give a path or a file object.")
    name = getattr(source, "name", None)
    return Path(name).name if isinstance(name, str) else "table", _read_file(source)


def _read_path(source: str | PathLike[str]) -> bytes:
    if "://" in str(source):
        raise InputError("Web addresses are not fetched; download the file and give its path.")
    path = Path(source)
    try:
        path = path.expanduser()
        if path.is_dir():
            raise InputError(f"{quoted(path.name)} is a folder; give the path of a file in it.")
        limits.check_file_size(path.stat().st_size)
        if path.is_file():
            return path.read_bytes()
        with path.open("rb") as pipe:
            return _read_file(pipe)
    except FileNotFoundError:
        raise InputError(f"There is no file “{path}”; check its name and folder.") from None
    except OSError as error:
        raise InputError(
            f"{quoted(path.name)} cannot be opened ({error.strerror}); check the path, "
            "and close any program that has the file open."
        ) from error


def _read_file(file: IO[bytes] | IO[str]) -> bytes:
    pieces: list[bytes] = []
    size = 0
    try:
        # An upload that was read before stands at its end.
        if getattr(file, "seekable", bool)() and _at_end(file):
            file.seek(0)
        while piece := file.read(16 * limits.MEGABYTE):
            if isinstance(piece, str):
                # The mark says that this text is already decoded.
                mark = b"" if pieces else codecs.BOM_UTF8
                piece = mark + piece.encode(errors="replace")
            pieces.append(piece)
            size += len(piece)
            limits.check_file_size(size)
    except UnicodeDecodeError as error:
        raise InputError(
            "The file was opened as text in the wrong encoding; give its path, "
            'or open it with mode "rb".'
        ) from error
    return b"".join(pieces)


def _at_end(file: IO[bytes] | IO[str]) -> bool:
    position = file.tell()
    at_end = not file.read(1)
    file.seek(position)
    return at_end
