"""What is wrong with this row, and what if it were mended?"""

import pandas as pd
import streamlit as st

from shooting.dashboard import editing, shell, state, sweep_orders, tables, widgets
from shooting.dashboard.glossary import HELP
from shooting.dashboard.text import plain
from shooting.figures.coefficients import shift_plot
from shooting.figures.contributions import contribution_plot
from shooting.figures.observation import MOST_COLUMNS, row_profile
from shooting.figures.simple_regression import simple_regression
from shooting.studies import observation
from shooting.studies.coefficients import shift_sentence
from shooting.studies.verdicts import with_both_weights

found = shell.analysis()
model, verdicts, fits = found.model, found.verdicts, list(found.fits.values())
data = pd.concat([model.X, model.y], axis="columns")

# The order comes from the original data, so that mending a row does not lose one's place.
to_review = found.memo("review", lambda: observation.rows_to_review(found.original.verdicts))
row, column = state.selection().row, state.selection().column
if row is None or row not in data.index:
    row = int(to_review[0] if len(to_review) else data.index[0])
if column is None or column not in data.columns:
    column = observation.suspect_column(verdicts, row) or str(data.columns[0])

widgets.lead(observation.row_sentence(verdicts, row, model.labels[row]))
editing.row_picker(row, model.labels, to_review)
both_weights = found.memo("both weights", lambda: with_both_weights(verdicts))
profile = found.memo(("profile", row, column), lambda: row_profile(data, both_weights, row, column))
widgets.chart(profile, "profile", "The row's cells against their columns", state.select)
blaming = [v for v in verdicts if v.cellwise and v.row_counts.get(row, 0)]
widgets.caution(sweep_orders.caveats(blaming))
editing.correction_form(found.source, row, column)
if data.shape[1] > MOST_COLUMNS:
    st.caption(f"The figure has the {MOST_COLUMNS} least trusted of {data.shape[1]:,} cells.")

if found.source.corrections:
    before = list(found.original.fits.values())
    widgets.heading("The refit against the original", HELP["standardized"])
    st.markdown(plain(shift_sentence(before, fits) if before else "No method fitted the original."))
    editing.list_corrections(found.source)
    if before:
        widgets.chart(shift_plot(before, fits), "shifts", "Change in the slopes")
        with st.expander("This row in the original fits"):
            tables.fits_of_row(before, row)

widgets.heading("Each method's fit of this row", HELP["residual"])
tables.fits_of_row(fits, row)

using = [fit for fit in fits if row in fit.y.index]
if not using:
    st.stop()
fit = widgets.choose_fit(using, "obs_method")
left, right = st.columns(2, gap="medium")
with left:
    widgets.heading(f"Contributions under {fit.label}", HELP["contribution"])
    widgets.chart(contribution_plot(fit, row), "contributions", "Contributions")
with right:
    swept = next((f for f in [fit, *using] if f.sweeps is not None), None)
    widgets.heading(
        f"Last step of {swept.label if swept else 'shooting'}", HELP["partial response"]
    )
    if swept is None or swept.sweeps is None:
        st.info("No shooting method used this row, so there is no simple regression to show.")
    elif (term := observation.step_column(swept, row, column)) is None:
        st.info("A simple regression needs a numeric predictor, and the model has none.")
    else:
        sweeps = swept.sweeps
        step = found.memo(("step", swept, term), lambda: sweeps.last_step(term))
        figure = simple_regression(step, model.labels, row, swept.method)
        widgets.chart(figure, "step", "Simple regression", state.select)
        st.caption(plain(observation.step_sentence(step, row)))
