"""The data of an SPSS file.

Compressed data give each slot a one-byte code, in blocks of eight. Most codes stand for a value;
the slots that are stored in full follow their block. No other value is ever decoded here.
"""

import struct
import sys
import zlib

import numpy as np

from shooting.export.corrected.statistical.spss_dictionary import Dictionary

_SKIP, _IN_FULL = 0, 253
_SYSTEM_MISSING = -sys.float_info.max
_ZIPPED, _ZIP_HEADER_BYTES = 2, 24
_BLANK = np.frombuffer(b" " * 8, np.uint64)[0]


class Cases:
    def __init__(self, content: bytes, dictionary: Dictionary, count: int) -> None:
        self._order, self._is_compressed = dictionary.order, bool(dictionary.compression)
        shape = count, dictionary.slots
        data = content[dictionary.end :]
        if dictionary.compression == _ZIPPED:
            data = self._unzipped(content, dictionary.end)
        words = np.frombuffer(data, np.uint64, len(data) // 8)
        size = shape[0] * shape[1]
        codes, full = _split(words) if self._is_compressed else (np.full(size, _IN_FULL), words)
        self._codes = codes[:size].astype(np.uint8).reshape(shape)
        self._slots = np.zeros(shape, np.uint64)
        in_full = self._codes == _IN_FULL
        self._slots[in_full] = full[: in_full.sum()]

    def _unzipped(self, content: bytes, start: int) -> bytes:
        """The blocks are listed in a trailer, each in 24 bytes like the trailer's own head."""
        _, trailer, size = struct.unpack_from(f"{self._order}3q", content, start)
        listed = content[trailer + _ZIP_HEADER_BYTES : trailer + size]
        blocks = struct.iter_unpack(f"{self._order}2q2i", listed)
        return b"".join(zlib.decompress(content[at : at + size]) for _, at, _, size in blocks)

    def set_number(self, case: int, slot: int, value: float | None) -> None:
        number = _SYSTEM_MISSING if value is None else value
        self.set_text(case, slot, struct.pack(f"{self._order}d", number))

    def set_text(self, case: int, slot: int, padded: bytes) -> None:
        slots = slice(slot, slot + len(padded) // 8)
        self._codes[case, slots] = _IN_FULL
        self._slots[case, slots] = np.frombuffer(padded, np.uint64)

    def insert_blanks(self, slot: int, count: int) -> None:
        self._codes = np.insert(self._codes, np.full(count, slot), _IN_FULL, axis=1)
        self._slots = np.insert(self._slots, np.full(count, slot), _BLANK, axis=1)

    def written(self, kept: np.ndarray) -> bytes:
        codes = self._codes[kept].ravel()
        full = self._slots[kept].ravel()[codes == _IN_FULL]
        if not self._is_compressed:
            return full.tobytes()
        blocks = np.pad(codes, (0, -len(codes) % 8), constant_values=_SKIP).reshape(-1, 8)
        counts = (blocks == _IN_FULL).sum(axis=1)
        return np.insert(full, np.cumsum(counts) - counts, blocks.view(np.uint64).ravel()).tobytes()


def _split(words: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The code of every slot, and the slots that are stored in full."""
    following = (words.view(np.uint8).reshape(-1, 8) == _IN_FULL).sum(1, np.uint8).tobytes()
    marks, at = bytearray(len(words)), 0
    while at < len(words):
        marks[at] = True
        at += 1 + following[at]
    is_block = np.frombuffer(marks, bool)
    codes = words[is_block].view(np.uint8)
    return codes[codes != _SKIP], words[~is_block]
