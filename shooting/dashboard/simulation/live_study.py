"""Starting, watching and stopping a visitor's own study."""

from functools import partial

import streamlit as st

from shooting.dashboard import widgets
from shooting.dashboard.simulation import study_form, study_views
from shooting.dashboard.text import plain
from shooting.studies.simulation.live_run import LiveRun

_RUN, _FORM = "_live_run", "_study_form"
_POLL_SECONDS = 1.0


def show() -> None:
    with st.expander("Set up a study", expanded=True, key=_FORM, on_change="rerun"):
        set_up = study_form.choose()
        # The form folds away, or the growing plot would be below the edge of a projector's screen.
        fold = partial(st.session_state.update, {_FORM: False})
        asked = st.button(
            "Run the study", type="primary", icon=":material/play_arrow:", on_click=fold
        )
    if asked:
        with widgets.explained():
            _replace_run(set_up())
    run: LiveRun | None = st.session_state.get(_RUN)
    if run is not None:
        polling = run.running
        st.fragment(_watch, run_every=_POLL_SECONDS if polling else None)(run, polling)


def _replace_run(run: LiveRun) -> None:
    if _RUN in st.session_state:
        st.session_state[_RUN].stop()
    st.session_state[_RUN] = run
    run.start()


def _watch(run: LiveRun, polling: bool) -> None:
    # Only a run of the whole page turns the polling on or off.
    if run.running != polling:
        st.rerun()
    share, results = run.share_done, run.results()
    done = f"{round(share * run.study.size):,} of {run.study.size:,} data sets"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if polling:
            st.progress(share, f"Running: {done}")
            st.button("Stop", icon=":material/stop:", on_click=run.stop)
        elif share < 1:
            st.progress(share, f"Stopped after {done}")
            st.button("Continue", icon=":material/play_arrow:", on_click=run.start)
        else:
            st.progress(share, f"Finished: {done}")
    if run.failure:
        st.error(plain(run.failure), icon=":material/error:")
    widgets.caution(results.warnings)
    if not results.table.empty:
        study_views.show_live(results.table, results.command)
