"""The fits of the visitor's data under the visitor's settings."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import TypeVar

import streamlit as st
from cachetools import LRUCache

from shooting.dashboard import fitting, settings, state, widgets
from shooting.dashboard.settings import Settings
from shooting.dashboard.state import Source
from shooting.dashboard.text import plain
from shooting.estimators.results.result import Fit
from shooting.export import Analysis

Value = TypeVar("Value")

_MOST_MEMOS = 48


@dataclass(frozen=True, eq=False, kw_only=True)
class Results(Analysis):
    """An analysis, with the choices that led to it."""

    source: Source
    settings: Settings
    _memos: LRUCache = field(default_factory=lambda: LRUCache(_MOST_MEMOS))

    @property
    def notes(self) -> list[str]:
        return [*self.data_warnings, *self.fit_warnings()]

    @property
    def original(self) -> "Results":
        """The same fits without the visitor's corrections."""
        if not self.source.corrections:
            return self
        return self.memo("original", lambda: _fit_all(self.source.original, self.settings))

    def memo(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Something derived from these fits, kept until the data or the settings change."""
        if key not in self._memos:
            self._memos[key] = compute()
        return self._memos[key]


def current(preview: fitting.Preview | None = None) -> Results:
    """The fits to show. If there are none, this says why and ends the page."""
    source, chosen = state.source(), settings.current()
    if source is None:
        st.info("No table of yours is loaded. An upload lasts only while its tab stays open.")
        st.page_link("pages/data.py", label="Upload a table", icon=":material/upload:")
        st.stop()
    if not chosen.methods:
        st.info("Choose at least one method in the sidebar.")
        st.stop()
    results = st.session_state.get("_results")
    with widgets.scratch():
        if results is None or results.source is not source or results.settings != chosen:
            # The old fits of a large table should be gone before the new ones take their memory.
            results = st.session_state["_results"] = None
            fitting.release_old_fits(source, chosen)
            results = st.session_state["_results"] = _fit_all(source, chosen, preview)
    if results.failures:
        sentences = fitting.failure_sentences(results.failures)
        st.error("\n\n".join(map(plain, sentences)), icon=":material/error:")
    if not results.fits:
        st.page_link("pages/data.py", label="Change the model", icon=":material/table:")
        st.stop()
    return results


def _fit_all(source: Source, chosen: Settings, preview: fitting.Preview | None = None) -> Results:
    outcomes = fitting.fit_all(source, chosen, preview)
    return Results(
        table=source.corrected_table,
        model=source.model,
        fits={name: outcome for name, outcome in outcomes.items() if isinstance(outcome, Fit)},
        failures={name: outcome for name, outcome in outcomes.items() if isinstance(outcome, str)},
        corrections=source.corrections,
        source=source,
        settings=chosen,
    )
