"""Whether a column of text holds numbers, and what the user should know about reading them."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from shooting.data.reading.grid import Cells, spread
from shooting.data.reading.values import missing
from shooting.data.reading.values.numbers import (
    Numbers,
    is_currency,
    is_symbol,
    looks_numeric,
    other_mark,
    parse_number,
    parse_numbers,
)
from shooting.data.reading.values.qualifiers import Qualified, qualified
from shooting.data.table import DECIMAL_NAMES, Reading, ReadOptions
from shooting.wording import counted, listed, named, quoted

_SAMPLE = 60
_NUMERIC_SHARE, _ONE_SIGN_SHARE = 0.8, 0.9
_FEW_VALUES = 10
_EXACT_DIGITS = 15
_TELEPHONE = re.compile(r"\+[0-9]{8,15}")


@dataclass(frozen=True)
class NumericColumn:
    name: str
    cells: Cells
    present: np.ndarray
    numbers: Numbers
    qualified: Qualified | None
    rows: np.ndarray
    options: ReadOptions
    reading: Reading

    @classmethod
    def detect(
        cls, name: str, cells: Cells, rows: np.ndarray, options: ReadOptions, reading: Reading
    ) -> "NumericColumn | None":
        if name in options.as_text:
            return None
        forced = name in options.as_numbers
        if not forced and not _may_hold_numbers(name, cells, options, reading):
            return None
        present = ~missing.missing_among_numbers(cells, options.missing)
        numbers, found = qualified(cells, present, parse_numbers(cells, present))
        column = cls(name, cells, present, _in_one_unit(numbers), found, rows, options, reading)
        if not present.any():
            # Nothing but "None" or "unknown" is text.
            return (
                column
                if forced or missing.missing_among_words(cells, options.missing).all()
                else None
            )
        return column if forced or column._is_mostly_numbers() else None

    def _is_mostly_numbers(self) -> bool:
        readable = self.numbers.readable
        odd = self.present & ~readable
        if self.qualified is not None and (bounds := self.qualified.bounds).any():
            # Beside measurements, <1.5 is one too; beside 0, 1 and 2, "3+" is a category.
            readable = readable & ~bounds
            values = np.fmin(self.numbers.with_point, self.numbers.with_comma)
            fewest = _FEW_VALUES if self.qualified.above.any() else _FEW_VALUES // 2
            measured = (
                len(np.unique(values[readable])) > fewest or (values > np.floor(values)).any()
            )
            odd = odd & ~bounds if measured and readable.any() else odd | bounds
        good, bad = int(readable.sum()), int(odd.sum())
        if not bad or (bad == 1 and good > 1):
            return True
        words = len(pc.unique(self.cells.text.filter(odd)))
        varied = len(pc.unique(self.cells.text.filter(readable))) > _FEW_VALUES
        # "3+" beside 0, 1 and 2 is a category; "refused" beside incomes is a missing value.
        is_category = not varied and bad >= 3 * words and bad > good / 20
        is_marker = varied and words <= 2
        if is_marker or (good >= _NUMERIC_SHARE * (good + bad) and not is_category):
            return True
        if good >= bad:
            self._warn(
                f"{quoted(self.name)} mixes numbers with text such as {self._cells(odd, 3)} and "
                "was kept as text; have it read as numbers to treat those cells as missing."
            )
        return False

    def values(self, mark: str) -> np.ndarray:
        values = self._under(mark)
        self._report_lone_thousands(values)
        unreadable = self.present & np.isnan(values)
        if self.qualified is not None:
            unreadable &= ~self.qualified.bounds
            self._report_flags(self.qualified)
            values = self._with_bounds(values, self.qualified.below, "below")
            values = self._with_bounds(values, self.qualified.above, "above")
        if count := int(unreadable.sum()):
            texts = self.cells.text.filter(unreadable).to_pylist()
            self.reading.unreadable[self.name] = dict(
                zip(self.rows[unreadable].tolist(), texts, strict=True)
            )
            verdict = "is not a number and counts" if count == 1 else "are not numbers and count"
            self._warn(
                f"In {quoted(self.name)}, {self._cells(unreadable)} {verdict} as missing; "
                "correct the file if that is a typo."
            )
        missing.report_markers(self.name, self.cells, ~self.present, self.reading)
        self._report_units()
        return values

    def _under(self, mark: str) -> np.ndarray:
        other = other_mark(mark)
        values, dissenting = self.numbers.under(mark), self.numbers.only_under(other)
        # Beside 4,099 the cell 4,09 is a typo; beside 2.5 the cell 3,5 is plain enough.
        if (
            not dissenting.any()
            or (self.numbers.ambiguous & self.cells.matches(f"[{other}]")).any()
        ):
            return values
        self._warn(
            f"{quoted(self.name)} mixes decimal marks, and a decimal {DECIMAL_NAMES[other]} was "
            f"assumed for {self._cells(dissenting)}; correct the file if that is a typo."
        )
        return np.where(dissenting, self.numbers.under(other), values)

    def _with_bounds(self, limits: np.ndarray, chosen: np.ndarray, side: str) -> np.ndarray:
        """Cells that only say that a value lies below or above a limit."""
        if not chosen.any():
            return limits
        rule = self.options.censored
        known = chosen & ~np.isnan(limits)
        used = known if rule else np.zeros_like(chosen)
        halved = rule == "half" and side == "below"
        if used.any():
            self.reading.notes.append(
                f"In {quoted(self.name)}, {'half of ' * halved}the limit stands in for "
                f"{counted(int(used.sum()), 'cell')} {side} a limit: {self._cells(used, 2)}."
            )
        if count := int((left_out := chosen & ~used).sum()):
            choices = "the limit or half of it" if side == "below" else "the limit"
            remedy = (
                f"set censored values to {choices}"
                if (known & left_out).any()
                else "write the limit in the file, as in “<0.5”"
            )
            self._warn(
                f"In {quoted(self.name)}, {counted(count, 'cell')} {side} a limit "
                f"({self._cells(left_out, 3)}) {'counts' if count == 1 else 'count'} as missing. "
                f"Leaving out such values biases a fit; to use them, {remedy}."
            )
        return np.where(
            left_out, np.nan, np.where(used & halved & (limits > 0), limits / 2, limits)
        )

    def _report_flags(self, found: Qualified) -> None:
        if (flagged := (found.flags != "") & self.numbers.readable).any():
            flags = sorted(set(found.flags[flagged]))
            (self.reading.warnings if found.may_be_units else self.reading.notes).append(
                f"In {quoted(self.name)}, {self._cells(flagged, 2)} "
                f"kept the number and lost the status flag ({named(flags)})."
            )

    def _report_lone_thousands(self, values: np.ndarray) -> None:
        """3,580 among values near 3.5 is more likely a slip of the decimal mark."""
        grouped = self.numbers.ambiguous & (np.abs(values) >= 1000)
        if 0 < grouped.sum() < len(values) / 10:
            others = np.abs(values[~grouped & ~np.isnan(values)])
            if len(others) and np.abs(values[grouped]).min() > 20 * others.max():
                self._warn(
                    f"In {quoted(self.name)}, {self._cells(grouped)} counts as thousands, far "
                    "above the other values; correct the file if a decimal was meant."
                )

    def _report_units(self) -> None:
        if self.numbers.units is None:
            return
        units = set(self.numbers.units[self.numbers.readable])
        written = sorted(units - {""})
        # A currency sign is often written only once; 58K beside 950 may be another scale.
        if len(written) > 1 or (len(units) > 1 and not is_currency(written[0])):
            kinds = listed([quoted(unit) if unit else "bare numbers" for unit in sorted(units)])
            self._warn(
                f"{quoted(self.name)} mixes {kinds}, and each number was read as written; "
                "convert them to one unit in the file."
            )
        elif written:
            example = self.cells[int(np.argmax(self.numbers.units == written[0]))]
            remarks = self.reading.notes if is_symbol(written[0]) else self.reading.warnings
            remarks.append(
                f"In {quoted(self.name)}, cells such as {quoted(example)} were read as the number "
                f"written, without {quoted(written[0])}."
            )

    def _warn(self, sentence: str) -> None:
        self.reading.warnings.append(sentence)

    def _cells(self, chosen: np.ndarray, most: int = 5) -> str:
        positions = np.flatnonzero(chosen).tolist()
        shown = [f"{quoted(self.cells[at])} in row {self.rows[at]}" for at in positions[:most]]
        return listed(shown, most, len(positions))


def _may_hold_numbers(name: str, cells: Cells, options: ReadOptions, reading: Reading) -> bool:
    """Judge by a sample, since parsing every cell of a column of words is slow."""
    filled = np.flatnonzero(cells.filled)
    sample = cells.take(filled[spread(len(filled), _SAMPLE)]).text.to_pylist()
    sample = [
        cell for cell in sample if not missing.is_marker(cell) and cell not in options.missing
    ]
    numbers = [cell for cell in sample if looks_numeric(cell) or parse_number(cell)]
    words = set(sample) - set(numbers)
    if len(numbers) < len(sample) / 4 and (len(words) > 2 or not numbers):
        return False
    if example := _code_among(sample):
        reading.notes.append(
            f"{quoted(name)} holds codes such as {quoted(example)} and was kept as text; "
            "have it read as numbers if it is a measurement."
        )
    return not example


def _code_among(sample: list[str]) -> str | None:
    """What a number would not keep: the zero of 02134, the plus of +4930…, or twenty digits."""
    if sample and all(_TELEPHONE.fullmatch(cell) for cell in sample):
        return sample[0]
    if not sample or not all(cell.isdecimal() and len(cell) < 100 for cell in sample):
        return None
    shortest, longest = min(map(len, sample)), max(map(len, sample))
    padded = [cell for cell in sample if cell.startswith("0")]
    if padded and (shortest >= 4 or (shortest == 3 and len(set(sample)) == len(sample))):
        return padded[0]
    beyond_integers = 2 * sum(int(cell) >= 2**64 for cell in sample) >= len(sample)
    if shortest == longest > _EXACT_DIGITS or beyond_integers:
        return next((cell for cell in sample if int(float(cell)) != int(cell)), None)
    return None


def _in_one_unit(numbers: Numbers) -> Numbers:
    """4.2 t among kilograms, or 12O among bare numbers, is not a number of this column."""
    if numbers.units is None:
        return numbers
    counts = Counter(numbers.units[numbers.readable])
    usual = max(counts, key=counts.__getitem__, default="")
    # Signs may be mixed, or written only once. But one € among many $ is a stray.
    has_one_sign = is_symbol(usual) and counts[usual] > _ONE_SIGN_SHARE * counts.total()
    accepted = [u for u in counts if u in ("", usual) or (is_symbol(u) and not has_one_sign)]
    keep = pd.Series(numbers.units).isin(accepted).to_numpy()
    return replace(
        numbers,
        with_point=np.where(keep, numbers.with_point, np.nan),
        with_comma=np.where(keep, numbers.with_comma, np.nan),
        units=np.where(keep, numbers.units, ""),
    )
