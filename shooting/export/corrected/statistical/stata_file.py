"""The sections of a Stata file of format 110 or later, taken apart and put together again."""

import struct
from typing import Any, Literal

import numpy as np

LONG_TEXT = "V8"
"""A strL, whose cell holds the variable and the row under which its text is stored."""
_NUMBERS = ("i1", "i2", "i4", "f4", "f8")
_TYPES_OF_110 = dict(zip(b"bilfd", _NUMBERS, strict=True)) | {
    127 + width: f"S{width}" for width in range(1, 129)
}
_TYPES_OF_111 = dict(enumerate(_NUMBERS, 251)) | {width: f"S{width}" for width in range(1, 245)}
_TYPES_OF_117 = dict(enumerate(_NUMBERS[::-1], 65_526)) | {32_768: LONG_TEXT}
_TYPES_OF_117 |= {width: f"S{width}" for width in range(1, 2_046)}
_OLD_HEADER_BYTES = 109
# Entries in the map of a tagged file.
_DATA, _LONG_TEXTS, _LABELS, _ENTRIES = 9, 10, 11, 14
_TEXT = 130
_NO_TEXT = bytes(8)


class StataFile:
    def __init__(self, content: bytes) -> None:
        self._is_tagged = content.startswith(b"<stata_dta>")
        self.release = int(content[28:31]) if self._is_tagged else content[0]
        is_big = content[52:55] == b"MSF" if self._is_tagged else content[1] == 1
        self.order = ">" if is_big else "<"
        self._endian: Literal["big", "little"] = "big" if is_big else "little"
        self._name_bytes = 129 if self.release >= 118 else 33
        self._long_texts: dict[bytes, tuple[int, bytes]] = {}
        start = (self._read_tagged_head if self._is_tagged else self._read_old_head)(content)
        self._head = bytearray(content[:start])
        self.types = [self._known_types[code] for code in self._type_codes().tolist()]
        self.longest_text = max(int(kind[1:]) for kind in self._known_types.values())
        layout = np.dtype([("", self.order + kind) for kind in self.types])
        records = np.frombuffer(content, layout, int(self._count()[0]), start)
        self.columns = [records[name] for name in layout.names or ()]
        self._label_sets: list[bytes] = []
        if self._is_tagged:
            offsets = self._map().tolist()
            self._read_long_texts(content, offsets[_LONG_TEXTS] + len(b"<strls>"))
            self._read_labels(content, offsets[_LABELS] + len(b"<value_labels>"))
        else:
            self._read_labels(content, start + records.nbytes)

    def _read_tagged_head(self, content: bytes) -> int:
        """Returns where the data start."""
        short = "u4" if self.release in (119, 121) else "u2"
        at = content.index(b"<K>") + len(b"<K>")
        count = int(np.frombuffer(content, self.order + short, 1, at)[0])
        self._count_at = at + int(short[1]) + len(b"</K><N>"), "u4" if self.release == 117 else "u8"
        self._map_at = content.index(b"</header><map>") + len(b"</header><map>")
        at = self._map_at + 8 * _ENTRIES + len(b"</map><variable_types>")
        self._types_at, self._known_types = (at, "u2", count), _TYPES_OF_117
        at += (2 + self._name_bytes) * count
        self._sorting_at = content.index(b"<sortlist>", at) + len(b"<sortlist>"), short, count + 1
        (start,) = struct.unpack_from(f"{self.order}Q", content, self._map_at + 8 * _DATA)
        return content.index(b"<data>", start) + len(b"<data>")

    def _read_old_head(self, content: bytes) -> int:
        (count,) = struct.unpack_from(f"{self.order}H", content, 4)
        self._count_at, self._types_at = (6, "u4"), (_OLD_HEADER_BYTES, "u1", count)
        self._known_types = _TYPES_OF_110 if self.release == 110 else _TYPES_OF_111
        at = _OLD_HEADER_BYTES + (1 + self._name_bytes) * count
        self._sorting_at = at, "u2", count + 1
        # Past the sort order, formats, names of value labels, descriptions and characteristics.
        at += 2 * (count + 1) + ((49 if self.release >= 114 else 12) + 33 + 81) * count
        while True:
            kind, length = struct.unpack_from(f"{self.order}BI", content, at)
            at += 5 + length
            if not kind:
                return at

    def _in_head(self, at: int, kind: str, count: int = 1) -> Any:
        """A view through which the head can be changed."""
        return np.frombuffer(self._head, self.order + kind, count, at)

    def _count(self) -> Any:
        return self._in_head(*self._count_at)

    def _type_codes(self) -> Any:
        return self._in_head(*self._types_at)

    def _map(self) -> Any:
        return self._in_head(self._map_at, "u8", _ENTRIES)

    def forget_sorting(self, place: int) -> None:
        """Stata would trust an order that a new value has broken."""
        keys = self._in_head(*self._sorting_at)
        keys[np.cumsum(keys == place + 1) > 0] = 0

    @property
    def _long_text_head(self) -> struct.Struct:
        return struct.Struct(f"{self.order}3sI{'I' if self.release == 117 else 'Q'}BI")

    def _key(self, variable: int, row: int) -> bytes:
        size = {117: 4, 118: 2, 120: 2}.get(self.release, 3)
        return variable.to_bytes(size, self._endian) + row.to_bytes(8 - size, self._endian)

    def _read_long_texts(self, content: bytes, at: int) -> None:
        head = self._long_text_head
        while content.startswith(b"GSO", at):
            _, variable, row, kind, length = head.unpack_from(content, at)
            at += head.size + length
            self._long_texts[self._key(variable, row)] = kind, content[at - length : at]

    def set_long_text(self, place: int, at: int, text: bytes) -> None:
        # No variable has the number 0, so this key is free until all are given anew.
        key = self._key(0, len(self._long_texts) + 1) if text else _NO_TEXT
        self._long_texts[key] = _TEXT, text + b"\0"
        if not self.columns[place].flags.writeable:
            self.columns[place] = self.columns[place].copy()
        self.columns[place][at] = key

    def _renumbered_long_texts(self, columns: list[np.ndarray]) -> bytes:
        """Each text is stored under the first cell that holds it, whose row may have moved."""
        places = [place for place, kind in enumerate(self.types) if kind == LONG_TEXT]
        keys, records = {_NO_TEXT: _NO_TEXT}, []
        for at, cells in enumerate(zip(*(columns[p].tolist() for p in places), strict=True)):
            for place, key in zip(places, cells, strict=True):
                if key not in keys:
                    keys[key] = self._key(place + 1, at + 1)
                    kind, text = self._long_texts[key]
                    head = self._long_text_head.pack(b"GSO", place + 1, at + 1, kind, len(text))
                    records += [head, text]
                columns[place][at] = keys[key]
        return b"".join(records)

    def _read_labels(self, content: bytes, at: int) -> None:
        opening, closing = self._around_labels
        while content.startswith(opening, at) and at + 4 < len(content):
            at += len(opening)
            (length,) = struct.unpack_from(f"{self.order}I", content, at)
            self._label_sets.append(content[at : at + 4 + self._name_bytes + 3 + length])
            at += len(self._label_sets[-1]) + len(closing)

    @property
    def _around_labels(self) -> tuple[bytes, bytes]:
        return (b"<lbl>", b"</lbl>") if self._is_tagged else (b"", b"")

    def add_label(self, label_set: str, code: int, label: bytes) -> None:
        names = [each[4:].partition(b"\0")[0].decode("latin-1") for each in self._label_sets]
        old, start = self._label_sets[names.index(label_set)], 4 + self._name_bytes + 3
        count, size = struct.unpack_from(f"{self.order}II", old, start)
        numbers = struct.unpack_from(f"{self.order}{2 * count}i", old, start + 8)
        entries = sorted([*zip(numbers[count:], numbers[:count], strict=True), (code, size)])
        codes, offsets = zip(*entries, strict=True)
        texts = old[start + 8 + 8 * count :][:size] + label + b"\0"
        form = f"{self.order}{2 * len(entries) + 2}i"
        body = struct.pack(form, len(entries), len(texts), *offsets, *codes) + texts
        new = struct.pack(f"{self.order}I", len(body)) + old[4:start] + body
        self._label_sets[names.index(label_set)] = new

    def written(self, kept: np.ndarray) -> bytes:
        """With only the rows that are `kept`."""
        columns = [column[kept] for column in self.columns]
        long_texts = self._renumbered_long_texts(columns)
        data = np.rec.fromarrays(columns).tobytes()
        codes = {kind: code for code, kind in self._known_types.items()}
        self._type_codes()[:] = [codes[kind] for kind in self.types]
        self._count()[0] = kept.sum()
        labels = b"".join(each.join(self._around_labels) for each in self._label_sets)
        if not self._is_tagged:
            return b"".join([self._head, data, labels])
        sections = [
            data + b"</data>",
            b"<strls>%b</strls>" % long_texts,
            b"<value_labels>%b</value_labels>" % labels,
            b"</stata_dta>",
        ]
        self._map()[_LONG_TEXTS:] = len(self._head) + np.cumsum([len(each) for each in sections])
        return b"".join([self._head, *sections])
