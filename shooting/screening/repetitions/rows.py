"""Rows that repeat another, in all their cells or in all their numbers."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from shooting.data.columns.column_roles import IDENTIFIER
from shooting.data.deciding.decisions import EXCLUDE
from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.findings.finding import COPY, REPETITION, Finding, lines_of
from shooting.screening.layout.columns import Column, row_hashes
from shooting.screening.measurements import Measurements
from shooting.screening.repetitions.match import Match
from shooting.screening.rules.equations import Equation
from shooting.screening.rules.rule import Fixed, Key

# More rows than this that are all alike are a usual combination.
_MOST_ALIKE = 3
_COPIES = 0.1  # In a table
_FEWEST_NUMBERS = 3


def copied_rows(found: Measurements) -> Iterator[Finding]:
    """Each finding names the originals, which are its `others`, and the copies."""
    layout, own = found.layout, np.arange(len(found.values))
    columns, keys = list(layout.columns.values()), [r for r in found.rules if isinstance(r, Key)]
    # A copy may have been given a number of its own.
    compared = [c for c in columns if c.role != IDENTIFIER or Key((c.name,)) not in keys] or columns
    originals = _first_equal(compared)
    if (originals == own).all():
        return
    whole = _first_equal(columns)
    surprise = _surprise(_free(found, compared), originals, len(compared) < len(columns))
    # Chance gives no second row with the same key.
    keyed = np.any([own < 0, *(rule.groups(layout) >= 0 for rule in keys)], axis=0) & (whole != own)
    originals = np.where(keyed, whole, np.where(surprise > 0, originals, own))
    surprise = np.where(keyed, np.maximum(surprise, np.log(len(own))), surprise)
    for block in _blocks(originals):
        first = np.unique(originals[block]).tolist()
        but = ", but for the identifier" * bool((whole[block] != originals[block]).any())
        verb = "repeats" if len(block) == 1 else "repeat"
        reason = f"R{layout.rows(block.tolist())[1:]} {verb} {layout.rows(first)}{but}."
        given = float(surprise[block].sum()), 0.05, (columns[0].name,), tuple(first)
        lines = lines_of([*first, *block])
        yield Finding(COPY, lines, reason, *given, test=REPETITION, remedy=EXCLUDE)


def repeated_numbers(found: Measurements, taken: Booleans) -> Iterator[Match]:
    """Rows of a series that have all the numbers of a row with another key."""
    columns = _free(found, [found.layout.columns[name] for name in found.variables.headers])
    if len(columns) < _FEWEST_NUMBERS or not found.layout.panel.time:
        return
    own, variables = np.arange(len(taken)), np.arange(found.values.shape[1])
    originals = np.where(taken, own, _first_equal(columns))
    if (originals != own).any():
        surprise = _surprise(columns, originals, strictly=True)
        # A series repeats its own values far more often than any others.
        (earlier, later), units = found.layout.panel.steps, found.layout.panel.units
        if len(later) and (again := (originals != own) & (units[originals] == units)).any():
            stays = np.array([c.codes[earlier] == c.codes[later] for c in columns])[
                :, ~again[later]
            ]
            chance = np.log((stays.sum(axis=1) + 1) / (stays.shape[1] + 1)).sum()
            most = np.log(_COPIES * again.sum() / len(later)) - chance
            surprise[again] = surprise[again].clip(max=most)
        for block in _blocks(np.where(surprise > 0, originals, own)):
            cells = np.array([block, originals[block]]), np.array([variables, variables])
            yield Match(*cells, float(surprise[block].sum()))


def _free(found: Measurements, columns: Sequence[Column]) -> list[Column]:
    """A computed column repeats whenever its parts do, and a fixed one with its owner."""
    names = {column.name for column in columns}
    names -= {rule.columns[0] for rule in found.rules if isinstance(rule, Equation)}
    names -= {*found.variables.links} - {*found.variables.headers}
    for rule in found.rules:
        if isinstance(rule, Fixed) and names.issuperset(rule.owners):
            names.discard(rule.column)
    return [column for column in columns if column.name in names] or list(columns)


def _first_equal(columns: Sequence[Column]) -> Integers:
    codes = pd.factorize(row_hashes(columns))[0]
    first = np.empty(codes.max() + 1, np.int64)
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    return first[codes]


def _blocks(originals: Integers) -> Iterator[Integers]:
    copies = np.flatnonzero(originals != np.arange(len(originals)))
    parted = (np.diff(copies) != 1) | (np.diff(originals[copies]) != 1)
    return filter(len, np.split(copies, 1 + np.flatnonzero(parted)))


def _surprise(columns: Sequence[Column], originals: Integers, strictly: bool) -> Floats:
    """By the frequencies of a row's cells, or by the rows that differ in one column only.

    The first takes the columns for independent, and the second shows how far they are not.
    """
    rows, hashes = len(originals), row_hashes(columns)
    alike = np.bincount(originals, minlength=rows)[originals]
    counts = ((column.counts[column.codes] - alike + 1).clip(1) for column in columns)
    surprise = np.log(_COPIES / rows**2) - sum(np.log(count / rows) for count in counts)
    surprise[alike > _MOST_ALIKE] = -np.inf
    distinct = (surprise > 0) & (originals == np.arange(rows))
    near, odds = np.zeros((2, len(columns)))
    for at, column in enumerate(columns):
        others = np.bincount(pd.factorize((hashes - column.hashes)[distinct])[0])
        same = np.clip((column.counts * (column.counts - 1.0)).sum() / rows**2, 1 / rows, 0.9)
        near[at], odds[at] = (others * (others - 1) / 2).sum(), (1 - same) / same
    # Several equal rows, or one with a key of its own, get the benefit of the doubt.
    equal = np.count_nonzero((surprise > 0) & ~distinct)
    expected = 4 * (near / odds).max() if strictly or equal > 2 else near.sum() / odds.sum()
    return np.minimum(surprise, np.log((equal + 1e-9) / 4 / (expected + 1e-9)))
