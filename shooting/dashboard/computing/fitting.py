"""Fit several methods at once, with progress, so that one failure leaves the others."""

import gc
import logging
import threading
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Future, wait
from functools import partial
from typing import Any

import streamlit as st

from shooting.analysis.verdicts import Verdict, headline_verdicts, leading, verdicts_of
from shooting.dashboard.computing import cache, screening
from shooting.dashboard.computing.screening import POLL_SECONDS
from shooting.dashboard.session.state import Source
from shooting.dashboard.settings import Settings
from shooting.errors import InputError
from shooting.estimators.fitting import fit
from shooting.estimators.imputation import impute
from shooting.estimators.registry import METHODS, TRAITS
from shooting.estimators.results.result import Fit
from shooting.wording import listed

Preview = Callable[[list[Verdict], Source], None]
"""Shows the verdicts that are ready while the slower methods are still at work."""

_PREVIEW_AFTER_SECONDS = 3
_LARGE_CELLS = 100_000
_FIRST_FIT_DONE = threading.Event()
_LOG = logging.getLogger(__name__)


def fit_all(
    source: Source, chosen: Settings, preview: Preview | None = None
) -> dict[str, Fit | str]:
    """The fit of each method, or the sentence that says why there is none."""
    X, y = source.model.X, source.model.y
    clustered = {"cluster": source.model.clusters} if source.spec.cluster else {}
    screener = screening.screener(source)

    def job(name: str, options: dict[str, Any]) -> Fit:
        verdicts = screener.fit_options(source.trusted) if _takes_verdicts(name) else {}
        return fit(X, y, name, **clustered, **options, **verdicts)

    jobs = {name: partial(job, name, chosen.options(name)) for name in chosen.methods}
    outcomes = _run(jobs, source, chosen, preview)
    start = leading(verdicts_of(o for o in outcomes.values() if isinstance(o, Fit)))
    if chosen.impute and start is None:
        outcomes["impute"] = "Flag, then impute needs a cellwise method; add one in the sidebar."
    elif chosen.impute and start is not None:
        name = start.fit.traits.with_imputation().name
        outcomes |= _run({name: partial(impute, start.fit)}, source, chosen)
    return outcomes


def _takes_verdicts(name: str) -> bool:
    return "cells" in METHODS[TRAITS[name].base].options


def _key(source: Source, chosen: Settings, name: str) -> Hashable:
    # The fingerprint covers X and y, but a decision may also change the column of clusters.
    clusters = source.spec.cluster and (source.spec.cluster, source.decisions)
    verdicts = _takes_verdicts(name) and source.screened
    return source.fingerprint, clusters, verdicts, name, *chosen.options(name).items()


def _run(
    jobs: Mapping[str, Callable[[], Fit]],
    source: Source,
    chosen: Settings,
    preview: Preview | None = None,
) -> dict[str, Fit | str]:
    keys = {name: _key(source, chosen, name) for name in jobs}
    # The visitor holds on to the fits in use, as those of a large table may not stay in the cache.
    held: dict[Hashable, Future] = st.session_state.setdefault("_held_fits", {})
    new: dict[Hashable, Callable[[], Fit | str]] = {
        key: partial(_fit_or_explain, name, jobs[name])
        for name, key in keys.items()
        if key not in held
    }
    # Numba compiles one kernel at a time, so a second thread would only hold up the first map.
    in_turn = not _FIRST_FIT_DONE.is_set()
    started = cache.start_all(new, source.table.frame.size, in_turn, source.is_public)
    held.update(zip(new, started, strict=True))
    futures = {name: held[key] for name, key in keys.items()}
    _wait_with_progress(futures, source, preview)
    return {name: future.result() for name, future in futures.items()}


def release_old_fits(source: Source, chosen: Settings) -> None:
    in_use = {_key(each, chosen, name) for each in (source, source.original) for name in TRAITS}
    held = st.session_state.get("_held_fits", {})
    st.session_state["_held_fits"] = {key: held[key] for key in in_use & held.keys()}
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


def failure_sentences(failures: Mapping[str, str]) -> list[str]:
    """One sentence for all the methods that refuse in the same words."""
    subjects: dict[str, list[str]] = {}
    for name, sentence in failures.items():
        rest = sentence.removeprefix(f"{_label(name)} ")
        subjects.setdefault(rest, []).extend([_label(name)] * (rest != sentence))
    return [
        f"Each of {listed(labels, most=9)} {rest}" if len(labels) > 1 else " ".join([*labels, rest])
        for rest, labels in subjects.items()
    ]


def _label(name: str) -> str:
    return METHODS[name].label if name in METHODS else "Imputation"


def _wait_with_progress(
    futures: dict[str, Future], source: Source, preview: Preview | None
) -> None:
    bar, picture = st.empty(), st.empty()
    polls, previewed, screener = 0, 0, screening.screener(source)
    while wait(futures.values(), POLL_SECONDS).not_done:
        pending = [_label(name) for name, future in futures.items() if not future.done()]
        text = f"Fitting {listed(pending or ['the models'])} to {len(source.model.X):,} rows…"
        share = 1 - len(pending) / len(futures)
        if 0 < screener.share < 1 and not screener.is_done:
            text, share = screening.checking(source), screener.share
        if not _FIRST_FIT_DONE.is_set():
            text += " On the very first launch the numerical kernels compile, which takes a while."
        bar.progress(share, text)
        polls += 1
        if preview and polls * POLL_SECONDS > _PREVIEW_AFTER_SECONDS:
            outcomes = [future.result() for future in futures.values() if future.done()]
            ready = headline_verdicts(verdicts_of(o for o in outcomes if isinstance(o, Fit)))
            if len(ready) > previewed and leading(ready):
                previewed = len(ready)
                with picture.container():
                    preview(ready, source)
    _FIRST_FIT_DONE.set()
    bar.empty()
    picture.empty()
