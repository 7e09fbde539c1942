"""The fits of the visitor's data under the visitor's settings."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypeVar

import streamlit as st
from cachetools import LRUCache

from shooting.dashboard import settings, widgets
from shooting.dashboard.computing import fitting, screening
from shooting.dashboard.session import state
from shooting.dashboard.session.keeper import KEPT_SECONDS
from shooting.dashboard.session.state import Source
from shooting.dashboard.settings import Settings
from shooting.dashboard.text import plain
from shooting.errors import InputError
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
        """The same fits without the visitor's decisions."""
        if self.source.original is self.source:
            return self
        return self.memo("original", lambda: _fit_all(self.source.original, self.settings))

    def memo(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Something derived from these fits, kept until the data or the settings change."""
        if key not in self._memos:
            self._memos[key] = compute()
        return self._memos[key]


def loaded_source() -> Source:
    """The data in use. If there are none, this says so and ends the page."""
    source = state.source()
    if source is None:
        st.info(
            "No table of yours is loaded. An upload stays with the browser that sent it, until "
            f"{KEPT_SECONDS // 3600} hours after its tab is closed; a link does not carry it."
        )
        st.page_link("pages/data.py", label="Upload a table or a project", icon=":material/upload:")
        st.stop()
    return source


def without_fits(source: Source) -> Results:
    """The verdicts on the cells, without waiting for any method."""
    results = st.session_state.get("_results")
    if results is None or results.source is not source:
        results = _with_fits(source, settings.current(), {})
    screening.cells(source)
    return results


def current(preview: fitting.Preview | None = None) -> Results:
    """The fits to show; none without a response. If all fail, this says why and ends the page."""
    source, chosen = loaded_source(), settings.current()
    has_response = source.spec.response is not None
    if has_response and not chosen.methods:
        st.info("Choose at least one method in the sidebar.")
        st.stop()
    results = st.session_state.get("_results")
    with widgets.scratch():
        if results is None or results.source is not source or results.settings != chosen:
            # The old fits of a large table should be gone before the new ones take their memory.
            results = st.session_state["_results"] = None
            fitting.release_old_fits(source, chosen)
            results = st.session_state["_results"] = _fit_all(source, chosen, preview)
        # A table that cannot be screened may still be fitted.
        with suppress(InputError):
            screening.cells(source)
    if results.failures:
        sentences = fitting.failure_sentences(results.failures)
        st.error("\n\n".join(map(plain, sentences)), icon=":material/error:")
    if has_response and not results.fits:
        st.page_link("pages/data.py", label="Change the model", icon=":material/table:")
        st.stop()
    return results


def _fit_all(source: Source, chosen: Settings, preview: fitting.Preview | None = None) -> Results:
    if source.spec.response is not None:
        return _with_fits(source, chosen, fitting.fit_all(source, chosen, preview))
    screening.cells(source)
    return _with_fits(source, chosen, {})


def _with_fits(source: Source, chosen: Settings, outcomes: dict[str, Fit | str]) -> Results:
    return Results(
        project=source.project(settings.choices()),
        table=source.decided_table,
        model=source.model,
        fits={name: outcome for name, outcome in outcomes.items() if isinstance(outcome, Fit)},
        failures={name: outcome for name, outcome in outcomes.items() if isinstance(outcome, str)},
        begun=screening.screener(source),
        source=source,
        settings=chosen,
    )
