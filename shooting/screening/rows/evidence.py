"""Every row of a table, judged by the model that was learned from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from shooting.errors import InputError
from shooting.kernels import Booleans, Floats, Integers
from shooting.kernels.screening.search import Posterior
from shooting.screening.prediction import Prediction
from shooting.screening.rows.density import Rows
from shooting.screening.rows.encoding import Encoding
from shooting.screening.rows.levels import Factors, of_rare_levels
from shooting.screening.rows.margins import Margins
from shooting.screening.rows.repeats import Repeats, spikes_of
from shooting.screening.rows.sampling import MOST_ROWS, learning_rows
from shooting.screening.rows.table_model import TableModel
from shooting.screening.variables import Link, Variables
from shooting.threads import in_threads

SUSPECT_ABOVE = 0.5
# The search slows down with the cube of the width, so a wider table is judged in groups.
MOST_VARIABLES = 60

# The expected number of wrong cells from which a row without a suspect is still in doubt.
_UNDECIDED = 0.8
_BLOCK_CELLS = 65_536
# How far beyond a column's right values a true one may lie, in standard deviations.
_REACH = 1.0
_DF = 6.0
# No level's effect is larger, so a cell beyond is judged even in the row of a rare level.
_LARGEST_EFFECT = 10.0


@dataclass(frozen=True, eq=False)
class RowEvidence:
    """Arrays are rows × variables. `mean` and `variance` describe the true value on the z scale."""

    variables: Variables
    model: TableModel
    values: Floats
    levels: Integers
    # The rows that the model was learned from, which hold some of every level.
    learned: Booleans
    probability: Floats
    # Cells that do not fit their row, be they wrong or confirmed.
    outlying: Booleans
    mean: Floats
    variance: Floats
    # The lowest and the highest value that each variable can truly have.
    bounds: tuple[Floats, Floats]

    @classmethod
    def of(
        cls,
        variables: Variables,
        values: Floats,
        levels: Integers,
        repeats: tuple[Repeats, ...],
        search: bool = True,
        components: int | None = None,
    ) -> "RowEvidence":
        """Without the `search` for wrong cells, it only describes the missing ones.

        `components` limits the size of its mixtures.
        """
        sample = learning_rows(values, levels, spikes_of(repeats))
        learned_as = np.full(len(values), -1)
        learned_as[sample] = np.arange(len(sample))
        encoding = Encoding.fit(values[sample], repeats)
        z = encoding.z(np.where(encoding.coded(values), np.nan, values))
        factors, shift, spread = Factors.fit(z, encoding.levels(values, levels))
        rare = of_rare_levels(levels)[:, None]
        del z

        def rows(at: slice | Integers) -> Rows:
            z = encoding.z(values[at])
            z[rare[at] & (np.abs(z) < _LARGEST_EFFECT)] = np.nan
            return Rows.of(z, shift[at], spread[at], learned_as[at])

        try:
            model, found = TableModel.learn(
                values[sample], rows(sample), encoding, factors, search, components
            )
        except np.linalg.LinAlgError:
            raise _failure("its arithmetic broke down") from None
        if len(sample) < len(values):
            found = _posterior(values.shape, lambda at: model.judge(values[at], rows(at), search))
        probability, _, mean, variance = found
        if not np.isfinite(probability.sum() + mean.sum()) or (variance <= 0).any():
            raise _failure("its arithmetic broke down")
        known = ~np.isnan(values)
        right = known & (probability <= SUSPECT_ABOVE)
        if right.sum() < known.sum() / 2:
            raise _failure("it would call most of the cells wrong")
        bounds = _bounds(values, right, encoding.margins)
        return cls(variables, model.without_rows(), values, levels, learned_as >= 0, *found, bounds)

    def of_new_rows(self, table: pd.DataFrame) -> "RowEvidence":
        values, levels = self.variables.values(table), self.variables.levels(table)
        judge, rows = self.model.judge, self.model.new_rows
        found = _posterior(values.shape, lambda at: judge(values[at], rows(values[at], levels[at])))
        never = np.zeros(len(values), bool)
        return RowEvidence(self.variables, self.model, values, levels, never, *found, self.bounds)

    def __getitem__(self, rows: Integers) -> "RowEvidence":
        by_row = "values", "levels", "learned", "probability", "outlying", "mean", "variance"
        return replace(self, **{name: getattr(self, name)[rows] for name in by_row})

    @cached_property
    def suspect(self) -> Booleans:
        return self.probability > SUSPECT_ABOVE

    @property
    def undecided(self) -> Booleans:
        return undecided_rows(self.probability)

    @property
    def spikes(self) -> Floats:
        return spikes_of(self.model.encoding.repeats)

    def prediction(self, j: int) -> Prediction:
        margin = self.model.encoding.margins[j]
        mean, scale = self.mean[:, j] * margin.spread, np.sqrt(self.variance[:, j]) * margin.spread
        return Prediction.of(margin.origin, margin.width, margin.centre + mean, scale, _DF)

    def true_values(self, z: Floats, j: int) -> Floats:
        """Values in the table's units and within `bounds`, from the z scale."""
        low, high = (bound[j] for bound in self.bounds)
        with np.errstate(over="ignore"):
            return self.model.encoding.margins[j].from_z(z).clip(low, high)

    def quantile(self, deviations: float, link: Link) -> Floats:
        """A column's true values, so many standard deviations above what their rows suggest."""
        j, observed = link.variable, self.values[:, link.variable]
        values = self.true_values(self.mean[:, j] + deviations * np.sqrt(self.variance[:, j]), j)
        return link(np.where(observed == self.spikes[j], observed, values))

    def conditional(self, values: Floats, levels: Integers) -> tuple[Floats, Floats, Booleans]:
        """Each cell's mean and variance on the z scale if all known cells are right; and which
        cells are unknown.
        """
        found = np.empty(values.shape), np.empty(values.shape), np.empty(values.shape, bool)

        def describe(block: slice) -> tuple[np.ndarray, ...]:
            rows = self.model.new_rows(values[block], levels[block])
            return *self.model.density.conditional(rows)[:2], rows.unknown

        _fill_in_blocks(found, describe)
        return found


def undecided_rows(probability: Floats) -> Booleans:
    """The rows in which some cell is probably wrong, but no single one."""
    return (probability.sum(axis=1) > _UNDECIDED) & (probability <= SUSPECT_ABOVE).all(axis=1)


def estimated_seconds(rows: int, columns: int) -> float:
    """A rough running time, to refuse hopeless tables."""
    return (rows + 30 * min(rows, MOST_ROWS)) * columns * (1e-6 + 1e-8 * columns)


def _bounds(values: Floats, right: Booleans, margins: Margins) -> tuple[Floats, Floats]:
    """Near the column's right values, and of their sign."""
    low = np.where(right.any(axis=0), values.min(axis=0, where=right, initial=np.inf), -np.inf)
    high = np.where(right.any(axis=0), values.max(axis=0, where=right, initial=-np.inf), np.inf)
    with np.errstate(over="ignore"):
        lowest = margins.from_z(margins.to_z(low) - _REACH)
        highest = margins.from_z(margins.to_z(high) + _REACH)
    # Half of a positive column's lowest value keeps its logarithm defined.
    lowest = np.where(low >= 0, np.maximum(lowest, low / 2), lowest)
    highest = np.where(high <= 0, np.minimum(highest, high / 2), highest)
    return np.minimum(lowest, low), np.maximum(highest, high)


def _failure(reason: str) -> InputError:
    return InputError(
        f"No model of this table was found, as {reason}, so there are no verdicts on its cells; "
        "leave out columns that are no measurements, or check how the file was read."
    )


def _posterior(shape: tuple[int, ...], judge: Callable[[slice], Posterior]) -> Posterior:
    found = Posterior(np.empty(shape), np.empty(shape, bool), np.empty(shape), np.empty(shape))
    _fill_in_blocks(found, judge)
    return found


def _fill_in_blocks(
    arrays: Sequence[np.ndarray], work: Callable[[slice], Sequence[np.ndarray]]
) -> None:
    """Blocks of rows keep memory small, and share the cores since the kernels release the lock."""
    rows, p = arrays[0].shape
    size = _BLOCK_CELLS // max(p, 16)

    def fill(start: int) -> None:
        block = slice(start, start + size)
        for whole, part in zip(arrays, work(block), strict=True):
            whole[block] = part

    list(in_threads(fill, range(0, rows, size), rows > size))
