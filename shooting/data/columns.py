"""The type and the values of each column: numbers, dates, true or false, or text."""

from collections import Counter

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandas.api.types import is_numeric_dtype

from shooting.data import dates, missing
from shooting.data.decimals import choose_decimals
from shooting.data.grid import Cells, Columns, spread
from shooting.data.numbers import Numbers, is_symbol, other_mark, parse_number, parse_numbers
from shooting.data.table import DECIMAL_NAMES, Reading, ReadOptions
from shooting.data.terms import unknown_column
from shooting.wording import counted, listed, named, quoted, rows_named

_SAMPLE = 60
_NUMERIC_SHARE = 0.8
_FEW_VALUES = 10
_EXACT_INTEGERS = 2**53
_TRUTH = {"true": True, "false": False, "wahr": True, "falsch": False, "vrai": True, "faux": False}


def convert_columns(
    columns: Columns, options: ReadOptions, reading: Reading
) -> dict[str, pd.Series]:
    for name in (*options.as_numbers, *options.as_text):
        if name not in columns.by_name:
            raise unknown_column(name, list(columns.by_name))
    converter = _Converter(columns.rows, options, reading)
    numeric = {
        name: (cells, numbers)
        for name, cells in columns.by_name.items()
        if isinstance(cells, Cells) and (numbers := converter.numbers_in(name, cells))
    }
    marks = choose_decimals(numeric, options.decimal, reading) if numeric else {}
    result = {}
    for name, column in columns.by_name.items():
        if not isinstance(column, Cells):
            result[name] = converter.typed(name, column)
        elif name in numeric:
            result[name] = converter.numeric(name, *numeric.pop(name), marks[name])
        else:
            result[name] = converter.words(name, column)
    return result


class _Converter:
    def __init__(self, rows: np.ndarray, options: ReadOptions, reading: Reading) -> None:
        self.rows = rows
        self.options = options
        self.reading = reading
        self.present: dict[str, np.ndarray] = {}

    def numbers_in(self, name: str, cells: Cells) -> Numbers | None:
        """The column's numbers, or None if it is not a numeric column."""
        if name in self.options.as_text:
            return None
        present = ~missing.missing_among_numbers(cells, self.options.missing)
        self.present[name] = present
        if name in self.options.as_numbers:
            return self._in_one_unit(parse_numbers(cells, present))
        if not present.any():
            has_words = not missing.missing_among_words(cells, self.options.missing).all()
            return None if has_words else parse_numbers(cells, present)
        positions = np.flatnonzero(present)
        sample = cells.text.take(positions[spread(len(positions), _SAMPLE)]).to_pylist()
        if sum(parse_number(cell) is not None for cell in sample) < len(sample) / 4:
            return None
        if self._holds_codes(name, cells.take(positions), sample):
            return None
        numbers = self._in_one_unit(parse_numbers(cells, present))
        return numbers if self._mostly_numbers(name, cells, numbers) else None

    def _holds_codes(self, name: str, cells: Cells, sample: list[str]) -> bool:
        """Digits that a number would not keep: the zeros of 02134, or an account's 20 digits."""
        if not all(cell.isdecimal() for cell in sample):
            return False
        padded = [cell for cell in sample if cell[0] == "0" and len(cell) > 1]
        shortest = min(map(len, sample))
        zeros = bool(padded) and (
            shortest >= 4 or (shortest == 3 and len(set(sample)) == len(sample))
        )
        too_long = shortest == max(map(len, sample)) > 15 and any(
            int(float(cell)) != int(cell) for cell in sample if len(cell) < 300
        )
        if not (zeros or too_long) or not cells.matches("^[0-9]+$").all():
            return False
        self.reading.notes.append(
            f"{quoted(name)} holds codes such as {quoted((padded or sample)[0])} and was kept as "
            "text; have it read as numbers if it is a measurement."
        )
        return True

    @staticmethod
    def _in_one_unit(numbers: Numbers) -> Numbers:
        """4.2 t among kilograms, or 12O among bare numbers, is not a number of this column."""
        if numbers.units is None:
            return numbers
        counts = Counter(numbers.units[numbers.readable])
        usual = max(counts, key=counts.__getitem__, default="")
        accepted = [unit for unit in counts if unit in ("", usual) or is_symbol(unit)]
        keep = pd.Series(numbers.units).isin(accepted).to_numpy()
        return Numbers(
            np.where(keep, numbers.with_point, np.nan),
            np.where(keep, numbers.with_comma, np.nan),
            np.where(keep, numbers.units, ""),
        )

    def _mostly_numbers(self, name: str, cells: Cells, numbers: Numbers) -> bool:
        readable = numbers.readable
        odd = self.present[name] & ~readable
        good, bad = int(readable.sum()), int(odd.sum())
        if not bad or (bad == 1 and good > 1):
            return True
        words = pc.unique(cells.text.filter(odd))
        varied = len(pc.unique(cells.text.filter(readable))) > _FEW_VALUES
        # "3+" beside 0, 1 and 2 is a category; "refused" beside incomes is a missing value.
        is_category = not varied and bad >= 3 * len(words) and bad > good / 20
        is_marker = varied and len(words) <= 2
        if is_marker or (good >= _NUMERIC_SHARE * (good + bad) and not is_category):
            return True
        if good >= bad:
            self.reading.warnings.append(
                f"{quoted(name)} mixes numbers with text such as {self._cells(cells, odd, 3)} and "
                "was kept as text; have it read as numbers to treat those cells as missing."
            )
        return False

    def numeric(self, name: str, cells: Cells, numbers: Numbers, mark: str) -> pd.Series:
        values = numbers.under(mark)
        dissenting = numbers.only_under(other_mark(mark))
        ambiguous = numbers.ambiguous
        # Beside 4,099 the cell 4,09 is a typo; beside 2.5 the cell 3,5 is plain enough.
        if dissenting.any() and not (ambiguous & cells.matches(f"[{other_mark(mark)}]")).any():
            values = np.where(dissenting, numbers.under(other_mark(mark)), values)
            self.reading.warnings.append(
                f"{quoted(name)} mixes decimal marks: {self._cells(cells, dissenting)} "
                f"{'was' if dissenting.sum() == 1 else 'were'} read with a decimal "
                f"{DECIMAL_NAMES[other_mark(mark)]}; check those cells."
            )
        self._report_lone_thousands(name, cells, values, ambiguous)
        unreadable = self.present[name] & np.isnan(values)
        if count := int(unreadable.sum()):
            self.reading.warnings.append(
                f"In {quoted(name)}, {self._cells(cells, unreadable)} "
                + ("is not a number and counts" if count == 1 else "are not numbers and count")
                + " as missing; correct the file if that is a typo."
            )
        self._report_markers(name, cells, ~self.present[name])
        self._report_units(name, cells, numbers)
        return self._finished_numbers(name, pd.Series(values))

    def typed(self, name: str, column: pd.Series) -> pd.Series:
        if name in self.options.as_text:
            text = column.astype("str")
            return text.str.removesuffix(".0") if is_numeric_dtype(column) else text
        if name in self.options.as_numbers and column.dtype == "category":
            column = pd.to_numeric(column.astype(object), errors="coerce")
        if is_numeric_dtype(column):
            return self._finished_numbers(name, column)
        return (
            column.mask(column.isin(self.options.missing)) if column.dtype == "category" else column
        )

    def words(self, name: str, cells: Cells) -> pd.Series:
        absent = missing.missing_among_words(cells, self.options.missing)
        self._report_markers(name, cells, absent)
        text = pd.Series(pc.if_else(pa.array(absent), None, cells.text), dtype="str")
        if not pc.all(pc.string_is_ascii(cells.text)).as_py():
            text = text.str.normalize("NFC").str.replace("\xa0", " ")
        if name in self.options.as_text or absent.all():
            return text
        first = cells[int(np.argmin(absent))]
        if first.lower() in _TRUTH and text.dropna().str.lower().isin(_TRUTH).all():
            return text.str.lower().map(_TRUTH).astype("boolean" if absent.any() else bool)
        if not dates.holds_dates(text):
            return text
        parsed = dates.parse_dates(text)
        if parsed is None:
            self.reading.notes.append(
                f"{quoted(name)} holds dates such as {quoted(first)} that cannot all be read in "
                "just one way, and was kept as text; write them as 2024-12-31 to use them as dates."
            )
        return text if parsed is None else parsed

    def _finished_numbers(self, name: str, column: pd.Series) -> pd.Series:
        column = missing.without_codes(column, self.options.missing)
        values = column.to_numpy(float)
        if (code := missing.suspected_code(values)) is not None:
            self.reading.warnings.append(
                f"{quoted(name)} is {code:g} in {rows_named(self.rows[values == code].tolist())}; "
                "if that stands for a missing value, add it to the missing markers."
            )
        whole = (np.abs(values) < _EXACT_INTEGERS).all() and (values == np.round(values)).all()
        return column.astype(np.int64) if whole else column

    def _report_lone_thousands(
        self, name: str, cells: Cells, values: np.ndarray, ambiguous: np.ndarray
    ) -> None:
        """3,580 among values near 3.5 is more likely a slip of the decimal mark."""
        grouped = ambiguous & (np.abs(values) >= 1000)
        if 0 < grouped.sum() < len(values) / 10:
            others = np.abs(values[~grouped & ~np.isnan(values)])
            if len(others) and np.abs(values[grouped]).min() > 20 * others.max():
                self.reading.warnings.append(
                    f"In {quoted(name)}, {self._cells(cells, grouped)} counts as thousands, far "
                    "above the other values; correct the file if a decimal was meant."
                )

    def _report_markers(self, name: str, cells: Cells, absent: np.ndarray) -> None:
        marked = absent & cells.filled
        if marked.any():
            markers = pc.unique(cells.text.filter(marked)).to_pylist()
            self.reading.notes.append(
                f"{quoted(name)} has {counted(int(marked.sum()), 'cell')} marked as missing "
                f"with {named(markers)}."
            )

    def _report_units(self, name: str, cells: Cells, numbers: Numbers) -> None:
        if numbers.units is None:
            return
        units = set(numbers.units[numbers.readable])
        written = sorted(units - {""})
        if len(written) > 1 or (written == ["%"] and "" in units):
            kinds = listed([quoted(unit) if unit else "bare numbers" for unit in sorted(units)])
            self.reading.warnings.append(
                f"{quoted(name)} mixes {kinds}, and each number was read as written; "
                "convert them to one unit in the file."
            )
        elif written:
            example = cells[int(np.argmax(numbers.units == written[0]))]
            remarks = self.reading.notes if is_symbol(written[0]) else self.reading.warnings
            remarks.append(
                f"{quoted(name)} was read as numbers in {quoted(written[0])}: cells such as "
                f"{quoted(example)} keep the number as written."
            )

    def _cells(self, cells: Cells, chosen: np.ndarray, most: int = 5) -> str:
        positions = np.flatnonzero(chosen)
        shown = [f"{quoted(cells[at])} in row {self.rows[at]}" for at in positions[:most]]
        return listed(shown, most, len(positions))
