"""What a newcomer needs first: what the tool is for, where to go on, and whose work it is."""

import streamlit as st

from shooting import __version__
from shooting.dashboard.session import state

ABOUT = f"""**shooting {__version__}** finds cellwise outliers in regression data.

Shooting S is the estimator of Öllerer, V., Alfons, A. and Croux, C. (2016). The shooting
S-estimator for robust regression. *Computational Statistics* 31(3), 829–844.

Cell mixture is this software's own method."""

_SENTENCE = (
    "**shooting** finds **cellwise outliers**, single values that do not fit the rest of "
    "their row, and fits regressions that resist them."
)


def show() -> None:
    """Whoever has brought a table of their own needs no introduction."""
    if state.data_name() == state.UPLOAD:
        return
    with st.sidebar.container(gap="xxsmall"):
        st.caption(_SENTENCE)
        st.page_link("pages/data.py", label="Use your own data", icon=":material/upload:")
        st.page_link("pages/lab.py", label="Learn in the lab", icon=":material/school:")
