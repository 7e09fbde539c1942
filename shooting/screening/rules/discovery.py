"""The rules that a table keeps in nearly all of its rows."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from shooting.data.checks import Checks
from shooting.data.columns.column_roles import (
    CATEGORY,
    DATE,
    FREE_TEXT,
    IDENTIFIER,
    MEASUREMENT,
    TIME,
    UNIT,
    is_named_as_identifier,
)
from shooting.data.columns.robust_stats import quantile
from shooting.data.times import words
from shooting.errors import InputError
from shooting.kernels import Integers
from shooting.screening.layout.columns import Column, combined
from shooting.screening.layout.layout import Layout
from shooting.screening.rules.balances import RunningTotal, find_running_totals, find_total_rows
from shooting.screening.rules.cycles import Cycle, find_cycles
from shooting.screening.rules.equations import FEWEST_VALUES, Equation, distinct_rows
from shooting.screening.rules.formulas import find_formulas
from shooting.screening.rules.keys import find_keys
from shooting.screening.rules.parsing import parse_rule
from shooting.screening.rules.ranges import find_ranges
from shooting.screening.rules.rule import Fixed, Order, Rule
from shooting.screening.rules.sums import find_durations, find_sums
from shooting.wording import quoted

_LEARNED_ROWS = 2000
# The share of rows that may break an order or a fixed value, which errors alone would explain.
_MOST_BROKEN = 0.01
_FEWEST_ROWS = 20
_PAIRS = (
    *(("min", "max"), ("minimum", "maximum"), ("low", "high"), ("lower", "upper"), ("lo", "hi")),
    *(("start", "end"), ("start", "stop"), ("begin", "end"), ("first", "last"), ("from", "to")),
)
_MOST_OWNERS = 40
# At a limit, differences just above 0 are at least this share of the next ones, and this many
# times as common as those just below.
_EDGE, _SHARPNESS = 0.6, 40


def rules_of(layout: Layout, checks: Checks) -> list[Rule]:
    """The stated rules, then those that are found."""
    rules = {(rule := parse_rule(text, layout.columns)).text: rule for text in checks.rules}
    for text, rule in rules.items():
        if isinstance(rule, RunningTotal | Cycle) and not layout.panel.time:
            raise InputError(f"The rule {quoted(text)} needs a time; name the column that has it.")
    if checks.find_rules:
        for rule in _found(layout):
            if rule.text not in checks.dropped_rules:
                rules.setdefault(rule.text, rule)
    return list(rules.values())


def _found(layout: Layout) -> Iterator[Rule]:
    rows = layout.mixed_rows[:_LEARNED_ROWS]
    measured = layout.with_role(MEASUREMENT)
    keys = list(find_keys(layout))
    yield from keys
    yield from find_ranges(layout)
    sums = find_sums(layout, measured, rows) if len(measured) > 2 else []
    equations = [*sums, *find_formulas(layout, measured, rows, sums)]
    dates = [column for column in layout.columns.values() if column.is_date]
    yield from equations
    yield from find_durations(layout, dates, measured, rows)
    yield from find_running_totals(layout, measured)
    yield from find_cycles(layout, measured)
    names = [(c.name,) for c in layout.with_role(IDENTIFIER) if not c.is_numeric]
    for key in [*(rule.columns for rule in keys if len(rule.columns) > 1), *names][:1]:
        yield from find_total_rows(layout, measured, key)
    for columns in measured, dates:
        yield from _orders(layout, columns, rows, equations)
    free = [c for c in measured if not any(c.name in rule.columns for rule in equations)]
    yield from _fixed_values(layout, free)


def _orders(
    layout: Layout, columns: Sequence[Column], rows: Integers, equations: Sequence[Equation]
) -> Iterator[Order]:
    """One column below another, where chance would often have it above."""
    if len(columns) < 2:
        return
    values = np.column_stack([column.numbers[rows[:500]] for column in columns])
    others = np.roll(values, len(values) // 2, axis=0)
    below = set()
    for a, low in enumerate(columns):
        known = (~np.isnan(values[:, [a]] + values)).sum(axis=0)
        above, by_chance = ((values[:, [a]] > each).sum(axis=0) for each in (values, others))
        for b in np.flatnonzero((above <= 0.05 * known + 1) & (by_chance > 2 * above + 2)).tolist():
            high = columns[b]
            related = any({low.name, high.name} <= set(rule.columns) for rule in equations)
            if a != b and not related:
                below.add((a, b))
    ends = {pair for pair in below if _are_named_as_ends(*(columns[at] for at in pair))}
    # What lies between a minimum and its maximum is bound by both.
    for a, b in list(ends):
        inside = [c for c in range(len(columns)) if (a, c) in below and (c, b) in below]
        ends |= {
            pair
            for c in inside
            if _words_shared(columns[a], columns[c])
            for pair in ((a, c), (c, b))
        }
    found = {
        (a, b)
        for a, b in below
        if _is_a_limit(layout, columns[a], columns[b], (a, b) in ends or columns[a].is_date)
    }
    for a, b in sorted(found):
        # With a ≤ c ≤ b there is no need for a ≤ b, unless c is missing.
        between = [c for c in range(len(columns)) if (a, c) in found and (c, b) in found]
        if all(np.isnan(columns[c].numbers).any() for c in between):
            yield Order(columns[a].name, columns[b].name)


def _is_a_limit(layout: Layout, low: Column, high: Column, named: bool) -> bool:
    """Whether the differences end abruptly at 0, and do not just fade out near it."""
    rows = layout.panel.order if layout.panel.time else layout.mixed_rows[: 10 * _LEARNED_ROWS]
    known = rows[~np.isnan(low.numbers + high.numbers)[rows]]
    a, b = low.numbers[known], high.numbers[known]
    broken = int((a > b).sum())
    if np.count_nonzero(a < b) < max(_FEWEST_ROWS, len(a) / 10):
        return False
    if named:
        return broken <= max(3 * _MOST_BROKEN * len(a), 1)
    if broken > max(_MOST_BROKEN * len(a) / 2, 1) or min(len(low.levels), len(high.levels)) <= 10:
        return False
    a, b = np.array([a, b])[:, distinct_rows([a, b])]
    gaps = b - a
    if quantile(a, 0.01) >= 0:
        # Amounts are compared by their ratio, and small counts are equal by chance.
        large = b > 10 * max(low.step, high.step)
        gaps = gaps[large] / (np.abs(a) + b)[large]
    # A tenth of the rows count as near, beside those that are equal.
    positive = gaps[gaps > 0]
    if len(positive) < _FEWEST_ROWS or len(gaps) - 0.8 * len(positive) < _FEWEST_ROWS:
        return False
    reach = quantile(positive, 0.1)
    is_near = (gaps >= 0) & (gaps <= reach)
    near, next_ = is_near.sum(), ((gaps > reach) & (gaps <= 2 * reach)).sum()
    just_below = np.count_nonzero((gaps < 0) & (gaps >= -reach))
    # Two series that lie close for a while have met only once.
    meetings = np.count_nonzero(is_near[1:] & ~is_near[:-1])
    abrupt = near >= max(_EDGE * next_, _FEWEST_ROWS) and just_below <= near / _SHARPNESS
    return bool(abrupt and meetings >= FEWEST_VALUES)


def _words_shared(low: Column, other: Column) -> bool:
    """As "tmin" and "tobs" do, or "Low" and "Close", which have no stem."""
    stem = " ".join(words(low.name))
    for first, _ in _PAIRS:
        stem = stem.replace(first, "")
    return stem.strip() in " ".join(words(other.name))


def _are_named_as_ends(low: Column, high: Column) -> bool:
    first, second = (" ".join(words(column.name)) for column in (low, high))
    return any(a in first and first.replace(a, b) == second for a, b in _PAIRS)


def _fixed_values(layout: Layout, measured: Sequence[Column]) -> Iterator[Fixed]:
    """For each column, the unit and the coarsest other column that fix it; or else measurements."""
    panel, rows = layout.panel, layout.mixed_rows
    labels = layout.with_role(CATEGORY, UNIT, TIME, DATE, IDENTIFIER)
    owners = [[column] for column in reversed(_repeating(labels, 2))]
    if len(panel.unit) > 1:
        owners.append([layout.columns[name] for name in panel.unit])
    # Sorting is quicker than finding the levels of a column with few ties.
    measured = [c for c in measured if len(np.unique(c.numbers)) <= len(rows) / 3 + 1]
    together = _tied_together(_repeating(measured, _FEWEST_ROWS), rows)
    owners += [together[:size] for size in (2, 3) if len(together) > size]
    columns = [column for column in layout.columns.values() if column.role != FREE_TEXT]
    cells = [c.numbers if c.is_numeric else np.where(c.codes < 0, np.nan, c.codes) for c in columns]
    owned: set[Hashable] = set()
    for parts in owners:
        names, groups = tuple(part.name for part in parts), combined(*(p.codes for p in parts))
        is_unit = names == panel.unit
        if parts[0].role == MEASUREMENT and owned.issuperset(names):
            continue
        first, second = _pairs(groups, rows)
        for column, x in zip(columns, cells, strict=True):
            if column.name in names or (column.name in owned and not is_unit):
                continue
            known = ~np.isnan(x[first] + x[second])
            differing = np.count_nonzero((x[first] != x[second]) & known)
            if differing > 0.2 * known.sum() + 2 or known.sum() < _FEWEST_ROWS:
                continue
            rule = Fixed(column.name, names)
            if _is_fixed(rule, layout, is_unit or is_named_as_identifier(names[0])):
                owned.add(column.name)
                yield rule


def _repeating(columns: Sequence[Column], fewest: int) -> list[Column]:
    """Those with three rows for each of their values, the one with most values first."""
    repeated = [c for c in columns if fewest <= len(c.levels) <= c.counts[:-1].sum() / 3]
    return sorted(repeated, key=lambda c: (-len(c.levels), str(c.name)))[:_MOST_OWNERS]


def _tied_together(columns: Sequence[Column], rows: Integers) -> list[Column]:
    """Most rows that tie in the first tie in the others, as in the measurements of one site."""
    found: list[Column] = []
    for at, column in enumerate(columns):
        pairs = np.array(_pairs(column.codes, rows))
        tied = [c for c in columns[at:] if 2 * np.equal(*c.numbers[pairs]).sum() > pairs.shape[1]]
        # Where one value fills a column, its ties are no news.
        found = max(found, [c for c in tied if 3 * c.counts[:-1].max() < len(rows)], key=len)
    return found


def _pairs(groups: Integers, rows: Integers) -> tuple[Integers, Integers]:
    """Some pairs of rows of the same group."""
    rows = rows[: 20 * _LEARNED_ROWS]
    rows = rows[np.argsort(groups[rows], kind="stable")]
    same = np.flatnonzero((np.diff(groups[rows]) == 0) & (groups[rows[1:]] >= 0))
    same = same[:: 1 + len(same) // 300]
    return rows[same], rows[same + 1]


def _is_fixed(rule: Fixed, layout: Layout, by_unit: bool) -> bool:
    """A value that is merely usual for its group is no rule: it differs in many rows, or alike."""
    codes, (usual, _agreeing, size) = layout.columns[rule.column].codes, rule.usual(layout)
    counted = size > 1
    differing = counted & (codes != usual)
    telling = counted.sum() - np.bincount(codes[counted]).max()
    if (
        telling < _FEWEST_ROWS
        or differing.sum() > (0.1 if by_unit else 5 * _MOST_BROKEN) * telling + 1
    ):
        return False
    if by_unit:
        # Labels often stay the same by chance, and measurements do not.
        is_measured = layout.columns[rule.column].role == MEASUREMENT
        return is_measured or bool(differing.sum() <= 3 * _MOST_BROKEN * counted.sum() + 2)
    # One slip may have been filled down into the next rows.
    pairs = np.where(differing, combined(rule.groups(layout), codes), -1)
    slips = pairs[differing & (np.diff(pairs, prepend=-1) != 0)]
    return bool(
        len(slips) <= _MOST_BROKEN / 2 * counted.sum() + 1
        and np.bincount(slips).max(initial=0) <= 2
    )
