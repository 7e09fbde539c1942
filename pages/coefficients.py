"""What do the methods say, do the suspects matter, and what goes into a paper?"""

import streamlit as st

from shooting.dashboard import shell, widgets
from shooting.dashboard.views import coefficient_views, model_hints, regression_views

found = shell.analysis()
views = {
    "Slopes": coefficient_views.slopes,
    "Do suspects matter?": regression_views.suspects,
    "Table": regression_views.table_to_paste,
    "Predict": regression_views.predictions,
    "Residuals": coefficient_views.residuals,
}
if any(fit.path is not None for fit in found.fits.values()):
    views["Penalty path"] = coefficient_views.penalty_paths

model_hints.offer_clusters(found)
headline = st.container()
controls = st.container(horizontal=True, vertical_alignment="bottom", gap="medium")
with controls:
    view = widgets.switch("View", list(views), "coef_view")
with widgets.explained():
    views[view](found, headline, controls)
with controls:
    widgets.notes(found.notes)
