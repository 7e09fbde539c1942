"""The content of a file says what it is; its extension often lies."""

import io
import re
import zipfile

from shooting.data.reading.formats.archives import ZIP_SIGNATURE, zip_names
from shooting.data.reading.formats.excel import CONTENT_TYPES
from shooting.data.reading.formats.failures import refusing_damage
from shooting.errors import InputError

_SIGNATURES = {
    "Excel 97": rb"\xd0\xcf\x11\xe0",
    "Parquet": rb"PAR1[\x00-\x1f]",
    "Stata": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
    "SPSS": rb"\$FL[23]",
    "SPSS portable": rb".{0,200}SPSS PORT FILE",
    "SAS": rb"\x00{12}\xc2\xea\x81\x60",
    "SAS transport": rb"HEADER RECORD\*{7}LIB",
}
_PICKLE = "a Python pickle, which is never opened because it can run code"
_UNREADABLE = {
    _PICKLE: rb"\x80[\x02-\x05]",
    "a PDF document": rb"%PDF-",
    "an image": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a",
    "an R data file": rb"RD[XA][23]\n|X\n\x00\x00",
    "an SQLite database": rb"SQLite format 3",
    "an HDF5 or MATLAB file": rb"\x89HDF|MATLAB \d\.\d MAT",
    "a Feather file": rb"ARROW1\x00",
    "a NumPy array": rb"\x93NUMPY",
    "a rich-text document": rb"\{\\rtf",
    "JSON": rb'(\xef\xbb\xbf)?\s*(\[\s*[\[{]|\{\s*")',
    "a 7z, RAR or Zstandard archive": rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd",
    "a tar archive": rb".{257}ustar[\x00 ]",
}


def identify(name: str, content: bytes) -> str:
    """The name of the format; "text" stands for anything without a signature."""
    if not content:
        raise InputError("The file is empty; save or download it again.")
    if content.startswith(ZIP_SIGNATURE):
        parts = zip_names(content)
        if any(part.lower().startswith("xl/") for part in parts) or _declares_sheets(content):
            return "Excel binary" if "xl/workbook.bin" in parts else "Excel"
        if "content.xml" in parts:
            return "OpenDocument"
        raise not_a_table("a document, but no Excel or OpenDocument workbook")
    for kind, signature in _SIGNATURES.items():
        if re.match(signature, content, re.DOTALL):
            return kind
    for kind, signature in _UNREADABLE.items():
        if re.match(signature, content, re.DOTALL):
            raise not_a_table(kind)
    # The oldest pickles are plain text.
    if name.lower().endswith((".pkl", ".pickle")) and content.endswith(b"."):
        raise not_a_table(_PICKLE)
    return "text"


def not_a_table(kind: str) -> InputError:
    return InputError(f"The file is {kind}; save the table as CSV, Excel or Parquet.")


def _declares_sheets(content: bytes) -> bool:
    """The folder xl is only a habit."""
    with refusing_damage("workbook or zip"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        kinds = archive.read(CONTENT_TYPES) if CONTENT_TYPES in archive.namelist() else b""
    return b"spreadsheetml.worksheet+xml" in kinds
