"""The places that do not fit their series: they start with a jump, or end with one."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.findings.finding import ASKED_ABOVE, Finding
from shooting.screening.findings.settling import joined
from shooting.screening.places import place as shapes
from shooting.screening.places.place import Place, effective_size
from shooting.screening.places.regressions import Regressions
from shooting.screening.places.verdict import judged
from shooting.screening.prediction import Prediction
from shooting.screening.series.evidence import SeriesEvidence
from shooting.screening.series.smoothing import Smoother
from shooting.screening.series.tails import Tails

_JUMP, _OFF = 3.5, 3.0  # Scales
_ENDS_TRIED, _MOST_TRIED, _FEWEST_UNITS, _MOST_IN_A_BATCH = 8, 8, 3, 300
_LEARNED_ROWS = 2000


class Jumps:
    """Each value of a series as the first of a place (side 0) and as the last (side 1)."""

    def __init__(self, smoother: Smoother, regressions: Regressions) -> None:
        self.smoother, self.series, self.regressions = smoother, smoother.series, regressions
        known = smoother.smoothed.one_sided_variance < 1e5
        self.expected = np.where(known, smoother.smoothed.one_sided, np.nan)
        self.scales = np.array([smoother.one_sided_scale(side) for side in (0, 1)])
        z = (smoother.y - self.expected) / self.scales
        down, up, stretch = Tails.fit(z[0, known[0] & ~smoother.hidden])
        self.df, self.scales, self.z = min(down, up), self.scales * stretch, z / stretch

    def findings(self) -> Iterator[tuple[Finding, Integers]]:
        """Each with its places in the series."""
        taken, found = np.zeros(len(self.series.x) + 1, bool), self.regressions.found
        tried = (*self._new_rows(), *self._periods(), *self._stretches())
        verdicts = [(judged(self._place(*each), found), each[0], each[1]) for each in tried]
        # A jump that does not return may end a place or start one, and the surer reading counts.
        verdicts.sort(
            key=lambda each: each[0].doubt * (each[1] == shapes.LASTING) if each[0] else 0
        )
        for finding, shape, at in verdicts:
            # What lies beside a place, be it wrong or real, is none itself.
            if finding and not (taken[at] | taken[at - 1] | taken[at + 1]).any():
                taken[at] = finding.surprise > 0 and (
                    shape != shapes.NEW or finding.probability > ASKED_ABOVE
                )
                yield finding, at

    def _new_rows(self) -> Iterator[tuple[str, Integers, float]]:
        at = np.flatnonzero(self.series.rows >= self.regressions.found.layout.first_new)
        if _FEWEST_UNITS <= len(at) < len(self.series.x):
            yield shapes.NEW, at, 1.0

    def _periods(self) -> Iterator[tuple[str, Integers, float]]:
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
        short = stops - starts <= len(ranks) / 2
        for start, stop in sorted(zip(starts[short], stops[short], strict=True), key=np.diff)[:4]:
            inside = (periods >= ranks[start]) & (periods <= ranks[stop - 1])
            yield shapes.PERIOD, np.flatnonzero(inside), len(ranks) * (stop - start)

    def _stretches(self) -> Iterator[tuple[str, Integers, float]]:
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
        sizes = np.nansum(_misfit(self.z[sides, ends], self.df), axis=0)
        sizes = np.where(lone, 0.0, sizes - np.log(len(y) * np.diff(ends, axis=0)[0] ** closed))
        most = _MOST_TRIED + len(y) // _LEARNED_ROWS
        chosen = np.argsort(-sizes, kind="stable")[: min(4 * most, (sizes > _OFF).sum())]
        away = [at for at in chosen if self._stays_away(levels[:, at], *ends[:, at])]
        for at in sorted(away[:most], key=lambda at: (~closed[at], np.diff(ends[:, at])[0])):
            places = self._widened(*ends[:, at])
            shape = (
                (shapes.ACROSS_UNITS, shapes.STRETCH)[int(within[at])]
                if closed[at]
                else shapes.LASTING
            )
            yield shape, places, len(y) * (len(places) if closed[at] else 1)

    def _stays_away(self, levels: Floats, first: int, last: int) -> bool:
        """Whether the values keep to one side of the line between the levels before and after."""
        y, units = self.smoother.y[first : last + 1], self.series.units[first : last + 1]
        known = ~np.isnan(levels)
        away = y - np.linspace(levels[known][0], levels[known][-1], len(y))
        if units[0] != units[-1]:
            away = np.append(y[units == units[0]] - levels[0], y[units == units[-1]] - levels[1])
        return bool((away / away[[0, -1]][known].mean() > 0.25).mean() >= 0.9)

    def _widened(self, first: int, last: int) -> Integers:
        """Take in neighbours that were set aside as outliers on the same side."""
        follows, hidden = np.append(self.series.follows, False), self.smoother.hidden
        sign = np.sign(np.nansum([self.z[0, first], self.z[1, last]]))
        while follows[first] and hidden[first - 1] and sign * self.z[0, first - 1] > _JUMP:
            first -= 1
        while follows[last + 1] and hidden[last + 1] and sign * self.z[1, last + 1] > _JUMP:
            last += 1
        return np.arange(first, last + 1)

    def _place(self, shape: str, at: Integers, tried: float) -> Place:
        """Only a unit's first and last value in it speak, each by what lies outside."""
        series = self.series
        parted = (np.diff(at) > 1) | ~series.follows[at[1:]]
        edges = np.array([np.append(True, parted), np.append(parted, True)])
        means = np.where(edges, self.expected[:, at], np.nan)
        sides = np.where(np.isnan(means), np.inf, self.scales[:, at]).argmin(axis=0)
        mean, scale = means[sides, np.arange(len(at))], self.scales[sides, at]
        prediction = Prediction.of(
            0.0, series.width[at], mean + self.smoother.regular[at], scale, self.df
        )
        speaking = at[~np.isnan(mean)]
        effective = float(len(speaking))
        if effective > 2:
            order = np.argsort(series.periods, kind="stable")
            places = np.flatnonzero(np.isin(order, speaking))
            effective = float(effective_size(self.z[0, order, None], places)[0])
        margin = self.regressions.margins[series.variables[at[0]]]
        cells = series.rows[at], series.variables[at], prediction
        return Place(shape, *cells, margin, tried, effective, shapes.REAL[shape])


def _misfit(z: Floats, df: Floats | float) -> Floats:
    """−log of a t density, from its peak."""
    return (df + 1) / 2 * np.log1p(z**2 / df)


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
    starts, ends = pairs[:, same & (z[0, pairs[0]] * z[1, pairs[1]] > 0)]
    return (
        np.concatenate([starts, firsts, units[units.searchsorted(lasts, "right") - 1]]),
        np.concatenate([ends + 1, units[units.searchsorted(firsts, "right")], lasts + 1]),
        np.arange(len(starts) + len(firsts) + len(lasts)) < len(starts),
    )


def of_batches(
    regressions: Regressions, series: SeriesEvidence, taken: Booleans
) -> Iterator[Finding]:
    """The rows of one period that do not fit their series, in all of their variables together."""
    found, panel = regressions.found, regressions.found.layout.panel
    variables = np.setdiff1d(np.flatnonzero(~np.isnan(series.mean).all(axis=0)), series.across)
    if not (panel.unit and panel.time and len(variables)):
        return
    prediction, misfit = series.prediction(widened=False), np.zeros(len(taken))
    for j in variables:
        z, df = prediction[:, j].deviation(found.values[:, j]), prediction.df[:, j]
        misfit += np.nan_to_num(_misfit(z, df) - 0.6)
    cells = np.ix_(found.layout.mixed_rows[:_LEARNED_ROWS], variables)
    z = np.nan_to_num(prediction[cells].deviation(found.values[cells])).clip(-_OFF, _OFF)
    z /= np.linalg.norm(z, axis=0) + 1e-9
    # Columns that move together count as fewer witnesses than they are.
    independent = min(len(variables) ** 2 / float(((z.T @ z) ** 2).sum() + 1e-9), len(variables))
    cost = (1 + np.log(panel.units.max() + 1)) * len(variables) / independent
    off = np.flatnonzero((misfit > cost) & ~taken & (panel.periods >= 0))
    by_units: dict[frozenset[int], list[Finding]] = {}
    for _, own in pd.Series(off).groupby(panel.periods[off]):
        if 1 < len(own) <= _MOST_IN_A_BATCH:
            rows, columns = np.repeat(own.to_numpy(), len(variables)), np.tile(variables, len(own))
            tried = panel.periods.max() + 1.0
            given = regressions.margins[0], tried, len(own) * independent, 0.0
            place = Place(shapes.BATCH, rows, columns, prediction[rows, columns], *given)
            if finding := judged(place, found):
                by_units.setdefault(frozenset(panel.units[finding.rows]), []).append(finding)
    # Units that changed places for some periods are one event.
    for first, *more in by_units.values():
        again = f" So it is in {len(more):,} more period{'s' * (len(more) > 1)}." * bool(more)
        yield joined([first, *more], again)
