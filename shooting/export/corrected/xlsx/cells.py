"""A value, written into the XML of a cell."""

import copy
import datetime
import re
from typing import Any

from shooting.export.corrected.xlsx.worksheet import child
from shooting.export.sheets import fits_a_cell, serial

_DAYS_BEFORE_1904 = 1_462
# XML cannot hold control characters, and what looks like their escape needs one itself.
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_KEEP_SPACES = "{http://www.w3.org/XML/1998/namespace}space"


def empty(cell: Any) -> None:
    """Its format stays."""
    del cell[:]
    for attribute in ("t", "cm", "vm"):
        cell.attrib.pop(attribute, None)


def write(cell: Any, value: Any, counts_from_1904: bool) -> None:
    empty(cell)
    if isinstance(value, bool):
        cell.set("t", "b")
        child(cell, "v").text = str(int(value))
    elif isinstance(value, int | float):
        child(cell, "v").text = repr(value).removesuffix(".0")
    elif value is not None and (days := _days(value, counts_from_1904)) is not None:
        child(cell, "v").text = repr(days).removesuffix(".0")
    elif value not in (None, ""):
        cell.set("t", "inlineStr")
        text = child(child(cell, "is"), "t")
        text.set(_KEEP_SPACES, "preserve")
        spelled = value if isinstance(value, str) else str(value).removesuffix(" 00:00:00")
        text.text = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", spelled)


def _days(value: Any, counts_from_1904: bool) -> float | None:
    if isinstance(value, str) or not fits_a_cell(value):
        return None
    if not counts_from_1904 or not isinstance(value, datetime.date):
        return serial(value)
    return serial(value) - _DAYS_BEFORE_1904 if value.year >= 1904 else None


def copy_value(source: Any, cell: Any) -> None:
    """With its format, and without a formula."""
    empty(cell)
    cell.extend(copy.deepcopy(part) for part in source.iterchildren("{*}v", "{*}is"))
    cell.attrib.update({key: source.get(key) for key in ("s", "t") if source.get(key)})


def spell_out(cell: Any, text: str | None) -> None:
    """Take a formula out of its group."""
    formula = cell.find("{*}f")
    for attribute in ("t", "si", "ref"):
        formula.attrib.pop(attribute, None)
    formula.text = text
