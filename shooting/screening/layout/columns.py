"""Each column with its role, read as numbers or as levels."""

import re
import warnings
import zlib
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from shooting.data.columns.column_roles import (
    DATE,
    HOLDS_PERIODS,
    MEASUREMENT,
    is_named_as_identifier,
    role_of,
)
from shooting.data.reading.values import missing
from shooting.data.reading.values.dates import formats_like, looks_like_date
from shooting.data.times import MOST
from shooting.errors import InputError
from shooting.kernels import Booleans, Floats, Integers
from shooting.wording import quoted

_EPOCH, _DAY, _SECONDS = np.datetime64(0, "us"), np.timedelta64(1, "D"), 86_400
# A larger number is as wrong as this one, whose square can still be computed.
LARGEST = 1e100
_FEW_VALUES, _MOST_FORMATS = 10, 3
_PADDED = re.compile(r"0\d{2,}")


class Slip(NamedTuple):
    """Why a level is taken for an error."""

    surprise: float
    like: str
    """The level that it is close to or, if it is a slip `of_shape`, one with the usual shape."""
    meant: str | None
    of_shape: bool = False


@dataclass(frozen=True, eq=False)
class Column:
    name: Hashable
    cells: pd.Series
    role: str
    reason: str
    """What shows the role."""
    unreadable: Mapping[int, str] = field(default_factory=dict)
    """The text that stood among its numbers or dates, by position."""
    slips: Mapping[str, Slip] = field(default_factory=dict)
    """By level as it is written. In `cells`, each has become what was meant, if that is known."""

    @classmethod
    def of(
        cls, cells: pd.Series, role: str | None = None, unreadable: Mapping[int, str] | None = None
    ) -> "Column":
        """`role` overrides the guess."""
        found = dict(unreadable or {})
        if cells.dtype.kind == "c":
            raise InputError(f"{quoted(cells.name)} holds complex numbers; use real ones.")
        if cells.dtype.kind == "m":
            cells = cells / _DAY
        elif cells.dtype.kind == "O" and not isinstance(cells.dtype, pd.CategoricalDtype):
            cells = _parsed(cells, role, found)
        guess, reason = role_of(cells)
        if role == MEASUREMENT and cells.dtype.kind not in "fiub":
            raise InputError(f"{quoted(cells.name)} holds no numbers, so it is no measurement.")
        return cls(cells.name, cells, role or guess, "you said so" if role else reason, found)

    def with_role(self, role: str, reason: str) -> "Column":
        changed = replace(self, role=role, reason=reason)
        changed.__dict__.update(self.__dict__ | changed.__dict__)  # Keeps what was computed
        return changed

    @property
    def is_numeric(self) -> bool:
        return self.cells.dtype.kind in "fiu"

    @property
    def is_date(self) -> bool:
        return self.cells.dtype.kind == "M"

    @cached_property
    def numbers(self) -> Floats:
        """Dates in days, and NaN for a cell that is missing, infinite or text."""
        if self.is_date:
            return (self.cells.dt.tz_localize(None).to_numpy("M8[us]") - _EPOCH) / _DAY
        if self.cells.dtype.kind not in "fiub":
            return np.full(len(self.cells), np.nan)
        values = self.cells.to_numpy(float, na_value=np.nan)
        return np.where(np.isinf(values), np.nan, values.clip(-LARGEST, LARGEST))

    @cached_property
    def _factorized(self) -> tuple[Integers, pd.Index]:
        # Sorted levels keep the order of the rows out of every later choice.
        codes, levels = self.cells.factorize(sort=True)
        return codes.astype(np.int64), levels

    @property
    def codes(self) -> Integers:
        """Each cell's place among `levels`; −1 if it is missing."""
        return self._factorized[0]

    @property
    def levels(self) -> pd.Index:
        return self._factorized[1]

    @property
    def key_codes(self) -> Integers:
        """Where blanks are common, as the party of "Total" is, they are a level like any other."""
        return self.codes + (self.counts[-1] > (1 - MOST) * len(self.cells))

    def holds(self, levels: Sequence[str]) -> Booleans:
        return np.append(self.levels.astype("str").isin(levels), False)[self.codes]

    @cached_property
    def counts(self) -> Integers:
        """The rows of each level, and last those that are missing."""
        return np.roll(np.bincount(self.codes + 1), -1)

    @cached_property
    def step(self) -> float:
        """The last decimal place that its numbers use; 0 if they are not rounded."""
        return decimal_step(self.numbers)

    @cached_property
    def hashes(self) -> np.ndarray:
        cells = self.numbers + 0.0 if self.is_numeric or self.is_date else self.codes + 0.5
        salt = np.uint64(zlib.crc32(str(self.name).encode()) | 1)
        return pd.util.hash_array(np.nan_to_num(cells, nan=-np.pi)) * salt

    def value(self, number: float) -> object:
        """The cell that one of `numbers` stands for."""
        if self.is_date:
            return pd.Timestamp(np.datetime64(round(number * _SECONDS), "s"))
        return float(f"{number:.12g}")


def decimal_step(values: Floats) -> float:
    known = values[:: 1 + len(values) // 5000]
    known = np.abs(known[known == known])
    for decimals in range(10):
        scaled = known * 10.0**decimals
        # Single precision leaves a relative error of 6e-8.
        off = np.abs(scaled - scaled.round()) > np.minimum(1e-7 * scaled, 1e-2)
        if np.count_nonzero(off) <= max(0.03 * len(known), len(known) >= 15):
            return 10.0**-decimals
    return 0.0


def row_hashes(columns: Sequence[Column]) -> np.ndarray:
    """Equal for rows that agree in these columns. It is a sum, so a column can be taken out."""
    return sum((column.hashes for column in columns[1:]), columns[0].hashes)


def combined(*codes: Integers) -> Integers:
    """A code for each combination, in their sorted order; −1 where any is missing."""
    joint = np.zeros(len(codes[0]), np.int64)
    for part in codes:
        known = (joint >= 0) & (part >= 0)
        joint = np.where(known, joint * (part.max(initial=0) + 1) + part, -1)
        joint[known] = dense(joint[known])
    return joint


def dense(codes: Integers) -> Integers:
    """Codes of 0 or more, renumbered without gaps."""
    if codes.max(initial=0) > 4 * len(codes):
        return np.unique(codes, return_inverse=True)[1]
    return (np.bincount(codes) > 0).cumsum()[codes] - 1


def _parsed(cells: pd.Series, role: str | None, unreadable: dict[int, str]) -> pd.Series:
    """Numbers or dates, if most cells are; the others are added to `unreadable`."""
    text = cells.astype("str")
    codes, levels = text.factorize()
    if not len(levels):
        return text
    counts, parsed = np.bincount(codes[codes >= 0]), None
    if role == MEASUREMENT or (role is None and not is_named_as_identifier(cells.name)):
        parsed = _as_numbers(levels, counts, role == MEASUREMENT)
    if parsed is None and role in (None, DATE):
        guess, reason = role_of(text)
        if (role or guess) == DATE and reason != HOLDS_PERIODS:
            parsed = _as_dates(levels, counts)
    if parsed is None:
        return text
    odd = [at for at in np.flatnonzero(parsed.isna()) if not missing.is_marker(levels[at].strip())]
    unreadable |= {int(row): levels[codes[row]] for row in np.flatnonzero(np.isin(codes, odd))}
    return pd.Series(parsed.take(codes), cells.index, name=cells.name).where(codes >= 0)


def _as_numbers(levels: pd.Index, counts: Integers, wanted: bool) -> pd.Index | None:
    if pd.to_numeric(levels if wanted else levels[:100], errors="coerce").isna().all():
        return None
    numbers = pd.to_numeric(levels, errors="coerce").astype(float)
    read = numbers.notna()
    if not wanted and (levels[read].str.fullmatch(_PADDED).mean() > 1 - MOST):
        return None
    # "3+" beside 0, 1 and 2 is a category; "4O.2" beside measurements is a slip.
    varied = (
        read.sum() > _FEW_VALUES
        and counts[read].sum() > (MOST if (~read).sum() > 2 else 0.5) * counts.sum()
    )
    slip = counts[~read].sum() == 1 < read.sum() and levels[~read].str.contains(r"\d").all()
    return numbers if wanted or varied or slip or read.all() else None


def _as_dates(levels: pd.Index, counts: Integers) -> pd.Index | None:
    """In a few formats. Of those that fit equally many cells, the one that keeps them closest."""
    dates = pd.Series(pd.NaT, range(len(levels)), "M8[us]")
    for _ in range(_MOST_FORMATS):
        left = levels[dates.isna()]
        examples = [*filter(looks_like_date, left[:20])][:3]
        forms = dict.fromkeys(form for text in examples for form in formats_like(text))
        readings: list[tuple[int, int, int, pd.Series]] = []
        for form in forms or ["mixed"] * bool(dates.isna().all()):
            with warnings.catch_warnings(action="ignore"):
                more = pd.to_datetime(left, format=form, errors="coerce", utc=True)
            both = dates.copy()
            both[dates.isna()] = more.tz_localize(None).as_unit("us")
            # A lone date in a format of its own is a question.
            if more.notna().sum() > 1 or len(left) == more.notna().sum() == len(levels):
                span = both.max().toordinal() - both.min().toordinal()
                readings.append((-counts[both.notna()].sum(), span, len(readings), both))
        dates = min(readings)[-1] if readings else dates
    return pd.Index(dates) if counts[dates.notna()].sum() > MOST * counts.sum() else None
