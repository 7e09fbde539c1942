"""Fit several methods at once, with progress, so that one failure leaves the others."""

import gc
import logging
import threading
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Future, wait
from functools import partial

import streamlit as st

from shooting.dashboard import cache
from shooting.dashboard.settings import Settings
from shooting.dashboard.state import Source
from shooting.errors import InputError
from shooting.estimators.fitting import fit
from shooting.estimators.imputation import impute
from shooting.estimators.registry import METHODS
from shooting.estimators.result import Fit
from shooting.studies.verdicts import leading, verdicts_of
from shooting.wording import listed

_POLL_SECONDS = 0.25
_LARGE_CELLS = 100_000
_FIRST_FIT_DONE = threading.Event()
_LOG = logging.getLogger(__name__)


def fit_all(source: Source, chosen: Settings) -> dict[str, Fit | str]:
    """The fit of each method, or the sentence that says why there is none."""
    X, y = source.model.X, source.model.y
    jobs = {name: partial(fit, X, y, name, **chosen.options(name)) for name in chosen.methods}
    outcomes = _run(jobs, source, chosen)
    start = leading(verdicts_of(o for o in outcomes.values() if isinstance(o, Fit)))
    if chosen.impute and start is None:
        outcomes["impute"] = "Flag, then impute needs a cellwise method; add one in the sidebar."
    elif chosen.impute and start is not None:
        outcomes |= _run({f"{start.fit.method}+impute": partial(impute, start.fit)}, source, chosen)
    return outcomes


def _run(
    jobs: Mapping[str, Callable[[], Fit]], source: Source, chosen: Settings
) -> dict[str, Fit | str]:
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


def release_old_fits(source: Source, chosen: Settings) -> None:
    in_use = {source.fingerprint, source.original.fingerprint}
    st.session_state["_held_fits"] = {
        (data, name, *options): future
        for (data, name, *options), future in st.session_state.get("_held_fits", {}).items()
        if data in in_use and dict(options) == chosen.options(name)
    }
    # Python collects by the number of objects, not by their size.
    if source.model.X.size > _LARGE_CELLS:
        gc.collect()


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
