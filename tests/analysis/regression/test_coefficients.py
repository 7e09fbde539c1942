import numpy as np
import pandas as pd
import pytest
from scipy.stats import median_abs_deviation

import shooting
from shooting.analysis.regression import coefficients
from tests.planted import fit_with, true_table


def test_sign_changes_need_both_signs():
    fits = [fit_with("ls", slopes=(1, -2, 0)), fit_with("mm", slopes=(1, 3, 1))]
    assert list(coefficients.sign_changes(fits)) == ["b"]
    sentence = coefficients.coefficient_sentence(fits)
    assert "disagree on the sign of “b”" in sentence
    assert "differ most on “b”" in sentence


def test_a_sign_that_no_test_tells_from_zero_is_no_finding():
    table = true_table().assign(y=lambda t: t["y"] + 1.5 * t["c"])
    ls = shooting.fit(table.drop(columns="y"), table["y"], "ls")
    opposite = -np.sign(ls.params["c"])
    idle, disputed = ([ls, fit_with("s", slopes=(1, b, opposite))] for b in (1, -1))
    assert coefficients.sign_changes(idle).empty
    assert "agree on the sign of every significant slope" in coefficients.coefficient_sentence(idle)
    assert list(coefficients.sign_changes(disputed)) == ["b"]
    assert "“c”" not in coefficients.coefficient_sentence(disputed)


def test_the_headline_names_a_slope_that_only_some_methods_find_significant():
    table = true_table()
    table.loc[(table["y"] - table["y"].mean()).abs().idxmin(), "b"] = 1000
    fits = [shooting.fit(table.drop(columns="y"), table["y"], name) for name in ("ls", "mm")]
    assert fits[1].pvalues["b"] < 0.05 < fits[0].pvalues["b"]
    assert "“b”. They differ most" in coefficients.coefficient_sentence(fits)


def test_standardized_intervals_scale_by_the_ratio_of_mads():
    table = true_table()
    fit = shooting.fit(table.drop(columns="y"), table["y"], "ls")
    kind, ends = coefficients.intervals([fit], standardized=True)["LS"]
    ratio = median_abs_deviation(table["b"]) / median_abs_deviation(table["y"])
    assert kind == "classical"
    assert list(ends.index) == ["a", "b", "c"]
    np.testing.assert_allclose(ends.loc["b"], fit.conf_int().loc["b"] * ratio)


def test_a_method_without_intervals_gets_only_bootstrapped_ones():
    fit = fit_with("s")
    ends = pd.DataFrame({"lower": fit.params - 1, "upper": fit.params + 1})
    assert coefficients.intervals([fit]) == {}
    assert coefficients.intervals([fit], bootstrapped={"s": ends})["S"][0] == "bootstrap"


def test_shifts_are_the_change_in_standardized_slopes():
    before, after = [fit_with("mm", slopes=(1, 0, 1))], [fit_with("mm", slopes=(1, 0.5, 0.9))]
    assert coefficients.shifts(before, after)["MM"].tolist() == pytest.approx([0, 0.5, -0.1])
    assert "MM's slope of “b” most, from 0 to" in coefficients.shift_sentence(before, after)
    assert coefficients.shift_sentence(before, before) == "The decisions move no slope."


def test_largest_terms_keep_the_models_order():
    assert list(coefficients.largest_terms([fit_with("mm", slopes=(2, 1, -3))], 2)) == ["a", "c"]
