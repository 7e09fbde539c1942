"""A fit as a terminal and a notebook show it."""

import shooting
from tests.planted import SLOPES, planted_table


def fit_planted(method, **options):
    table = planted_table().rename(columns={"a": "<b>a</b>", "y": "<i>y</i>"})
    return shooting.fit(table.iloc[:, : len(SLOPES)], table["<i>y</i>"], method, **options)


def test_the_text_counts_the_planted_errors_and_needs_no_print():
    summary = fit_planted("cell-mixture").summary()
    assert "2 of 360 predictor cells flagged, in 2 of 120 rows; responses flagged: 1" in summary
    assert "lower 95%" in summary
    assert repr(summary) == summary


def test_a_notebook_gets_a_table_with_the_warnings_and_names_as_text():
    html = fit_planted("shooting-lasso", penalty=100)._repr_html_()
    assert "<table" in html and "penalty 100" in html and "every slope to zero" in html
    assert "&lt;b&gt;a" in html and "&lt;i&gt;y" in html
    assert "<b>" not in html and "<i>" not in html
