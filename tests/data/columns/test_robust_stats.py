"""Robust centre and spread."""

import numpy as np
import pytest

from shooting.data.columns.robust_stats import quantile


@pytest.mark.filterwarnings("ignore:All-NaN slice")
@pytest.mark.parametrize("share", [0, 0.02, 0.5, 0.8, 1])
def test_quantiles_are_those_of_numpy(share):
    values = np.random.default_rng(0).normal(size=(30, 4))
    values[::3, 1], values[1:, 2], values[:, 3] = np.nan, np.nan, np.nan
    np.testing.assert_allclose(quantile(values, share), np.nanquantile(values, share, axis=0))
    assert quantile(np.array([7, 1, 2, 4]), share) == pytest.approx(
        np.quantile([1, 2, 4, 7], share)
    )
