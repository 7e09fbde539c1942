"""Why a number is suspect, as a sentence."""

from collections.abc import Hashable

import numpy as np

from shooting.number_text import in_full
from shooting.screening.evidence import Z_95, Evidence
from shooting.screening.findings.causes import DECIMAL, TRANSPOSED, Cause
from shooting.screening.findings.finding import CODE
from shooting.screening.rows.judgement import SUSPECT_ABOVE
from shooting.wording import named, quoted

# Another cell of the row with this probability may be the wrong one instead.
_RIVAL = 0.2


def of_suspect(
    evidence: Evidence, row: int, j: int, witnesses: tuple[Hashable, ...], cause: Cause
) -> str:
    found = evidence.measurements
    layout, name = found.layout, found.variables.carriers[j]
    ends = evidence.prediction(j)[row].quantile(np.array([-Z_95, Z_95])).clip(*evidence.bounds(j))
    low, high = np.sort(found.variables.links[name](ends))
    span = _span(low, high, layout.columns[name].step)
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
    others = rivals(evidence, row)
    return f"{sentence} {named(others)} may be wrong instead." if others else sentence


def rivals(evidence: Evidence, row: int) -> tuple[Hashable, ...]:
    """The columns whose cell is in doubt, but no suspect; the likeliest first."""
    chances, names = evidence.probability[row], evidence.measurements.variables.carriers
    doubted = np.flatnonzero((chances > _RIVAL) & (chances <= SUSPECT_ABOVE))
    return tuple(names[j] for j in sorted(doubted, key=lambda j: -chances[j]))


def _span(low: float, high: float, step: float) -> str:
    """With the digits that tell the ends apart, and none that the column lacks."""
    if not np.isfinite(high - low):
        return "another value"
    place = max((high - low) / 10, step, 1e-12 * abs(high), 1e-300)
    decimals = -int(np.floor(np.log10(place) + 1e-9))
    return " to ".join(dict.fromkeys(in_full(round(float(x), decimals) + 0.0) for x in (low, high)))


def _slip(cause: Cause) -> str:
    if cause.name == CODE:
        return " It may stand for a missing value."
    if cause.name == TRANSPOSED:
        return " Two digits may have changed places."
    moved = ", from a moved decimal point" * (cause.name == DECIMAL)
    return f" It may be {cause.text}{moved}." * bool(cause.text)
