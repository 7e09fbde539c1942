"""Bootstrap intervals on request, and the line that says which interval is which."""

from collections.abc import Mapping, Sequence
from functools import partial

import pandas as pd
import streamlit as st

from shooting.analysis.regression import coefficients
from shooting.dashboard import widgets
from shooting.dashboard.computing import cache
from shooting.estimators.methods.resampling import REPLICATES
from shooting.estimators.results.result import Fit
from shooting.studies.bootstrap import bootstrap_intervals
from shooting.wording import listed, quoted


def bootstrapped(fits: Sequence[Fit]) -> dict[str, pd.DataFrame]:
    """By method name, for the fits that have no intervals of their own."""
    found = {}
    for fit in fits:
        if fit.interval_kind is None:
            with widgets.explained():
                found[fit.method] = cache.study_of(fit, "bootstrap", partial(_bootstrap, fit))
    return found


def _bootstrap(fit: Fit) -> pd.DataFrame:
    with widgets.progress(f"Refitting {fit.label} to {REPLICATES} resamples…") as report:
        return bootstrap_intervals(
            fit.X, fit.y, fit.method, progress=report, cluster=fit.cluster, **fit.options
        )


def await_errors(fits: Sequence[Fit]) -> None:
    """A bootstrap over clusters runs when a fit's errors are first needed."""
    with widgets.scratch():
        for fit in fits:
            if fit.interval_kind == "cluster bootstrap":
                with st.spinner(
                    f"Refitting {fit.label} to {REPLICATES} resamples of the clusters…"
                ):
                    _ = fit.bse


def kinds_sentence(fits: Sequence[Fit], resampled: Mapping[str, pd.DataFrame]) -> str:
    known = coefficients.intervals(fits, bootstrapped=resampled)
    by_kind: dict[str, list[str]] = {}
    for fit in fits:
        kind = known[fit.label][0] if fit.label in known else "none without the bootstrap"
        by_kind.setdefault(kind, []).append(fit.label)
    parts = [f"{kind} for {listed(labels, most=9)}" for kind, labels in by_kind.items()]
    cluster = fits[0].cluster
    by = "" if cluster is None else f", by {quoted(cluster.name)}"
    return f"95% intervals{by}: {'; '.join(parts)}."
