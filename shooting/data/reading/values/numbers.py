"""Numbers as people write them. Each cell is read twice: with a decimal point and with a comma."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from shooting.data.reading.grid import Cells, mask, spread

EXACT_INTEGERS = 2**53
"""From here on, a float cannot tell neighbouring integers apart."""

_CODES = "USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|RUB|KRW|TRY"
_CURRENCY = rf"(?:[A-Z]{{0,2}}\$|[€£¥¢₹₩₽₺₪₫฿₴₦₱]|{_CODES}|kr\.?|Rs\.?|Fr\.|zł|Kč|Ft|円|元)"
_SYMBOL = re.compile(rf"{_CURRENCY}|[%‰]")
_CELL = re.compile(
    rf"""(?P<before>[-+(]?)\ ?(?P<currency>{_CURRENCY}|%)?\ ?(?P<sign>[-+(]?)
    (?P<digits>[.,]?[0-9](?:[0-9.,'_\ ]*[0-9])?)(?:[.,]--?|\.)?
    (?:[eE](?P<exponent>[-+]?[0-9]{{1,3}})|[dD](?P<fortran>[-+][0-9]{{2,3}}))?
    (?P<after>[-)]?)\ ?(?P<unit>(?:[^\W\d]|[%‰°$€£¥¢₹₩₽₺₪₫฿₴₦₱])[^\s()]{{0,11}})?(?P<last>\)?)""",
    re.VERBOSE,
)
_BELOW = r"<=?|[≤≦]|less\ than|under|below"
_ABOVE = r">=?|[≥≧]|more\ than|over|above"
_BOUND = re.compile(
    rf"""(?:(?P<below>{_BELOW})|{_ABOVE})\ ?(?P<limit>.+)
    |(?P<start>.+?)(?:\ ?\+|\ (?:or|and)\ (?:(?P<less>less|under|below)|more|over|above))""",
    re.VERBOSE | re.IGNORECASE,
)
# Signs of a footnote, and the status letters of statistical offices: 13.1*, 2.9 (p), 2.9 [1].
_FLAGGED = re.compile(
    r"(.*[0-9%]) ?([*†‡#§]{1,3}|\([a-zA-Z]{1,3}\)|(?:\^?\[\w{1,3}\])+|\^[a-z*†]+)"
)
_STATUS_LETTERS = re.compile(r"[bcdefnprsuz]|[bcde][deipu]{1,2}|p[su]|[EPRF]")
_LOOKALIKES = str.maketrans("−–‒‐‑’‘ʼ٫٬٠١٢٣٤٥٦٧٨٩", "-----'''.,0123456789")
# Left alone by normalization, which would turn 5² into 52 and 1½ into 11⁄2.
_NOT_DIGITS = re.compile("([²³¹⁰-⁹₀-₉¼½¾⅐-⅞①-⑳])")
_INFINITY = re.compile(r"([-+]?)(?:inf|infinity|∞|1\.#inf)", re.IGNORECASE)
_ACCOUNTING_ZERO = re.compile(rf"({_CURRENCY}) *-|- *({_CURRENCY})")
_PLAIN = r"^[-+]?([0-9]+([.,][0-9]+)?|\.[0-9]+)([eE][-+]?[0-9]+)?$"
_IS_PLAIN = re.compile(_PLAIN).fullmatch
_LONGEST_NUMBER = 400
_GROUPED_ONCE = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"


def _convention(decimal: str, group: str) -> re.Pattern[str]:
    """Groups of three, or India's groups of two before the last three."""
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}([{group}'_ ])(?:[0-9]{{3}}\2)*[0-9]{{3}}"
    indian = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if group == "," else ""
    return re.compile(rf"({whole}{indian})(?:[{decimal}]([0-9]*))?")


_CONVENTIONS = (_convention(".", ","), _convention(",", "."))


class Number(NamedTuple):
    with_point: float
    with_comma: float
    """NaN where the cell is no number under that decimal mark."""
    unit: str = ""
    qualifier: str = ""
    """The sign "<" or ">" for a bound, "-" for a minus behind the digits, or a flag such as "*"."""


@dataclass(frozen=True)
class Numbers:
    """A column of `Number`s."""

    with_point: np.ndarray
    with_comma: np.ndarray
    units: np.ndarray | None = None
    qualifiers: np.ndarray | None = None

    def under(self, decimal: str) -> np.ndarray:
        return self.with_point if decimal == "." else self.with_comma

    @cached_property
    def readable(self) -> np.ndarray:
        return ~(np.isnan(self.with_point) & np.isnan(self.with_comma))

    @cached_property
    def ambiguous(self) -> np.ndarray:
        return (self.with_point < self.with_comma) | (self.with_point > self.with_comma)

    def only_under(self, decimal: str) -> np.ndarray:
        return ~np.isnan(self.under(decimal)) & np.isnan(self.under(other_mark(decimal)))


def other_mark(decimal: str) -> str:
    return "," if decimal == "." else "."


def is_currency(unit: str) -> bool:
    return bool(re.fullmatch(_CURRENCY, unit))


def is_symbol(unit: str) -> bool:
    """Currency and percent signs, as against units in words."""
    return bool(_SYMBOL.fullmatch(unit))


def is_status(unit: str) -> bool:
    """Letters such as p for provisional, which look like a unit."""
    return bool(_STATUS_LETTERS.fullmatch(unit))


def looks_numeric(text: str) -> bool:
    if _IS_PLAIN(text):
        return True
    number = parse_number(text)
    if number is None or number.qualifier in ("<", ">"):
        return False
    return not number.unit or is_symbol(number.unit) or (" " in text and is_status(number.unit))


def is_bound(text: str) -> bool:
    """Such as <1.5 or 250,000+."""
    return not _IS_PLAIN(text) and bool(_BOUND.fullmatch(text)) and parse_number(text) is not None


def parse_number(text: str) -> Number | None:
    if len(text) > _LONGEST_NUMBER:
        return None
    if not text.isascii():
        parts = _NOT_DIGITS.split(text.translate(_LOOKALIKES))
        parts[::2] = [unicodedata.normalize("NFKC", part) for part in parts[::2]]
        text = "".join(parts)
    text = " ".join(text.split())
    # Spreadsheets mark text with an apostrophe or as ="123".
    text = text.removeprefix("'")
    if text.startswith('="'):
        text = text[2:].removesuffix('"')
    if bound := _BOUND.fullmatch(text):
        text = bound["limit"] or bound["start"]
        qualifier = "<" if bound["below"] or bound["less"] else ">"
    elif flagged := _FLAGGED.fullmatch(text):
        text, qualifier = flagged.groups()
    else:
        return _parse_amount(text)
    number = _parse_amount(text)
    return number and number._replace(qualifier=qualifier)


def _parse_amount(text: str) -> Number | None:
    cell = _CELL.fullmatch(text)
    if not cell:
        infinity = _INFINITY.fullmatch(text)
        if infinity:
            return Number(float(f"{infinity[1]}inf"), float(f"{infinity[1]}inf"))
        zero = _ACCOUNTING_ZERO.fullmatch(text)
        return Number(0.0, 0.0, zero[1] or zero[2]) if zero else None
    signs = cell["before"] + cell["sign"] + cell["after"] + cell["last"]
    unit = cell["unit"] or ""
    if signs not in ("", "+", "-", "()") or _NOT_DIGITS.match(unit):
        return None
    exponent = cell["exponent"] or cell["fortran"] or "0"
    values = []
    for convention in _CONVENTIONS:
        parts_of = convention.fullmatch(cell["digits"])
        if parts_of and not (parts_of[2] and exponent != "0"):
            whole = re.sub("[^0-9]", "", parts_of[1]) if not parts_of[1].isdigit() else parts_of[1]
            value = float(f"{whole or 0}.{parts_of[3] or 0}e{exponent}")
            values.append(-value if signs in ("-", "()") else value)
        else:
            values.append(math.nan)
    if math.isnan(values[0]) and math.isnan(values[1]):
        return None
    qualifier = "-" if cell["after"] == "-" else ""
    return Number(values[0], values[1], (cell["currency"] or "") + unit, qualifier)


def parse_numbers(cells: Cells, present: np.ndarray) -> Numbers:
    """Plain cells are converted by Arrow; only the others go through `parse_number`."""
    text = cells.text if present.all() else pc.if_else(pa.array(present), cells.text, None)
    sample = text.take(spread(len(text), 20)).drop_null().to_pylist()
    try:
        numbers = _parse_plain(text, "," if any("," in cell for cell in sample) else ".")
    except pa.ArrowInvalid:
        numbers = _parse_mixed(text, present)
    if cells.stored is None:
        return numbers
    with_comma = np.where(cells.stored, numbers.with_point, numbers.with_comma)
    return replace(numbers, with_comma=with_comma)


def _parse_plain(text: pa.Array, mark: str) -> Numbers:
    """Cells such as -12.5e3, with at most this one mark."""
    # Swapped, so that a point among decimal commas fails to convert.
    pointed = text if mark == "." else _swap_marks(text)
    values = pointed.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)
    at = pc.find_substring(text, mark).fill_null(-1).to_numpy()
    otherwise = np.where(at < 0, values, np.nan)
    three_after = (at > 0) & (pc.binary_length(text).fill_null(0).to_numpy() - at == 4)
    candidates = np.flatnonzero(three_after & (np.abs(values) >= 1) & (np.abs(values) < 1000))
    grouped = candidates[mask(pc.match_substring_regex(text.take(candidates), _GROUPED_ONCE))]
    otherwise[grouped] = np.round(values[grouped] * 1000)
    return Numbers(values, otherwise) if mark == "." else Numbers(otherwise, values)


def _swap_marks(text: pa.Array) -> pa.Array:
    valid, offsets, data = text.buffers()
    swapped = pa.py_buffer(data.to_pybytes().translate(bytes.maketrans(b".,", b",.")))
    return pa.Array.from_buffers(
        text.type, len(text), [valid, offsets, swapped], offset=text.offset
    )


def _parse_mixed(text: pa.Array, present: np.ndarray) -> Numbers:
    with_point, with_comma = np.full((2, len(text)), np.nan)
    plain = mask(pc.match_substring_regex(text, _PLAIN).fill_null(False))
    has_comma = mask(pc.match_substring(text, ",").fill_null(False))
    for mark, chosen in ((".", plain & ~has_comma), (",", plain & has_comma)):
        part = _parse_plain(text.filter(chosen), mark)
        with_point[chosen], with_comma[chosen] = part.with_point, part.with_comma
    rest = present & ~plain
    if not rest.any():
        return Numbers(with_point, with_comma)
    distinct = text.filter(rest).dictionary_encode()
    nothing = Number(math.nan, math.nan)
    parsed = [parse_number(cell) or nothing for cell in distinct.dictionary.to_pylist()]
    points, commas, units, qualifiers = zip(*parsed, strict=True)
    which = distinct.indices.to_numpy()
    with_point[rest], with_comma[rest] = np.array(points)[which], np.array(commas)[which]

    def by_cell(words: tuple[str, ...]) -> np.ndarray | None:
        if not any(words):
            return None
        column = np.full(len(text), "", object)
        column[rest] = np.array(words, object)[which]
        return column

    return Numbers(with_point, with_comma, by_cell(units), by_cell(qualifiers))
