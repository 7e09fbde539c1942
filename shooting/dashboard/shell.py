"""What surrounds every page: set-up, navigation and the sidebar."""

import streamlit as st

from shooting.dashboard import components, sidebar, widgets
from shooting.dashboard.computing import results
from shooting.dashboard.computing.fitting import Preview
from shooting.dashboard.session import keeping, other_work, url
from shooting.dashboard.views import model_hints, welcome
from shooting.locations import APP_FOLDER

# A page's file name is its URL, which Streamlit's own discovery of pages/ requires too.
_PAGES = {
    "overview": ("Overview", "dashboard"),
    "review": ("Review", "checklist"),
    "cell_map": ("Cell map", "grid_on"),
    "coefficients": ("Coefficients", "linear_scale"),
    "observation": ("Observation", "search"),
    "data": ("Data", "table"),
    "lab": ("Teaching lab", "school"),
    "simulation": ("Simulation", "science"),
}
_LOGO, _ICON = (components.WEB / name for name in ("logo.svg", "icon.svg"))


def run() -> None:
    # The icon is a file: for a Material icon the browser would ask an outside host.
    st.set_page_config(
        page_icon=_ICON,
        layout="wide",
        initial_sidebar_state=250,
        menu_items={"About": welcome.ABOUT},
    )
    page = _navigation()
    st.html(f"<style>{components.styles()}</style>")
    st.logo(_LOGO)
    keeping.resume()
    sidebar.choices()
    url.read()
    if widgets.wants_row_opened():
        url.remember_view(page.title)
        st.switch_page("pages/observation.py", query_params=url.parameters(with_cell=True))
    url.restore_view(page.title)
    if page.url_path != "review":
        sidebar.decisions()
    other_work.offer()
    url.write(with_cell=page.url_path == "observation")
    st.session_state["_in_shell"] = True
    with widgets.explained():
        page.run()


def analysis(
    preview: Preview | None = None, needs_response: bool = True, with_hints: bool = True
) -> results.Results:
    """Call this, in place of `ensure`, first on a page that shows the fits."""
    ensure()
    found = results.current(preview)
    sidebar.downloads(found.source.table, lambda: found, with_fits=bool(found.fits))
    if with_hints:
        model_hints.of_fits(found)
    if needs_response and not found.fits:
        st.info("This page shows fits, and you chose to check the cells without a response.")
        st.page_link("pages/review.py", label="Review the suspects", icon=":material/checklist:")
        st.page_link("pages/data.py", label="Choose a response", icon=":material/table:")
        st.stop()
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
