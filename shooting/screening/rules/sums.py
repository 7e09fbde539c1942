"""Columns that add up."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from shooting.data.columns.robust_stats import quantile
from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.layout.columns import Column
from shooting.screening.layout.layout import Layout
from shooting.screening.rules.equations import FEWEST_VALUES, HOLDING, Sum, distinct_rows

# Sums are looked for among so many neighbouring columns, in a few small sets of rows, since one
# set without an error is enough.
_WINDOW, _SETS, _SPARE_ROWS = 40, 12, 6
_SAMPLE = 60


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
    totals = {rule.columns[0] for rule in found.values()}
    for rule in _runs(columns, rows[:_SAMPLE]):
        if rule.columns[0] not in totals and _holds(rule, layout):
            found.setdefault(frozenset(rule.columns), rule)
            totals.add(rule.columns[0])
    return [_completed(rule, layout, columns) for rule in found.values()]


def find_durations(
    layout: Layout, dates: Sequence[Column], columns: Sequence[Column], rows: Integers
) -> Iterator[Sum]:
    """Columns that count the days from one date to another, with or without the first."""
    some = rows[:_SAMPLE]
    values = np.array([column.numbers[some] for column in columns]).reshape(-1, len(some))
    for start, end in permutations(dates[:_SETS], 2):
        excess = end.numbers[some] - start.numbers[some] - values
        for first in 0.0, -1.0:
            near = (np.abs(excess - first) < 0.5).sum(axis=1) > np.isfinite(excess).sum(axis=1) / 2
            for at in np.flatnonzero(near).tolist():
                rule = Sum((columns[at].name, end.name, start.name), (-1, 1, -1), first)
                if _holds(rule, layout):
                    yield rule


def _runs(columns: Sequence[Column], rows: Integers) -> Iterator[Sum]:
    """A total beside all of its parts, however many they are and however few the rows."""
    for ordered in columns, columns[::-1]:
        values = np.array([column.numbers[rows] for column in ordered])
        steps = np.array([column.step for column in ordered])
        sums, roundings = np.nan_to_num(values).cumsum(axis=0), steps.cumsum()[:, None] / 2
        for at, total in enumerate(values[:-3]):
            rounding = roundings[at + 1 :] - roundings[at] + steps[at] / 2 + 1e-5 * np.abs(total)
            misses = np.abs(sums[at + 1 :] - sums[at] - total)
            holding = (misses < rounding.clip(max=total / 20)).sum(axis=1)
            enough = max(FEWEST_VALUES, np.count_nonzero(total > 0) / 2)
            if holding.max() >= enough and (count := int(holding.argmax()) + 1) > 2:
                parts = [c for c in columns if c in ordered[at + 1 : at + 1 + count]]
                rule = Sum((ordered[at].name, *(c.name for c in parts)), (-1, *[1] * count))
                yield replace(rule, blanks=tuple(c.name for c in parts if c.counts[-1]))
                yield rule


def _completed(rule: Sum, layout: Layout, columns: Sequence[Column]) -> Sum:
    """With the parts that are mostly 0, whose lack would break it wherever they are not."""
    while (broken := rule.broken(layout)).sum() > 2:
        excess, tolerance = rule.excess(layout), rule.tolerance(layout)
        misses = {
            c: np.count_nonzero(np.abs(excess + np.nan_to_num(c.numbers)) > tolerance)
            for c in columns
            if c.name not in rule.columns
        }
        if min(misses.values(), default=np.inf) > broken.sum() - 3:
            break
        name = min(misses, key=misses.__getitem__).name
        rule = Sum((*rule.columns, name), (*rule.signs, 1), blanks=(*rule.blanks, name))
    return rule


def complete_parts(
    columns: Sequence[Column], rows: Integers, fewest: int
) -> Iterator[tuple[list[Column], Integers]]:
    """Sets of neighbouring columns, each with the many rows that have all of them."""
    for start in range(0, max(len(columns) - _WINDOW // 2, 1), _WINDOW // 2):
        for part, complete in _often_complete(columns[start : start + _WINDOW], rows):
            if len(part) >= fewest and complete.sum() >= FEWEST_VALUES:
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


# A set of rows with too few different values overflows, and then suggests no sum.
@np.errstate(all="ignore")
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
        if len(signs) and holding.max() >= HOLDING:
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
    distinct = distinct_rows(rule.cells(layout, np.flatnonzero(holding)[:5000]))
    if holding.sum() < HOLDING * known.sum() or len(distinct) < FEWEST_VALUES:
        return False
    for x in rule.cells(layout):
        # Beyond its median, a column that is nearly constant adds nothing.
        moved = np.abs(x - np.median(x[holding][:5000])) > tolerance
        matters = int((holding & moved).sum())
        if matters < max(2 * int((known & moved & ~holding).sum()), 3) or (
            matters < breaking and len(rule.columns) == 3
        ):
            return False
    return True
