"""The places that do not fit their series: they start or end with a jump, or jump about."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.findings.finding import ASKED_ABOVE, Finding
from shooting.screening.places import place as shapes
from shooting.screening.places import scan
from shooting.screening.places.place import Place, effective_size
from shooting.screening.places.regressions import Regressions
from shooting.screening.places.verdict import judged
from shooting.screening.prediction import Prediction, misfit
from shooting.screening.series.smoothing import Smoother, outer_scales
from shooting.screening.series.tails import Tails

_JUMP, _OFF = 3.5, 3.0  # Scales
# Beside its ends, most values of a place lie so far off; all but a few, if it is to be undone.
_AWAY, _MOSTLY, _FEW = 0.25, 0.7, 0.02
_ENDS_TRIED, _MOST_TRIED, _FEWEST_UNITS = 8, 8, 3
_LEARNED_ROWS = 2000
_LEAST_DF = 3.0  # Longer tails come from real events, which have odds of their own
_ACROSS = shapes.NEW, shapes.PERIOD
Tried = tuple[Place, Integers]
"""With its places in the series."""


class Jumps:
    """Each value of a series as the first of a place (side 0) and as the last (side 1)."""

    def __init__(self, smoother: Smoother, regressions: Regressions) -> None:
        self.smoother, self.series, self.regressions = smoother, smoother.series, regressions
        known = smoother.smoothed.one_sided_variance < 1e5
        self.expected = np.where(known, smoother.smoothed.one_sided, np.nan)
        spreads = np.sqrt(smoother.smoothed.one_sided_variance)
        sizes = np.hypot(smoother.y - self.expected, smoother.rounding) / spreads
        outer = outer_scales(self.series, np.where(smoother.hidden, np.nan, sizes))
        self.scales = np.hypot(outer * spreads, smoother.rounding)
        z = (smoother.y - self.expected) / self.scales
        down, up, stretch = Tails.fit(z[0, known[0] & ~smoother.hidden])
        self.df = max(min(down, up), _LEAST_DF)
        self.scales, self.z = self.scales * stretch, z / stretch

    def findings(self) -> Iterator[tuple[Finding, Integers]]:
        """Each with its places in the series."""
        taken, found = np.zeros(len(self.series.x) + 1, bool), self.regressions.found
        known = np.isnan(self.regressions.values[self.series.rows, self.series.variables])
        known = np.append(known & ~self.smoother.wrong, False)
        places = [*self._new_rows(), *self._periods(), *self._stretches(), *self._rough()]
        verdicts = [(f, place, at) for place, at in places if (f := judged(place, found))]
        verdicts.sort(key=lambda each: _rank(*each[:2]))
        for finding, place, at in verdicts:
            # What lies beside a place, be it wrong or real, is none itself.
            near = taken if known[at].any() or place.shape in _ACROSS else taken | known
            if not (near[at] | near[at - 1] | near[at + 1]).any():
                taken[at] = finding.surprise > 0 and (
                    place.shape != shapes.NEW or finding.probability > ASKED_ABOVE
                )
                yield finding, at

    def _new_rows(self) -> Iterator[Tried]:
        at = np.flatnonzero(self.series.rows >= self.regressions.found.layout.first_new)
        if _FEWEST_UNITS <= len(at) < len(self.series.x):
            yield self._between(shapes.NEW, at, 1.0), at

    def _periods(self) -> Iterator[Tried]:
        periods = self.series.periods
        if (
            len(self.series.starts) <= _FEWEST_UNITS
            or (np.abs(self.z) > _OFF).sum() < _FEWEST_UNITS
        ):
            return
        jumps = pd.DataFrame(self.z.T).groupby(periods)
        medians = jumps.median().where(jumps.count() >= _FEWEST_UNITS)
        ranks, z = medians.index.to_numpy(), medians.to_numpy().T
        starts, stops, _ = _between_jumps(z, _OFF - 1, np.array([0, len(ranks)]))
        # Two shocks of one direction enclose nothing.
        short = (stops - starts <= len(ranks) / 2) & ~(z[0, starts] * z[1, stops - 1] < 0)
        for start, stop in sorted(zip(starts[short], stops[short], strict=True), key=np.diff)[:4]:
            at = np.flatnonzero((periods >= ranks[start]) & (periods <= ranks[stop - 1]))
            yield self._between(shapes.PERIOD, at, len(ranks) * (stop - start)), at

    def _stretches(self) -> Iterator[Tried]:
        series, y = self.series, self.smoother.y
        # Units that follow each other in the file may share a stretch.
        parted = ~series.follows & ~np.isin(np.diff(series.rows, prepend=-9), (1, 2))
        starts, stops, closed = _between_jumps(self.z, _JUMP, series.starts, np.flatnonzero(parted))
        lengths, sides = stops - starts, np.array([[0], [1]])
        within = series.units[starts] == series.units[stops - 1]
        longest = np.where(within, series.sizes[starts] / (2 - closed / 2), len(y) / 8)
        long = (lengths > 1) & (lengths <= longest)
        ends = np.array([starts, stops - 1])[:, long]
        # A lone outlier starts or ends no stretch.
        levels, closed, within = self.expected[sides, ends], closed[long], within[long]
        with np.errstate(all="ignore"):
            inner = np.where(series.follows[ends + 1 - sides], ends + 1 - 2 * sides, ends)
            lone = ((y[inner] - levels) / (y[ends] - levels) < 0.4).any(axis=0)
        sizes = np.nansum(misfit(self.z[sides, ends], self.df), axis=0)
        sizes = np.where(lone, 0.0, sizes - np.log(len(y) * np.diff(ends, axis=0)[0] ** closed))
        most = _MOST_TRIED + len(y) // _LEARNED_ROWS
        chosen = np.argsort(-sizes, kind="stable")[: min(4 * most, (sizes > _OFF).sum())]
        for at in [at for at in chosen if self._stays_away(levels[:, at], *ends[:, at])][:most]:
            places, shape = self._widened(*ends[:, at]), shapes.LASTING
            if closed[at]:
                shape = shapes.STRETCH if within[at] else shapes.ACROSS_UNITS
            tried = len(y) * (len(places) if closed[at] else 1)
            yield self._between(shape, places, tried), places

    def _stays_away(self, levels: Floats, first: int, last: int) -> bool:
        """Whether most values keep off the line between the levels before and after."""
        y, units = self.smoother.y[first : last + 1], self.series.units[first : last + 1]
        known = ~np.isnan(levels)
        away = y - np.linspace(levels[known][0], levels[known][-1], len(y))
        if units[0] != units[-1]:
            away = np.append(y[units == units[0]] - levels[0], y[units == units[-1]] - levels[1])
        return bool((np.abs(away) > _AWAY * np.abs(away[[0, -1]][known]).mean()).mean() >= _MOSTLY)

    def _widened(self, first: int, last: int) -> Integers:
        """Take in neighbours that were set aside as outliers on the same side."""
        follows, hidden = np.append(self.series.follows, False), self.smoother.hidden
        sign = np.sign(np.nansum([self.z[0, first], self.z[1, last]]))
        while follows[first] and hidden[first - 1] and sign * self.z[0, first - 1] > _JUMP:
            first -= 1
        while follows[last + 1] and hidden[last + 1] and sign * self.z[1, last + 1] > _JUMP:
            last += 1
        return np.arange(first, last + 1)

    def _rough(self) -> Iterator[Tried]:
        """Stretches in which the values jump about, as they do neither before nor after."""
        series, follows = self.series, np.append(self.series.follows, False)
        y = np.where(self.smoother.wrong, np.nan, self.smoother.y)
        before = np.where(series.follows, np.roll(y, 1), np.nan)
        steps = np.hypot(y - before, self.smoother.rounding)
        outer = outer_scales(series, np.array([steps, steps]))
        for at in scan.stretches((y - before) / outer.min(axis=0)):
            scale = max(outer[0, at[0]], outer[1, at[-1]])
            # The last step leads back to the right values, and two steps make one outlier.
            if len(at := at[:-1]) > scan.FEWEST:
                # Something real more often lasts to an end of its series, or to both.
                to_an_end = shapes.ACROSS_UNITS if np.ptp(series.units[at]) else shapes.LASTING
                inside = follows[[at[0] - 1, at[-1] + 2]].sum()
                shape = (shapes.UNIT, to_an_end, shapes.STRETCH)[inside]
                tried, effective = len(y) * len(at), len(at) / 2
                place = self._place(shape, at, (before + 0 * y)[at], scale, tried, effective)
                yield replace(place, is_of_one_piece=False), at

    def _between(self, shape: str, at: Integers, tried: float) -> Place:
        """Only a unit's first and last value in it speak, each by what lies outside."""
        series = self.series
        parted = (np.diff(at) > 1) | ~series.follows[at[1:]]
        edges = np.array([np.append(True, parted), np.append(parted, True)])
        means = np.where(edges, self.expected[:, at], np.nan)
        sides = np.where(np.isnan(means), np.inf, self.scales[:, at]).argmin(axis=0)
        mean, scale = means[sides, np.arange(len(at))], self.scales[sides, at]
        speaking = at[~np.isnan(mean)]
        effective = float(len(speaking))
        if effective > 2:
            order = series.by_period
            places = np.flatnonzero(np.isin(order, speaking, kind="table"))
            effective = float(effective_size(self.z[0, order, None], places)[0])
        # A value that is back at the level outside may be right.
        first = np.where(np.isnan(mean[edges[0]]), *np.nonzero(edges)[1].reshape(2, -1)[::-1])
        y, outside = self.smoother.y[at], first[edges[0].cumsum() - 1]
        with np.errstate(all="ignore"):
            back = ((y - mean[outside]) / (y - mean)[outside] < _AWAY).mean()
        place = self._place(shape, at, mean, scale, tried, effective)
        return replace(place, is_of_one_piece=bool(back <= _FEW))

    def _place(
        self,
        shape: str,
        at: Integers,
        mean: Floats,
        scale: Floats | float,
        tried: float,
        effective: float,
    ) -> Place:
        series, mean = self.series, mean + self.smoother.regular[at]
        prediction = Prediction.of(0.0, series.width[at], mean, scale, self.df)
        margin = self.regressions.margins[series.variables[at[0]]]
        cells = series.rows[at], series.variables[at], prediction
        return Place(shape, *cells, margin, tried, effective, shapes.REAL[shape])


def _rank(finding: Finding, place: Place) -> tuple[float, ...]:
    """Of the readings of the same jumps, those across all units come first, in their order.

    A jump that does not return may end a place or start one, and the surer reading counts.
    """
    if place.shape in _ACROSS:
        return ()
    lasting, is_vague = place.shape == shapes.LASTING, finding.lines[0].suggestion is None
    is_unsure = finding.probability <= ASKED_ABOVE
    return is_unsure, finding.doubt * lasting, is_vague, -place.effective, -finding.surprise


def _between_jumps(
    z: Floats, least: float, units: Integers, parts: Integers | None = None
) -> tuple[Integers, Integers, Booleans]:
    """The starts and stops from a jump to one back, or to an end of its unit; and which return.

    `units` and `parts` hold the places where each begins, and no stretch leaves its part.
    """
    firsts, lasts = (np.flatnonzero(np.abs(side) > least) for side in z)
    tried = lasts.searchsorted(firsts)[:, None] + np.arange(_ENDS_TRIED)
    first, k = np.nonzero(tried < len(lasts))
    pairs = np.array([firsts[first], lasts[tried[first, k]]])
    same = np.equal(*(units if parts is None else parts).searchsorted(pairs, "right"))
    starts, ends = pairs[:, same]
    return (
        np.concatenate([starts, firsts, units[units.searchsorted(lasts, "right") - 1]]),
        np.concatenate([ends + 1, units[units.searchsorted(firsts, "right")], lasts + 1]),
        np.arange(len(starts) + len(firsts) + len(lasts)) < len(starts),
    )
