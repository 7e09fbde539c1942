"""Each variable on a robust line in a few others: a model too rigid to learn a block of errors."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shooting.data.columns.codes import looks_like_code
from shooting.data.columns.robust_stats import centres_and_spreads, quantile
from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.layout.panel import Panel
from shooting.screening.measurements import Measurements
from shooting.screening.prediction import Prediction
from shooting.screening.rows.margins import Margins
from shooting.screening.rows.repeats import spikes_of
from shooting.screening.series.series import Series
from shooting.screening.series.tails import Tails

_LEARNED_ROWS, _MOST_PREDICTORS, _FEWEST_VALUES = 2000, 6, 7
# In standard deviations: a predictor's cell counts as unknown, and a predictor that is itself off
# in a place is not used for it.
_FAR, _OFF = 4.5, 2.0
_RELATED, _BIWEIGHT = 0.25, 4.685
_SHARES, _FOR_THE_LOG = np.array([[0.02], [0.1], [0.5], [0.9], [0.98]]), 0.05


class Without(NamedTuple):
    """A variable's model that owes nothing to a place, and the place's `shifts`."""

    prediction: Prediction
    margin: Margins
    shifts: Floats


@dataclass(frozen=True, eq=False)
class Regressions:
    """Arrays are rows × variables, with NaN for a code, a spike and a cell that was found wrong."""

    found: Measurements
    values: Floats
    margins: Margins
    z: Floats
    sample: Integers

    @classmethod
    def of(cls, found: Measurements, wrong: Booleans) -> "Regressions":
        # A far value with unusual digits may be one of a larger place.
        usual = [c.value for own in found.repeats for c in own.codes if looks_like_code(c.value)]
        unknown = found.coded & np.isin(found.values, usual)
        unknown |= wrong | found.totalling | (found.values == spikes_of(found.repeats))
        values = found.values.copy(order="F")
        values[unknown] = np.nan
        sample = found.layout.sample(_LEARNED_ROWS)
        margins = _margins(values[sample])
        return cls(found, values, margins, margins.to_z(values), sample)

    @cached_property
    def continuous(self) -> list[int]:
        every = range(self.z.shape[1])
        return [j for j in every if self.is_continuous(j) and not self._has_quantities(j)]

    def _has_quantities(self, j: int) -> bool:
        """No one line suits the column of a long table, which is left to its series."""
        layout, panel = self.found.layout, self.found.layout.panel
        if len(panel.unit) < 2:
            return False
        units, periods = panel.units[panel.order], panel.periods[panel.order]
        series = Series.of(self.values, panel.order, j, units, None, periods)
        return len(series.by_quantity([layout.columns[part].codes for part in panel.unit])) > 1

    def is_continuous(self, j: int, without: Integers | None = None) -> bool:
        """A rating or a small count has no residuals to speak of."""
        x = self.values[self.sample if without is None else self._sample_without(without), j]
        x = np.sort(x[x == x])
        return bool(
            len(x) ** 2 > _FEWEST_VALUES * (x.searchsorted(x, "right") - x.searchsorted(x)).sum()
        )

    def _sample_without(self, rows: Integers) -> Integers:
        return self.sample[~np.isin(self.sample, rows, kind="table")]

    def hide(self, rows: Integers, variables: list[int]) -> None:
        for j in variables:
            self.values[rows, j] = self.z[rows, j] = np.nan

    @cached_property
    def _related(self) -> Floats:
        """The sizes of the correlations. A total follows a wrong part, so it predicts nothing."""
        z = np.nan_to_num(self.z[self.sample].clip(-_OFF, _OFF))
        z /= np.linalg.norm(z, axis=0) + 1e-9
        sizes = np.abs(z.T @ z).round(9)
        sizes[:, list(self.found.totals)] = sizes[np.diag_indices_from(sizes)] = 0.0
        return np.where(sizes > max(3 / np.sqrt(len(z)), _RELATED), sizes, 0.0)

    def witness(self, j: int) -> int | None:
        return int(self._related[j].argmax()) if self._related[j].any() else None

    def bears_out(self, rows: Integers, j: int, shifts: Floats) -> bool:
        """Whether a related variable is shifted as the other rows lead to expect."""
        z = np.nan_to_num(self.z[self._sample_without(rows)].clip(-_OFF, _OFF))
        z -= z.mean(axis=0)
        correlations = z[:, j] @ z / (np.linalg.norm(z, axis=0) * np.linalg.norm(z[:, j]) + 1e-9)
        ratios = np.sign(correlations) * shifts / (shifts[j] or np.inf)
        follows = (np.abs(correlations) > _RELATED) & (np.abs(shifts) > _OFF) & (ratios > 0.25)
        return bool(np.delete(follows & (ratios < 4), [j, *self.found.totals]).any())

    def shifts(self, rows: Integers) -> Floats:
        """How far each variable's median in these rows lies from the rest, in their spreads."""
        rest = self.z[self._sample_without(rows)]
        centres, spreads = centres_and_spreads(np.ascontiguousarray(rest.T))
        own = quantile(self.z[rows[:: 1 + len(rows) // _LEARNED_ROWS]])
        return np.nan_to_num((own - centres) / spreads)

    def residuals(self, j: int) -> list[Floats]:
        """In scales: from the line of all rows if that says much more, and from the median."""
        y, predictors = self.z[:, j], self._predictors(j, self.z[:, j])
        plain = y - quantile(y[self.sample])
        spread = max(quantile(np.abs(plain[self.sample]), 0.6) / 0.84, 0.1)
        if not predictors.size:
            return [plain / spread]
        mean, scale = self._line(y, predictors)
        return [(y - mean) / scale, plain / spread][int(scale.min() > 0.9 * spread) :]

    def without(self, rows: Integers, j: int, shifts: Floats) -> Without:
        """Every cell of a variable as the other rows give it."""
        x = self.values[:, j].copy()
        x[rows] = np.nan
        margin = _margins(x[self.sample, None])[0]
        y = margin.to_z(x)
        usable = np.abs(shifts) < _OFF
        # Where most of the rows are one block, its shared values may be the wrong ones.
        for _, shared, of_rows in self.found.blocks:
            usable[shared] &= 2 * np.bincount(of_rows[rows]).max() <= len(rows)
        predictors = self._predictors(j, y, usable, rows)
        mean, scale = self._line(y, predictors)
        *dfs, stretch = Tails.fit(((y - mean) / scale)[self.sample])
        mean, scale = margin.centre + margin.spread * mean, margin.spread * scale * stretch
        return Without(
            Prediction.of(margin.origin, margin.width, mean, scale, min(dfs)),
            margin,
            shifts,
        )

    def _predictors(
        self, j: int, y: Floats, usable: Booleans | bool = True, rows: Integers | None = None
    ) -> Floats:
        """Related variables, and the means of the other rows of the best label, phase and unit."""
        related = self._related[j] * usable
        chosen = np.argsort(-related, kind="stable")[
            : min(_MOST_PREDICTORS, len(y) // 15, (related > 0).sum())
        ]
        columns = [np.where(np.abs(self.z[:, k]) < _FAR, self.z[:, k], np.nan) for k in chosen]
        panel = self.found.layout.panel
        labels = [*self._labels[j], *(phase for phase, _ in self.found.cycles.get(j, ()))]
        columns += (
            means
            for means in (
                *(_means_of_others(y, levels) for levels in labels),
                *(_of_own_unit(y, panel) if rows is not None else ()),
            )
            if rows is None or np.isnan(means[rows]).mean() < 0.5
        )
        return np.array(columns).reshape(-1, len(y)).T

    @cached_property
    def _labels(self) -> list[list[Integers]]:
        """For each variable the label, if any, that says most about it."""
        found, z = self.found, self.z[self.sample]
        labels = [own for own in found.labels if own.max() != found.layout.panel.units.max()]
        z = np.nan_to_num(z.clip(-_OFF, _OFF))
        z -= z.mean(axis=0)
        explained = np.full((1 + len(labels), z.shape[1]), 0.1)
        for at, own in enumerate((each[self.sample] + 1 for each in labels), 1):
            counts = np.bincount(own)
            sums = np.array([np.bincount(own, column) for column in z.T]).reshape(-1, len(counts))
            between = (sums**2 / counts.clip(1)).sum(axis=1) / ((z**2).sum(axis=0) + 1e-9)
            explained[at] = between - np.count_nonzero(counts) / len(z)
        return [[labels[best - 1]] if best else [] for best in explained.round(9).argmax(axis=0)]

    def _line(self, y: Floats, predictors: Floats) -> tuple[Floats, Floats]:
        """The means and the scales, by reweighted least squares with Tukey's biweight."""
        rows = self.sample[~np.isnan(y[self.sample])]
        gaps = np.isnan(predictors)
        design = np.where(gaps, 0.0, predictors)
        X = np.column_stack([np.ones(len(rows)), design[rows]])
        target, slopes = y[rows], np.zeros(X.shape[1])
        if len(rows) < 3 * len(slopes):
            return np.zeros(len(y)), np.ones(len(y))
        slopes[0] = quantile(target)
        least = self._rounding(target)
        lacking = gaps[rows] * 1.0
        for round_ in range(4):
            residuals, doubt = target - X @ slopes, lacking @ np.abs(slopes[1:])
            sizes = np.abs(residuals)[doubt <= (doubt.any() and quantile(doubt))]
            scale = max(quantile(sizes, 0.6) / 0.84 / (1 - len(slopes) / len(rows)), least)
            if round_ < 3:
                wider = np.hypot(scale, doubt)
                weights = (1 - (residuals / wider / _BIWEIGHT) ** 2).clip(0) ** 2 / wider**2
                gram = (weighted := X.T * weights) @ X
                gram.flat[:: len(gram) + 1] = 1.0001 * gram.diagonal() + 1e-9  # A slight ridge
                slopes = np.linalg.solve(gram, weighted @ target)
        return slopes[0] + design @ slopes[1:], np.sqrt(scale**2 + (gaps @ np.abs(slopes[1:])) ** 2)

    @staticmethod
    def _rounding(y: Floats) -> float:
        """No scale is finer than the steps between tied values."""
        steps = np.diff(np.unique(y))
        return max(float(quantile(steps)) / 2 if len(steps) else 1.0, 0.01)


@np.errstate(all="ignore")
def _margins(values: Floats) -> Margins:
    """By quantiles, which resist a block: the logarithm, if it is about as symmetric."""
    ordered, columns = np.sort(values, axis=0), np.arange(values.shape[1])
    last = (ordered == ordered).sum(axis=0) - 1
    x = np.nan_to_num(ordered[(_SHARES * last).astype(int), columns])
    widths = np.array([1e4 * np.ptp(x, axis=0) + 1e-100, np.where(x[0] > 0, x[0], x[2] / 10) / 3])
    origins = np.array([x[2], 0 * x[2]])
    y = np.arcsinh((x[:, None] - origins) / widths)
    skews = np.abs(y[1] + y[3] - 2 * y[2]) / (y[3] - y[1])
    best = ((x[0] >= 0) & (skews[1] < skews[0] + _FOR_THE_LOG)).astype(int), columns
    spreads = np.maximum((y[3] - y[1]) / 2.56, (y[4] - y[0]) / 50)[best] + 1e-100
    return Margins(origins[best], widths[best], y[2][best], spreads)


def _of_own_unit(y: Floats, panel: Panel) -> Iterator[Floats]:
    """For each row, the mean of its unit's other rows, and that of its neighbours in time."""
    if panel.unit:
        yield _means_of_others(y, panel.units)
    if panel.time:
        (earlier, later), beside = panel.steps, np.full((2, len(y)), np.nan)
        beside[0, later], beside[1, earlier] = y[earlier], y[later]
        yield (np.fmin(*beside) + np.fmax(*beside)) / 2


def _means_of_others(y: Floats, levels: Integers) -> Floats:
    """For each row, the mean of its level's other rows; NaN if there are none."""
    counted = np.abs(y) < _FAR
    own = np.where(counted, y, 0.0)
    sums, counts = (np.bincount(levels + 1, each)[levels + 1] - each for each in (own, counted * 1))
    return np.where(counts > 0, sums / counts.clip(1), np.nan)
