"""How do the methods behave when the truth is known?"""

import streamlit as st

from shooting.dashboard import shell
from shooting.dashboard.lab import page

shell.ensure()
with st.container(key="lab"):
    page.show_lesson(page.choose_lesson())
