"""Text in any encoding, as UTF-8 with plain line ends."""

import codecs
import re
from collections.abc import Sequence
from contextlib import suppress

from shooting.data.reading.formats.failures import damaged
from shooting.data.reading.formats.signatures import not_a_table
from shooting.data.reading.text.code_pages import guess_code_page, report_code_page
from shooting.data.table import Reading
from shooting.errors import InputError
from shooting.wording import named, quoted

# UTF-32 comes first because its little-endian mark starts like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARATION = re.compile(
    rb"""\s*<.{0,4000}?(?:<meta[^>]*?charset|(?<=\?)xml[^>]*?encoding)\s*=\s*["']?([-\w]+)""",
    re.IGNORECASE | re.DOTALL,
)
# What browsers take these names to mean.
_SUPERSETS = {"iso8859-1": "cp1252", "iso8859-9": "cp1254", "gb2312": "gbk", "shift_jis": "cp932"}
_SAMPLE_BYTES = 50_000
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_COLOUR_CODE = re.compile(rb"\x1b\[[0-9;]*m")


def to_utf8(content: bytes, encoding: str | None, reading: Reading) -> bytes:
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    reading.encoding = marked or encoding or _unmarked_utf16(content) or _declared(content)
    if reading.encoding in (None, "utf-8"):
        _refuse_binary(content)
        text = _from_bytes(content, reading)
    else:
        text = _transcode(content, marked is None and bool(encoding), reading)
        _refuse_binary(text)
    return _tidy(text)


def decode_pieces(
    pieces: Sequence[bytes], chosen: str | None, declared: str | None, reading: Reading
) -> list[str]:
    """The texts of a binary file, all in one encoding but for stray bytes."""
    content = b"\0".join(pieces)
    reading.encoding = chosen or declared
    if chosen is None and declared:
        with suppress(LookupError, UnicodeError):
            return content.decode(declared).split("\0")
    if chosen not in (None, "utf-8"):
        return _transcode(content, True, reading).decode().split("\0")
    odd = [at for at, piece in enumerate(pieces) if not _is_utf8(piece)]
    is_mostly_utf8 = sum(not piece.isascii() for piece in pieces) >= 2 * len(odd)
    page = guess_code_page(b" ".join(pieces[at] for at in odd)) if odd else "utf-8"
    texts = [piece.decode("utf-8" if _is_utf8(piece) else page, "replace") for piece in pieces]
    reading.encoding = "utf-8" if is_mostly_utf8 else page
    if odd and (declared or chosen or is_mostly_utf8):
        reading.warnings.append(
            f"Some text is not in the file's encoding and was read as {page}, which gives "
            f"{named([texts[at] for at in odd], 3)}; if that looks wrong, set the encoding."
        )
    elif odd:
        report_code_page(content, page, reading)
    return texts


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[0:2000:2], content[1:2000:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 20:
            return name
    return None


def _declared(content: bytes) -> str | None:
    """The encoding that a web page names, if its bytes agree. Pages saved anew keep a stale one."""
    declared = _DECLARATION.match(content)
    if not declared or _is_utf8(content):
        return None
    try:
        name = codecs.lookup(declared[1].decode()).name
        name = _SUPERSETS.get(name, name)
        return name if content.decode(name).lstrip().startswith("<") else None
    except (LookupError, UnicodeError):
        return None


def _transcode(content: bytes, chosen: bool, reading: Reading) -> bytes:
    encoding = str(reading.encoding)
    try:
        return content.decode(encoding).encode()
    except LookupError:
        raise InputError(
            f"There is no encoding {quoted(encoding)}; try utf-8, utf-16 or cp1252."
        ) from None
    except UnicodeError as error:
        if chosen:
            raise InputError(
                f"The file is not written in {encoding}; choose another encoding, "
                "or let it be detected."
            ) from error
        text = content.decode(encoding, errors="replace")
        if len(content) % 2 or text.count("\ufffd") > len(text) / 100:
            raise damaged(f"{encoding.upper()} text") from error
        line = text.count("\n", 0, text.find("\ufffd")) + 1
        reading.warnings.append(f"A character in line {line} is broken and shows as “\ufffd”.")
        return text.encode()


def _refuse_binary(content: bytes) -> None:
    head = content[:_SAMPLE_BYTES]
    if len(_CONTROL.findall(head)) > len(head) / 100 or head.count(0) > len(head) / 2:
        raise not_a_table("damaged, or in a binary format that is not read")


def _from_bytes(content: bytes, reading: Reading) -> bytes:
    reading.encoding = "utf-8"
    if content.isascii() or _is_utf8(content):
        return content
    valid = content.decode(errors="ignore")
    stray = len(content) - len(valid.encode())
    proper = len(valid) - len(valid.encode("ascii", errors="ignore"))
    if proper >= stray:
        return _mend_stray_bytes(content, reading)
    reading.encoding = guess_code_page(content)
    report_code_page(content, reading.encoding, reading)
    return content.decode(reading.encoding, errors="replace").encode()


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def _mend_stray_bytes(content: bytes, reading: Reading) -> bytes:
    """A UTF-8 file that was edited in, or joined to, a Windows code page."""
    lenient = content.decode(errors="surrogateescape")
    first = re.search("[\udc80-\udcff]", lenient)
    line = lenient.count("\n", 0, first.start() if first else 0) + 1
    reading.warnings.append(
        f"The file is UTF-8 but for some bytes, the first in line {line}, which were read as "
        "cp1252; check the names there."
    )
    as_cp1252 = {
        0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
    }
    return lenient.translate(as_cp1252).encode()


def _tidy(text: bytes) -> bytes:
    while text.startswith(codecs.BOM_UTF8):
        text = text.removeprefix(codecs.BOM_UTF8)
    if b"\0" in text:
        # A few pad a cell; a long run is a block that the disk or a download lost.
        if b"\0" * 256 in text:
            raise damaged("text")
        text = text.replace(b"\0", b"")
    if b"\x1b" in text:
        text = _COLOUR_CODE.sub(b"", text)
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text.removesuffix(b"\x1a")
