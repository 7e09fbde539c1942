import numpy as np
import pandas as pd
import pytest

from shooting.errors import InputError
from shooting.studies.contamination import ERROR_KINDS, contaminate, share_of_rows_hit
from shooting.studies.samples import Design, sample_from_data

SMALL = Design().draw(0)
LARGE = Design(n=20_000, p=5).draw(0)


def wrong_values(sample, frame=None):
    return (sample.X if frame is None else frame).to_numpy()[sample.wrong.to_numpy()]


@pytest.mark.parametrize("kind", sorted(set(ERROR_KINDS) - {"responses", "good-leverage"}))
def test_the_truth_marks_exactly_the_changed_cells(kind):
    sample = contaminate(SMALL, kind, 0.1)
    assert sample.wrong.to_numpy().sum() == 150
    assert sample.wrong.equals(sample.X != SMALL.X)
    assert sample.y.equals(SMALL.y)
    assert sample.true_X.equals(Design().draw(0).X)


@pytest.mark.parametrize(
    ("kind", "mean", "sd"), [("dense", 50, 1), ("scattered", 0, 100), ("wide", 50, 10)]
)
def test_cells_and_rows_follow_the_papers_distributions(kind, mean, sd):
    cells = wrong_values(contaminate(LARGE, kind, 0.2))
    rows = wrong_values(contaminate(LARGE, f"rows-{kind}", 0.2)).reshape(-1, 5)
    for values in (cells, rows):
        assert values.mean() == pytest.approx(mean, abs=0.05 * sd)
        assert values.std() == pytest.approx(sd, rel=0.03)
    np.testing.assert_allclose(np.corrcoef(rows.T), LARGE.correlation, atol=0.06)


def test_errors_are_independent_of_the_data_even_under_the_same_seed():
    sample = contaminate(LARGE, "scattered", 1, seed=0)
    assert abs(sample.X["x1"].corr(LARGE.X["x1"])) < 0.03


def test_mild_errors_fall_on_both_sides_and_errors_in_range_on_the_other_side():
    mild = wrong_values(contaminate(LARGE, "mild", 0.1))
    assert (np.abs(mild).mean(), np.sign(mild).mean()) == pytest.approx((3, 0), abs=0.04)
    sample = contaminate(LARGE, "in-range", 0.1)
    mirrored = -np.sign(wrong_values(sample, LARGE.X)) * wrong_values(sample)
    assert (mirrored.mean(), mirrored.std()) == pytest.approx((1.5, 0.2), abs=0.01)


@pytest.mark.parametrize(("kind", "factors"), [("unit-slip", [2.54]), ("decimal-point", [0.1, 10])])
def test_slips_multiply_the_true_value(kind, factors):
    sample = contaminate(SMALL, kind, 0.1)
    assert np.unique(wrong_values(sample, sample.X / SMALL.X).round(9)).tolist() == factors


def test_swapping_keeps_each_rows_values():
    sample = contaminate(SMALL, "swapped", 0.1)
    np.testing.assert_array_equal(np.sort(sample.X, axis=1), np.sort(SMALL.X, axis=1))


def test_wrong_responses_leave_the_predictors_alone():
    sample = contaminate(SMALL, "responses", 0.1)
    assert sample.wrong_response.sum() == 10
    np.testing.assert_allclose(sample.y - SMALL.y, 50 * sample.wrong_response)
    assert sample.X.equals(SMALL.X)


def test_good_leverage_points_are_extreme_and_keep_their_residuals():
    sample = contaminate(SMALL, "good-leverage", 0.02)
    assert (sample.X > 6).to_numpy().sum() == 30
    assert not sample.wrong.to_numpy().any()
    assert sample.true_X.equals(sample.X)
    np.testing.assert_allclose(sample.y - sample.X @ SMALL.slopes, SMALL.y - SMALL.X @ SMALL.slopes)


def test_a_larger_epsilon_adds_to_the_errors_of_a_smaller_one():
    few, many = (contaminate(SMALL, "dense", epsilon, seed=3) for epsilon in (0.02, 0.1))
    np.testing.assert_array_equal(wrong_values(few), wrong_values(few, many.X))


def test_the_share_of_rows_hit_follows_the_papers_formula():
    hit = contaminate(LARGE, "dense", 0.1).wrong.any(axis=1).mean()
    assert share_of_rows_hit(0.1, 5) == pytest.approx(0.40951)
    assert hit == pytest.approx(0.40951, abs=0.01)


@pytest.mark.parametrize("kind", ERROR_KINDS)
def test_real_data_keep_their_factors_dummies_and_gaps(kind):
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"a": rng.normal(9, 2, 60), "count": rng.poisson(4, 60), "dummy": [0, 1] * 30})
    X["kind"] = pd.Categorical(list("xyz") * 20)
    X.loc[:9, "a"] = np.nan
    slopes = pd.Series({"a": 1.0, "count": 2.0})
    sample = contaminate(sample_from_data(X, pd.Series(rng.normal(size=60)), slopes), kind, 0.5)
    assert sample.X[["dummy", "kind"]].equals(X[["dummy", "kind"]])
    assert sample.X.isna().equals(X.isna())
    assert not (sample.wrong & X.isna()).to_numpy().any()
    assert sample.y.notna().all()


def test_errors_in_real_data_are_sized_in_mads():
    X = 1000 + 20 * LARGE.X
    values = wrong_values(contaminate(sample_from_data(X, LARGE.y), "dense", 0.05, size=10))
    assert (values.mean(), values.std()) == pytest.approx((1200, 20), abs=4)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(("typo", 0.1), "choose from"), (("dense", 5), "share"), (("dense", 0.1, 0, -1), "size")],
)
def test_bad_settings_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        contaminate(SMALL, *arguments)
