"""Rows that share a key, and values that the other rows of their group contradict."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
import pandas as pd

from shooting.data.columns.column_roles import is_named_as_identifier
from shooting.kernels import Booleans, Integers
from shooting.screening.evidence import Evidence
from shooting.screening.findings.finding import FIXED, KEY, Finding, Line, lines_of
from shooting.screening.findings.times import meant_time
from shooting.screening.layout.layout import Layout
from shooting.screening.rules.rule import Fixed, Key, Rule
from shooting.wording import listed, named, quoted

_WORSE = 3.0  # Times as far from the series as the other row
# Something real is so many times likelier for each further column in which a row differs from its
# group, and as likely as an error if so many groups break the owner's other rules.
_OTHER_SORT, _LOOSE_GROUPS = 20.0, 50


def repeated_keys(evidence: Evidence, rule: Key, broken: Booleans) -> Iterator[Finding]:
    layout, rows = evidence.measurements.layout, np.flatnonzero(broken)
    whole = bool({*layout.panel.time} & {*rule.columns})
    finding = partial(
        Finding,
        KEY,
        surprise=np.log(len(broken)),
        columns=rule.columns,
        rule=rule,
        whole_rows=whole,
    )
    for _, together in pd.Series(rows).groupby(rule.groups(layout)[rows]) if len(rows) else ():
        own = together.tolist()
        given = [name for name in rule.columns if layout.columns[name].codes[own[0]] >= 0]
        key = listed([f"{quoted(name)} {layout.cell(own[0], name)}" for name in given])
        reason = f"There is more than one row with {key}: {layout.rows(own)}."
        if whole and len(own) == 2 and (line := _at_another_time(evidence, own)):
            others = tuple(row for row in own if row != line.row)
            reason += f" Only {layout.rows(list(others))} fits that time."
            yield finding((line,), reason, others=others)
        elif len(own) > 1:
            yield finding(lines_of(own), reason)


def _at_another_time(evidence: Evidence, rows: list[int]) -> Line | None:
    """The time of the row that fits its series much worse, if a slip in the year explains it."""
    found, series = evidence.measurements, evidence.series
    if series is None:
        return None
    z = np.abs(series.prediction()[rows].deviation(found.values[rows]))
    off = np.nan_to_num(pd.DataFrame(z).mean(axis=1).to_numpy())
    worse, time = rows[off.argmax()], found.layout.columns[found.layout.panel.time[0]]
    meant = (
        meant_time(found.layout, time, worse) if off.max() > _WORSE * max(off.min(), 1) else None
    )
    return None if meant is None else Line(worse, time.name, meant)


def contradicted_values(
    layout: Layout, rule: Fixed, rows: Integers, broken: Mapping[Rule, Booleans]
) -> Iterator[Finding]:
    column, groups = layout.columns[rule.column], rule.groups(layout)
    usual, agreeing, size = rule.usual(layout)
    siblings = [each for each in broken if isinstance(each, Fixed) and each.owners == rule.owners]
    # The owner is borne out by its other rules, or by the row's place in its series.
    keyed = bool(layout.panel.time) and rule.owners in (layout.panel.unit, layout.panel.time)
    sure = len(siblings) > 1 or keyed
    # Where the owner's other rules are broken in many groups, its groups are not of one piece.
    elsewhere = np.any([broken[each] & (each != rule) for each in siblings], axis=0)
    loose = 0 if keyed or rule.stated else len(np.unique(groups[elsewhere])) / _LOOSE_GROUPS
    members = pd.Series(np.arange(len(groups))).groupby(groups).indices
    for _, together in pd.Series(rows).groupby([groups[rows], column.codes[rows]]):
        row, peers = together.iloc[0], members[groups[together.iloc[0]]]
        peers = peers[(column.codes[peers] >= 0) & (column.codes[peers] != column.codes[row])]
        other = int(peers[np.argmax(column.codes[peers] == usual[row])])
        owner = ", ".join(f"{quoted(name)} {layout.cell(row, name)}" for name in rule.owners)
        reason = (
            f"{quoted(rule.column)} is {layout.cell(row, rule.column)}, but "
            f"{layout.cell(other, rule.column)} in {agreeing[row]:,} of the {size[row]:,} rows "
            f"with {owner}."
        )
        alone = sum(broken[each][row] for each in siblings) == 1
        unlike = 0 if keyed or rule.stated else _unlike_its_peers(layout, rule, row, peers)
        unanimous = keyed or size[row] - agreeing[row] == len(together) <= size[row] / 4
        if sure and alone and unanimous and not unlike and 2 * agreeing[row] > size[row]:
            right = column.levels[[usual[row]]].tolist()[0]
            lines = lines_of(together, rule.column, right)
        else:
            lines = lines_of(together)
            reason += f" Either that or {named(rule.owners)} is wrong."
        surprise = np.log1p(agreeing[row] * np.count_nonzero(size > 1) / broken[rule].sum())
        # A row that differs from its group in more than this is of another sort, or another unit's.
        by_unit = rule.owners == layout.panel.unit or is_named_as_identifier(rule.owners[0])
        real = loose + _OTHER_SORT ** (min(unlike, 2) * (not by_unit) - 1.5)
        yield Finding(
            FIXED, lines, reason, surprise, real, columns=rule.columns, others=(other,), rule=rule
        )


def _unlike_its_peers(layout: Layout, rule: Fixed, row: int, peers: Integers) -> int:
    """In how many other columns the peers agree among themselves, and not with this row."""
    count = 0
    for column in (c for c in layout.columns.values() if c.name not in rule.columns):
        own, theirs = column.codes[row], column.codes[peers]
        count += own not in theirs and np.bincount(theirs + 1).max() > 0.75 * len(peers)
    return count
