"""Why a number is suspect, as a sentence."""

import math
from collections.abc import Hashable

import numpy as np

from shooting.kernels import Integers
from shooting.number_text import in_full
from shooting.screening.evidence import Z_95, Evidence
from shooting.screening.findings.causes import DECIMAL, TRANSPOSED, Cause
from shooting.screening.findings.finding import CODE
from shooting.screening.rows.evidence import SUSPECT_ABOVE
from shooting.wording import named, quoted

# Another cell of the row with this probability may be the wrong one instead.
_RIVAL = 0.2


def spans(evidence: Evidence, rows: Integers, j: int) -> list[str]:
    """The range that holds 95% of right values, for each of these cells."""
    found, name = evidence.measurements, evidence.measurements.variables.carriers[j]
    ends = evidence.prediction(j)[rows].quantile(np.array([[-Z_95], [Z_95]]))
    low, high = np.sort(
        found.variables.links[name](ends.clip(*evidence.bounds(j))), axis=0
    ).tolist()
    return [_span(a, b, found.layout.columns[name].step) for a, b in zip(low, high, strict=True)]


def of_suspect(
    evidence: Evidence, row: int, j: int, span: str, witnesses: tuple[Hashable, ...], cause: Cause
) -> str:
    layout, name = evidence.measurements.layout, evidence.measurements.variables.carriers[j]
    whose = f" of {layout.unit_of(row)}" * bool(layout.panel.unit)
    if not witnesses:
        source = "the other rows suggest"
    elif not {*witnesses} <= {*layout.panel.time, *layout.panel.unit}:
        source = f"{named(witnesses)} suggest{'s' * (len(witnesses) == 1)}"
    elif layout.panel.time:
        source = f"the values{whose} around {layout.time_of(row)} suggest"
    else:
        source = f"the other rows{whose} suggest"
    sentence = f"{quoted(name)} is {layout.cell(row, name)}, where {source} {span}.{_slip(cause)}"
    factors = (layout.columns[n] for n in witnesses if n in evidence.measurements.variables.factors)
    if pair := next((c for c in factors if c.counts[c.codes[row]] == 2), None):
        sentence += f" The only other row with this {quoted(pair.name)} may be wrong instead."
    others = rivals(evidence, row)
    return f"{sentence} {named(others)} may be wrong instead." if others else sentence


def rivals(evidence: Evidence, row: int) -> tuple[Hashable, ...]:
    """The columns whose cell is in doubt, but no suspect; the likeliest first."""
    chances = zip(
        evidence.probability[row].tolist(), evidence.measurements.variables.carriers, strict=True
    )
    doubted = [(-chance, name) for chance, name in chances if _RIVAL < chance <= SUSPECT_ABOVE]
    return tuple(name for _, name in sorted(doubted, key=lambda each: each[0]))


def _span(low: float, high: float, step: float) -> str:
    """With the digits that tell the ends apart, and none that the column lacks."""
    if not math.isfinite(high - low):
        return "another value"
    place = max((high - low) / 10, step, 1e-12 * abs(high), 1e-300)
    decimals = -math.floor(math.log10(place) + 1e-9)
    return " to ".join(dict.fromkeys(in_full(round(x, decimals) + 0.0) for x in (low, high)))


def _slip(cause: Cause) -> str:
    if cause.name == CODE:
        return " It may stand for a missing value."
    if cause.name == TRANSPOSED:
        return " Two digits may have changed places."
    moved = ", from a moved decimal point" * (cause.name == DECIMAL)
    return f" It may be {cause.text}{moved}." * bool(cause.text)
