"""The rows of one period that do not fit their series, in all of their variables together."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shooting.kernels import Booleans
from shooting.screening.findings.finding import Finding
from shooting.screening.findings.settling import joined
from shooting.screening.places import place as shapes
from shooting.screening.places.place import Place
from shooting.screening.places.regressions import Regressions
from shooting.screening.places.verdict import judged
from shooting.screening.prediction import misfit
from shooting.screening.series.evidence import SeriesEvidence

_LEARNED_ROWS, _MOST_IN_A_BATCH = 2000, 300


def of_batches(
    regressions: Regressions, series: SeriesEvidence, taken: Booleans
) -> Iterator[Finding]:
    found, panel = regressions.found, regressions.found.layout.panel
    variables = np.setdiff1d(np.flatnonzero(~np.isnan(series.mean).all(axis=0)), series.across)
    if not (panel.unit and panel.time and len(variables)):
        return
    prediction, misfits = series.prediction(widened=False), np.zeros(len(taken))
    for j in variables:
        z, df = prediction[:, j].deviation(found.values[:, j]), prediction.df[:, j]
        misfits += np.nan_to_num(misfit(z, df) - 0.6)
    cells = np.ix_(found.layout.mixed_rows[:_LEARNED_ROWS], variables)
    z = np.nan_to_num(prediction[cells].deviation(found.values[cells])).clip(-3, 3)
    z /= np.linalg.norm(z, axis=0) + 1e-9
    # Columns that move together count as fewer witnesses than they are.
    independent = min(len(variables) ** 2 / float(((z.T @ z) ** 2).sum() + 1e-9), len(variables))
    cost = (1 + np.log(panel.units.max() + 1)) * len(variables) / independent
    off = np.flatnonzero((misfits > cost) & ~taken & (panel.periods >= 0))
    by_units: dict[frozenset[int], list[Finding]] = {}
    for _, own in pd.Series(off).groupby(panel.periods[off]):
        if 1 < len(own) <= _MOST_IN_A_BATCH:
            rows, columns = np.repeat(own.to_numpy(), len(variables)), np.tile(variables, len(own))
            tried = panel.periods.max() + 1.0
            given = regressions.margins[0], tried, len(own) * independent, 0.0
            place = Place(shapes.BATCH, rows, columns, prediction[rows, columns], *given)
            if finding := judged(place, found):
                by_units.setdefault(frozenset(panel.units[finding.rows]), []).append(finding)
    # Units that changed places for some periods are one event.
    for first, *more in by_units.values():
        again = f" So it is in {len(more):,} more period{'s' * (len(more) > 1)}." * bool(more)
        yield joined([first, *more], again)
