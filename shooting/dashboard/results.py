"""The fits of the visitor's data under the visitor's settings."""

import logging
import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, TypeVar

import streamlit as st

from shooting.dashboard import cache, settings, state
from shooting.dashboard.settings import Settings
from shooting.dashboard.state import Source
from shooting.dashboard.text import plain
from shooting.data.model import Model
from shooting.data.wording import listed
from shooting.errors import InputError
from shooting.estimators.fitting import fit
from shooting.estimators.registry import METHODS
from shooting.estimators.result import Fit
from shooting.studies.verdicts import Verdict, verdicts_of

Value = TypeVar("Value")

_POLL_SECONDS = 0.25
_MOST_MEMOS = 32
_FIRST_FIT_DONE = threading.Event()
_LOG = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Results:
    """`failures` holds the sentence of each method that could not be fitted."""

    source: Source
    settings: Settings
    fits: dict[str, Fit]
    failures: dict[str, str]
    _memos: dict[Hashable, Any] = field(default_factory=dict)

    @property
    def model(self) -> Model:
        return self.source.model

    @cached_property
    def verdicts(self) -> list[Verdict]:
        return verdicts_of(self.fits.values())

    @cached_property
    def original(self) -> "Results":
        """The same fits without the visitor's corrections."""
        return _fit_all(self.source.original, self.settings) if self.source.corrections else self

    def memo(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Something derived from these fits, kept until the data or the settings change."""
        if key not in self._memos:
            if len(self._memos) >= _MOST_MEMOS:
                del self._memos[next(iter(self._memos))]
            self._memos[key] = compute()
        return self._memos[key]


def current() -> Results:
    """The fits to show. If there are none, this says why and ends the page."""
    source, chosen = state.source(), settings.current()
    if source is None:
        st.info("No table of yours is loaded. An upload lasts only while its tab stays open.")
        st.page_link("pages/data.py", label="Upload a table", icon=":material/upload:")
        st.stop()
    if not chosen.methods:
        st.info("Choose at least one method in the sidebar.")
        st.stop()
    results = _fit_all(source, chosen)
    st.session_state["_results"] = results
    if results.failures:
        sentences = dict.fromkeys(results.failures.values())
        st.error("\n\n".join(map(plain, sentences)), icon=":material/error:")
    if not results.fits:
        st.page_link("pages/data.py", label="Change the model", icon=":material/table:")
        st.stop()
    return results


def latest() -> Results | None:
    """What `current` last gave, if it still holds."""
    results = st.session_state.get("_results")
    fresh = results and results.source is state.source() and results.settings == settings.current()
    return results if fresh else None


def _fit_all(source: Source, chosen: Settings) -> Results:
    # The visitor keeps their own fits, as those of a large table may not stay in the shared cache.
    last: Results | None = st.session_state.get("_results")
    known = {}
    if last is not None and last.source.fingerprint == source.fingerprint:
        if last.source is source and last.settings == chosen:
            return last
        known = {name: f for name, f in last.fits.items() if f.options == chosen.options(name)}
    wanted = [name for name in chosen.methods if name not in known]
    jobs: dict[Hashable, Callable[[], Fit | str]] = {
        (source.fingerprint, name, *chosen.options(name).items()): partial(
            _fit_or_explain, source.model, name, chosen.options(name)
        )
        for name in wanted
    }
    futures = dict(zip(wanted, cache.start_all(jobs, source.model.X.size), strict=True))
    _wait_with_progress(futures, len(source.model.X))
    outcomes = {name: known.get(name) or futures[name].result() for name in chosen.methods}
    fits = {name: outcome for name, outcome in outcomes.items() if isinstance(outcome, Fit)}
    failures = {name: outcome for name, outcome in outcomes.items() if isinstance(outcome, str)}
    return Results(source, chosen, fits, failures)


def _fit_or_explain(model: Model, name: str, options: dict[str, Any]) -> Fit | str:
    try:
        return fit(model.X, model.y, name, **options)
    except InputError as error:
        return str(error)
    except Exception:
        # Whatever stops one method must leave the others on screen.
        _LOG.exception("%s failed", name)
        return (
            f"{METHODS[name].label} failed on these data for a reason that is in the server's "
            "log; try another seed or fewer predictors."
        )


def _wait_with_progress(futures: dict[str, Future], rows: int) -> None:
    slot = st.empty()
    while wait(futures.values(), _POLL_SECONDS).not_done:
        pending = [METHODS[name].label for name, future in futures.items() if not future.done()]
        text = f"Fitting {listed(pending or ['the models'])} to {rows:,} rows…"
        if not _FIRST_FIT_DONE.is_set():
            text += " On the very first launch the numerical kernels compile, which takes a while."
        slot.progress(1 - len(pending) / len(futures), text)
    _FIRST_FIT_DONE.set()
    slot.empty()
