"""Rules by which each of a row's cells follows from the others: sums and formulas."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.layout.layout import Layout
from shooting.screening.rules.spelling import spelled

Cells = Sequence[Floats]
"""The numbers of an equation's columns, in their order."""

LOG = 0
"""The power that stands for the natural logarithm."""

# A sum must hold in this share of the rows, and a rule for so many different values.
HOLDING, FEWEST_VALUES = 0.8, 8
_FLOAT_ERROR = 1e-9
# Numbers that were rounded to six or four significant digits leave these relative errors. A table
# was rounded so if more than this share of its rows need it.
_RELATIVE_ERRORS, _ROUNDED_SHARE = (5e-6, 2e-4), 0.02
# In a formula's tolerances: rounding stays within the first, and errors lie beyond the second.
MARGIN, _FAR = 0.6, 3.0
_MOST_NEAR, _OFTEN = 0.01, 0.15  # Shares of the rows


class Equation(ABC):
    """If it `has_total`, that comes first, and the excess is what the others give, less it."""

    columns: tuple[Hashable, ...]
    has_total: bool

    @property
    @abstractmethod
    def text(self) -> str:
        """As a user would state it."""

    @abstractmethod
    def excess_of(self, cells: Cells) -> Floats:
        """By how much the equation is off; NaN where a cell is missing."""

    @abstractmethod
    def solved(self, cells: Cells, at: int, excess: Floats | float) -> Floats:
        """The value of one column with which the others leave this excess."""

    @abstractmethod
    def _roundings(self, cells: Cells, steps: Sequence[float]) -> list[Floats]:
        """What ever coarser rounding can add up to, from none at all."""

    def cells(self, layout: Layout, rows: Integers | slice = slice(None)) -> list[Floats]:
        return [layout.columns[name].numbers[rows] for name in self.columns]

    def excess(self, layout: Layout) -> Floats:
        return self.excess_of(self.cells(layout))

    def tolerance(self, layout: Layout, rows: Integers | slice = slice(None)) -> Floats:
        """What rounding can add up to, unless the table shows that it is exact."""
        cells, steps = self.cells(layout, rows), [layout.columns[n].step for n in self.columns]
        excess = np.abs(self.excess_of(cells))
        return finest(excess, self._roundings(cells, steps), self._is_too_fine)

    def _is_too_fine(self, excess: Floats, tolerance: Floats) -> bool:
        return _often_exceeds(excess, tolerance)

    def broken(self, layout: Layout) -> Booleans:
        return np.abs(self.excess(layout)) > self.tolerance(layout)

    def implied(
        self, layout: Layout, name: Hashable, rows: Integers, excess: Floats | float = 0.0
    ) -> Floats:
        """The value of a column that the others give."""
        return self.solved(self.cells(layout, rows), self.columns.index(name), excess)

    def leeway(self, layout: Layout, name: Hashable, rows: Integers, tolerance: Floats) -> Floats:
        """The rows' tolerance, in the units of one column."""
        return np.abs(
            self.implied(layout, name, rows, tolerance) - self.implied(layout, name, rows)
        )


@dataclass(frozen=True)
class Sum(Equation):
    """Σ sign × column = constant. A total has the sign −1."""

    columns: tuple[Hashable, ...]
    signs: tuple[int, ...]
    constant: float = 0.0
    has_total: bool = True
    blanks: tuple[Hashable, ...] = ()
    """The parts that are left blank where they are 0."""

    def cells(self, layout: Layout, rows: Integers | slice = slice(None)) -> list[Floats]:
        cells = zip(self.columns, super().cells(layout, rows), strict=True)
        return [np.nan_to_num(x) if name in self.blanks else x for name, x in cells]

    @property
    def text(self) -> str:
        terms = list(zip(self.columns, self.signs, strict=True))[self.has_total :]
        parts = " ".join(f"{'+' if sign > 0 else '-'} {spelled(name)}" for name, sign in terms)
        parts = parts.removeprefix("+ ")
        if not self.has_total:
            return f"{parts} = {self.constant:.12g}"
        return f"{spelled(self.columns[0])} = {parts}{_added(-self.constant)}"

    def excess_of(self, cells: Cells) -> Floats:
        return sum(map(np.multiply, self.signs, cells), np.array(-self.constant))

    def solved(self, cells: Cells, at: int, excess: Floats | float) -> Floats:
        others = self.excess_of([*cells[:at], np.zeros(len(cells[at])), *cells[at + 1 :]])
        return (excess - others) * self.signs[at]

    def _roundings(self, cells: Cells, steps: Sequence[float]) -> list[Floats]:
        return sum_roundings(np.abs(cells).sum(axis=0), sum(steps) / 2)


@dataclass(frozen=True)
class Formula(Equation):
    """total = factor × Π part^power + offset."""

    columns: tuple[Hashable, ...]
    powers: tuple[int, ...]
    factor: float = 1.0
    offset: float = 0.0
    has_total = True

    @property
    def text(self) -> str:
        product = f"{self.factor:.12g}"
        for name, power in zip(map(spelled, self.columns[1:]), self.powers, strict=True):
            term = f"log({name})" if power == LOG else name + f"^{abs(power)}" * (abs(power) > 1)
            product += f" {'/' if power < 0 else '*'} {term}"
        return f"{spelled(self.columns[0])} = {product.removeprefix('1 * ')}{_added(self.offset)}"

    def product(self, cells: Cells) -> Floats:
        return np.prod([*map(raised, cells[1:], self.powers)], axis=0)

    @np.errstate(all="ignore")
    def excess_of(self, cells: Cells) -> Floats:
        return _finite(self.factor * self.product(cells) + self.offset - cells[0])

    @np.errstate(all="ignore")
    def solved(self, cells: Cells, at: int, excess: Floats | float) -> Floats:
        if at == 0:
            return _finite(self.factor * self.product(cells) + self.offset - excess)
        terms, power = [*map(raised, cells[1:], self.powers)], self.powers[at - 1]
        others = self.factor * np.prod([*terms[: at - 1], *terms[at:]], axis=0)
        own = (cells[0] + excess - self.offset) / others
        if power == LOG:
            return _finite(np.exp(own))
        # An even power has two roots, of which the cell's own sign chooses one.
        signs = np.sign(own) if power % 2 else np.where(own < 0, np.nan, 1 - 2.0 * (cells[at] < 0))
        return _finite(signs * np.abs(own) ** (1 / power))

    def _is_too_fine(self, excess: Floats, tolerance: Floats) -> bool:
        """Rounding fills the margin of a tolerance or breaks it often, and errors do neither."""
        often = (excess > tolerance).sum() > _OFTEN * len(excess)
        return bool(often or misses_narrowly(excess, tolerance))

    @np.errstate(all="ignore")
    def _roundings(self, cells: Cells, steps: Sequence[float]) -> list[Floats]:
        """Twice the rounding, as the factor is known only roughly; the total's comes first."""
        exact = self.excess_of(cells)

        def moved(part_steps: Sequence[float], relative: float) -> Floats:
            found = steps[0] + relative * (np.abs(cells[0]) + abs(self.offset))
            for at, step in enumerate(part_steps, 1):
                part = cells[at] * (1 + relative) + np.copysign(step, cells[at])
                found += np.abs(self.excess_of([*cells[:at], part, *cells[at + 1 :]]) - exact)
            return found

        fine, coarse = _RELATIVE_ERRORS
        unrounded = [0.0] * len(self.powers)
        return [moved(unrounded, fine), moved(steps[1:], fine), moved(steps[1:], 2 * coarse)]


def sum_roundings(sizes: Floats, rounding: Floats | float) -> list[Floats]:
    return [_FLOAT_ERROR * sizes, *(rounding + r * sizes for r in _RELATIVE_ERRORS)]


def _often_exceeds(excess: Floats, tolerance: Floats) -> bool:
    return bool((excess > tolerance).sum() > _ROUNDED_SHARE * len(excess))


def finest(
    excess: Floats,
    roundings: Sequence[Floats],
    is_too_fine: Callable[[Floats, Floats], bool] = _often_exceeds,
) -> Floats:
    """Each is judged by the rows that the next coarser rounding would explain."""
    found, *coarser = roundings
    for wider in coarser:
        within = excess <= wider
        if is_too_fine(excess[within], found[within]):
            found = wider
    return found


def distinct_rows(cells: Cells) -> Integers:
    """The first of each set of equal rows. Repeated values bear out a rule only once."""
    mixed = sum(x * np.sqrt(at + np.pi) for at, x in enumerate(cells))
    return np.sort(np.unique(mixed, return_index=True)[1])


def misses_narrowly(excess: Floats, tolerance: Floats) -> bool:
    """Whether more than a few rows lie at the margin of a formula's tolerance."""
    near = (np.abs(excess) > MARGIN * tolerance) & (np.abs(excess) < _FAR * tolerance)
    return bool(near.sum() > _MOST_NEAR * len(excess) + 1)


def raised(x: Floats, power: int) -> Floats:
    with np.errstate(all="ignore"):
        return _finite(np.log(x) if power == LOG else x ** float(power))


def _finite(x: Floats) -> Floats:
    return np.where(np.isinf(x), np.nan, x)


def _added(constant: float) -> str:
    return f" {'+' if constant > 0 else '-'} {abs(constant):.12g}" * bool(constant)
