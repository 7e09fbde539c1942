"""Setting up, running and reading the cell-mixture sampler."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shooting.estimators.methods.mixture.layout import Layout
from shooting.estimators.methods.mixture.margins import to_working
from shooting.estimators.methods.mixture.priors import BINS, PRIORS, density_in_bin, size_bin
from shooting.kernels import Floats
from shooting.kernels.draws import State, seeded_state
from shooting.kernels.mixture.chain import run_sweeps
from shooting.kernels.mixture.state import (
    BASE_WEIGHT,
    CELL,
    CLEAN,
    MISSING,
    ROW,
    SHARED,
    SLOT,
    VERDICT,
    WRONG,
    Model,
)

# The chain starts with the cells beyond this many standard deviations marked wrong.
SUSPECT = 2.8
# A row can be wrong as a whole only if at least so many, and half, of its cells are this far out.
_STRAY_CELLS, _STRAY_Z = 3, 2.0
# Lets a level shift the continuous predictors by about two standard deviations.
_DISCRETE_RIDGE = 0.25
_BLOCK_ROWS = 4096
_MARGIN_FIELDS = ["shift", "width", "centre", "spread"]


class Averages(NamedTuple):
    """A stretch of the chain: the coefficients' mean and covariance, and the average model."""

    mean: Floats
    covariance: Floats
    model: Model


class Table:
    """The cells and rows of some data, with their latent state and running verdicts."""

    def __init__(self, n: int, layout: Layout) -> None:
        self.layout = layout
        self.cells = np.zeros((n, len(layout.dummy)), CELL)
        self.rows = np.zeros(n, ROW)
        self.verdicts = np.zeros(self.cells.shape, VERDICT)
        self.kept = 0

    @classmethod
    def load(cls, columns: Floats, response: Floats, layout: Layout, margins: Floats) -> "Table":
        """The starting state for terms × rows, with NaN for missing cells."""
        table = cls(len(response), layout)
        table.rows["weight"] = table.rows["noise_weight"] = 1.0
        median_z = to_working(np.zeros((len(margins), 1)), margins)[0].T
        for start in range(0, len(response), _BLOCK_ROWS):
            part = slice(start, start + _BLOCK_ROWS)
            cells, values = table.cells[part], layout.arrange(columns[:, part], response[part]).T
            cells["density"] = layout.judged(values)
            cells["status"] = np.where(np.isnan(values), MISSING, CLEAN)
            cells["observed"] = cells["true"] = values = np.nan_to_num(values)
            cells["bin"] = size_bin(values)
            table.apply_margins(margins, part)

            suspect = (np.abs(cells["observed_z"]) > SUSPECT) & (cells["density"] > 0)
            suspect[:, 0] = False
            cells["status"][suspect], cells["true"][suspect] = WRONG, 0.0
            np.copyto(cells["z"], median_z, where=suspect)
            cells["true"][:, 0] = 1.0
        return table

    def apply_margins(self, margins: Floats, part: slice = slice(None)) -> None:
        """Bring all that is on the working scale up to date."""
        cells = self.cells[part]
        z, derivative = to_working(cells["observed"].T, margins)
        cells["observed_z"] = cells["z"] = z.T
        density = density_in_bin(cells["observed"], self.layout.step) / derivative.T
        cells["density"] = np.where(cells["density"] > 0, density.clip(1e-30, 1e30), 0.0)
        redrawn = np.nonzero(cells["true"] != cells["observed"])
        values = cells["true"][redrawn][:, None]
        cells["z"][redrawn] = to_working(values, margins[redrawn[1]])[0][:, 0]
        cells["z"][:, 0] = 1.0

        continuous = cells[:, self.layout.first_continuous :]
        present = continuous["density"] > 0
        far = (present & (np.abs(continuous["observed_z"]) > _STRAY_Z)).sum(axis=1)
        self.rows["may_stray"][part] = far >= np.maximum(present.sum(axis=1) / 2, _STRAY_CELLS)
        self.rows["stray"][part] &= self.rows["may_stray"][part]

    def forget_verdicts(self) -> None:
        self.verdicts.fill(0)
        self.kept = 0

    def finish_verdicts(self) -> tuple[Floats, Floats, Floats]:
        """The probability of an error, and the centre and spread of the expected z, in place."""
        probability, centre, spread = (self.verdicts[name] for name in VERDICT.names or ())
        for slot in range(self.cells.shape[1]):
            variance = spread[:, slot] / (probability[:, slot] + self.kept * BASE_WEIGHT)
            # Single precision cannot place the centre more finely than this.
            spread[:, slot] = np.maximum(np.sqrt(variance), 1e-6 * (1 + np.abs(centre[:, slot])))
        probability /= self.kept
        return np.minimum(probability, 1, out=probability), centre, spread


@dataclass(frozen=True, eq=False)
class Chain:
    """The parameters of a Gibbs sampler, which can move from one table to another."""

    model: Model
    state: State

    @classmethod
    def start(cls, layout: Layout, seed: int) -> "Chain":
        size = len(layout.dummy)
        slots, shared = np.zeros(size, SLOT), np.zeros(1, SHARED)
        slots["irregular"] = layout.irregular
        slots["wrong_factor"] = slots["unusual_factor"] = 1.0
        slots["ridge"] = np.where(layout.dummy | layout.irregular, _DISCRETE_RIDGE, 1.0)
        shared[0] = (1.0, 20.0, 30.0, 1.0, 0.01, layout.first_continuous)
        components = PRIORS.counts / PRIORS.counts.sum(axis=1, keepdims=True)
        size_odds = components[:, :BINS] + components[:, BINS:] @ PRIORS.shapes
        model = Model(
            slots, shared, np.zeros(size), np.eye(size), np.eye(size), size_odds, components
        )
        return cls(model, seeded_state(seed))

    @property
    def margins(self) -> Floats:
        return np.column_stack([self.model.slots[name] for name in _MARGIN_FIELDS])

    def set_margins(self, margins: Floats) -> None:
        for name, values in zip(_MARGIN_FIELDS, margins.T, strict=True):
            self.model.slots[name] = values

    def run(self, table: Table, sweeps: int, keep: bool = False, learn: bool = True) -> Averages:
        """Sweep so many times; with `keep`, the table's verdicts take note of each sweep."""
        size = len(self.model.slots)
        total, moments = Model(*map(np.zeros_like, self.model)), np.zeros((size + 1, size))
        data = (table.cells, table.rows, table.verdicts)
        first_kept = table.kept + 1 if keep else 0
        run_sweeps(*data, self.model, PRIORS, total, moments, self.state, sweeps, first_kept, learn)
        table.kept += sweeps * keep

        mean, factor = moments[0] / sweeps, total.factor / sweeps
        slots, shared = self.model.slots.copy(), self.model.shared.copy()
        for name in ("wrong_factor", "unusual_factor"):
            slots[name] = total.slots[name] / sweeps
        for name in ("noise_variance", "row_dof", "stray_odds"):
            shared[name] = total.shared[name] / sweeps
        size_odds = total.size_odds / sweeps
        average = Model(slots, shared, mean, factor, factor.T @ factor, size_odds, total.components)
        return Averages(mean, moments[1:] / sweeps - np.outer(mean, mean), average)
