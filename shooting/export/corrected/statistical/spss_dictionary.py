"""The head of an SPSS file, which describes its variables. A case is a row of 8-byte slots."""

import re
import struct
from dataclasses import dataclass
from itertools import takewhile

_HEADER_BYTES = 176
_SLOTS_AT, _COMPRESSION_AT, _CASES_AT = 68, 72, 80
_VARIABLE, _LABELS, _DOCUMENT, _EXTENSION, _END = 2, 3, 6, 7, 999
_VERY_LONG_TEXTS, _CASE_COUNT, _LONG_TEXT_LABELS = 14, 16, 21
_VARIABLE_BYTES = 32
_CONTINUED = -1
# Wider text is cut into segments, of which there is one for every 252 bytes.
_SEGMENT, _BYTES_PER_SEGMENT = 255, 252
_TEXT_FORMAT = 1 << 16


@dataclass(eq=False)
class SpssVariable:
    records: list[bytearray]
    """One for each of its slots."""
    width: int
    """Of its text; 0 for numbers."""

    def padded(self, text: bytes) -> bytes:
        """To fill its slots."""
        segments = (text[at : at + _SEGMENT] for at in range(0, len(text), _SEGMENT))
        return b" ".join(segments).ljust(8 * len(self.records))


@dataclass
class _Labels:
    entries: list[bytes]
    variables: list[SpssVariable]


class Dictionary:
    def __init__(self, content: bytes) -> None:
        self._content, self._header = content, bytearray(content[:_HEADER_BYTES])
        self.order = "<" if content[64] else ">"
        self.compression, weight = self._integers(content, _COMPRESSION_AT, 2)
        self.variables: list[SpssVariable] = []
        self._by_slot: list[SpssVariable] = []
        self._others: list[bytearray | _Labels] = []
        self._extensions: dict[int, bytearray] = {}
        self.end = _HEADER_BYTES
        """Where the data start."""
        readers = {
            _VARIABLE: self._read_variable,
            _LABELS: self._read_labels,
            _DOCUMENT: self._read_document,
            _EXTENSION: self._read_extension,
        }
        while (kind := self._integers(content, self.end)[0]) in readers:
            readers[kind]()
        if kind != _END:
            raise ValueError(f"A record has the unknown type {kind}.")
        self._others.append(self._take(8))
        self._weight = self._by_slot[weight - 1] if weight > 0 else None
        self._join_segments()

    def _integers(self, data: bytes | bytearray, at: int, count: int = 1) -> tuple[int, ...]:
        return struct.unpack_from(f"{self.order}{count}i", data, at)

    def _packed(self, *integers: int) -> bytes:
        return struct.pack(f"{self.order}{len(integers)}i", *integers)

    def _take(self, size: int) -> bytearray:
        self.end += size
        return bytearray(self._content[self.end - size : self.end])

    def _read_variable(self) -> None:
        width, has_label, missing = self._integers(self._content, self.end + 4, 3)
        size = _VARIABLE_BYTES
        if has_label:
            size += 4 + -(-self._integers(self._content, self.end + size)[0] // 4) * 4
        if width != _CONTINUED:
            self.variables.append(SpssVariable([], width))
        self.variables[-1].records.append(self._take(size + 8 * abs(missing)))
        self._by_slot.append(self.variables[-1])

    def _read_labels(self) -> None:
        """A record of codes with their labels, and one of the variables that use them."""
        count = self._integers(self._take(8), 4)[0]
        sizes = (16 + self._content[self.end + 8] // 8 * 8 for _ in range(count))
        entries = [bytes(self._take(size)) for size in sizes]
        count = self._integers(self._take(8), 4)[0]
        slots = self._integers(self._take(4 * count), 0, count)
        self._others.append(_Labels(entries, [self._by_slot[slot - 1] for slot in slots]))

    def _read_document(self) -> None:
        self._others.append(self._take(8 + 80 * self._integers(self._content, self.end + 4)[0]))

    def _read_extension(self) -> None:
        kind, size, count = self._integers(self._content, self.end + 4, 3)
        self._extensions[kind] = self._take(16 + size * count)
        self._others.append(self._extensions[kind])

    def _join_segments(self) -> None:
        listed = bytes(self._extensions.get(_VERY_LONG_TEXTS, b"")[16:])
        widths = dict(re.findall(rb"([^\0\t=]+)=([0-9]+)", listed))
        for at, variable in enumerate(self.variables):
            if width := int(widths.get(bytes(variable.records[0][24:32]).rstrip(), 0)):
                variable.width = width
                for _ in range((width - 1) // _BYTES_PER_SEGMENT):
                    variable.records += self.variables.pop(at + 1).records

    @property
    def slots(self) -> int:
        return sum(len(variable.records) for variable in self.variables)

    def slot_of(self, variable: SpssVariable) -> int:
        before = takewhile(lambda other: other is not variable, self.variables)
        return sum(len(other.records) for other in before)

    def _missing_count(self, variable: SpssVariable) -> int:
        """Negative if the first two values are the ends of a range."""
        return self._integers(variable.records[0], 12)[0]

    def is_missing(self, place: int, code: float) -> bool:
        record, count = self.variables[place].records[0], self._missing_count(self.variables[place])
        values = struct.unpack_from(
            f"{self.order}{abs(count)}d", record, len(record) - 8 * abs(count)
        )
        return code in values or (count < 0 and values[0] <= code <= values[1])

    def _labels_of(self, variable: SpssVariable) -> list[_Labels]:
        return [r for r in self._others if isinstance(r, _Labels) and variable in r.variables]

    def add_label(self, variable: SpssVariable, code: int, label: bytes) -> None:
        entry = struct.pack(f"{self.order}dB", code, len(label)) + label
        self._labels_of(variable)[-1].entries.append(entry.ljust(16 + len(label) // 8 * 8))

    def widest(self, variable: SpssVariable) -> int:
        """Labels and missing codes are stored for a text of one width, or of at most 8 bytes."""
        if variable.width <= 8:
            return 8 if self._labels_of(variable) or self._missing_count(variable) else _SEGMENT
        has_labels = self._packed(variable.width) in self._extensions.get(_LONG_TEXT_LABELS, b"")
        return variable.width if has_labels else max(variable.width, _SEGMENT)

    def widen(self, variable: SpssVariable, width: int) -> None:
        variable.width, first = width, variable.records[0]
        first[4:8], first[16:24] = self._packed(width), self._packed(_TEXT_FORMAT | width << 8) * 2
        continued = self._packed(_VARIABLE, _CONTINUED, 0, 0, 0, 0) + b" " * 8
        variable.records += [bytearray(continued)] * (-(-width // 8) - len(variable.records))

    def written(self, cases: int) -> bytes:
        """Data that were also zipped, as in a zsav file, are written with the usual compression."""
        header = self._header
        header[:4] = b"$FL2"
        weight = self.slot_of(self._weight) + 1 if self._weight else 0
        sizes = self._packed(self.slots, min(self.compression, 1), weight, cases)
        header[_SLOTS_AT : _CASES_AT + 4] = sizes
        if _CASE_COUNT in self._extensions:
            self._extensions[_CASE_COUNT][-8:] = struct.pack(f"{self.order}q", cases)
        parts: list[bytes | bytearray] = [header]
        parts += [record for variable in self.variables for record in variable.records]
        for record in self._others:
            if isinstance(record, _Labels):
                slots = [self.slot_of(variable) + 1 for variable in record.variables]
                parts += [self._packed(_LABELS, len(record.entries)), *record.entries]
                parts.append(self._packed(_LABELS + 1, len(slots), *slots))
            else:
                parts.append(record)
        return b"".join(parts)
