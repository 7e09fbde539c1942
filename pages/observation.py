"""What is wrong with this row, and what if it were mended?"""

import streamlit as st

from shooting.analysis import observation
from shooting.dashboard import shell, widgets
from shooting.dashboard.glossary import HELP
from shooting.dashboard.session import state, url
from shooting.dashboard.views import editing, row_views, suspects, sweep_orders, tables

found = shell.analysis(needs_response=False)
model, verdicts = found.model, found.verdicts
data, choices = row_views.profiled(found), editing.cell_choices(found.source)

# The order comes from the original data, so that mending a row does not lose one's place.
with widgets.scratch():
    original = found.original
to_review = found.memo("review", lambda: observation.rows_to_review(original.verdicts))
to_review = to_review.union(suspects.rows_in_question(original), sort=False)
to_review = to_review[to_review.isin(data.index)]


@widgets.fragment
def chosen_row() -> None:
    url.write(with_cell=True)
    row, column = state.selection().row, state.selection().column
    if row is None or row not in data.index:
        row = observation.opening_row(
            to_review if len(to_review) else data.index, found.fits.values()
        )
    findings = suspects.of_row(found, row)
    if column not in choices:
        # Review names the table's column, where the model may have a term of it.
        asked = column or (findings[0].columns[0] if findings else None)
        term = next((name for name, own in choices.items() if own == asked), None)
        column = term or observation.suspect_column(verdicts, row) or str(data.columns[0])
    assert column is not None
    suspect = suspects.suspect_at(found, row, choices[column])

    label = model.labels[row]
    widgets.lead(
        observation.row_sentence(verdicts, row, label) if found.fits or verdicts else label
    )
    editing.row_picker(row, found.memo("row names", lambda: editing.row_names(found)), to_review)
    row_views.profile(found, row, column)
    blaming = [v for v in verdicts if v.cellwise and v.row_counts.get(row, 0)]
    misfit = observation.misfit_sentence(list(found.fits.values()), row)
    others = [item.reason for item in findings if not suspect or item.reason != suspect.reason]
    widgets.caution([*others, *filter(None, [misfit]), *sweep_orders.caveats(blaming)])
    editing.decision_form(found.source, row, column, suspect)
    with st.container():
        if suspect is not None:
            suspects.explain(found, suspect)
        if found.fits:
            tables.other_columns(found.source, row)
    if not found.fits:
        return
    if original is not found:
        row_views.refit(found, row)

    widgets.heading("How the methods fit this row", HELP["fitted"])
    controls = st.container(horizontal=True, vertical_alignment="bottom", gap="medium")
    with controls:
        view = widgets.switch(
            "View", ["Residuals", "Contributions", "Simple regression"], "obs_view"
        )
    if view == "Residuals":
        tables.fits_of_row(found, row)
    elif view == "Contributions":
        row_views.contributions(found, row, controls)
    else:
        row_views.last_step(found, row, column, controls)


chosen_row()
