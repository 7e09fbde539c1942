"""Rows that repeat another, where chance would not make them alike."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from shooting.data.column_roles import IDENTIFIER
from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.findings.finding import COPY, MOST_QUESTIONS, Finding, lines_of
from shooting.screening.layout.columns import Column, row_hashes
from shooting.screening.layout.layout import Layout
from shooting.screening.measurements import Measurements
from shooting.screening.rules.rule import Key, Rule
from shooting.screening.series.evidence import SeriesEvidence

# Equal rows are copies if chance would explain at most this share of them.
_BY_CHANCE = 0.25
# A row's values must be this unlikely together, beyond what the number of rows allows.
_SURPRISE = 2.0
# More rows than this that are all alike are a usual combination.
_MOST_ALIKE = 3
_FEWEST_VALUES = 3
_OFF = 4.0  # Scales


def copied_rows(layout: Layout, rules: Sequence[Rule]) -> Iterator[Finding]:
    """Each finding names the originals, which are its `others`, and the copies."""
    columns = list(layout.columns.values())
    keys = [rule for rule in rules if isinstance(rule, Key)]
    # A copy may have been given a number of its own.
    compared = [c for c in columns if c.role != IDENTIFIER or Key((c.name,)) not in keys] or columns
    originals = _first_equal(row_hashes(compared))
    if (originals == np.arange(len(originals))).all():
        return
    whole, own = _first_equal(row_hashes(columns)), np.arange(len(originals))
    keyed = np.any([own < 0, *(rule.groups(layout) >= 0 for rule in keys)], axis=0)
    rare = _beyond_chance(compared, originals, renumbered=len(compared) < len(columns))
    originals = np.where(rare, originals, np.where(keyed, whole, own))
    copies = np.flatnonzero(originals != np.arange(len(originals)))
    blocks = np.split(
        copies, 1 + np.flatnonzero((np.diff(copies) != 1) | (np.diff(originals[copies]) != 1))
    )
    for block in filter(len, blocks if len(blocks) <= MOST_QUESTIONS else [copies]):
        first = np.unique(originals[block]).tolist()
        but = ", but for the identifier" * bool((whole[block] != originals[block]).any())
        verb = "repeats" if len(block) == 1 else "repeat"
        reason = f"R{layout.rows(block.tolist())[1:]} {verb} {layout.rows(first)}{but}."
        lines = lines_of([*first, *block])
        yield Finding(
            COPY, lines, reason, (columns[0].name,), tuple(first), 0.9 + 0.1 * keyed[block[0]]
        )


def _first_equal(hashes: np.ndarray) -> Integers:
    codes = pd.factorize(hashes)[0]
    first = np.empty(codes.max() + 1, np.int64)
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    return first[codes]


def _surprise(columns: Sequence[Column], originals: Integers) -> Floats:
    """−log of the chance of each row's cells, as if the columns were independent."""
    own = np.bincount(originals, minlength=len(originals))[originals] - 1
    counts = (column.counts[column.codes] - own for column in columns)
    return np.asarray(-sum(np.log(count / len(originals)) for count in counts))


def _beyond_chance(columns: Sequence[Column], originals: Integers, renumbered: bool) -> np.ndarray:
    """Rows that differ in one column only show how often rows are equal by chance."""
    rows, hashes = len(originals), row_hashes(columns)
    surprising = _surprise(columns, originals) > 2 * np.log(rows) + _SURPRISE
    surprising &= np.bincount(originals, minlength=rows)[originals] <= _MOST_ALIKE
    distinct = surprising & (originals == np.arange(rows))
    near, odds = np.zeros((2, len(columns)))
    for at, column in enumerate(columns):
        alike = np.bincount(pd.factorize((hashes - column.hashes)[distinct])[0])
        same = np.clip((column.counts * (column.counts - 1.0)).sum() / rows**2, 1 / rows, 0.9)
        near[at], odds[at] = (alike * (alike - 1) / 2).sum(), (1 - same) / same
    # Several equal rows, or one with a number of its own, get the benefit of the doubt.
    equal = np.count_nonzero(surprising & ~distinct)
    expected = 4 * (near / odds).max() if renumbered or equal > 2 else near.sum() / odds.sum()
    return surprising & (expected <= _BY_CHANCE * equal)


def stale_rows(found: Measurements, series: SeriesEvidence, taken: Booleans) -> Iterator[Finding]:
    """Rows that do not fit their series, and have all the numbers of a row that does."""
    layout, names = found.layout, found.variables.carriers
    covered = np.flatnonzero(~np.isnan(series.mean).all(axis=0))
    if len(covered) < _FEWEST_VALUES or not layout.panel.time:
        return
    columns = [layout.columns[names[j]] for j in covered]
    originals = _first_equal(row_hashes(columns))
    rows = np.flatnonzero((np.bincount(originals)[originals] > 1) & ~taken)
    if len(rows):
        rows = rows[_surprise(columns, originals)[rows] > 2 * np.log(len(originals)) + _SURPRISE]
    cells = np.ix_(rows, covered)
    off = np.abs(series.prediction(calm=True)[cells].deviation(found.values[cells]))
    off = pd.Series(pd.DataFrame(off).median(axis=1).to_numpy(), rows).dropna()
    best = off.groupby(originals[off.index]).transform("idxmin")
    copies = off.index[(off > _OFF) & (off[best].to_numpy() < _OFF / 2)]
    for _, together in pd.Series(copies).groupby(layout.panel.periods[copies]):
        own, first = together.tolist(), best[together].tolist()
        verb = "has" if len(own) == 1 else "have"
        reason = (
            f"R{layout.rows(own)[1:]} of {layout.time_of(own[0])} {verb} all the numbers of "
            f"{layout.rows(first)}, and they do not fit that time."
        )
        yield Finding(
            COPY, lines_of(own), reason, tuple(names[j] for j in covered), tuple(first), size=4.0
        )
