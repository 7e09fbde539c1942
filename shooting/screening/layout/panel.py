"""The unit and the time: the key under which successive rows are most alike."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shooting.data.checks import Checks
from shooting.data.column_roles import CATEGORY, IDENTIFIER, MEASUREMENT, is_named_as_identifier
from shooting.kernels import Floats, Integers
from shooting.screening.layout.clocks import Clock, clock_of, clocks
from shooting.screening.layout.columns import Column, combined, dense, row_hashes

# A key may repeat in this share of the rows, and in a fifth of what chance would give.
_MOST_REPEATS, _OF_CHANCE = 0.05, 0.2
_FEWEST_BY_CHANCE = 5.0
_MOST_CANDIDATES, _MOST_PARTS, _MOST_PROBES = 12, 4, 8
_PROBED_PAIRS = 5000
# How much more alike successive rows are than any two, on the log scale of their ranks' distance:
# enough to show a unit that only its name suggests, a time that nothing else suggests, and a
# column of quantities.
_SOME_GAIN, _CLEAR_GAIN = 0.15, 0.8


@dataclass(frozen=True, eq=False)
class Panel:
    """`units` are numbered from 0, and −1 is unknown. Without a `unit`, all rows are one."""

    unit: tuple[Hashable, ...]
    units: Integers
    clock: Clock | None = None

    @property
    def time(self) -> tuple[Hashable, ...]:
        return () if self.clock is None else self.clock.names

    @cached_property
    def periods(self) -> Integers:
        """The rank of each row's time among the distinct ones; −1 if it is unknown."""
        if self.clock is None:
            return np.zeros(len(self.units), np.int64)
        return _ranks(self.clock)

    @cached_property
    def order(self) -> Integers:
        """The rows whose unit and time are known, by unit and then by time."""
        key = self.units * (self.periods.max() + 1) + self.periods
        rows = np.flatnonzero((self.units >= 0) & (self.periods >= 0))
        return rows[np.argsort(key[rows], kind="stable")]

    @cached_property
    def repeats(self) -> int:
        """The rows whose unit and time an earlier row has."""
        units, periods = self.units[self.order], self.periods[self.order]
        return int(((np.diff(units) == 0) & (np.diff(periods) == 0)).sum())

    @cached_property
    def is_key(self) -> bool:
        """Whether unit and time repeat much less than they would by chance."""
        if self.clock is None or len(self.order) < 3:
            return False
        sizes = np.bincount(self.units[self.order])
        counts = np.bincount(self.periods[self.order])
        gaps = np.diff(np.unique(self.clock.times[self.order]))
        if not len(gaps):
            return False
        # Times that are spread over a grid meet on it, too.
        on_grid = np.quantile(gaps, 0.1) / (gaps.clip(max=np.quantile(gaps, 0.9)).sum())
        same_time = max((counts * (counts - 1.0)).sum() / len(self.order) ** 2, on_grid)
        by_chance = (sizes * (1 - np.exp(-(sizes - 1) * same_time / 2))).sum()
        return by_chance >= _FEWEST_BY_CHANCE and self.repeats <= _OF_CHANCE * by_chance


def find_panel(columns: Mapping[Hashable, Column], checks: Checks) -> Panel:
    rows = len(next(iter(columns.values())).cells)
    nobody = Panel((), np.zeros(rows, np.int64))
    given = None if checks.unit is None else _panel([columns[name] for name in checks.unit], nobody)
    free = {name: column for name, column in columns.items() if name not in (checks.unit or ())}
    if checks.time:
        timers = [clock_of([columns[name] for name in checks.time])]
    else:
        overridden = dict(checks.roles)
        timers = [] if checks.time == () else clocks(free)
        timers = [
            t for t in timers if not any(overridden.get(n, "date") != "date" for n in t.names)
        ]
    if given is not None and checks.time:
        return Panel(given.unit, given.units, timers[0])

    candidates = _unit_candidates([c for c in columns.values() if c.name not in dict(checks.roles)])
    if not (timers or candidates):
        return given or nobody
    likeness = _Likeness([column for column in columns.values() if column.role == MEASUREMENT])
    best, highest, margin = None, -np.inf, 0.0
    for clock in timers:
        others = [column for column in candidates if column.name not in clock.names]
        tried = [Panel(given.unit, given.units, clock)] if given else _keys(others, clock, nobody)
        for panel in tried:
            if panel.repeats <= max(_MOST_REPEATS * rows, 1):
                gain = likeness.gain(panel)
                # A later candidate must be clearly better, as the likelier ones come first.
                if gain > highest + margin and _is_shown(panel, gain, columns, likeness, given):
                    best, highest = panel, gain
                    # A time that is a key by itself needs no unit, unless series are interleaved.
                    margin = _CLEAR_GAIN if panel.is_key and not panel.unit else 0.02
    if best is not None:
        return best
    timeless = given or _unit_without_time(candidates, likeness, nobody)
    return Panel(timeless.unit, timeless.units, timers[0]) if checks.time else timeless


def _ranks(clock: Clock) -> Integers:
    known, ranks = ~np.isnan(clock.times), np.full(len(clock.times), -1)
    times = clock.times[known]
    whole = len(times) and (times == np.floor(times)).all() and np.ptp(times) < 4 * len(times)
    ranks[known] = (
        dense((times - times.min()).astype(np.int64))
        if whole
        else np.unique(times.round(7), return_inverse=True)[1]
    )
    return ranks


def _panel(parts: Sequence[Column], nobody: Panel, clock: Clock | None = None) -> Panel:
    units = combined(*(column.codes for column in parts)) if parts else nobody.units
    return Panel(tuple(column.name for column in parts), units, clock)


def _unit_candidates(columns: Sequence[Column]) -> list[Column]:
    """Columns whose values repeat: names before codes for them, and those before measurements."""
    found = [
        column
        for column in columns
        if (
            column.role in (CATEGORY, IDENTIFIER)
            or (column.role == MEASUREMENT and column.step == 1)
        )
        and 1 < len(column.levels) <= (column.codes >= 0).sum() / 1.5
        and (column.codes >= 0).mean() > 0.5
    ]

    def rank(column: Column) -> tuple[bool, int, bool, int]:
        length = max(len(str(level)) for level in column.levels[:20])
        return column.role == MEASUREMENT, -len(column.levels), column.is_numeric, -length

    return sorted(found, key=rank)[:_MOST_CANDIDATES]


def _keys(candidates: Sequence[Column], clock: Clock, nobody: Panel) -> Iterator[Panel]:
    """No unit, each column as the unit, and then ever more columns together."""
    yield Panel((), nobody.units, clock)
    singles = {column: _panel([column], nobody, clock) for column in candidates}
    yield from singles.values()
    labels = [column for column in candidates if column.role != MEASUREMENT]
    tried = [([column], singles[column]) for column in labels]
    for _ in range(_MOST_PARTS - 1):
        if not tried:
            return
        parts, panel = min(tried, key=lambda each: each[1].repeats)
        if panel.repeats <= _MOST_REPEATS * len(panel.units):
            return
        more = ([*parts, column] for column in labels if column not in parts)
        tried = [(each, _panel(each, nobody, clock)) for each in more]
        yield from (panel for _, panel in tried)


def _is_shown(
    panel: Panel,
    gain: float,
    columns: Mapping[Hashable, Column],
    likeness: "_Likeness",
    given: Panel | None,
) -> bool:
    """Whether the table bears out this unit and time, beyond their being unique together."""
    assert panel.clock is not None
    certainty, rows = panel.clock.certainty, len(panel.order)
    if rows < len(panel.units) / 2 or rows < 1.5 * (panel.units.max() + 1):
        return False
    if not certainty:
        return panel.is_key and gain - likeness.gain(panel, in_time=False) > (
            _SOME_GAIN if panel.unit else _CLEAR_GAIN
        )
    if not panel.unit:
        return panel.is_key or certainty == 2
    if given is not None or panel.is_key:
        return True
    labelled = all(columns[name].role != MEASUREMENT for name in panel.unit)
    named = certainty == 2 or any(map(is_named_as_identifier, panel.unit))
    # A reaction time is unique within its subject too, but puts nothing in order.
    orders = certainty == 2 or gain - likeness.gain(panel, in_time=False) > _SOME_GAIN / 2
    return labelled and orders and gain > (_SOME_GAIN if named else _CLEAR_GAIN)


def _unit_without_time(candidates: Sequence[Column], likeness: "_Likeness", nobody: Panel) -> Panel:
    """An identifier that repeats, or labels that tell apart the quantities of a long table."""
    labels = [column for column in candidates if column.role != MEASUREMENT]
    parts: list[Column] = []
    highest = 0.0
    while len(parts) < _MOST_PARTS and (rest := [c for c in labels if c not in parts]):
        gains = [likeness.gain(_panel([*parts, column], nobody), in_time=False) for column in rest]
        best = rest[int(np.argmax(np.round(gains, 6)))]
        named = not parts and is_named_as_identifier(best.name) and len(best.levels) > _MOST_PARTS
        if max(gains) < highest + (_SOME_GAIN if named else _CLEAR_GAIN):
            break
        parts, highest = [*parts, best], max(gains)
    return _panel(parts, nobody)


class _Likeness:
    """How near each other the ranks of the measurements lie in pairs of rows."""

    def __init__(self, measured: Sequence[Column]) -> None:
        fullest = sorted(measured, key=lambda c: (np.isnan(c.numbers).sum(), str(c.name)))
        self.columns = fullest[:_MOST_PROBES]

    @cached_property
    def _sorted(self) -> list[Floats]:
        ordered = (np.sort(column.numbers) for column in self.columns)
        return [v[~np.isnan(v)][:: 1 + len(v) // _PROBED_PAIRS] for v in ordered]

    def gain(self, panel: Panel, in_time: bool = True) -> float:
        """Between a unit's successive rows or, if not `in_time`, between any of its rows."""
        order = panel.order if in_time else self._mixed(panel)
        pairs = np.flatnonzero(np.diff(panel.units[order]) == 0)
        share = min(2 * len(pairs) / len(panel.units), 1.0)
        pairs = pairs[:: 1 + len(pairs) // _PROBED_PAIRS]
        gains, counted = [], not panel.unit and not (panel.clock and panel.clock.certainty)
        for column, ordered in zip(self.columns, self._sorted, strict=True):
            a, b = column.numbers[order[pairs]], column.numbers[order[pairs + 1]]
            known = ~np.isnan(a + b)
            # A column that was sorted, and then numbered, shows nothing.
            sorted_by = counted and len(set(np.sign(b - a)[known]) - {0.0}) < 2
            if column.name in (*panel.unit, *panel.time) or known.sum() < 3 or sorted_by:
                gains.append(0.0)
                continue
            ranks = np.searchsorted(ordered, ordered)
            any_two = 2 * ranks @ (2 * np.arange(len(ranks)) - len(ranks) + 1.0) / len(ranks) ** 2
            near = np.abs(np.searchsorted(ordered, a[known]) - np.searchsorted(ordered, b[known]))
            gains.append(np.log(any_two / (near.mean() + 0.02 * any_two + 1e-9) + 1e-9))
        return share * float(np.mean(gains)) if gains else 0.0

    def _mixed(self, panel: Panel) -> Integers:
        """Each unit's rows in an order that their values decide, but that looks random."""
        rows = np.flatnonzero(panel.units >= 0)
        draws = row_hashes(self.columns)[rows] / 2.0**64 if self.columns else 0.0
        return rows[np.argsort(panel.units[rows] + draws)]
