"""What a reader of the results should know about the model, each with the click that settles it."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from shooting.analysis.regression.clustering import ClusterOffer, cluster_offer
from shooting.dashboard.computing.results import Results
from shooting.dashboard.session import state
from shooting.dashboard.text import plain
from shooting.data.describing import guess_sentence
from shooting.data.frames import is_factor
from shooting.data.modelling.model import ModelSpec
from shooting.data.modelling.references import LoneReference, lone_reference
from shooting.data.modelling.terms import Term
from shooting.errors import InputError
from shooting.estimators.results.estimate import Advice
from shooting.wording import quoted


def show(spec: ModelSpec, advice: Sequence[Advice] = ()) -> None:
    guess = guess_sentence(spec)
    advice = [change for change in advice if Term(str(change.column)) in spec.terms]
    references = _lone_references(spec)
    if not (guess or advice or references):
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
        for term, lone in references.items():
            st.caption(f":orange[:material/warning:] {plain(lone.problem)}.", width="content")
            label = f"Compare with {quoted(lone.commonest)}"
            _button(label, spec.with_reference(term, lone.commonest))


def of_fits(found: Results) -> None:
    show(found.source.spec, [tip for fit in found.fits.values() for tip in fit.advice])


def offer_clusters(found: Results) -> None:
    """Where standard errors are shown, if the table has a unit and they ignore it."""

    def find() -> ClusterOffer | None:
        screening = found.screening_if_any
        return cluster_offer(found.table.frame, screening.cells.unit if screening else ())

    spec = found.source.spec
    offer = None if spec.cluster else found.memo("cluster offer", find)
    if offer is None:
        st.empty()  # Keeps the position of what follows.
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption(f":orange[:material/lightbulb:] {plain(offer.reason)}", width="content")
        _button(f"Cluster by {quoted(offer.column)}", replace(spec, cluster=offer.column))


def _lone_references(spec: ModelSpec) -> dict[Term, LoneReference]:
    source = state.source()
    if source is None or spec.response is None or source.spec != spec:
        return {}
    X = source.model.X
    factors = (term for term in spec.predictors if is_factor(X[term.name]))
    return {term: lone for term in factors if (lone := lone_reference(X[term.name]))}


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
