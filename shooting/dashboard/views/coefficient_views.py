"""The views of the Coefficients page. Each fills the page's headline and its row of controls."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from shooting.analysis.regression import coefficients, diagnostics
from shooting.dashboard import widgets
from shooting.dashboard.computing import cache
from shooting.dashboard.computing.results import Results
from shooting.dashboard.glossary import HELP
from shooting.dashboard.text import plain
from shooting.dashboard.views import intervals, tables
from shooting.errors import InputError
from shooting.estimators.results.result import Fit
from shooting.figures import diagnostics as plots
from shooting.figures.coefficients import MOST_TERMS, coefficient_plot, penalty_path
from shooting.number_text import fixed, number, p_value


def slopes(found: Results, headline: DeltaGenerator, controls: DeltaGenerator) -> None:
    fits = list(found.fits.values())
    intervals.await_errors(fits)
    with headline:
        widgets.lead(found.memo("slopes", lambda: coefficients.coefficient_sentence(fits)))
    with controls:
        units = widgets.switch("Units", ["Standardized", "Raw"], "coef_units", HELP["standardized"])
        resample = st.toggle(
            "Bootstrap intervals", help=HELP["bootstrap"], **widgets.bound("coef_bootstrap")
        )
    standardized = units == "Standardized"
    widgets.caution(coefficients.slope_cautions(fits))
    with st.container():
        resampled = intervals.bootstrapped(fits) if resample else {}
    figure = found.memo(
        ("slopes", standardized, *resampled),
        lambda: coefficient_plot(fits, standardized, resampled),
    )
    with st.container(key=None if standardized else "scrolls_sideways"):
        widgets.chart(figure, "coefficients", "Coefficients")
    caption = intervals.kinds_sentence(fits, resampled)
    if max(len(fit.params) for fit in fits) - 1 > MOST_TERMS:
        caption += f" The plot has the {MOST_TERMS} largest slopes, and the table has all."
    if standardized:
        caption += " Standardized slopes are in robust spreads (MADs) of predictor and response."
    st.caption(plain(caption), help=HELP["interval"])

    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        widgets.heading(f"{units} coefficients", HELP["coefficient"])
        with_intervals = st.toggle("With intervals and p-values", **widgets.bound("coef_intervals"))
    _coefficient_table(fits, standardized, resampled if with_intervals else None)


def _coefficient_table(
    fits: Sequence[Fit], standardized: bool, bootstrapped: Mapping[str, pd.DataFrame] | None
) -> None:
    """With `bootstrapped` given, even if empty, each estimate comes with its interval."""
    estimates = coefficients.estimates(fits, standardized)
    write: Callable[[float], str] = partial(fixed, decimals=3) if standardized else number
    table = estimates.map(write).where(estimates.notna(), "")
    if bootstrapped is not None:
        pvalues = {fit.label: fit.pvalues for fit in fits}
        for label, (_, ends) in coefficients.intervals(fits, standardized, bootstrapped).items():
            beside = tables.ranges(ends)
            if pvalues[label] is not None:
                beside += "; " + pvalues[label][ends.index].map(p_value)
            table[label] += (" (" + beside + ")").reindex(table.index, fill_value="")
    flips = table.index.isin(coefficients.sign_changes(fits))
    table["Sign changes"] = ["±" if flip else "" for flip in flips]
    table.insert(0, "Term", table.index)
    help_terms = {"Term": "standardized" if standardized else "coefficient"}
    terms = coefficients.goodness_sentence(fits)
    tables.show(table, "Coefficients", help_terms, list(estimates.columns), lines=16, terms=terms)


def residuals(found: Results, headline: DeltaGenerator, controls: DeltaGenerator) -> None:
    labels = found.model.labels
    with controls:
        fit = widgets.choose_fit(list(found.fits.values()), "coef_method")
        cleaned = st.toggle(
            "After cleaning", help=HELP["cleaning"], **widgets.bound("coef_cleaned")
        )
    table = found.memo(
        ("residuals", fit, cleaned), lambda: diagnostics.residual_table(fit, cleaned)
    )
    with headline:
        widgets.lead(diagnostics.residual_sentence(fit, table))
    left, middle, right = st.columns(3)
    with left:
        st.markdown("**Residuals against fitted values**", help=HELP["fitted"])
        figure = plots.residual_plot(fit, table, labels)
        widgets.chart(figure, "fitted", "Residuals", widgets.open_row)
    with middle:
        st.markdown("**Q–Q plot**", help=HELP["qq"])
        widgets.chart(plots.qq_plot(fit, table, labels), "qq", "Q–Q plot", widgets.open_row)
    with right:
        st.markdown("**Outlier map**", help=HELP["outlier map"])
        _outlier_map(fit, table, labels)
    caption = (
        "Residuals are in scales, the method's estimate of a typical residual. Dotted lines mark "
        "±2.5 scales, normal errors and an unusual distance. Click a point to open its row."
    )
    if len(table) > plots.MOST_POINTS:
        caption += f" The {plots.MOST_POINTS // 2} most extreme rows and a random sample are drawn."
    st.caption(caption)


def _outlier_map(fit: Fit, table: pd.DataFrame, labels: pd.Series) -> None:
    try:
        with st.spinner("Measuring robust distances…"):
            distances = cache.study_of(
                fit, "distances", lambda: diagnostics.robust_distances(fit.X)
            )
    except InputError as error:
        st.info(plain(error))
    else:
        figure = plots.outlier_map(fit, table, distances, labels)
        widgets.chart(figure, "outliers", "Outlier map", widgets.open_row)


def penalty_paths(found: Results, headline: DeltaGenerator, controls: DeltaGenerator) -> None:
    with controls:
        penalized = [fit for fit in found.fits.values() if fit.path is not None]
        fit = widgets.choose_fit(penalized, "coef_path")
    with headline:
        widgets.lead(coefficients.path_sentence(fit))
    widgets.chart(penalty_path(fit), "path", f"Coefficient path of {fit.label}")
    st.caption(
        "The dotted line is the penalty in use; set your own under Tuning.", help=HELP["path"]
    )
