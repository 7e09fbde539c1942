"""Stata's long strings (strL), which ReadStat takes for UTF-8 whatever encoding it is given."""

import struct

_OPENING, _RECORD = b"<strls>", b"GSO"
_HEAD_BYTES = 1_000
# The map lists where each section starts, in 8 bytes each; that of long strings is the eleventh.
_PLACE_IN_MAP = len(b"<map>") + 8 * 10
_TEXT = 130


def with_long_strings_from(encoding: str, content: bytes) -> bytes:
    """The file with a copy of its long strings, converted to UTF-8, to which its map points."""
    head = content[:_HEAD_BYTES]
    if not head.startswith(b"<stata_dta>"):
        return content
    order = ">" if b"<byteorder>MSF" in head else "<"
    entry = head.index(b"</header><map>") + len(b"</header>") + _PLACE_IN_MAP
    at = struct.unpack_from(f"{order}Q", content, entry)[0] + len(_OPENING)
    # Each record: its mark with its variable and row, its type, and its length.
    record = struct.Struct(f"{order}{11 if b'<release>117' in head else 15}sBI")
    records = []
    while content.startswith(_RECORD, at):
        key, kind, length = record.unpack_from(content, at)
        at += record.size + length
        text = content[at - length : at]
        text = (text if kind == _TEXT else _spelled_out(text)).decode(encoding).encode()
        records += [record.pack(key, _TEXT, len(text)), text]
    if not records:
        return content
    pointer = struct.pack(f"{order}Q", len(content))
    parts = [content[:entry], pointer, content[entry + 8 :], _OPENING, *records, b"</strls>"]
    return b"".join(parts)


def _spelled_out(binary: bytes) -> bytes:
    """ReadStat refuses a binary string, so it becomes text, with escapes for what is none."""
    return binary.decode(errors="backslashreplace").encode().replace(b"\0", b"\\x00") + b"\0"
