"""Every row of a table, judged by the model that was learned from it."""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shooting.data.terms import TRANSFORMS, Term
from shooting.errors import InputError
from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.model.margins import Margins
from shooting.screening.model.repeats import Repeats, spikes_of
from shooting.screening.model.sampling import MOST_ROWS, learning_rows
from shooting.screening.model.table_model import TableModel
from shooting.screening.variables import Link, Variables
from shooting.threads import in_threads
from shooting.wording import quoted

SUSPECT_ABOVE = 0.5
Trusted = Collection[tuple[Hashable, Hashable]]

# The expected number of wrong cells from which a row without a suspect is still in doubt.
_UNDECIDED = 0.8
_BLOCK_CELLS = 65_536
# How far beyond a column's right values a true one may lie, in standard deviations.
_REACH = 1.0


@dataclass(frozen=True, eq=False)
class Judgement:
    """Arrays are rows × variables. `mean` and `variance` describe the true value on the z scale."""

    variables: Variables
    model: TableModel
    values: Floats
    codes: Integers
    trusted: Booleans
    # The rows that the model was learned from, which hold some of every level.
    learned: Booleans
    probability: Floats
    # Cells that do not fit their row, be they wrong, confirmed or vouched for.
    apart: Booleans
    mean: Floats
    variance: Floats
    # The lowest and the highest value that each variable can truly have.
    bounds: tuple[Floats, Floats]

    @classmethod
    def of(
        cls, table: pd.DataFrame, trusted: Trusted = (), passed_over: Collection[Hashable] = ()
    ) -> "Judgement":
        """A trusted cell may also lie in a column that was `passed_over`, and is then ignored."""
        variables = Variables.of(table)
        values, codes = variables.values(table), variables.levels(table)
        vouched = _trusted_cells(table, variables, trusted, {*table.columns, *passed_over})
        repeats = tuple(in_threads(Repeats.of, values.T, values.size > _BLOCK_CELLS))
        sample = learning_rows(values, codes, spikes_of(repeats))
        learned_as = np.full(len(values), -1)
        learned_as[sample] = np.arange(len(sample))
        try:
            model = TableModel.learn(values[sample], codes[sample], vouched[sample], repeats)
        except np.linalg.LinAlgError:
            raise _failure("its arithmetic broke down") from None
        found = _judge_in_blocks(model, values, codes, vouched, learned_as)
        probability, _, mean, variance = found
        if not np.isfinite(probability.sum() + mean.sum()) or (variance <= 0).any():
            raise _failure("its arithmetic broke down")
        known = ~np.isnan(values)
        right = known & (probability <= SUSPECT_ABOVE)
        if right.sum() < known.sum() / 2 or not right.any(axis=0).all():
            raise _failure("it would call most of the cells wrong")
        bounds = _bounds(values, right, model.encoding.margins)
        return cls(
            variables, model.without_rows(), values, codes, vouched, learned_as >= 0, *found, bounds
        )

    def of_new_rows(self, table: pd.DataFrame) -> "Judgement":
        values, codes = self.variables.values(table), self.variables.levels(table)
        nothing, never = np.zeros(values.shape, bool), np.full(len(values), -1)
        found = _judge_in_blocks(self.model, values, codes, nothing, never)
        return Judgement(
            self.variables, self.model, values, codes, nothing, never >= 0, *found, self.bounds
        )

    @property
    def suspect(self) -> Booleans:
        return self.probability > SUSPECT_ABOVE

    @property
    def undecided(self) -> Booleans:
        """The rows in which some cell is probably wrong, but no single one."""
        return (self.probability.sum(axis=1) > _UNDECIDED) & ~self.suspect.any(axis=1)

    @property
    def spikes(self) -> Floats:
        return spikes_of(self.model.encoding.repeats)

    def true_values(self, z: Floats, j: int) -> Floats:
        """Values in the table's units and within `bounds`, from the z scale."""
        low, high = (bound[j] for bound in self.bounds)
        with np.errstate(over="ignore"):
            return self.model.encoding.margins[j].from_z(z).clip(low, high)

    def quantile(self, deviations: float, link: Link) -> Floats:
        """A column's true values, so many standard deviations above what their rows suggest."""
        j, observed = link.variable, self.values[:, link.variable]
        values = self.true_values(self.mean[:, j] + deviations * np.sqrt(self.variance[:, j]), j)
        values = link(np.where(observed == self.spikes[j], observed, values))
        if (
            link != Link(j)
            and np.nanmin(link(observed[self.probability[:, j] <= SUSPECT_ABOVE])) >= 0
        ):
            return values.clip(0.0)
        return values

    def conditional(self, values: Floats, codes: Integers) -> tuple[Floats, Floats, Booleans]:
        """Each cell's mean and variance on the z scale if all known cells are right; and which
        cells are unknown.
        """
        found = np.empty(values.shape), np.empty(values.shape), np.empty(values.shape, bool)

        def describe(block: slice) -> tuple[np.ndarray, ...]:
            rows = self.model.rows(self.model.encoding(values[block], codes[block]))
            return *self.model.density.conditional(rows), rows.unknown

        _fill_in_blocks(found, describe)
        return found

    def deviation(self) -> Floats:
        z = self.model.encoding.margins.to_z(self.values)
        return np.where(self.values == self.spikes, 0.0, (z - self.mean) / np.sqrt(self.variance))


def estimated_seconds(rows: int, columns: int) -> float:
    """A rough running time, to refuse hopeless tables."""
    return (rows + 30 * min(rows, MOST_ROWS)) * columns * (1e-6 + 1e-8 * columns)


def _bounds(values: Floats, right: Booleans, margins: Margins) -> tuple[Floats, Floats]:
    """Near the column's right values, and of their sign."""
    low = values.min(axis=0, where=right, initial=np.inf)
    high = values.max(axis=0, where=right, initial=-np.inf)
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


def _trusted_cells(
    table: pd.DataFrame, variables: Variables, trusted: Trusted, columns: set[Hashable]
) -> Booleans:
    """A cell may be named by its column or, for a term such as log(x), by x."""
    vouched = np.zeros((len(table), len(variables.names)), bool)
    places = {name: j for j, name in enumerate(variables.names)}
    places |= {name: link.variable for name, link in variables.links.items()}
    rows_by_column: dict[Hashable, list[Hashable]] = {}
    try:
        for row, column in trusted:
            rows_by_column.setdefault(column, []).append(row)
    except (TypeError, ValueError):
        raise InputError("Give the trusted cells as a list of (row, column) pairs.") from None
    for column, rows in rows_by_column.items():
        if column in places:
            vouched[:, places[column]] |= table.index.isin(rows)
        elif not columns & {column, *(Term(str(column), key).name for key in TRANSFORMS)}:
            raise InputError(f"There is no column {quoted(column)} to trust a cell of.")
    return vouched


def _judge_in_blocks(
    model: TableModel, values: Floats, codes: Integers, trusted: Booleans, learned_as: Integers
) -> tuple[Floats, Booleans, Floats, Floats]:
    shape = values.shape
    found = np.empty(shape), np.empty(shape, bool), np.empty(shape), np.empty(shape)
    _fill_in_blocks(
        found, lambda at: model.judge(values[at], codes[at], trusted[at], learned_as[at])
    )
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
