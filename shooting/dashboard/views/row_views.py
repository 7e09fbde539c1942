"""The sections of the Observation page."""

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from shooting.analysis import observation
from shooting.analysis.regression.coefficients import shift_sentence
from shooting.analysis.verdicts import with_both_weights
from shooting.dashboard import components, widgets
from shooting.dashboard.computing.results import Results
from shooting.dashboard.glossary import HELP, weight_terms
from shooting.dashboard.session import state
from shooting.dashboard.text import plain
from shooting.dashboard.views import editing, tables
from shooting.figures.coefficients import shift_plot
from shooting.figures.contributions import contribution_plot
from shooting.figures.observation import MOST_COLUMNS, row_profile
from shooting.figures.simple_regression import simple_regression


def profiled(found: Results) -> pd.DataFrame:
    """The model's variables or, without a response, the whole table."""
    return found.memo(
        "variables", lambda: found.model.variables if found.fits else found.table.frame
    )


def profile(found: Results, row: int, column: str) -> None:
    data = profiled(found)
    verdicts = found.memo("both weights", lambda: with_both_weights(found.verdicts))
    terms = []
    if verdicts:
        terms += ["Under each method are its weights, from 1, trusted, to 0, ignored."]
        terms += [weight_terms(verdicts)]
    if data.shape[1] > MOST_COLUMNS:
        terms += [f"These are the {MOST_COLUMNS} least trusted of {data.shape[1]:,} cells."]
    if any(row not in verdict.weights.index for verdict in verdicts):
        terms += ["Some methods left this row out, as it has a missing cell."]
    content = row_profile(data, verdicts, row, column) | {"terms": " ".join(terms)}
    components.draw(content, "profile", "The row's cells against their columns", state.select)


def refit(found: Results, row: int) -> None:
    before, after = list(found.original.fits.values()), list(found.fits.values())
    widgets.heading("The refit against the original", HELP["standardized"])
    editing.list_decisions(found.source)
    if not before:
        st.markdown("No method fitted the original.")
        return
    st.markdown(plain(found.memo("shift", lambda: shift_sentence(before, after))))
    figure = found.memo("shift plot", lambda: shift_plot(before, after))
    widgets.chart(figure, "shifts", "Change in the slopes")
    original = st.expander("This row in the original fits", key="_original", on_change="rerun")
    if original.open:
        with original:
            tables.fits_of_row(found.original, row, "This row in the original fits")


def contributions(found: Results, row: int, controls: DeltaGenerator) -> None:
    using = [fit for fit in found.fits.values() if row in fit.y.index]
    if not using:
        st.info("No method used this row, as it has a missing cell.")
        return
    with controls:
        fit = widgets.choose_fit(using, "obs_method")
    widgets.chart(contribution_plot(fit, row), "contributions", "Contributions")
    st.caption(
        f"From a row of medians to the value that {fit.label} fits, one predictor at a time.",
        help=HELP["contribution"],
    )


def last_step(found: Results, row: int, column: str, controls: DeltaGenerator) -> None:
    swept = [fit for fit in found.fits.values() if fit.sweeps is not None and row in fit.y.index]
    if not swept:
        st.info("Neither shooting S nor shooting MM used this row, so there is no step to show.")
        return
    with controls:
        fit = widgets.choose_fit(swept, "obs_shooting")
    sweeps, term = fit.sweeps, observation.step_column(fit, row, column)
    if sweeps is None or term is None:
        st.info("A simple regression needs a numeric predictor, and the model has none.")
        return
    step = found.memo(("step", fit, term), lambda: sweeps.last_step(term))
    st.markdown(plain(observation.step_sentence(step, row)))
    figure = simple_regression(step, found.model.labels, row, fit.method)
    widgets.chart(figure, "step", "Simple regression", state.select)
    st.caption(
        "The last regression on this predictor. Choose another under Cell, or click another row.",
        help=HELP["partial response"],
    )
