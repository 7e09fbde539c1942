"""Flag, then impute."""

import numpy as np
import pandas as pd
import pytest

import shooting
from tests.planted import SLOPES, planted_table, true_table


def fit_table(table, method, **options):
    return shooting.fit(table[list(SLOPES)], table["y"], method, **options)


@pytest.mark.parametrize("method", ["cell-mixture", "shooting-s", "shooting-ridge"])
def test_the_refit_recovers_the_true_slopes(method):
    fit = fit_table(planted_table(), method)
    refit = shooting.impute(fit, imputations=5)
    assert refit.params[1:].to_dict() == pytest.approx(SLOPES, abs=0.15)
    assert (refit.method, refit.interval_kind) == (f"{method}+impute", "imputation")
    pd.testing.assert_frame_equal(refit.flagged, fit.flagged)


def test_wrong_and_missing_cells_get_values_near_the_truth():
    table, truth = planted_table(), true_table()
    table.loc[50, "a"] = np.nan
    refit = shooting.impute(fit_table(table, "cell-mixture"))
    for cell in [(7, "b"), (19, "c"), (50, "a")]:
        assert refit.cleaned.loc[cell] == pytest.approx(truth.loc[cell], abs=0.7)
    assert refit.row_weights[33] == 0


def test_cells_missing_at_random_leave_no_bias_and_widen_the_intervals():
    """Cells go missing where the response is high, which biases a fit to the complete rows."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(1500, 2))
    y = X @ [1.0, 1.0] + rng.normal(size=1500)
    gapped = X.copy()
    gapped[y > 0.5, 0] = np.nan
    refit = shooting.impute(shooting.fit(gapped, y, "cell-mixture"), imputations=10)
    assert refit.params.to_numpy() == pytest.approx([0, 1, 1], abs=0.12)
    assert shooting.fit(gapped, y, "mm").params["Intercept"] < -0.3
    assert (refit.bse > shooting.fit(X, y, "mm").bse).all()


def test_with_nothing_flagged_it_is_mm():
    table = true_table()
    refit = shooting.impute(fit_table(table, "shooting-ridge", cutoff=20))
    mm = fit_table(table, "mm")
    pd.testing.assert_frame_equal(refit.conf_int(), mm.conf_int())
    assert any("nothing was imputed" in warning for warning in refit.warnings)


def test_a_refit_that_passes_through_most_rows_says_so():
    table = true_table()
    table["y"] = (table["y"] > table["y"].quantile(0.7)) * 1.0
    refit = shooting.impute(fit_table(table, "shooting-ridge"), 3)
    assert refit.scale == 0
    assert any("scale is zero" in warning for warning in refit.warnings)


def test_the_same_fit_gives_the_same_refit():
    fit = fit_table(planted_table(), "shooting-ridge")
    assert shooting.impute(fit, 3).params.equals(shooting.impute(fit, 3).params)


def test_refusals_name_the_remedy():
    table = planted_table()
    with pytest.raises(shooting.InputError, match=r"MM gives no cells.*cell-mixture"):
        shooting.impute(fit_table(table, "mm"))
    with pytest.raises(shooting.InputError, match="from 2 up"):
        shooting.impute(fit_table(table, "shooting-s"), imputations=1)
    with pytest.raises(shooting.InputError, match="fit a cellwise method first"):
        shooting.impute(table)
    with pytest.raises(shooting.InputError, match="at least 5 rows"):
        shooting.impute(fit_table(table.head(4), "shooting-ridge"))
