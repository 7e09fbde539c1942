"""Levels with a handful of rows: honest intervals, and a warning where rows cannot be judged."""

import numpy as np
import pandas as pd
import pytest

import shooting
from shooting.estimators.registry import METHODS

ROBUST = [name for name, method in METHODS.items() if method.robust]


def table(sizes, seed=0):
    """y = 2x + noise of size 0.3: no level has an effect."""
    rng = np.random.default_rng(seed)
    g = np.repeat(list(sizes), list(sizes.values()))
    X = pd.DataFrame({"x": rng.normal(size=len(g)), "g": g})
    return X, 2 * X["x"] + rng.normal(0, 0.3, len(g))


def about_levels(fit):
    return [warning for warning in fit.warnings if "merge levels" in warning]


@pytest.mark.parametrize(
    "sizes", [{"A": 50, "B": 50, "C": 1, "D": 2, "E": 3, "F": 5}, {"A": 1, "B": 50, "C": 50}]
)
def test_the_intervals_of_mm_cover_the_truth_on_clean_data(sizes):
    ends = [shooting.fit(*table(sizes, seed), "mm").conf_int().drop("x") for seed in range(300)]
    coverage = np.mean([(end["lower"] < 0) & (end["upper"] > 0) for end in ends], axis=0)
    assert ((coverage >= 0.9) & (coverage <= 0.99)).all()


@pytest.mark.parametrize("method", ROBUST)
@pytest.mark.parametrize("level", ["A", "D"], ids=["reference", "dummy"])
def test_two_rows_that_disagree_are_named_and_both_stay_possible(method, level):
    X, y = table({"B": 20, "C": 20, level: 2})
    y[40] += 7.5
    fit = shooting.fit(X, y, method)
    (warning,) = about_levels(fit)
    assert f"level “{level}” of “g” (rows 40 and 41) disagree" in warning
    if fit.bse is not None:
        lower, upper = fit.conf_int().loc["Intercept" if level == "A" else "g[D]"]
        assert lower < 0.5 and upper > 7


@pytest.mark.parametrize("method", ROBUST)
def test_a_level_with_one_row_is_named(method):
    (warning,) = about_levels(shooting.fit(*table({"A": 20, "B": 20, "C": 1}), method))
    assert "Only one row speaks for level “C” of “g” (row 40)" in warning


def test_a_column_of_zeros_and_ones_and_a_refit_by_imputation_are_treated_alike():
    X, y = table({0.0: 40, 1.0: 2})
    y[40] += 7.5
    for fit in (shooting.fit(X, y, "mm"), shooting.impute(shooting.fit(X, y), 3)):
        assert "level “1” of “g” (rows 40 and 41) disagree" in about_levels(fit)[0]


def test_no_method_follows_the_one_wrong_row_of_three_in_silence():
    for seed in range(10):
        X, y = table({"A": 20, "B": 20, "C": 3}, seed)
        y[42] += 7.5
        fits = {method: shooting.fit(X, y, method) for method in ("s", "mm", "shooting-s")}
        assert abs(fits["mm"].params["g[C]"]) < 1
        assert all(abs(fit.params["g[C]"]) < 1 or about_levels(fit) for fit in fits.values())


def test_rows_that_agree_or_outvote_a_wrong_one_need_no_warning():
    X, y = table({"A": 20, "B": 20, "C": 2, "D": 3})
    y[44] += 7.5
    fit = shooting.fit(X, y, "mm")
    assert about_levels(fit) == []
    assert fit.row_weights[44] == 0
    assert fit.bse["g[D]"] == pytest.approx(0.3 * np.sqrt(1 / 2 + 1 / 20), rel=0.3)
