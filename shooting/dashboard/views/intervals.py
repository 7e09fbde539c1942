"""Bootstrap intervals on request, and the line that says which interval is which."""

from collections.abc import Mapping, Sequence
from functools import partial

import pandas as pd

from shooting.analysis import coefficients
from shooting.dashboard import cache, widgets
from shooting.estimators.results.result import Fit
from shooting.studies.bootstrap import bootstrap_intervals
from shooting.wording import listed

REPLICATES = 200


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
            fit.X, fit.y, fit.method, REPLICATES, progress=report, **fit.options
        )


def kinds_sentence(fits: Sequence[Fit], resampled: Mapping[str, pd.DataFrame]) -> str:
    known = coefficients.intervals(fits, bootstrapped=resampled)
    by_kind: dict[str, list[str]] = {}
    for fit in fits:
        kind = known[fit.label][0] if fit.label in known else "none without the bootstrap"
        by_kind.setdefault(kind, []).append(fit.label)
    parts = [f"{kind} for {listed(labels, most=9)}" for kind, labels in by_kind.items()]
    return f"95% intervals: {'; '.join(parts)}."
