"""The fits of the visitor's data under the visitor's settings."""

import logging
import threading
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from shooting.dashboard import cache, settings, state
from shooting.dashboard.settings import Settings
from shooting.dashboard.state import Source
from shooting.dashboard.text import plain
from shooting.errors import InputError
from shooting.estimators.fitting import fit
from shooting.estimators.imputation import impute
from shooting.estimators.registry import METHODS
from shooting.estimators.result import Fit
from shooting.export import Analysis
from shooting.studies.verdicts import leading, verdicts_of
from shooting.wording import listed

Value = TypeVar("Value")

_POLL_SECONDS = 0.25
_MOST_MEMOS = 32
_FIRST_FIT_DONE = threading.Event()
_LOG = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False, kw_only=True)
class Results(Analysis):
    """An analysis, with the choices that led to it."""

    source: Source
    settings: Settings
    _memos: dict[Hashable, Any] = field(default_factory=dict)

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
    results = latest()
    if results is None:
        st.session_state.pop("_results", None)
        _release_old_fits(source, chosen)
        results = st.session_state["_results"] = _fit_all(source, chosen)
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
    X, y = source.model.X, source.model.y
    jobs = {name: partial(fit, X, y, name, **chosen.options(name)) for name in chosen.methods}
    outcomes = _run(jobs, source, chosen)
    start = leading(verdicts_of(o for o in outcomes.values() if isinstance(o, Fit)))
    if chosen.impute and start is None:
        outcomes["impute"] = "Flag, then impute needs a cellwise method; add one in the sidebar."
    elif chosen.impute and start is not None:
        outcomes |= _run({f"{start.fit.method}+impute": partial(impute, start.fit)}, source, chosen)
    return Results(
        table=source.corrected_table,
        model=source.model,
        fits={name: outcome for name, outcome in outcomes.items() if isinstance(outcome, Fit)},
        failures={name: outcome for name, outcome in outcomes.items() if isinstance(outcome, str)},
        corrections=source.corrections,
        source=source,
        settings=chosen,
    )


def _run(
    jobs: Mapping[str, Callable[[], Fit]], source: Source, chosen: Settings
) -> dict[str, Fit | str]:
    """The fit of each method, or the sentence that says why there is none."""
    keys = {name: (source.fingerprint, name, *chosen.options(name).items()) for name in jobs}
    # The visitor holds on to the fits in use, as those of a large table may not stay in the cache.
    held: dict[Hashable, Future] = st.session_state.setdefault("_held_fits", {})
    new: dict[Hashable, Callable[[], Fit | str]] = {
        key: partial(_fit_or_explain, name, jobs[name])
        for name, key in keys.items()
        if key not in held
    }
    held.update(zip(new, cache.start_all(new, source.model.X.size), strict=True))
    futures = {name: held[key] for name, key in keys.items()}
    _wait_with_progress(futures, len(source.model.X))
    return {name: future.result() for name, future in futures.items()}


def _release_old_fits(source: Source, chosen: Settings) -> None:
    in_use = {source.fingerprint, source.original.fingerprint}
    st.session_state["_held_fits"] = {
        (data, name, *options): future
        for (data, name, *options), future in st.session_state.get("_held_fits", {}).items()
        if data in in_use and dict(options) == chosen.options(name)
    }


def _fit_or_explain(name: str, job: Callable[[], Fit]) -> Fit | str:
    try:
        return job()
    except InputError as error:
        return str(error)
    except Exception:
        # Whatever stops one method must leave the others on screen.
        _LOG.exception("%s failed", name)
        return (
            f"{_label(name)} failed on these data for a reason that is in the server's log; "
            "try another seed or fewer predictors."
        )


def _label(name: str) -> str:
    return METHODS[name].label if name in METHODS else "Imputation"


def _wait_with_progress(futures: dict[str, Future], rows: int) -> None:
    slot = st.empty()
    while wait(futures.values(), _POLL_SECONDS).not_done:
        pending = [_label(name) for name, future in futures.items() if not future.done()]
        text = f"Fitting {listed(pending or ['the models'])} to {rows:,} rows…"
        if not _FIRST_FIT_DONE.is_set():
            text += " On the very first launch the numerical kernels compile, which takes a while."
        slot.progress(1 - len(pending) / len(futures), text)
    _FIRST_FIT_DONE.set()
    slot.empty()
