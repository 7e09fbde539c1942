"""The unit and the time: the key under which successive rows are most alike."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from shooting.data.checks import Checks
from shooting.data.columns.column_roles import (
    CATEGORY,
    DATE,
    IDENTIFIER,
    MEASUREMENT,
    is_named_as_identifier,
)
from shooting.kernels import Floats, Integers
from shooting.screening.layout.clocks import Clock, clock_of, clocks
from shooting.screening.layout.columns import Column, combined, dense
from shooting.screening.layout.likeness import Likeness

# A key may repeat in this share of the rows, and in a fifth of what chance would give.
_MOST_REPEATS, _OF_CHANCE = 0.05, 0.2
_FEWEST_BY_CHANCE = 5.0
_MOST_CANDIDATES, _MOST_PARTS, _FEWEST_UNITS = 12, 4, 4
# How much more alike successive rows are than any two, on the log scale of their ranks' distance:
# enough to show a unit that only its name suggests, a time that nothing else suggests, and a
# column of quantities.
_SOME_GAIN, _CLEAR_GAIN = 0.15, 0.8
_NAMED_BONUS = 0.015


@dataclass(frozen=True, eq=False)
class Panel:
    """`units` are numbered from 0, and −1 is unknown. Without a `unit`, all rows are one."""

    unit: tuple[Hashable, ...]
    units: Integers
    clock: Clock | None = None

    @property
    def time(self) -> tuple[Hashable, ...]:
        return () if self.clock is None else self.clock.names

    def timed(self, clock: Clock) -> "Panel":
        """A unit's years and its quarters are two series."""
        if clock.frequencies is None:
            return replace(self, clock=clock)
        return Panel(self.unit, combined(self.units, clock.frequencies), clock)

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
    def steps(self) -> tuple[Integers, Integers]:
        """Pairs of a unit's rows in successive periods: the earlier ones, and the later ones."""
        units, periods = self.units[self.order], self.periods[self.order]
        at = np.flatnonzero((np.diff(units) == 0) & (np.diff(periods) == 1))
        return self.order[at], self.order[at + 1]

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
        gaps = np.diff(np.unique(self.clock.times[self.order].round(7)))
        if not len(gaps):
            return False
        same_time = (counts * (counts - 1.0)).sum() / len(self.order) ** 2
        if not self.unit or self.clock.in_days:
            # Times that are spread over a grid meet on it, too.
            step, long = np.quantile(gaps, [0.02, 0.9])
            same_time = max(same_time, step / gaps.clip(max=long).sum())
        by_chance = (sizes * (1 - np.exp(-(sizes - 1) * same_time / 2))).sum()
        return by_chance >= _FEWEST_BY_CHANCE and self.repeats <= _OF_CHANCE * by_chance

    @cached_property
    def is_regular(self) -> bool:
        """Whether it is a key, and a single series mostly comes at one step."""
        if self.clock is None or self.unit or not self.is_key:
            return self.is_key
        gaps = np.diff(np.unique(self.clock.times[self.order]))
        return bool(np.isclose(gaps, np.median(gaps), 0.05).mean() > 0.5)


def find_panel(columns: Mapping[Hashable, Column], checks: Checks) -> Panel:
    nobody = Panel((), np.zeros(len(next(iter(columns.values())).cells), np.int64))
    given = None if checks.unit is None else _panel([columns[name] for name in checks.unit], nobody)
    # A role that the user gave is kept; a date may still serve as the time.
    roles = dict(checks.roles)
    free = {
        n: c
        for n, c in columns.items()
        if roles.get(n, DATE) == DATE and n not in (checks.unit or ())
    }
    timers = [clock_of([columns[name] for name in checks.time])] if checks.time else []
    timers = clocks(free) if checks.time is None else timers
    candidates = (
        [] if given else _unit_candidates([c for n, c in columns.items() if n not in roles])
    )
    found = None
    if candidates or (timers and not checks.time):
        search = _Search(columns, given, candidates, nobody)
        found = search.with_time(timers) or search.without_time()
    found = found or given or nobody
    found = found.timed(timers[0]) if checks.time else found
    if found.clock and found.clock.in_days and found.repeats and np.nansum(found.clock.times % 1):
        return replace(found, clock=found.clock.unfolded(found.units))
    return found


class _Search:
    def __init__(
        self,
        columns: Mapping[Hashable, Column],
        given: Panel | None,
        candidates: Sequence[Column],
        nobody: Panel,
    ) -> None:
        self.columns, self.given, self.candidates, self.nobody = columns, given, candidates, nobody
        self.likeness = Likeness(list(columns.values()))

    def with_time(self, timers: Sequence[Clock]) -> Panel | None:
        best, highest, margin = None, -np.inf, 0.0
        for clock in timers:
            # However many rows were copied, they hide no key.
            once = replace(clock, times=np.where(self.likeness.copied, np.nan, clock.times))
            others = [column for column in self.candidates if column.name not in clock.names]
            tried = [self.given.timed(once)] if self.given else _keys(others, once, self.nobody)
            for panel in tried:
                if self._is_possible(panel):
                    # Of two units that do alike, the one with longer series is the likelier.
                    gain = self._gain(panel).mean() * (1 - panel.units.max() / len(panel.order))
                    gain += _NAMED_BONUS * any(map(is_named_as_identifier, panel.unit))
                    # A later candidate must be clearly better, as the likelier ones come first.
                    if gain > highest + margin and self._is_shown(panel):
                        copies = self.likeness.copied.any()
                        best, highest = replace(panel, clock=clock) if copies else panel, gain
                        # A time that is a key alone needs no unit, unless series are interleaved.
                        margin = _CLEAR_GAIN if panel.is_key and not panel.unit else 0.02
        return best

    def without_time(self) -> Panel | None:
        """An identifier that repeats, or labels that tell apart the quantities of a long table."""
        labels = [c for c in self.candidates if c.role != MEASUREMENT and len(c.levels) > 2]
        parts: list[Column] = []
        highest = 0.0
        while len(parts) < _MOST_PARTS and (rest := [c for c in labels if c not in parts]):
            gains = [self._gain(_panel([*parts, column], self.nobody)).mean() for column in rest]
            best = rest[int(np.argmax(np.round(gains, 6)))]
            named = (
                not parts and is_named_as_identifier(best.name) and len(best.levels) > _FEWEST_UNITS
            )
            if max(gains) < highest + (_SOME_GAIN if named else _CLEAR_GAIN):
                break
            parts, highest = [*parts, best], max(gains)
        return _panel(parts, self.nobody) if parts else None

    def _gain(self, panel: Panel, in_time: bool = True) -> Floats:
        """For each measurement, between a unit's successive rows or between any of them."""
        timed = in_time and panel.clock is not None
        order = panel.order if timed else self.likeness.mixed(panel.units)
        # A column that was sorted, and then numbered, shows nothing.
        numbered = timed and not panel.unit and not (panel.clock and panel.clock.certainty)
        return self.likeness.gains(order, panel.units, (*panel.unit, *panel.time), numbered)

    def _is_possible(self, panel: Panel) -> bool:
        """Whether unit and time make a key at all, which is quicker to tell than if it is shown."""
        assert panel.clock is not None
        rows, copied = len(panel.order), self.likeness.copied
        if rows < (~copied).sum() / 2 or rows < 1.5 * (panel.units.max() + 1):
            return False
        # Without its copies, any table is keyed by all of its columns.
        outside = {probe.name for probe in self.likeness.probes} - {*panel.unit, *panel.time}
        return (
            panel.repeats <= max(_MOST_REPEATS * rows, 1)
            and (copied.mean() <= _MOST_REPEATS or bool(outside))
            and (panel.clock.certainty > 0 or panel.is_regular)
        )

    def _is_shown(self, panel: Panel) -> bool:
        """Whether the table bears out this unit and time, beyond their being unique together."""
        assert panel.clock is not None
        certainty, regular = panel.clock.certainty, panel.is_regular
        if certainty and regular:
            return True
        gain = self._gain(panel)
        # A reaction time is unique within its subject too, but puts nothing in order.
        orders = np.median(gain - self._gain(panel, in_time=False))
        if not panel.unit:
            # A race's time follows its distance too, but less closely than a series does.
            needed = _SOME_GAIN if certainty == 2 else _CLEAR_GAIN * (1 if regular else 2)
            return bool(orders > needed)
        if not certainty:
            return bool(orders > _SOME_GAIN)
        labelled = all(self.columns[name].role != MEASUREMENT for name in panel.unit)
        named = self.given or any(map(is_named_as_identifier, panel.unit))
        alike = gain.mean() > (_SOME_GAIN if named or certainty == 2 else _CLEAR_GAIN)
        return bool(labelled and alike and (orders > _SOME_GAIN / 2 or (named and certainty == 2)))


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
    panel = Panel(tuple(column.name for column in parts), units)
    return panel.timed(clock) if clock else panel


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

    def rank(column: Column) -> tuple[int, bool, int]:
        length = max(len(str(level)) for level in column.levels[:20])
        return -len(column.levels), column.is_numeric, -length

    found.sort(key=rank)
    labels = [column for column in found if column.role != MEASUREMENT][:_MOST_CANDIDATES]
    # Dummy variables, however many, leave room for the number that they were made from.
    room = _MOST_CANDIDATES - sum(len(column.levels) > 2 for column in labels)
    return labels + [column for column in found if column.role == MEASUREMENT][:room]


def _keys(candidates: Sequence[Column], clock: Clock, nobody: Panel) -> Iterator[Panel]:
    """No unit, each column as the unit, and then ever more columns together."""
    yield nobody.timed(clock)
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
