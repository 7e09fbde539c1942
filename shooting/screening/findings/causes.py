"""The explanation of each single suspect, if one stands out."""

from typing import NamedTuple

import numpy as np

from shooting.kernels import Floats, Integers
from shooting.screening import conversions
from shooting.screening.evidence import Evidence
from shooting.screening.findings.explanations import Site, undoings
from shooting.screening.rows import errors

_STRAYS = 0.5  # The share of the errors that nothing would undo
# A value is suggested if it is three times as probable as all the others together.
_NAMED_FROM = 0.75
_RIGHT = 0.15  # A suspect is less often right than its column alone would say
_PARTNER_FROM = 0.2  # The probability of being wrong that the other cell of a swap must have


class Cause(NamedTuple):
    name: str | None = None
    suggestion: float = np.nan
    text: str = ""
    """What the value is, such as "10 times too large"."""
    partner: int | None = None
    """The other variable of a swap."""


def causes(evidence: Evidence, rows: Integers, j: int) -> list[Cause]:
    """For these cells of variable j."""
    found, own = evidence.measurements, evidence.prediction(j)[rows]
    x, (low, high) = found.values[rows, j], evidence.bounds(j)
    ways = undoings(
        Site(found, rows, np.full(len(rows), j), own, False, _partners(evidence, rows, j))
    )
    values = np.array([way.values for *_, way in ways]).reshape(-1, len(rows))
    with np.errstate(all="ignore"):
        weights = np.where((values >= low) & (values <= high), own.density(values), 0.0)
        for line, (_, prior, way) in zip(weights, ways, strict=True):
            line *= prior * way.share * way.weight
        # In a column with long tails, a far value may be right though a slip would explain it.
        right = _RIGHT / evidence.by_tails(j, evidence.prediction(j), rows)
        total = np.nansum(weights, axis=0) + (_STRAYS + right) * own.error_density(x)
    named = [Cause()] * len(rows)
    for way_at, at in np.argwhere(weights > _NAMED_FROM * total).tolist():
        explanation, _, way = ways[way_at]
        if explanation.cause is not None:
            name = explanation.cause.format(found.variables.names[way.partner or 0])
            value = conversions.as_precise_as(values[way_at, [at]], found.steps[j])[0]
            named[at] = Cause(
                name, float(value) if explanation.suggests else np.nan, way.text, way.partner
            )
    return named


def _partners(evidence: Evidence, rows: Integers, j: int) -> dict[int, Floats]:
    """One swap explains two doubtful cells of a row, where any other cause needs a second error."""
    values, doubtful = evidence.measurements.values, evidence.probability[rows] > _PARTNER_FROM
    partners = {}
    for k in {*np.flatnonzero(doubtful.any(axis=0)).tolist()} - {j}:
        own, (low, high), x = evidence.prediction(k)[rows], evidence.bounds(k), values[rows, j]
        odds = own.density(x) / (errors.RATE * own.error_density(values[rows, k]))
        partners[k] = np.where(doubtful[:, k] & (x >= low) & (x <= high), odds, 0.0)
    return partners
