"""Columns that add up."""

from collections.abc import Iterator, Sequence

import numpy as np

from shooting.data.robust_stats import quantile
from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.layout.columns import Column
from shooting.screening.layout.layout import Layout
from shooting.screening.rules.equations import Sum

# A sum must hold in this share of the rows. Exact agreement in most rows is no chance.
_HOLDING = 0.8
# Sums are looked for among so many neighbouring columns, in a few small sets of rows, since one
# set without an error is enough.
_WINDOW, _SETS, _SPARE_ROWS = 40, 12, 6
_FEWEST_ROWS = 8


def find_sums(layout: Layout, columns: Sequence[Column], rows: np.ndarray) -> list[Sum]:
    """`rows` are those to learn from, in an order that looks random."""
    found: dict[frozenset, Sum] = {}
    for part, complete in complete_parts(columns, rows, fewest=3):
        values = np.column_stack([column.numbers[complete] for column in part])
        steps = np.array([column.step for column in part])
        for signs in _shortest(_relations(values, steps)):
            rule = _as_rule([c for c, s in zip(part, signs, strict=True) if s], signs[signs != 0])
            plain = len(rule.columns) <= 4 or min(rule.signs[1:]) > 0
            if plain and frozenset(rule.columns) not in found and _holds(rule, layout):
                found[frozenset(rule.columns)] = rule
    return list(found.values())


def complete_parts(
    columns: Sequence[Column], rows: Integers, fewest: int
) -> Iterator[tuple[list[Column], Integers]]:
    """Sets of neighbouring columns, each with the many rows that have all of them."""
    for start in range(0, max(len(columns) - _WINDOW // 2, 1), _WINDOW // 2):
        for part, complete in _often_complete(columns[start : start + _WINDOW], rows):
            if len(part) >= fewest and complete.sum() >= _FEWEST_ROWS:
                yield part, rows[complete]


def _often_complete(
    columns: Sequence[Column], rows: Integers
) -> Iterator[tuple[list[Column], Booleans]]:
    """Until every column has been in one set."""
    known = {column: ~np.isnan(column.numbers[rows]) for column in columns}
    left = sorted(columns, key=lambda column: known[column].sum())
    while left:
        complete, chosen = known[left[0]].copy(), set()
        for column in sorted(columns, key=lambda column: -(known[column] & complete).sum()):
            if (complete & known[column]).sum() >= min(complete.sum(), 3 * len(columns) + 20):
                complete &= known[column]
                chosen.add(column)
        left = [column for column in left[1:] if column not in chosen]
        yield [column for column in columns if column in chosen], complete


def _relations(values: Floats, steps: Floats) -> list[Floats]:
    """Signs that make rows add up to 0. Each column is regressed on the independent ones before."""
    p = values.shape[1]
    sizes = quantile(np.abs(values), 0.9)
    sizes = np.where(sizes > 0, sizes, np.abs(values).mean(axis=0) + 1e-100)
    taken = np.arange(_SETS * min(p + _SPARE_ROWS, len(values))).reshape(_SETS, -1) % len(values)
    sets = (values / sizes)[taken]
    sets /= np.linalg.norm(sets, axis=2, keepdims=True) + 1e-300
    swept, independent, found = sets.transpose(0, 2, 1) @ sets, np.zeros(p, bool), []
    for k in range(p):
        slopes = swept[:, :, k] * independent * sizes[k] / sizes
        signs = np.where(np.abs(np.abs(slopes) - 1) < 0.3, np.sign(slopes), 0.0)
        # A column that is lost in the rounding would fit with any sign.
        signs *= sizes > steps.max()
        signs[:, k] = -1
        signs = signs[np.count_nonzero(signs, axis=1) > 1]
        tolerance = np.abs(values) @ np.abs(signs.T) * 5e-6 + np.abs(signs) @ steps / 2
        holding = (np.abs(values @ signs.T) <= tolerance).mean(axis=0)
        if len(signs) and holding.max() >= _HOLDING:
            found.append(signs[holding.argmax()])
            continue
        pivot = np.maximum(swept[:, k, k], 1e-13)[:, None]
        line = swept[:, k] / pivot
        swept = swept - swept[:, :, k, None] * line[:, None]
        swept[:, k], independent[k] = line, True
    return found


def _shortest(relations: list[Floats]) -> list[Floats]:
    """A subtotal stands in for its parts. Two equal columns are no sum."""
    for a in range(len(relations)):
        for b in reversed(range(a)):
            for other in relations[a] + relations[b], relations[a] - relations[b]:
                if np.abs(other).max() == 1 and np.abs(other).sum() < np.abs(relations[a]).sum():
                    relations[a] = other
    return [signs for signs in relations if np.abs(signs).sum() > 2]


def _as_rule(columns: list[Column], signs: Floats) -> Sum:
    """The total is the column that stands alone on its side, or else the last one."""
    alone = [at for at, sign in enumerate(signs) if np.count_nonzero(signs == sign) == 1]
    total = alone[0] if alone else len(columns) - 1
    order = [total, *(at for at in np.argsort(signs * signs[total], kind="stable") if at != total)]
    names = tuple(columns[at].name for at in order)
    return Sum(names, tuple(int(-signs[at] * signs[total]) for at in order))


def _holds(rule: Sum, layout: Layout) -> bool:
    """In most rows, and each part matters: without it, the sum would break clearly more often."""
    excess, tolerance = rule.excess(layout), rule.tolerance(layout)
    known = ~np.isnan(excess)
    holding, breaking = np.abs(excess) <= tolerance, np.count_nonzero(np.abs(excess) > tolerance)
    if holding.sum() < max(_HOLDING * known.sum(), _FEWEST_ROWS):
        return False
    for name in rule.columns[1:]:
        x = layout.columns[name].numbers
        # Beyond its median, a column that is nearly constant adds nothing.
        moved = np.abs(x - np.median(x[holding][:5000])) > tolerance
        matters = int((holding & moved).sum())
        if matters < max(2 * int((known & moved & ~holding).sum()), 3) or (
            matters < breaking and len(rule.columns) == 3
        ):
            return False
    return True
