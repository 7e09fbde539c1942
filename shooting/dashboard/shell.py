"""What surrounds every page: set-up, navigation and the sidebar."""

from pathlib import Path

import streamlit as st

from shooting.dashboard import results, sidebar, url, widgets
from shooting.dashboard.fitting import Preview
from shooting.locations import APP_FOLDER

# A page's file name is its URL, which Streamlit's own discovery of pages/ requires too.
_PAGES = {
    "overview": ("Overview", "dashboard"),
    "cell_map": ("Cell map", "grid_on"),
    "coefficients": ("Coefficients", "linear_scale"),
    "observation": ("Observation", "search"),
    "data": ("Data", "table"),
    "lab": ("Teaching lab", "school"),
    "simulation": ("Simulation", "science"),
}
# The theme has no settings for these: maps need the width, and projectors need full-strength text.
_STYLE = """<style>
.stMainBlockContainer {padding-inline: 2rem}
.stPlotlyChart text {fill-opacity: 0.92 !important}
[data-testid="stCaptionContainer"] {opacity: 0.8}
</style>"""


def run() -> None:
    st.set_page_config(page_icon=":material/grid_on:", layout="wide", initial_sidebar_state=250)
    page = _navigation()
    st.html(_STYLE)
    st.logo(Path(__file__).with_name("logo.svg"))
    sidebar.choices()
    url.read()
    if widgets.wants_row_opened():
        url.remember_view(page.title)
        st.switch_page("pages/observation.py", query_params=url.parameters(with_cell=True))
    url.restore_view(page.title)
    sidebar.corrections()
    url.write(with_cell=page.url_path == "observation")
    st.session_state["_in_shell"] = True
    with widgets.explained():
        page.run()


def analysis(preview: Preview | None = None) -> results.Results:
    """Call this, in place of `ensure`, first on a page that shows the fits."""
    ensure()
    found = results.current(preview)
    sidebar.downloads(found)
    return found


def ensure() -> None:
    """Call this first on every page.

    Until `st.navigation` has been called once, Streamlit serves a deep link by running the page's
    file without app.py. Calling it and starting over brings the visitor in through app.py.
    """
    if not st.session_state.pop("_in_shell", False):
        _navigation()
        st.rerun()


def _navigation() -> st.Page:
    pages = [
        st.Page(
            APP_FOLDER / "pages" / f"{name}.py",
            title=title,
            icon=f":material/{icon}:",
            default=name == "overview",
        )
        for name, (title, icon) in _PAGES.items()
    ]
    return st.navigation(pages, position="top")
