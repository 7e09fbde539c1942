"""Which method is best over many data sets, and does the paper's evidence hold?"""

import streamlit as st

from shooting.dashboard import shell, widgets
from shooting.dashboard.simulation import live_study, study_views

shell.ensure()
view = st.segmented_control(
    "View",
    ["Stored runs", "Your own study"],
    default="Stored runs",
    required=True,
    label_visibility="collapsed",
    **widgets.bound("sim_view"),
)
if view == "Stored runs":
    study_views.show_stored()
else:
    live_study.show()
