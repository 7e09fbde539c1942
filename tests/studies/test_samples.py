import numpy as np
import pandas as pd
import pytest
from scipy import stats

from shooting.errors import InputError
from shooting.studies.samples import CORRELATED, UNCORRELATED, Design, sample_from_data


def test_a_large_sample_has_the_moments_of_its_design():
    sample = Design(n=50_000, p=4, correlation=0.5, sigma=0.81).draw(1)
    lags = np.abs(np.subtract.outer(range(4), range(4)))
    np.testing.assert_allclose(sample.X.cov(), 0.5**lags, atol=0.03)
    assert sample.slopes.tolist() == [0.25, 0.5, 0.75, 1.0]
    assert (sample.y - sample.X @ sample.slopes).std() == pytest.approx(0.81, rel=0.02)


def test_the_papers_two_designs_have_the_same_signal_to_noise_ratio():
    def ratio(design):
        sample = design.draw()
        return np.sqrt(sample.slopes @ sample.correlation @ sample.slopes) / design.sigma

    assert ratio(CORRELATED) == pytest.approx(ratio(UNCORRELATED), rel=0.01)


def test_skewed_predictors_are_standardized_log_normal_and_the_model_stays_linear():
    sample = Design(n=50_000, p=2, sigma=0, skew=0.75, mean=3).draw(2)
    truth = stats.lognorm(0.75)
    restored = (sample.X["x1"] - 3) * truth.std() + truth.mean()
    assert stats.kstest(restored, truth.cdf).statistic < 0.01
    np.testing.assert_allclose(sample.y, sample.X @ sample.slopes)


def test_real_data_are_measured_in_medians_and_mads_of_their_numeric_columns():
    X = pd.DataFrame(
        {"a": [1, 2, 3, 4, 100, np.nan], "dummy": [0, 1, 0, 1, 0, 1], "kind": list("xyzxyz")}
    )
    sample = sample_from_data(X, pd.Series([0, 2, 4, 6, 8, 10]))
    assert sample.centre.to_dict() == {"a": 3}
    assert sample.spread["a"] == pytest.approx(1.4826, rel=1e-4)
    assert sample.response_unit == pytest.approx(3 * 1.4826, rel=1e-4)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"n": 2}, "rows"),
        ({"p": 1.5}, "predictors"),
        ({"correlation": 1}, "correlation"),
        ({"sigma": np.nan}, "noise"),
        ({"mean": np.inf}, "mean"),
        ({"n": 10**9}, "too large"),
    ],
)
def test_an_impossible_design_is_refused_by_name(settings, cause):
    with pytest.raises(InputError, match=cause):
        Design(**settings)
