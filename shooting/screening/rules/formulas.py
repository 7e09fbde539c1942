"""Columns that were computed from one or two others: a logarithm, a product, a rate."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from shooting.data.columns.robust_stats import quantile
from shooting.kernels import Floats, Integers
from shooting.screening.layout.columns import Column
from shooting.screening.layout.layout import Layout
from shooting.screening.rules.equations import (
    FEWEST_VALUES,
    LOG,
    MARGIN,
    Equation,
    Formula,
    Sum,
    distinct_rows,
    misses_narrowly,
    raised,
)
from shooting.screening.rules.sums import complete_parts

# The powers of the parts. Single parts come first, so that a ratio is not taken of their twins.
_FORMS = (((1,), (LOG,), (2,), (-1,)), ((1, 1), (1, -1), (1, -2)))
# A formula is tried if it leaves no more than this share of the variance in most sets of rows.
_SETS, _ROWS_OF_A_SET, _MOST_LEFT = 7, 6, 0.003
_TRIED_FORMS, _FEWEST_ROWS = 2, 20
# Of the rows that chance would break, these shares may: for a formula, and for a plain copy.
_BROKEN, _BROKEN_COPIES = 0.12, 0.02
_COARSEST = 0.2  # The tolerance, as a share of the total's interquartile range
_MOST_DIGITS = 9


def find_formulas(
    layout: Layout, columns: Sequence[Column], rows: Integers, sums: Sequence[Sum]
) -> list[Equation]:
    """A computed column is no part of a further formula."""
    found, totals = list[Equation](), {rule.columns[0] for rule in sums}
    for part, complete in complete_parts(columns, rows, fewest=2):
        if len(complete) < _FEWEST_ROWS:
            continue
        for forms in _FORMS:
            guesses = [g for g in _guesses(part, complete, forms) if g.columns[0] not in totals]
            if len(forms[0]) > 1:
                guesses.sort(key=lambda guess: _likeliest_total(guess, layout, complete))
            for guess in guesses:
                if {rule.columns[0] for rule in found}.isdisjoint(guess.columns):
                    found += filter(None, [_fitted(guess, layout, rows)])
    return sorted(found, key=lambda rule: list(layout.columns).index(rule.columns[0]))


@np.errstate(all="ignore")
def _likeliest_total(guess: Formula, layout: Layout, rows: Integers) -> tuple[float, float, str]:
    """w = u * v is u = w / v too. The computed one follows to its last digit, and has the most."""
    cells, step = guess.cells(layout, rows[:200]), layout.columns[guess.columns[0]].step
    x, y = guess.product(cells), cells[0]
    rounding = step + 1e-6 * quantile(np.abs(y))
    factor = quantile(np.diff(y) / np.diff(x))
    miss = quantile(np.abs(y - factor * x - quantile(y - factor * x))) / rounding
    digits = _spread(y) / rounding
    # The name settles a tie, so that the order of the columns never does.
    return float(np.fmax(miss, 0.5)), -float(np.nan_to_num(digits)), str(guess.columns[0])


def _guesses(
    columns: Sequence[Column], rows: Integers, forms: Sequence[tuple[int, ...]]
) -> Iterator[Formula]:
    """Products of parts that lie on a line with a total, in most of a few small sets of rows."""
    taken = rows.take(np.arange(_SETS * _ROWS_OF_A_SET).reshape(_SETS, -1), mode="wrap")
    values, p = np.array([column.numbers[taken] for column in columns]), len(columns)
    if len(forms[0]) == 1:
        products = np.array([raised(values, power) for (power,) in forms])
    else:
        with np.errstate(all="ignore"):
            products = np.array([values[:, None] * raised(values, power) for _, power in forms])
    candidates, totals = (_unit_sets(x.reshape(-1, *taken.shape)) for x in (products, values))
    left = 1 - (totals @ candidates.transpose(0, 2, 1)) ** 2
    close = (left < _MOST_LEFT).sum(axis=0) > _SETS // 2
    for total in reversed(range(p)):
        tried, near = 0, np.flatnonzero(close[total])
        if not len(near):
            continue
        # Rounding the fit lets the simplest of equal forms win.
        for at in near[np.argsort(quantile(left[:, total, near]).round(12), kind="stable")]:
            form, *parts = map(int, np.unravel_index(at, products.shape[:-2]))
            mirrored = forms[form] == (1, 1) and parts[0] > parts[1]
            if len({total, *parts}) > len(parts) and not mirrored and tried < _TRIED_FORMS:
                tried += 1
                yield Formula(tuple(columns[j].name for j in (total, *parts)), forms[form])


@np.errstate(all="ignore")
def _unit_sets(values: Floats) -> Floats:
    """Sets × columns × rows, each centred and of length 1; NaN if it is constant or undefined."""
    centred = values - values @ np.full((_ROWS_OF_A_SET, 1), 1 / _ROWS_OF_A_SET)
    lengths = np.sqrt(np.einsum("csr,csr->cs", centred, centred))
    lengths[lengths <= 1e-12 * np.abs(values[..., 0])] = np.nan
    return (centred / lengths[..., None]).transpose(1, 0, 2)


def _fitted(guess: Formula, layout: Layout, rows: Integers) -> Equation | None:
    """With the shortest constants under which it holds best, if it does."""
    rows = rows[~np.isnan(guess.excess_of(guess.cells(layout, rows)))]
    complete, rows = len(rows), rows[distinct_rows(guess.cells(layout, rows))]
    cells = guess.cells(layout, rows)
    enough = complete >= _FEWEST_ROWS and len(rows) >= FEWEST_VALUES
    if not enough or (line := _line(guess, layout, rows)) is None:
        return None
    tolerance = line.tolerance(layout, rows)

    def misses(rule: Formula) -> int:
        return int((np.abs(rule.excess_of(cells)) > MARGIN * tolerance).sum())

    best = min(_shortened(line), key=misses)
    excess, tolerance = np.abs(best.excess_of(cells)), best.tolerance(layout, rows)
    is_shift = best.powers == (1,) and abs(best.factor) == 1
    allowed = _BROKEN_COPIES if is_shift else _BROKEN
    if (
        misses_narrowly(excess, tolerance)  # As a mere correlation does
        or quantile(tolerance) > _COARSEST * _spread(cells[0])
        or (excess > tolerance).sum() > allowed * _broken_by_chance(best, cells, tolerance)
    ):
        return None
    return Sum(best.columns, (-1, int(best.factor)), -best.offset) if is_shift else best


@np.errstate(all="ignore")
def _line(guess: Formula, layout: Layout, rows: Integers) -> Formula | None:
    """Medians give a start, and least squares the constants from the rows that lie near it."""
    cells = guess.cells(layout, rows)
    x, y = guess.product(cells), cells[0]
    order, half = np.argsort(x, kind="stable"), len(x) // 2
    low, high = order[:half], order[-half:]
    factor = quantile(np.where(x[high] > x[low], (y[high] - y[low]) / (x[high] - x[low]), np.nan))
    line = replace(guess, factor=factor, offset=quantile(y - factor * x))
    for _ in range(3):
        if not line.factor or not np.isfinite(line.factor + line.offset):
            return None
        # A guess may rest on a few distant rows alone, and is then best given up at once.
        if quantile(np.abs(line.excess_of(cells))) > _COARSEST * _spread(y):
            return None
        weights = 1 / line.tolerance(layout, rows)
        sizes = np.abs(line.excess_of(cells)) * weights
        kept = np.isfinite(weights) & (sizes <= max(4 * quantile(sizes), MARGIN))
        if not kept.any():
            return None
        w = (weights[kept] / weights[kept].max()) ** 2
        middle_x, middle_y = (np.average(each[kept], weights=w) for each in (x, y))
        across = x[kept] - middle_x
        factor = (w * across) @ (y[kept] - middle_y) / ((w * across) @ across)
        line = replace(guess, factor=factor, offset=middle_y - factor * middle_x)
    return line if line.factor and np.isfinite(line.factor + line.offset) else None


def _spread(x: Floats) -> float:
    return float(quantile(x, 0.75) - quantile(x, 0.25))


def _shortened(line: Formula) -> Iterator[Formula]:
    """With ever more digits, and first without an offset.

    That of a ratio can only make it a relative change: any other would fit a mere likeness.
    """
    for has_offset in (False, True):
        for digits in range(1, _MOST_DIGITS + 1):
            factor, offset = (float(f"{x:.{digits}g}") for x in (line.factor, line.offset))
            offset = offset if len(line.powers) == 1 else -factor
            yield replace(line, factor=factor, offset=offset if has_offset else 0.0)


def _broken_by_chance(rule: Formula, cells: list[Floats], tolerance: Floats) -> int:
    """The rows that break it if the part that matters least is taken from another row."""
    mixed = ([*cells[:j], np.roll(cells[j], 1), *cells[j + 1 :]] for j in range(1, len(cells)))
    return min(int((np.abs(rule.excess_of(each)) > tolerance).sum()) for each in mixed)
