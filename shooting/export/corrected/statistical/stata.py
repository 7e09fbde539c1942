"""A Stata file with the decided cells and rows changed. The layout is that of `help dta`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from shooting.data.deciding.decisions import Decision
from shooting.data.table import Table
from shooting.export.corrected.account import Account
from shooting.export.corrected.new_values import rounded, widened
from shooting.export.corrected.statistical.recoding import Change, Recoding
from shooting.export.corrected.statistical.stata_file import LONG_TEXT, StataFile

_LONGEST_LABEL = 32_000
_NAMES = {"i1": "byte", "i2": "int", "i4": "long", "f4": "float", "f8": "double"}
# By type: the bits of the missing value ".", and the step to each of .a to .z.
_MISSING = {
    "i1": (101, 1),
    "i2": (32_741, 1),
    "i4": (2_147_483_621, 1),
    "f4": (0x7F00_0000, 1 << 11),
    "f8": (0x7FE0_0000_0000_0000, 1 << 40),
}
_TAGGED_MISSING_FROM = 113
_LARGEST_FLOAT = 1.7e38


def corrected_stata(
    content: bytes, table: Table, decisions: Sequence[Decision], account: Account
) -> bytes:
    recoding = Recoding(content, table, decisions, account)
    file = StataFile(content)
    recoding.check_shape(len(file.columns[0]), len(file.columns))

    def is_no_code(place: int, code: float) -> bool:
        """A label's code is a long, and must be exact in its variable."""
        is_rounded = file.types[place] == "f4" and float(np.float32(code)) != code
        return is_rounded or not _holds(file, "i4", code)

    for change in recoding.changes(_LONGEST_LABEL, is_no_code):
        before = file.types[change.place]
        if change.values:
            (_write_numbers if before in _NAMES else _write_text)(file, change)
            file.forget_sorting(change.place)
        if (after := file.types[change.place]) != before:
            old, new = (_NAMES.get(kind, kind.replace("S", "str")) for kind in (before, after))
            widened(change.name, old, new, account)
        if after == "f4":
            rounded(change.name, change.values.values(), account)
        for code, label in change.labels.items():
            file.add_label(str(change.label_set), code, label)
    return file.written(recoding.kept)


def _write_text(file: StataFile, change: Change) -> None:
    texts = {at: text or b"" for at, text in change.values.items()}
    if file.types[change.place] == LONG_TEXT:
        for at, text in texts.items():
            file.set_long_text(change.place, at, text)
        return
    change.check_lengths(file.longest_text)
    width = max(file.columns[change.place].itemsize, *map(len, texts.values()))
    column = file.columns[change.place].astype(f"S{width}")
    column[list(texts)] = list(texts.values())
    file.types[change.place], file.columns[change.place] = f"S{width}", column


def _write_numbers(file: StataFile, change: Change) -> None:
    """A type that is too narrow is promoted, as Stata's own `replace` does."""
    numbers = {at: value for at, value in change.values.items() if value is not None}
    own, order = file.types[change.place], list(_NAMES)
    wider = (kind for kind in order[order.index(own) :] if kind == own or kind != "f4")
    kind = next(k for k in wider if all(_holds(file, k, value) for value in numbers.values()))
    old = file.columns[change.place]
    column = old.astype(file.order + kind)
    if kind != own:
        (start, step), (new_start, new_step) = _missing(file, own), _missing(file, kind)
        bits = _bits(file, old).astype(np.int64)
        gaps = bits >= start
        _bits(file, column)[gaps] = new_start + (bits[gaps] - start) // step * new_step
    column[list(numbers)] = list(numbers.values())
    _bits(file, column)[list(change.values.keys() - numbers.keys())] = _missing(file, kind)[0]
    file.types[change.place], file.columns[change.place] = kind, column


def _holds(file: StataFile, kind: str, value: float) -> bool:
    if kind.startswith("f"):
        return kind == "f8" or abs(value) < _LARGEST_FLOAT
    return value % 1 == 0 and np.iinfo(kind).min < value < _missing(file, kind)[0]


def _missing(file: StataFile, kind: str) -> tuple[int, int]:
    if kind.startswith("i") and file.release < _TAGGED_MISSING_FROM:
        return np.iinfo(kind).max, 1
    return _MISSING[kind]


def _bits(file: StataFile, column: np.ndarray) -> Any:
    return column.view(f"{file.order}i{column.itemsize}")
