"""Interactions and reference levels, from a file to the fit."""

import io

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import shooting
from shooting import studies
from shooting.estimators.registry import METHODS

pytestmark = pytest.mark.filterwarnings("ignore:Only X.attrs")

TRUTH = {"a": 1.0, "b": -2.0, "a:b": 0.5}


def table(rows=300):
    rng = np.random.default_rng(4)
    a = rng.normal(5, 1, rows)
    frame = pd.DataFrame(
        {
            "a": a,
            "b": 0.6 * a + rng.normal(0, 0.8, rows),
            "g": rng.choice(["east", "north", "west"], rows),
            "h": rng.choice(["no", "yes"], rows),
        }
    )
    return frame.assign(y=a - 2 * frame["b"] + 0.5 * a * frame["b"] + rng.normal(0, 0.2, rows))


def load(frame, predictors):
    return shooting.load_model(io.BytesIO(frame.to_csv(index=False).encode()), "y", predictors)


@pytest.mark.parametrize(
    ("predictors", "formula"),
    [
        ("a,b,a:b", "a * b"),
        ("a:b", "a:b"),
        ("a,g,a:g", "a * g"),
        ("g,a:g", "g + a:g"),
        ("g,h,g:h", "g * h"),
        ("log(a),b,log(a):b", "np.log(a) * b"),
        ("a,factor(g=north),a:g", "a * C(g, Treatment('north'))"),
    ],
)
def test_least_squares_equals_statsmodels(predictors, formula):
    frame = table()
    X, y = load(frame, predictors)
    fit, expected = shooting.fit(X, y, "ls"), smf.ols(f"y ~ {formula}", frame).fit()
    for name in "params", "bse", "pvalues":
        assert np.sort(getattr(fit, name)) == pytest.approx(np.sort(getattr(expected, name)))
    assert fit.predict(X).to_numpy() == pytest.approx(expected.fittedvalues.to_numpy())
    assert fit.fitted.to_numpy() == pytest.approx(expected.fittedvalues.to_numpy())


def test_terms_are_named_after_their_parts():
    fit = shooting.fit(*load(table(), "a,factor(g=north),a:g"), "ls")
    dummies = ["factor(g)[east]", "factor(g)[west]"]
    assert list(fit.params.index) == ["Intercept", "a", *dummies, *(f"a:{d}" for d in dummies)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("predictors", ["a,b,g,a:b,a:g", "a,a:b"])
def test_the_tables_of_cells_have_only_the_columns(method, predictors):
    X, y = load(table(), predictors)
    fit = shooting.fit(X, y, method)
    for cells in fit.flagged, fit.robustness_weights, fit.expected, fit.cleaned:
        assert list(cells.columns) == [name for name in "abg" if name in predictors]
    assert "a:b" in fit.contributions


@pytest.mark.parametrize(
    "step",
    [
        lambda X, more: X.join(more),
        lambda X, more: more.join(X),
        lambda X, more: pd.concat([X, more], axis="columns"),
        lambda X, more: pd.DataFrame({**X, **more}),
    ],
)
def test_no_step_loses_an_interaction(step):
    frame = table().assign(z=np.sin(np.arange(300)))
    X, y = load(frame, "a,b,g,a:b,a:g")
    fit = shooting.fit(step(X, frame[["z"]].set_axis(X.index)), y, "ls")
    expected = smf.ols("y ~ a * b + a * g + z", frame).fit().params
    assert np.sort(fit.params) == pytest.approx(np.sort(expected))
    assert set(fit.flagged) == set("abgz")


def test_a_changed_cell_reaches_its_product_and_a_dropped_product_is_gone():
    frame = table()
    X, y = load(frame, "a,b,a:b")
    X.iloc[5, 0] = frame.loc[5, "a"] = 40
    expected = smf.ols("y ~ a * b", frame).fit().params
    assert shooting.fit(X, y, "ls").params.tolist() == pytest.approx(expected.tolist())
    assert "a:b" not in shooting.fit(X[["a", "b"]], y, "ls").params


def test_a_column_without_a_slope_is_named_as_a_join_would_give_it_one():
    with pytest.warns(UserWarning, match="“b” gets no slope"):
        load(table(), "a,a:b")


@pytest.mark.parametrize("method", ["cell-mixture", "shooting-s"])
def test_a_wrong_cell_is_blamed_on_its_column(method):
    frame = table()
    frame.loc[[9, 19], "b"] *= 10
    fit = shooting.fit(*load(frame, "b,a,a:b"), method)
    assert fit.flagged.iloc[[9, 19]].to_dict("list") == {"b": [True] * 2, "a": [False] * 2}


@pytest.mark.parametrize("imputed", [False, True])
def test_cell_mixture_mends_the_product_with_its_part(imputed):
    frame = table()
    frame.loc[::15, "b"] *= 10
    frame.loc[7::30, "a"] = np.nan
    fit = shooting.fit(*load(frame, "a,b,a:b"), "cell-mixture")
    fit = shooting.impute(fit, 5) if imputed else fit
    assert all(abs(fit.params[term] - slope) < 3 * fit.bse[term] for term, slope in TRUTH.items())
    assert fit.bse["a:b"] < 0.05
    assert fit.flagged["b"].iloc[::15].all()


def test_products_are_swept_last():
    fit = shooting.fit(*load(table(), "a,b,a:b"), order=["b", "a"])
    assert fit.sweeps.order == ["b", "a", "a:b"]


def test_the_bootstrap_keeps_the_interaction():
    ends = studies.bootstrap_intervals(*load(table(), "a,b,a:b"), "s", replicates=30, level=0.99)
    assert ends.at["a:b", "lower"] < 0.5 < ends.at["a:b", "upper"]


def test_a_column_of_that_very_name_is_no_interaction():
    frame = table().assign(**{"a:b": np.arange(300) % 7})
    assert load(frame, "a,a:b")[0]["a:b"].tolist() == frame["a:b"].tolist()
    assert shooting.fit(frame[["a", "b", "a:b"]], frame["y"], "ls").X["a:b"].max() == 6


@pytest.mark.parametrize(
    ("predictors", "message"),
    [
        ("a:c", "no column “c”"),
        ("a:b:g", "interaction of two terms"),
        ("a:a", "with itself"),
        ("a:y", "both the response and a predictor"),
        ("factor(g=south)", "no level “south”.*“east”, “north” and “west”"),
    ],
)
def test_what_cannot_be_a_term_is_refused(predictors, message):
    with pytest.raises(shooting.InputError, match=message):
        load(table(), predictors)


def test_a_reference_level_of_one_row_is_named_with_its_remedy():
    frame = table()
    frame.loc[3, "g"] = "aest"
    commonest = frame["g"].mode()[0]
    (warning,) = shooting.fit(*load(frame, "a,g"), "ls").warnings
    assert "“aest”, has only one row" in warning
    assert f"make “{commonest}” the reference" in warning
    assert shooting.fit(*load(frame, f"a,factor(g={commonest})"), "ls").warnings == []
