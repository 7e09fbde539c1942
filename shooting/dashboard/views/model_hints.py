"""What a reader of the results should know about the model, each with the click that settles it."""

from collections.abc import Sequence

import streamlit as st

from shooting.dashboard import state
from shooting.dashboard.text import plain
from shooting.data.describing import guess_sentence
from shooting.data.model import ModelSpec
from shooting.data.terms import Term
from shooting.errors import InputError
from shooting.estimators.results.estimate import Advice


def show(spec: ModelSpec, advice: Sequence[Advice] = ()) -> None:
    guess = guess_sentence(spec)
    advice = [change for change in advice if Term(str(change.column)) in spec.terms]
    if not (guess or advice):
        st.empty()  # Keeps the position of what follows.
        return
    with st.container(horizontal=True, vertical_alignment="center", key="model_hints"):
        if guess:
            st.caption(f":orange[:material/help:] {plain(guess)}", width="content")
            _button("Keep it", spec.with_response(spec.response_column))
            st.page_link("pages/data.py", label=":primary[Choose another]")
        for change in advice:
            term = Term(str(change.column), change.transform)
            st.caption(":orange[:material/lightbulb:] The line would fit better:", width="content")
            label = f"{'Use' if change.of_response else 'Add'} {term.name}"
            _button(label, spec.with_transform(term.column, term.transform), change.sentence)


def _button(label: str, spec: ModelSpec, reason: str | None = None) -> None:
    st.button(
        f":primary[{plain(label)}]",
        type="tertiary",
        help=reason and plain(reason),
        on_click=_use,
        args=(spec,),
    )


def _use(spec: ModelSpec) -> None:
    try:
        state.use_spec(spec)
    except InputError as error:
        st.toast(plain(f"The model stays as it was. {error}"), duration="long")
