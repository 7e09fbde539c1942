"""Errors planted in a copy of the model's cells. The draw's number lives in the URL alone."""

from concurrent.futures import Future
from functools import partial

import streamlit as st

from shooting.dashboard.computing import cache
from shooting.dashboard.computing.results import Results
from shooting.studies.paper.published import REAL_DATA_EPSILON
from shooting.teaching import planting

_PARAMETER = "planted"


def number() -> int:
    """0 without planted errors."""
    text = st.query_params.get(_PARAMETER, "")
    return int(text) if text.isdecimal() and len(text) < 10 else 0


def buttons(current: int) -> None:
    st.button(
        "Another draw" if current else f"Plant errors in {REAL_DATA_EPSILON:.0%} of the cells",
        key="_plant",
        type="primary",
        icon=":material/casino:",
        on_click=_choose,
        args=(current + 1,),
    )
    if current:
        st.button("Remove the errors", on_click=_choose, args=(0,))


def _choose(new: int) -> None:
    if new:
        st.query_params[_PARAMETER] = str(new)
    else:
        st.query_params.pop(_PARAMETER, None)


def draw(found: Results, current: int) -> planting.Draw:
    """Only the last draw is held, as each is as large as the fits themselves."""
    held: dict[int, Future] = found.memo("draw", dict)
    if current not in held:
        held.clear()
        model, chosen = found.model, found.settings
        methods = {name: chosen.options(name) for name in chosen.methods if name in found.fits}
        job = partial(planting.plant, model.X, model.y, found.fits, methods, current)
        (held[current],) = cache.start_all({current: job}, 0, shared=False)
    with st.spinner("Refitting with the planted errors…"):
        return cache.wait_for([held[current]])[0]
