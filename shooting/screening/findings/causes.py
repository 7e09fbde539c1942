"""How a suspect may have come about, and the value that undoing it suggests."""

from dataclasses import dataclass

import numpy as np

from shooting.kernels import Floats, Integers
from shooting.screening.judgement import Judgement
from shooting.screening.model import errors
from shooting.screening.model.density import t_density

DECIMAL = "moved decimal point"
TRANSPOSED = "transposed digits"
UNIT = "another unit"
CODE = "missing-value code"
SWAPPED = "swapped with {}"

# Each kind's share of all errors. A mistyped digit competes with the others but is never named,
# as nearly any value is one digit from a plausible one.
_SHARES = {DECIMAL: 0.2, TRANSPOSED: 0.1, UNIT: 0.15, SWAPPED: 0.05, "digit": 0.15, "stray": 0.35}
# By how much the true value was multiplied or divided, with the share of each within its kind.
_FACTORS = {
    DECIMAL: {10.0: 0.8, 100.0: 0.1, 1000.0: 0.1},
    # Inches and centimetres, pounds and kilograms, miles and kilometres, feet and metres, hours.
    UNIT: {2.54: 0.3, 2.20462: 0.3, 1.609344: 0.25, 3.28084: 0.1, 60.0: 0.05},
}
# A cause is named if it is twice as probable as all the others together.
_NAMED_FROM = 2 / 3
_DF = 6.0
_SIGNIFICANT = 6
_PARTNER_FROM = 0.2  # The probability of being wrong that the other cell of a swap must have


@dataclass(frozen=True, eq=False)
class _Cells:
    judgement: Judgement
    rows: Integers
    variables: Integers

    @property
    def observed(self) -> Floats:
        return self.judgement.values[self.rows, self.variables]

    def plausibility(self, x: Floats) -> Floats:
        """The density, given the rest of its row, of each cell's true value being x."""
        found, at = self.judgement, (self.rows, self.variables)
        margins = found.model.encoding.margins[self.variables]
        low, high = (bound[self.variables] for bound in found.bounds)
        density = t_density(margins.to_z(x), found.mean[at], found.variance[at], _DF)
        return np.where((x >= low) & (x <= high), density * margins.jacobian(x), 0.0)

    def as_strays(self) -> Floats:
        margins = self.judgement.model.encoding.margins[self.variables]
        z = margins.to_z(self.observed)
        clustered = self.judgement.model.rates.clusters(z) / errors.RATE
        return (errors.stray_density(z) + clustered) * margins.jacobian(self.observed)

    def as_codes(self) -> Floats:
        encoding, x = self.judgement.model.encoding, self.observed
        odds = np.zeros(len(x))
        for j in np.unique(self.variables):
            odds[self.variables == j] = encoding.code_odds(j, x[self.variables == j])
        return odds / errors.RATE * encoding.margins[self.variables].jacobian(x)


def causes(
    judgement: Judgement, rows: Integers, variables: Integers
) -> tuple[list[str | None], Floats]:
    """Each cell's cause or None, and the value that it suggests or NaN."""
    if not len(rows):
        return [], np.empty(0)
    cells = _Cells(judgement, rows, variables)
    nothing = np.full(len(rows), np.nan)
    with np.errstate(all="ignore"):
        swap, partners = _swaps(cells)
        found = {
            CODE: (cells.as_codes(), nothing),
            DECIMAL: _rescaled(cells, DECIMAL),
            UNIT: _rescaled(cells, UNIT),
            TRANSPOSED: _transposed(cells),
            SWAPPED: (swap, judgement.values[rows, partners]),
        }
        unnamed = _SHARES["stray"] * cells.as_strays() + _mistyped(cells)
    weights = np.nan_to_num(np.array([weight for weight, _ in found.values()]))
    suggestions = np.array([suggestion for _, suggestion in found.values()])
    best, kinds = weights.argmax(axis=0), list(found)
    named = weights.max(axis=0) > _NAMED_FROM * (weights.sum(axis=0) + unnamed)
    names = [
        kinds[kind].format(judgement.variables.names[partner]) if sure else None
        for kind, partner, sure in zip(best, partners, named, strict=True)
    ]
    return names, np.where(named, suggestions[best, np.arange(len(rows))], np.nan)


def _likeliest(weights: Floats, candidates: Floats) -> tuple[Floats, Floats]:
    """The total weight of candidates × cells, and each cell's best candidate."""
    weights = np.nan_to_num(weights)
    return weights.sum(axis=0), candidates[weights.argmax(axis=0), np.arange(weights.shape[1])]


def _rescaled(cells: _Cells, kind: str) -> tuple[Floats, Floats]:
    factors, shares = np.array(list(_FACTORS[kind].items())).T
    factors, shares = np.append(factors, 1 / factors)[:, None], np.tile(shares / 2, 2)[:, None]
    candidates = cells.observed / factors
    weights = _SHARES[kind] * shares * cells.plausibility(candidates) / factors
    total, best = _likeliest(weights, candidates)
    return total, np.array([float(f"{value:.{_SIGNIFICANT}g}") for value in best])


def _leading_digits(x: Floats, count: int) -> tuple[Floats, Floats]:
    """The first digits (count × cells), and what one step of each adds to x."""
    power = np.floor(np.log10(np.abs(x))) - np.arange(count)[:, None]
    return np.floor((np.abs(x) / 10**power).round(6)) % 10, np.sign(x) * 10**power


def _transposed(cells: _Cells) -> tuple[Floats, Floats]:
    """Two neighbours among the first four digits changed places."""
    x = cells.observed
    digits, steps = _leading_digits(x, 4)
    candidates = x + (digits[1:] - digits[:-1]) * (steps[:-1] - steps[1:])
    repeats = cells.judgement.model.encoding.repeats
    resolution = np.array([column.resolution for column in repeats])[cells.variables]
    # A digit far finer than the column's values was never typed.
    typed = (candidates != x) & (np.abs(steps[1:]) > resolution / 100) & (digits[1:] > 0)
    shares = np.array([[0.6], [0.3], [0.1]])
    total, best = _likeliest(shares * typed * cells.plausibility(candidates), candidates)
    return _SHARES[TRANSPOSED] * total, np.array([float(f"{value:.12g}") for value in best])


def _mistyped(cells: _Cells) -> Floats:
    """The first digit was any other."""
    (digit,), (step,) = _leading_digits(cells.observed, 1)
    others = np.arange(1, 10)[:, None]
    plausibility = cells.plausibility(cells.observed + (others - digit) * step)
    return _SHARES["digit"] * np.nansum(plausibility * (others != digit), axis=0) / 8


def _swaps(cells: _Cells) -> tuple[Floats, Integers]:
    """The weight of the best swap with another doubtful cell of the row, and that cell."""
    judgement = cells.judgement
    p = judgement.values.shape[1]
    doubtful = judgement.probability[cells.rows] > _PARTNER_FROM
    cell, other = np.nonzero(doubtful & (np.arange(p) != cells.variables[:, None]))
    first = _Cells(judgement, cells.rows[cell], cells.variables[cell])
    second = _Cells(judgement, cells.rows[cell], other)
    # One swap explains both cells, where any other cause needs a second error.
    second_error = errors.RATE * (second.as_strays() + second.as_codes())
    both = first.plausibility(second.observed) * second.plausibility(first.observed)
    weights = np.zeros(doubtful.shape)
    weights[cell, other] = _SHARES[SWAPPED] / max(p - 1, 1) * both / second_error
    return np.nan_to_num(weights).max(axis=1), np.nan_to_num(weights).argmax(axis=1)
