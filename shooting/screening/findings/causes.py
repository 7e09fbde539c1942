"""How a suspect may have come about, and the value that undoing it suggests."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shooting.kernels import Floats, Integers
from shooting.screening import conversions
from shooting.screening.evidence import Evidence
from shooting.screening.findings.finding import CODE
from shooting.screening.rows import errors
from shooting.screening.rows.encoding import code_rates

DECIMAL = "moved decimal point"
TRANSPOSED = "transposed digits"
UNIT = "another unit"
SWAPPED = "swapped with {}"

# Each kind's share of all errors. A mistyped digit competes with the others but is never named,
# as nearly any value is one digit from a plausible one.
_SHARES = {DECIMAL: 0.2, TRANSPOSED: 0.1, UNIT: 0.15, SWAPPED: 0.05, "digit": 0.15, "stray": 0.5}
_PLACES = {1: 0.8, 2: 0.1, 3: 0.1}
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


@dataclass(frozen=True, eq=False)
class _Cells:
    """Cells of one variable."""

    evidence: Evidence
    rows: Integers
    j: int

    @property
    def observed(self) -> Floats:
        return self.evidence.measurements.values[self.rows, self.j]

    def plausibility(self, x: Floats) -> Floats:
        """The density of each cell's true value being x."""
        (low, high), prediction = self.evidence.bounds(self.j), self.evidence.prediction(self.j)
        return np.where((x >= low) & (x <= high), prediction[self.rows].density(x), 0.0)

    def as_strays(self) -> Floats:
        return self.evidence.prediction(self.j)[self.rows].error_density(self.observed)

    def as_codes(self) -> Floats:
        repeats, density = self.evidence.measurements.repeats[self.j], np.zeros(len(self.rows))
        for value, rate in code_rates(repeats).items():
            density[self.observed == value] = rate / errors.RATE / repeats.resolution
        return density


def causes(evidence: Evidence, rows: Integers, j: int) -> list[Cause]:
    """For these cells of variable j."""
    cells, found = _Cells(evidence, rows, j), evidence.measurements
    x, name = cells.observed, found.variables.names[j]
    step = found.steps[j]
    with np.errstate(all="ignore"):
        tried = [(Cause(CODE), np.full(len(rows), np.nan), cells.as_codes())]
        slips = [(DECIMAL, each) for each in conversions.powers_of_ten(_PLACES)]
        for kind, each in [*slips, *((UNIT, each) for each in conversions.other_units(name))]:
            weight = _SHARES[kind] * each.share * cells.plausibility(each.undo(x)) / each.factor
            tried.append((Cause(kind, text=each.text), each.undo(x), weight))
        tried += _transposed(cells, step) + _swaps(cells)
        # In a column with long tails, a far value may be right though a slip would explain it.
        right = _RIGHT / evidence.by_tails(j, evidence.prediction(j), rows)
        unnamed = (_SHARES["stray"] + right) * cells.as_strays() + _mistyped(cells)
    weights = np.nan_to_num(np.array([weight for *_, weight in tried]))
    best = weights.argmax(axis=0)
    named = weights.max(axis=0) > _NAMED_FROM * (weights.sum(axis=0) + unnamed)
    values = np.array([values for _, values, _ in tried])[best, np.arange(len(rows))]
    values = conversions.as_precise_as(values, step)
    return [
        tried[at][0]._replace(suggestion=value) if sure else Cause()
        for at, value, sure in zip(best, values.tolist(), named, strict=True)
    ]


def _leading_digits(x: Floats, count: int) -> tuple[Floats, Floats]:
    """The first digits (count × cells), and what one step of each adds to x."""
    power = np.floor(np.log10(np.abs(x))) - np.arange(count)[:, None]
    return np.floor((np.abs(x) / 10**power).round(6)) % 10, np.sign(x) * 10**power


def _transposed(cells: _Cells, finest: float) -> list[tuple[Cause, Floats, Floats]]:
    """Two neighbours among the first four digits changed places."""
    x = cells.observed
    digits, steps = _leading_digits(x, 4)
    candidates = x + (digits[1:] - digits[:-1]) * (steps[:-1] - steps[1:])
    typed = (candidates != x) & (np.abs(steps[1:]) > finest / 2)
    typed[0] &= digits[1] > 0
    shares = _SHARES[TRANSPOSED] * np.array([[0.6], [0.3], [0.1]])
    weights = shares * typed * cells.plausibility(candidates)
    return [(Cause(TRANSPOSED), *each) for each in zip(candidates, weights, strict=True)]


def _mistyped(cells: _Cells) -> Floats:
    """One of the first two digits was any other."""
    digits, steps = _leading_digits(cells.observed, 2)
    others = np.arange(10)[:, None, None]
    plausibility = cells.plausibility(cells.observed + (others - digits) * steps)
    possible = (others != digits) & (others + np.arange(2)[:, None] > 0)
    return _SHARES["digit"] * np.nansum(plausibility * possible * [[0.8], [0.2]], axis=(0, 1)) / 8


def _swaps(cells: _Cells) -> list[tuple[Cause, Floats, Floats]]:
    """With another doubtful cell of the row."""
    evidence, found = cells.evidence, []
    names = evidence.measurements.variables.names
    doubtful = evidence.probability[cells.rows] > _PARTNER_FROM
    for other in np.flatnonzero(doubtful.any(axis=0)).tolist():
        if other != cells.j:
            at = np.flatnonzero(doubtful[:, other])
            first, second = (_Cells(evidence, cells.rows[at], j) for j in (cells.j, other))
            # One swap explains both cells, where any other cause needs a second error.
            second_error = errors.RATE * (second.as_strays() + second.as_codes())
            both = first.plausibility(second.observed) * second.plausibility(first.observed)
            weights = np.zeros(len(cells.rows))
            weights[at] = _SHARES[SWAPPED] / max(len(names) - 1, 1) * both / second_error
            values = evidence.measurements.values[cells.rows, other]
            found.append((Cause(SWAPPED.format(names[other]), partner=other), values, weights))
    return found
