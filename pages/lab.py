"""How do the methods behave when the truth is known?"""

import streamlit as st

from shooting.dashboard import shell, widgets
from shooting.dashboard.lab import lab_controls
from shooting.dashboard.lab.lab_lessons import LESSONS, TERMS

shell.ensure()
top = st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center")
name = top.segmented_control(
    "Lesson",
    list(LESSONS),
    default=next(iter(LESSONS)),
    required=True,
    label_visibility="collapsed",
    **widgets.bound("lesson"),
)
lesson = LESSONS[name]
# A fixed height keeps the sliders still while the sentence above them changes.
headline = st.container(height=72, border=False, gap=None)
bench = lab_controls.choose(lesson.errors, lesson.needs, top)
finding = lesson.show(bench)
with headline:
    widgets.lead(finding)
    st.markdown(lesson.guide, help=TERMS)
