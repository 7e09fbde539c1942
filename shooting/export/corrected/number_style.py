"""A number written the way in which the other numbers of its column are."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from shooting.data.reading.values.numbers import other_mark, parse_number

_PARTS = re.compile(
    r"(?P<before>[^0-9]*?)(?P<digits>[.,]?[0-9](?:[0-9.,'’_ \xa0\u202f\u2009]*[0-9])?)"
    r"(?P<exponent>[eEdD][-+]?[0-9]+)?(?P<after>[^0-9]*)"
)
_SIGNS = re.compile(r"[-−–+()]")
_FEWEST_OF_A_FORMAT = 3


@dataclass(frozen=True)
class _Written:
    """The parts of one cell."""

    value: float
    before: str
    whole: str
    fraction: str
    exponent: str
    after: str

    @property
    def unit(self) -> str:
        return "".join(_SIGNS.sub("", self.before + self.after).split())

    @classmethod
    def of(cls, text: str, mark: str) -> "_Written | None":
        number, parts = parse_number(text), _PARTS.fullmatch(text.strip())
        if number is None or parts is None or number.qualifier not in ("", "-"):
            return None
        value = number.with_point if mark == "." else number.with_comma
        whole, _, fraction = parts["digits"].partition(mark)
        written = cls(value, parts["before"], whole, fraction, parts["exponent"], parts["after"])
        return None if np.isnan(value) else written


@dataclass(frozen=True)
class NumberStyle:
    mark: str
    cells: tuple[_Written, ...] = ()

    @classmethod
    def of(cls, samples: Sequence[tuple[str, float]], usual_mark: str) -> "NumberStyle":
        """From some cells of a column, each with the value that it was read as."""
        numbers = [(parse_number(text), value) for text, value in samples]
        with_point = sum(n is not None and n.with_point == value for n, value in numbers)
        with_comma = sum(n is not None and n.with_comma == value for n, value in numbers)
        mark = usual_mark if with_point == with_comma else "." if with_point > with_comma else ","
        cells = list(filter(None, (_Written.of(text, mark) for text, _ in samples)))
        # The usual cells come first, so that a new value borrows no status flag, as in "2.9 p".
        units = Counter(cell.unit for cell in cells)
        counts = Counter((cell.before, cell.after) for cell in cells)
        cells.sort(key=lambda cell: (-units[cell.unit], -counts[cell.before, cell.after]))
        return cls(mark, tuple(cells))

    def write(self, value: float, old: str) -> str:
        """With all its digits, and plainly wherever the style would read back as another value."""
        own = _Written.of(old, self.mark)
        # The new value is in the column's unit, whichever the old cell had.
        if own and self.cells and own.unit != self.cells[0].unit:
            own = None
        usual = [cell for cell in self.cells if cell.unit == self.cells[0].unit]
        alike = [cell for cell in (own, *usual) if cell and (cell.value < 0) == (value < 0)]
        model = next(iter(alike), own or next(iter(self.cells), None))
        if model is not None:
            text = self._in_style(value, model if alike else _with_sign(model, value))
            again = _Written.of(text, self.mark)
            if again is not None and again.value == value:
                return text
        return _digits(value).replace(".", self.mark)

    def _in_style(self, value: float, model: _Written) -> str:
        plain = [cell for cell in self.cells if not cell.exponent]
        if model.exponent and len(plain) < len(self.cells) / 2:
            digits, power = np.format_float_scientific(abs(value), trim="-").split("e")
            exponent, alike = model.exponent[0] + power, [c for c in self.cells if c.exponent]
        else:
            digits, exponent, alike = _digits(abs(value)), "", plain
        whole, _, fraction = digits.partition(".")
        fraction = fraction.ljust(_fewest_decimals(alike), "0")
        if group := self._group():
            whole = f"{int(whole):,}".replace(",", group)
        digits = whole + (self.mark + fraction if fraction else "")
        return model.before + digits + exponent + model.after

    def _group(self) -> str:
        """What stands between thousands, in most of the cells that have any."""
        marks = (re.sub("[0-9]", "", c.whole)[:1] for c in self.cells if abs(c.value) >= 1000)
        group = commonest(marks, "")
        return group if group not in ".," or group == other_mark(self.mark) else ""


def commonest(items: Iterable[str], otherwise: str) -> str:
    counts = Counter(items)
    return max(counts, key=counts.__getitem__, default=otherwise)


def _fewest_decimals(cells: Sequence[_Written]) -> int:
    """Only a column that is seen to pad with zeros, as in 2.50 or 3.0, has a fixed format."""
    lengths = Counter(len(cell.fraction) for cell in cells)
    padded = [len(cell.fraction) for cell in cells if cell.fraction.endswith("0")]
    if padded:
        return min(padded) if lengths[0] <= len(cells) / 10 else 0
    return next(iter(lengths)) if len(lengths) == 1 and len(cells) >= _FEWEST_OF_A_FORMAT else 0


def _with_sign(model: _Written, value: float) -> _Written:
    before, after = _SIGNS.sub("", model.before), _SIGNS.sub("", model.after)
    return replace(model, before="-" * (value < 0) + before, after=after)


def _digits(value: float) -> str:
    if value and not 1e-15 < abs(value) < 1e21:
        return repr(value)
    return np.format_float_positional(value + 0.0, trim="-")
