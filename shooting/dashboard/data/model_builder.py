"""The widgets that choose the response, the terms, the clusters and the row label."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from shooting.dashboard.text import plain
from shooting.data.columns import roles
from shooting.data.modelling.model import ModelSpec, is_factor_term, level_names
from shooting.data.modelling.terms import TRANSFORMS, Interaction, Term
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.limits import MAX_LEVELS

_NO_RESPONSE = ""  # No column has this name.


@dataclass(frozen=True, eq=False)
class _Draft:
    """A model that was refused. It stays on screen to be mended, while the old one stays in use."""

    table: Table
    instead_of: ModelSpec
    spec: ModelSpec
    problem: str


@dataclass(frozen=True, eq=False)
class ModelBuilder:
    table: Table
    in_use: ModelSpec
    apply: Callable[[ModelSpec], None]
    """Raises InputError if the model is not valid."""

    @property
    def _draft(self) -> _Draft | None:
        draft = st.session_state.get("_draft")
        if draft and draft.table is self.table and draft.instead_of == self.in_use:
            return draft
        st.session_state.pop("_draft", None)
        return None

    @property
    def _spec(self) -> ModelSpec:
        return self._draft.spec if self._draft else self.in_use

    def show(self, preset: ModelSpec | None = None) -> None:
        self._response_and_label()
        self._predictors()
        self._transforms(preset)
        if self._spec.response is not None:
            with st.container(horizontal=True, vertical_alignment="bottom"):
                self._interactions()
                self._cluster()
            self._references()
        if self._draft:
            sentence = f"{self._draft.problem} Until then the other pages stay as they were."
            st.error(plain(sentence), icon=":material/error:")

    def _response_and_label(self) -> None:
        frame, spec = self.table.frame, self._spec
        numeric = [c for c in frame if not roles.is_text(frame[c]) or c == spec.response_column]
        with st.container(horizontal=True):
            st.selectbox(
                "Response",
                [_NO_RESPONSE, *numeric],
                format_func=lambda name: name or "No response: only check the cells",
                help="The number that the model explains.",
                **self._widget(
                    "response",
                    spec.response_column or _NO_RESPONSE,
                    lambda old, name: old.with_response(name or None),
                ),
            )
            st.selectbox(
                "Transform of the response",
                [key for key in TRANSFORMS if key != "factor"],
                format_func=_transform_label,
                disabled=spec.response is None,
                **self._widget(
                    "response_transform",
                    "none" if spec.response is None else spec.response.transform,
                    lambda old, key: old.with_transform(str(old.response_column), key),
                ),
            )
            st.selectbox(
                "Row label",
                list(frame),
                index=None,
                placeholder="Row numbers",
                help="The column that names each row on the maps.",
                **self._widget("label", spec.label, lambda old, name: replace(old, label=name)),
            )

    def _predictors(self) -> None:
        spec = self._spec
        plain_terms = [Term(name) for name in self.table.frame if name != spec.response_column]
        terms = {term.text: term for term in (*plain_terms, *spec.chosen)}
        st.multiselect(
            "Predictors, once there is a response" if spec.response is None else "Predictors",
            list(terms),
            format_func=lambda text: terms[text].name,
            help="A column of text becomes dummies for its levels, and one variable on the maps.",
            **self._widget(
                "predictors",
                [term.text for term in spec.chosen],
                lambda old, texts: old.with_predictors([terms[text] for text in texts]),
            ),
        )

    def _transforms(self, preset: ModelSpec | None) -> None:
        spec = self._spec
        columns = list(dict.fromkeys(term.column for term in spec.predictors))
        with st.container(horizontal=True, vertical_alignment="bottom"):
            column = st.selectbox("Transform a predictor", columns, key="_transformed", width=240)
            transform = st.selectbox(
                "Transform",
                [*list(TRANSFORMS)[1:], "none"],
                format_func=_transform_label,
                label_visibility="hidden",
                width=150,
            )
            for label, keep in (("Replace it", False), ("Add beside it", True)):
                st.button(
                    label,
                    disabled=column is None,
                    on_click=lambda keep=keep: self._change(
                        spec.with_term(Term(str(column), transform), keep)
                    ),
                )
            numbers_only = spec.with_numbers_only(self.table.frame)
            st.button(
                "Numbers only",
                disabled=numbers_only == spec,
                help="Leave text, categories and dates out of the model.",
                on_click=self._change,
                args=(numbers_only,),
            )
            if preset is not None and spec != preset:
                st.button(
                    "Back to the paper's model",
                    icon=":material/undo:",
                    type="tertiary",
                    on_click=self._change,
                    args=(preset,),
                )

    def _interactions(self) -> None:
        spec = self._spec
        terms = {term.name: term for term in spec.regressors}
        first = st.selectbox("Interaction of", list(terms), key="_interacts", width=240)
        others = [
            name for name, term in terms.items() if first and term.column != terms[first].column
        ]
        second = st.selectbox("with", others, key="_interacts_with", width=240)
        pair = Interaction((terms[first], terms[second])) if first and second else None
        st.button(
            "Add the interaction",
            disabled=pair is None or set(pair.parts) in [set(i.parts) for i in spec.interactions],
            help="Lets the slope of one term depend on the other.",
            on_click=self._change,
            args=(spec.with_predictors([*spec.chosen, pair]) if pair else spec,),
        )

    def _cluster(self) -> None:
        st.selectbox(
            "Cluster the errors by",
            list(self.table.frame),
            index=None,
            placeholder="Independent rows",
            help="The column that names groups of rows that resemble each other, such as a person.",
            width=240,
            **self._widget("cluster", self._spec.cluster, lambda old, c: replace(old, cluster=c)),
        )

    def _references(self) -> None:
        frame = self.table.frame
        factors = {t.name: t for t in self._spec.regressors if is_factor_term(t, frame)}
        if not factors:
            return
        with st.container(horizontal=True):
            term = factors[st.selectbox("Reference level of", list(factors), width=240)]
            levels = level_names(frame[term.column])[:MAX_LEVELS]
            st.selectbox(
                "is",
                levels,
                help="The level with which the others are compared.",
                width=240,
                **self._widget(
                    "reference",
                    term.reference or next(iter(levels), None),
                    lambda old, level: old.with_reference(term, level),
                ),
            )

    def _widget(
        self, name: str, value: object, changed: Callable[[ModelSpec, Any], ModelSpec]
    ) -> dict[str, Any]:
        """Arguments for a widget that shows `value` and changes the model through `changed`."""
        key = f"_model_{name}"
        st.session_state[key] = value
        spec = self._spec
        return {"key": key, "on_change": lambda: self._change(changed(spec, st.session_state[key]))}

    def _change(self, spec: ModelSpec) -> None:
        try:
            self.apply(spec)
        except InputError as error:
            st.session_state["_draft"] = _Draft(self.table, self.in_use, spec, str(error))
        else:
            st.session_state.pop("_draft", None)


def _transform_label(key: str) -> str:
    return TRANSFORMS[key].label
