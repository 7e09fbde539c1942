"""One verdict for each number, from its row and from its series."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.measurements import Measurements
from shooting.screening.prediction import Prediction, error_sizes, standard_t
from shooting.screening.rows.evidence import MOST_VARIABLES, SUSPECT_ABOVE, RowEvidence
from shooting.screening.rows.margins import Margins
from shooting.screening.rows.repeats import relative_ranks
from shooting.screening.series.evidence import SeriesEvidence, error_rate
from shooting.screening.series.tails import Tails
from shooting.screening.variables import Link
from shooting.threads import Progress, in_threads

Group = tuple[Integers, RowEvidence]
Z_95 = 1.96
_GROUP_SIZE = 30
_CONSTANT = 0.95  # The share of rows that have their block's level
# How far a series can overturn the odds that a row gives, and how far it can raise them.
_MOST_OVERTURNED, _MOST_RAISED = 200.0, 3.0
_LEARNED_ROWS, _TAIL_ROWS, _THREADS_FROM = 1000, 50_000, 100_000
# Beside sharp series, rows are only a second opinion, which a small mixture gives.
_FEW_COMPONENTS = 2
# A row may give a cell of a series this many times the odds that its column's tails give.
_TAILS_IN_RANGE = 10.0
_MOST_BY_GAP = 9.0  # The largest of its kind may be true, so a gap makes no cell sure
_IN_RANGE = 4.5  # Standard deviations


@dataclass(frozen=True, eq=False)
class Evidence:
    """Arrays are rows × variables. The inquiry brings `probability` into line with its findings."""

    measurements: Measurements
    series: SeriesEvidence | None
    groups: list[Group]
    """The models of the rows, each with the variables that it starts with. The first judges one."""
    probability: Floats

    @classmethod
    def of(
        cls,
        found: Measurements,
        series: SeriesEvidence | None,
        wrong: Booleans,
        progress: Progress,
    ) -> "Evidence":
        """The cells that are known to be `wrong` do not shape the model of the rows."""
        hidden = wrong | found.totalling | (series is not None and series.odds > 1)
        values = np.where(hidden, np.nan, found.values) if hidden.any() else found.values
        chosen = np.setdiff1d(range(values.shape[1]), list(found.totals))
        probability, groups = (
            np.zeros(values.shape, order="F"),
            [*_of_blocks(found, values, chosen)],
        )
        values = values.copy(order="F") if groups else values
        # Shared values still help to predict the others, unless one of the block's is suspect.
        for at, own in groups:
            values[np.ix_(own.suspect[:, : len(at)].any(axis=1), at)] = np.nan
        parts = _groups(found, values, chosen)
        for done, at in enumerate((at for at in parts if not all(map(found.blocks_of, at))), 1):
            whole, repeats = len(at) == values.shape[1], tuple(found.repeats[j] for j in at)
            given = (found.variables, values) if whole else (found.variables[at], values[:, at])
            most = _FEW_COMPONENTS if series is not None and series.is_sharp(values, at) else None
            groups.append((at, RowEvidence.of(*given, found.codes, repeats, components=most)))
            progress(done / len(parts))
        for at, own in reversed(groups):
            probability[:, at] = own.probability[:, : len(at)]
        evidence = cls(found, series, groups, probability)
        list(in_threads(evidence._combine, range(values.shape[1]), values.size > _THREADS_FROM))
        return evidence

    def _combine(self, j: int) -> None:
        series, chance, group = self.series, self.probability[:, j], self.group_of(j)
        odds = chance / (1 - chance + 1e-18) / self.measurements.by_digits(j)
        if series is not None:
            timed = self.measurements.layout.panel.time
            if group and (timed or not np.isnan(series.mean[:, j]).all()):
                odds = self._weighed(series, j, group[0].model.encoding.margins[group[1]], odds)
            odds += series.odds[:, j]
        raised = np.minimum(odds / self.measurements.by_gap(j), _MOST_BY_GAP)
        # A cell that is outlying, and yet no suspect, has been confirmed.
        confirmed = group is not None and group[0].outlying[:, group[1]] & (chance <= SUSPECT_ABOVE)
        odds = np.where(confirmed, odds, np.maximum(odds, raised))
        chance[:] = odds / (1 + odds)

    def by_tails(self, j: int, prediction: Prediction, rows: Integers) -> Floats:
        """The odds of these cells being wrong that the sizes of the column's residuals give."""
        x, spike = self.measurements.values[:, j], self.measurements.repeats[j].spike
        sample = self.measurements.layout.mixed_rows[:_TAIL_ROWS]
        if blocks := self.measurements.blocks_of(j):
            sample = np.unique(blocks.of_rows, return_index=True)[1]
        tails = Tails.fit(prediction[sample].deviation(x[sample])[x[sample] != spike])
        z = prediction[rows].deviation(x[rows]) / tails.stretch
        return np.nan_to_num(
            error_rate(self.probability.size) * error_sizes(z) / standard_t(z, tails.df(z))
        )

    def _weighed(self, series: SeriesEvidence, j: int, margin: Margins, odds: Floats) -> Floats:
        """A series weighs the value that the row suggests against the one that stands there."""
        covered, most = ~np.isnan(series.mean[:, j]), _MOST_OVERTURNED * (j not in series.across)
        odds = np.where(covered, np.minimum(odds, most), odds)
        if len(rows := np.flatnonzero(odds > 0.02)):
            x, by_row = self.measurements.values[rows, j], self.by_row(j)
            # Within the column's range, its long tails excuse a cell from its row as well.
            limit = _TAILS_IN_RANGE * self.by_tails(j, by_row, rows)
            limit[~(np.abs(margin.to_z(x)) < _IN_RANGE)] = np.inf
            odds[rows] = np.minimum(odds[rows], limit)
            own, suggested = series.prediction()[rows, j], by_row[rows].quantile(0.0)
            wider = np.hypot(1.0, by_row[rows].spread(suggested) / own.spread(suggested))
            factor = replace(own, scale=own.scale * wider).density(suggested) / own.density(x)
            odds[rows] *= np.minimum(np.nan_to_num(factor, nan=1.0), _MOST_RAISED)
        return odds

    def group_of(self, j: int) -> tuple[RowEvidence, int] | None:
        """The model of the rows that holds a variable, and its place there. A total is in none."""
        return next(((own, list(at).index(j)) for at, own in self.groups if j in at), None)

    def by_row(self, j: int) -> Prediction:
        if group := self.group_of(j):
            return group[0].prediction(group[1])
        found, rule = self.measurements, self.measurements.totals[j]
        cells, spreads = [np.zeros(len(found.values))], {}
        for part in found.equations[rule][1:]:
            doubted = np.isnan(found.values[:, part]) | (self.probability[:, part] > SUSPECT_ABOVE)
            own = self.by_row(part)
            spreads[len(cells)] = doubted * own.spread(expected := own.quantile(0.0))
            cells.append(np.where(doubted, expected, found.values[:, part]))
        mean = rule.excess_of(cells)
        moved = ([*cells[:at], cells[at] + by, *cells[at + 1 :]] for at, by in spreads.items())
        variance = sum((rule.excess_of(each) - mean) ** 2 for each in moved)
        width = 1e4 * float(np.nanmax(np.abs(found.values[:, j])))
        scale = np.sqrt(variance + (found.repeats[j].resolution / 4) ** 2)
        return Prediction.of(0.0, width, np.arcsinh(mean / width), scale / width, 6.0)

    def from_series(self, j: int) -> Booleans:
        """The rows in which a cell's series says more about it than its row."""
        return self._sharper(j)[1]

    def prediction(self, j: int) -> Prediction:
        return self._sharper(j)[0]

    def _sharper(self, j: int) -> tuple[Prediction, Booleans]:
        if j not in self._predictions:
            found, speaks = self.by_row(j), np.zeros(len(self.probability), bool)
            if self.series is not None:
                own, x = self.series.prediction()[:, j], self.measurements.values[:, j]
                speaks = (own.spread(x) < found.spread(x)) | (self.series.odds[:, j] > 1)
                speaks = (speaks | (j in self.series.across)) & ~np.isnan(own.mean)
                found = own.where(speaks, found)
            self._predictions[j] = found, speaks
        return self._predictions[j]

    @cached_property
    def _predictions(self) -> dict[int, tuple[Prediction, Booleans]]:
        return {}

    def renew_totals(self) -> None:
        """A total's prediction rests on which of its parts are suspect."""
        for total in self.measurements.totals:
            self._predictions.pop(total, None)

    def bounds(self, j: int) -> tuple[float, float]:
        """The lowest and the highest value that a variable can truly have."""
        if group := self.group_of(j):
            return group[0].bounds[0][group[1]], group[0].bounds[1][group[1]]
        return (0.0 if np.nanmin(self.measurements.values[:, j]) >= 0 else -np.inf), np.inf

    def quantile(self, deviations: float, link: Link) -> Floats:
        """A column's true values, so many scales above what the evidence suggests."""
        j, observed = link.variable, self.measurements.values[:, link.variable]
        values = self.prediction(j).quantile(deviations).clip(*self.bounds(j))
        values = link(np.where(observed == self.measurements.repeats[j].spike, observed, values))
        right = observed[self.probability[:, j] <= SUSPECT_ABOVE]
        positive = link != Link(j) and np.fmin.reduce(link(right), initial=0) >= 0
        return values.clip(0.0) if positive else values

    def deviation(self, j: int, rows: Integers | slice = slice(None)) -> Floats:
        x, spike = self.measurements.values[rows, j], self.measurements.repeats[j].spike
        return np.where(x == spike, 0.0, self.prediction(j)[rows].deviation(x))


def _of_blocks(found: Measurements, values: Floats, chosen: Integers) -> Iterator[Group]:
    """Models with one row per block. In a narrow table, the others' medians are witnesses too."""
    for _, shared, of_rows in found.blocks:
        others = np.setdiff1d(chosen, shared)[: _GROUP_SIZE * (len(chosen) <= _GROUP_SIZE)]
        usual = pd.DataFrame(found.codes).groupby(of_rows).max().to_numpy(np.int64)
        # A factor that varies within the blocks, or only names them, says nothing about them.
        constant = (usual[of_rows] == found.codes).mean(axis=0) > _CONSTANT
        levels = np.where(constant & (usual.max(axis=0) < len(usual) / 3), usual, -1)
        for at in _groups(found, values, shared):
            both = np.append(at, others)
            medians = pd.DataFrame(values[:, both]).groupby(of_rows).median().to_numpy()
            repeats, blank = tuple(found.repeats[j] for j in both), np.isnan(values[:, both])
            own = RowEvidence.of(found.variables[both], medians, levels, repeats)[of_rows]
            own.probability[blank] = own.outlying[blank] = 0
            yield at, own


def _groups(found: Measurements, values: Floats, chosen: Integers) -> list[Integers]:
    """Too many variables form groups: each grows by the one that is most like a member."""
    if len(chosen) <= MOST_VARIABLES:
        return [chosen] * bool(len(chosen))
    sample = values[found.layout.mixed_rows[:_LEARNED_ROWS]]
    ranks = np.nan_to_num(np.array([relative_ranks(sample[:, j]) for j in chosen]) - 0.5)
    ranks /= np.linalg.norm(ranks, axis=1, keepdims=True) + 1e-9
    likeness, free, groups = np.abs(ranks @ ranks.T), np.ones(len(chosen), bool), []
    np.fill_diagonal(likeness, 0.0)
    for size in map(len, np.array_split(chosen, -(-len(chosen) // _GROUP_SIZE))):
        members, nearest = list[int](), likeness[:, free].max(axis=1)
        while len(members) < size:
            members.append(int(np.where(free, nearest, -1).argmax()))
            free[members[-1]] = False
            nearest = likeness[members].max(axis=0)
        groups.append(np.sort(chosen[members]))
    return groups
