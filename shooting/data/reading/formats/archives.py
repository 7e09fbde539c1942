"""Compressed files are unpacked in memory, and never beyond the limit."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from shooting import limits
from shooting.data.reading.formats.failures import refusing_damage
from shooting.data.table import Reading
from shooting.errors import InputError
from shooting.wording import named, quoted

ZIP_SIGNATURE = b"PK\x03\x04"
_STREAMS: dict[str, tuple[bytes, Callable[..., Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh\d1AY&SY", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
_DOCUMENT_PARTS = {"[Content_Types].xml", "mimetype", "Index/Document.iwa"}


def unpack(content: bytes, reading: Reading) -> bytes:
    """The one file inside gzip, bzip2, xz or zip; anything else as it is."""
    for kind, (signature, opener) in _STREAMS.items():
        if re.match(signature, content):
            with refusing_damage(kind), opener(io.BytesIO(content)) as stream:
                # Measured first, so that a refusal takes no memory.
                size = 0
                while piece := stream.read(16 * limits.MEGABYTE):
                    size += len(piece)
                    limits.check_unpacked_size(size)
                stream.seek(0)
                return stream.read(size)
    if not content.startswith(ZIP_SIGNATURE):
        return content
    names = zip_names(content)
    if _DOCUMENT_PARTS & set(names):
        return content
    name = _only_table(names)
    reading.notes.append(f"{quoted(name)} was taken from the zip archive.")
    with refusing_damage("zip"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        member = archive.getinfo(name)
        if member.flag_bits & 1:
            raise InputError("The zip archive has a password; unpack it and give the file inside.")
        with archive.open(member) as file:
            return file.read(member.file_size + 1)


def zip_names(content: bytes) -> list[str]:
    """The files in a zip archive or a workbook that is small enough to be unpacked."""
    with refusing_damage("workbook or zip"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check_unpacked_size(sum(member.file_size for member in archive.infolist()))
        return [member.filename for member in archive.infolist() if not member.is_dir()]


def _only_table(names: list[str]) -> str:
    clutter = (".", "readme", "license", "licence")
    tables = [name for name in names if not PurePosixPath(name.lower()).name.startswith(clutter)]
    if not tables:
        raise InputError("The zip archive holds no table; choose another file.")
    if len(tables) > 1:
        raise InputError(f"The zip archive holds {named(tables)}; unpack it and give one of them.")
    return tables[0]
