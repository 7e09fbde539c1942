"""Screening and repairing new rows under a fitted cell-mixture model."""

from dataclasses import dataclass

import numpy as np

from shooting.estimators.methods.mixture.layout import Layout
from shooting.estimators.methods.mixture.margins import from_working
from shooting.estimators.methods.mixture.sampler import Chain, Table
from shooting.kernels import Floats
from shooting.kernels.draws import seeded_state
from shooting.kernels.mixture.state import Model

_WARM_UP, _SWEEPS = 10, 60


@dataclass(frozen=True, eq=False)
class Repair:
    """Maps rows × terms to the same with wrong and missing cells replaced, each row on its own."""

    layout: Layout
    model: Model
    seed: int

    def __call__(self, rows: Floats) -> Floats:
        # Unpickled arrays can be read-only, which would compile the kernel a second time.
        chain = Chain(Model(*map(np.array, self.model)), seeded_state(self.seed))
        margins = chain.margins
        table = Table.load(rows.T, np.full(len(rows), np.nan), self.layout, margins)
        chain.run(table, _WARM_UP, learn=False)
        chain.run(table, _SWEEPS, keep=True, learn=False)
        probability, centre, _ = table.finish_verdicts()
        slots = self.layout.slot_of_term
        expected = from_working(centre.T[slots], margins[slots]).T
        return np.where((probability[:, slots] > 0.5) | np.isnan(rows), expected, rows)
