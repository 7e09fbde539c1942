"""The columns that say which row it is."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from shooting.data.columns.column_roles import (
    CATEGORY,
    DATE,
    IDENTIFIER,
    MEASUREMENT,
    TIME,
    UNIT,
    is_named_as_identifier,
)
from shooting.kernels import Integers
from shooting.screening.layout.columns import Column, row_hashes
from shooting.screening.layout.layout import Layout
from shooting.screening.rules.rule import Key

# A key may repeat in this share of the rows; one of several columns in this share of what chance
# would give, which must be so many rows.
_MOST_REPEATS, _OF_CHANCE, _FEWEST_ROWS = 0.02, 0.05, 20
_MOST_LABELS, _MOST_PARTS = 12, 5


def find_keys(layout: Layout) -> Iterator[Key]:
    # However many rows were copied, they hide no key.
    once = np.flatnonzero(~pd.Index(row_hashes(list(layout.columns.values()))).duplicated())
    numbered = [c for c in layout.with_role(MEASUREMENT) if c.step == 1 and _repeats_evenly(c)]
    labels = [*layout.with_role(CATEGORY, UNIT, TIME, DATE), *numbered]
    if layout.panel.is_key:
        yield Key((*layout.panel.unit, *layout.panel.time))
    # Without its copies, any table is keyed by all of its columns.
    elif parts := _unique_together(
        labels, once if len(labels) < len(layout.columns) else slice(None)
    ):
        yield Key(tuple(name for name, column in layout.columns.items() if column in parts))
    for column in layout.with_role(IDENTIFIER):
        if column.is_numeric or is_named_as_identifier(column.name):
            known = int((column.codes[once] >= 0).sum())
            if known - len(column.levels) <= max(_MOST_REPEATS * known, known >= _FEWEST_ROWS):
                yield Key((column.name,))


def _repeats_evenly(column: Column) -> bool:
    """As the numbers of precincts or plots do, and counts do not."""
    counts = column.counts[:-1]
    return bool(len(counts) > 1 and max(counts.max(), 5) <= 2 * np.median(counts))


def _unique_together(labels: Sequence[Column], rows: Integers | slice) -> list[Column]:
    """Few labels that together repeat far less than independent ones would."""
    labels = sorted(labels, key=lambda c: (-len(c.levels), c.is_numeric, str(c.name)))
    codes = {c: c.key_codes[rows] for c in labels[:_MOST_LABELS]}
    codes = {column: own for column, own in codes.items() if own.max() > 0}
    hashes = {column: column.hashes[rows] for column in codes}

    def repeats(parts: Sequence[Column]) -> int:
        known = np.all([codes[column] >= 0 for column in parts], axis=0)
        joint = np.sum([hashes[column] for column in parts], axis=0)[known]
        return len(joint) - len(pd.unique(joint))

    if len(codes) < 2:
        return []
    count, fewest = len(next(iter(codes.values()))), repeats([*codes])
    if fewest > _MOST_REPEATS * count:
        return []
    parts: list[Column] = []
    # A column that parts only a few rows does so by chance, or because they are the wrong ones.
    while not parts or repeats(parts) > fewest + 2:
        if len(parts) == _MOST_PARTS:
            return []
        parts.append(min((c for c in codes if c not in parts), key=lambda c: repeats([*parts, c])))
    found = repeats(parts)
    for column in list(parts):
        if len(parts) > 1 and repeats(rest := [c for c in parts if c is not column]) <= found:
            parts = rest
    shares = (np.bincount(codes[c][codes[c] >= 0]) / count for c in parts)
    meetings = count * np.prod([share @ share for share in shares])
    by_chance = count * (1 + np.expm1(-meetings) / meetings)
    is_key = by_chance >= _FEWEST_ROWS and found <= min(
        _OF_CHANCE * by_chance, _MOST_REPEATS * count
    )
    return parts if len(parts) > 1 and is_key else []
