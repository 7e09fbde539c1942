"""The scikit-learn regressor."""

import numpy as np
import pytest
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import RobustScaler
from sklearn.utils.estimator_checks import check_estimator

import shooting
from shooting.estimators.registry import METHODS
from shooting.sklearn import ShootingRegressor
from tests.planted import SLOPES, planted_table, true_table


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("method", METHODS)
def test_every_method_passes_the_estimator_checks(method):
    results = check_estimator(ShootingRegressor(method), on_skip=None, on_fail=None)
    assert len(results) > 40
    assert {r["check_name"]: r["exception"] for r in results if r["status"] == "failed"} == {}


def test_it_keeps_names_and_flags_and_gives_a_dropped_column_no_slope():
    table = planted_table()
    X = table[list(SLOPES)].assign(constant=1.0)
    regressor = ShootingRegressor("cell-mixture").fit(X, table["y"])
    assert regressor.coef_ == pytest.approx([*SLOPES.values(), 0], abs=0.15)
    assert regressor.result_.flagged.loc[7, "b"]
    truth = true_table()
    assert regressor.score(truth[list(SLOPES)].assign(constant=1.0), truth["y"]) > 0.95


def test_a_grid_search_over_a_pipeline_prefers_the_robust_method():
    table = planted_table()
    search = GridSearchCV(
        make_pipeline(RobustScaler(), ShootingRegressor()),
        {"shootingregressor__method": ["ls", "mm"], "shootingregressor__efficiency": [0.85, 0.95]},
        scoring="neg_median_absolute_error",
        cv=3,
        error_score="raise",
    ).fit(table[list(SLOPES)], table["y"])
    assert search.best_params_["shootingregressor__method"] == "mm"


def test_an_unknown_method_is_refused_when_fitting():
    with pytest.raises(shooting.InputError, match="Unknown method"):
        ShootingRegressor("lasso").fit(np.eye(5), np.arange(5))
