"""The doubt about cells in cell mixture's intervals, against refits."""

import itertools

import numpy as np
import pytest

from shooting.estimators.inputs.preparation import prepare
from shooting.estimators.methods.mixture import doubt
from shooting.estimators.methods.mixture.line import fit_line


def test_it_is_the_mean_square_change_of_refits_over_which_cells_are_wrong():
    rng = np.random.default_rng(0)
    X = rng.uniform(size=(200, 2))
    design = prepare(X, X.sum(axis=1) + rng.uniform(size=200))
    columns, y = design.columns, design.response
    line = fit_line(columns, y, lambda _: np.zeros(200), np.ones(200, bool), 0)
    cells, chances = {(0, 3): 0.4, (1, 7): 0.2}, np.zeros(columns.shape)
    for cell, chance in cells.items():
        chances[cell] = chance

    expected = np.zeros((3, 3))
    for wrong in itertools.product([0, 1], repeat=2):
        mended = columns.copy()
        for cell, is_wrong in zip(cells, wrong, strict=True):
            mended[cell] += 2 * is_wrong
        change = np.linalg.lstsq(np.vstack([np.ones(200), mended]).T, y)[0] - line.params
        weight = np.prod(np.where(wrong, [0.4, 0.2], [0.6, 0.8]))
        expected += weight * np.outer(change, change)

    found = doubt.doubt_covariance(
        design, line, np.arange(200), columns, columns + 2, chances, [[0], [1]]
    )
    assert found / doubt._HIDDEN == pytest.approx(expected, abs=0.02 * expected.max())
