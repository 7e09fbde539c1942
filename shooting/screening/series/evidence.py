"""Each cell judged by its unit's other rows and its neighbours in time."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
import pandas as pd

from shooting.data.times import times_in_names
from shooting.kernels import Booleans, Floats, Integers
from shooting.screening import conversions
from shooting.screening.findings.finding import ASKED_ABOVE, Finding
from shooting.screening.layout.columns import combined
from shooting.screening.measurements import Measurements
from shooting.screening.prediction import Prediction, error_sizes, standard_t
from shooting.screening.series import shocks
from shooting.screening.series.series import Series
from shooting.screening.series.smoothing import Cycles, Smoother
from shooting.screening.series.tails import Tails
from shooting.threads import in_threads

Cells = tuple[Integers, Integers]
PlaceTest = Callable[[Smoother], Iterable[tuple[Finding, Integers]]]
"""Finds what does not fit in a smoothed series, each with its places there."""
# The share of wrong values: a small one, and a few more in a table of any size, up to a limit.
_ERROR_RATE, _FEW_ERRORS, _HIGHEST_RATE = 0.0015, 10, 0.02
# Of the errors, those that move the decimal point by so many places.
_DECIMAL_SLIPS = {1: 0.2, 2: 0.03, 3: 0.03}
# A series is evidence if it leaves no more than this share of its column's spread.
_LEAST_GAIN = 0.8
_FAR = 3.0  # Scales
_SHARP = 0.05  # Of the range between the deciles
# A unit whose values are tied in more of its steps is fixed, or changes in rare steps.
_MOST_TIES, _TENFOLD = 0.8, 9.9
_FEWEST_VALUES = 12
_THREADS_FROM = 20_000  # Rows


@dataclass(eq=False)
class SeriesEvidence:
    """Arrays are rows × variables; `mean` is NaN where a series says nothing."""

    width: Floats
    mean: Floats
    base_scale: Floats
    """The scale if the period, the season and the row are as usual."""
    scale: Floats
    df: Floats
    odds: Floats
    rate: float = field(kw_only=True)
    findings: list[Finding] = field(default_factory=list, kw_only=True)
    across: list[int] = field(default_factory=list, kw_only=True)
    """The variables whose series run along the rows, so that a row says nothing more."""

    @classmethod
    def of(
        cls, measured: Measurements, wrong: Booleans, test: PlaceTest
    ) -> "SeriesEvidence | None":
        """The cells that are known to be `wrong` are predicted, and predict nothing."""
        layout, variables, repeats = measured.layout, measured.variables, measured.repeats
        panel, (n, p) = layout.panel, wrong.shape
        places = {name: j for j, name in enumerate(variables.headers)}
        wide = [{places[n]: t for n, t in group.items()} for group in times_in_names(list(places))]
        across = [j for group in wide for j in group]
        down = [j for j in range(p) if j not in across] if panel.unit or panel.time else []
        if not (wide or down):
            return None
        arrays = [np.full((n, p), value, order="F") for value in (1.0, np.nan, 1.0, 1.0, 5.0, 0.0)]
        found = cls(*arrays, across=across, rate=error_rate(wrong.size))
        values = np.where(measured.coded, np.nan, measured.values)
        order = panel.order
        times = None if panel.clock is None else panel.clock.times[order]
        units, periods = panel.units[order], panel.periods[order]

        def judge(columns: dict[int, float]) -> list[tuple[list[Finding], Cells]]:
            j = next(iter(columns))
            if j in across:
                series = Series.along_rows(values, columns)
            else:
                series = Series.of(values, order, j, units, times, periods)
                series = (
                    series if np.isnan(repeats[j].spike) else series[series.x != repeats[j].spike]
                )
            cycles = [] if j in across else measured.cycles.get(j, [])
            # The spread, too, may change with the phase.
            among = (
                []
                if j in across
                else [*measured.labels, *(combined(panel.units, p) for p, _ in cycles)]
            )
            parts = series.by_quantity([layout.columns[part].codes for part in panel.unit])
            return [
                (found._judge(s, wrong, among, cycles, test), (s.rows, s.variables)) for s in parts
            ]

        judged = [*chain(*in_threads(judge, [*({j: 0.0} for j in down), *wide], n > _THREADS_FROM))]
        found.findings += chain(*(findings for findings, _ in judged))
        found._weigh(values, [*measured.equations.values(), across], [cells for _, cells in judged])
        return found

    def prediction(self, widened: bool = True) -> Prediction:
        return Prediction.of(
            0.0, self.width, self.mean, self.scale if widened else self.base_scale, self.df
        )

    def odds_of(self, prediction: Prediction, x: Floats) -> Floats:
        """The odds that these values are wrong; 0 where there is no prediction."""
        z = prediction.deviation(x)
        errors, far = error_sizes(z), np.abs(z) > _FAR
        own, written = Prediction.of(*vars(prediction).values(), shape=x.shape)[far], x[far]
        for slip in conversions.powers_of_ten(_DECIMAL_SLIPS):
            errors[far] += (
                slip.share * own.density(slip.undo(written)) / slip.factor * own.spread(written)
            )
        return np.nan_to_num(self.rate * errors / standard_t(z, prediction.df))

    def is_sharp(self, values: Floats, variables: Integers) -> bool:
        """Whether the series of all these variables leave little of their spread."""
        cells = np.ix_(np.arange(0, len(values), 1 + len(values) // 2000), variables)
        x, found = pd.DataFrame(values[cells]), self.prediction()[cells]
        left = np.where(np.isnan(found.mean), np.inf, found.spread(values[cells]))
        return bool((np.median(left, axis=0) < _SHARP * (x.quantile(0.9) - x.quantile(0.1))).all())

    def _judge(
        self,
        series: Series,
        wrong: Booleans,
        groups: Sequence[Integers],
        cycles: Cycles,
        test: PlaceTest,
    ) -> list[Finding]:
        x, follows = series.x, series.follows
        if len(x) < _FEWEST_VALUES:
            return []
        if (np.diff(x) == 0)[follows[1:]].sum() >= _MOST_TIES * follows.sum():
            # Where a value changes in rare steps, only an error that can be undone shows.
            jumps = follows[1:] & (np.abs(x[1:]) > _TENFOLD * np.abs(x[:-1])) & (x[:-1] != 0)
            tried = (
                test(Smoother(series, np.zeros(len(x), bool)))
                if jumps.any() and series.times is not None
                else ()
            )
            return [each for each, _ in tried if each.lines[0].suggestion is not None]
        hidden = wrong[series.rows, series.variables]
        series = series if cycles else series.restarted()
        smoother, learned = Smoother(series, hidden, cycles), series.learned
        smoother.set_aside(hidden, at_ends=False)
        spread = np.diff(np.quantile(x[learned], [0.1, 0.9]))[0] / 2.56  # Between normal deciles
        left = np.median(smoother.scale[learned] * np.hypot(x[learned], series.width[learned]))
        if not (series.is_part or cycles) and left >= _LEAST_GAIN * spread:
            return []
        found = list(test(smoother)) if series.times is not None else []
        for finding, places in found:
            hidden[places] |= finding.probability > ASKED_ABOVE
        smoother.set_aside(hidden, at_ends=True)
        mean, scale = smoother.prediction()
        y = np.where(hidden, mean, smoother.y)  # What is known to be wrong is no shock
        self._record(series, y + smoother.regular, mean + smoother.regular, scale, groups)
        return [finding for finding, _ in found]

    def _record(
        self, series: Series, y: Floats, mean: Floats, scale: Floats, groups: Sequence[Integers]
    ) -> None:
        z, wider = (y - mean) / scale, np.ones(len(y))
        if series.times is not None:
            wider = shocks.widening(z, series.periods, 2)
        for each in groups:
            wider = np.maximum(wider, shocks.widening(z, each[series.rows], 3))
        cells = series.rows, series.variables
        self.width[cells], self.base_scale[cells] = series.width, scale
        self.scale[cells] = scale * wider
        # Where a counter runs backwards, the value that fits worse is likelier wrong, by as much as
        # such falls are rarer than rises of that size or less.
        steps = np.diff(series.x, prepend=np.nan)
        rises = np.sort(steps[series.follows & (steps >= 0)]) if len(series.falls) else steps[:0]
        at = series.falls - (np.abs(z[series.falls - 1]) > np.abs(z[series.falls]))
        self.odds[series.rows[at], series.variables[at]] = rises.searchsorted(
            -steps[series.falls], "right"
        ) / max(len(at), 1)
        # Of two values that disagree, either may be wrong.
        self.mean[cells] = np.where(series.sizes > 2, mean, np.nan)

    def _weigh(
        self, values: Floats, unrelated: Sequence[Sequence[int]], quantities: Sequence[Cells]
    ) -> None:
        z = self.prediction().deviation(values)
        rows, wider = shocks.widening_by_row(z, unrelated)
        self.scale[rows] *= wider
        z[rows] /= wider

        def weigh(cells: Cells) -> None:
            if np.isnan(own := z[cells]).all():
                self.odds[cells] = 0.0
            else:
                tails = Tails.fit(own)
                self.df[cells] = tails.df(own)
                self.scale[cells] *= tails.stretch
                self.base_scale[cells] *= tails.stretch
                odds = self.odds_of(self.prediction()[cells], values[cells])
                self.odds[cells] = odds * self.odds[cells].clip(1)

        list(in_threads(weigh, quantities, len(z) > _THREADS_FROM))


def error_rate(cells: int) -> float:
    return min(_ERROR_RATE + _FEW_ERRORS / cells, _HIGHEST_RATE)
