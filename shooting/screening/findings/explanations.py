"""How wrong cells may have come about. An explanation is an operation that would undo the error.

It never decides what is looked at. To add one, write its `undo` and list it in `EXPLANATIONS`.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shooting.kernels import Floats, Integers
from shooting.screening import conversions
from shooting.screening.conversions import Conversion
from shooting.screening.findings import finding as kinds
from shooting.screening.measurements import Measurements
from shooting.screening.prediction import Prediction
from shooting.screening.rows import errors
from shooting.screening.rows.encoding import code_rates
from shooting.wording import quoted

DECIMAL, UNIT, TRANSPOSED = "moved decimal point", "another unit", "transposed digits"
SWAPPED = "swapped with {}"

_PLACES_OF_A_CELL, _PLACES_OF_MANY = {1: 0.8, 2: 0.1, 3: 0.1}, {1: 0.3, 2: 0.3, 3: 0.35, 6: 0.05}
_STAYING = 3.5  # The log odds that a row which does not fit is in its place all the same


@dataclass(frozen=True, eq=False)
class Site:
    """Cells that are to be explained: each by itself, or all `together`."""

    found: Measurements
    rows: Integers
    variables: Integers
    prediction: Prediction
    together: bool
    partners: dict[int, Floats]
    """For other variables that are off in these rows, the odds that these values belong there."""
    is_batch: bool = False
    """Whether it holds the same variables of several rows of one period, row by row."""

    @property
    def x(self) -> Floats:
        return self.found.values[self.rows, self.variables]


class Undoing(NamedTuple):
    values: Floats
    """The true ones."""
    share: float
    """Of its explanation's prior."""
    text: str = ""
    """What the written values are, such as "10 times too large"."""
    weight: Floats | float = 1.0
    """Each cell's likelihood over the density of its true value; for a factor, the Jacobian."""
    partner: int | None = None
    """The variable that takes the written values."""
    places: int = 0
    """By how many the decimal point was moved to the right."""


@dataclass(frozen=True)
class Explanation:
    cause: str | None
    """Without one, it only competes with the others."""
    undo: Callable[[Site], Iterator[Undoing]]
    of_cells: float = 0.0
    """Its prior: the share of single errors, and then of accidents, that come about so."""
    of_places: float = 0.0
    kind: str = kinds.UNIT
    picture: str | None = None
    """By default, the one that suits the place."""
    suggests: bool = True


def _converted(site: Site, conversion: Conversion, text: str = "", places: int = 0) -> Undoing:
    values, text = conversion.undo(site.x), conversion.text + text
    # A zero is a zero in any unit, and so no evidence for one.
    weight = np.where(values == site.x, 1.0, 1 / conversion.factor)
    return Undoing(values, conversion.share, text, weight, places=places)


def _moved_decimal_point(site: Site) -> Iterator[Undoing]:
    text = "" if site.together else ", from a moved decimal point"
    for each in conversions.powers_of_ten(_PLACES_OF_MANY if site.together else _PLACES_OF_A_CELL):
        yield _converted(site, each, text, round(np.log10(each.factor)))


def _another_unit(site: Site) -> Iterator[Undoing]:
    for each in conversions.other_units(site.found.variables.names[site.variables[0]]):
        yield _converted(site, each)


def _wrong_sign(site: Site) -> Iterator[Undoing]:
    """In a column that otherwise keeps clear of zero."""
    others = np.delete(site.found.values[:, site.variables[0]], site.rows)
    others = others[~((others >= np.nanmin(site.x)) & (others <= np.nanmax(site.x)))]
    if len(others) and min((others >= 0).mean(), (others <= 0).mean()) < 0.01:
        yield Undoing(-site.x, 1.0, "of the wrong sign")


def _leading_digits(x: Floats, count: int) -> tuple[Floats, Floats]:
    """The first digits (count × cells), and what one step of each adds to x."""
    power = np.floor(np.log10(np.abs(x))) - np.arange(count)[:, None]
    return np.floor((np.abs(x) / 10**power).round(6)) % 10, np.sign(x) * 10**power


def _transposed_digits(site: Site) -> Iterator[Undoing]:
    """Two neighbours among the first four digits changed places."""
    x, (digits, steps) = site.x, _leading_digits(site.x, 4)
    values = x + (digits[1:] - digits[:-1]) * (steps[:-1] - steps[1:])
    typed = (values != x) & (np.abs(steps[1:]) > site.found.steps[site.variables[0]] / 2)
    typed[0] &= digits[1] > 0
    for own, possible, share in zip(values, typed, (0.6, 0.3, 0.1), strict=True):
        yield Undoing(own, share, "a slip in which two digits changed places", possible)


def _mistyped_digit(site: Site) -> Iterator[Undoing]:
    """One of the first two digits was any other. Nearly any value is so near a plausible one."""
    x, (digits, steps) = site.x, _leading_digits(site.x, 2)
    for at, share in enumerate((0.8, 0.2)):
        for other in range(1 - at, 10):
            yield Undoing(x + (other - digits[at]) * steps[at], share / 8, "", other != digits[at])


def _missing_value_code(site: Site) -> Iterator[Undoing]:
    """Any true value would have been written so, and the likeliest stands for them all."""
    repeats, true = site.found.repeats[site.variables[0]], site.prediction.quantile(0.0)
    for value, rate in code_rates(repeats).items():
        density = (site.x == value) * rate / errors.RATE / repeats.resolution
        yield Undoing(
            true, 1, "a code for a missing value", density / site.prediction.density(true)
        )


def _swapped_columns(site: Site) -> Iterator[Undoing]:
    names = site.found.variables.headers
    for other, odds in site.partners.items():
        text = f"swapped with {quoted(names[other])}"
        yield Undoing(site.found.values[site.rows, other], 1 / (len(names) - 1), text, odds, other)


def _slipped_by_a_row(site: Site) -> Iterator[Undoing]:
    """In a series, it could not be told from one column's leading another."""
    is_stretch = np.ptp(site.rows) < 2 * len(site.rows) and not site.found.layout.panel.time
    for by, way in ((-1, "high"), (1, "low")) * bool(is_stretch):
        values = site.found.values[(site.rows + by) % len(site.found.values), site.variables]
        yield Undoing(values, 0.5, f"one row too {way}")


def _exchanged_rows(site: Site) -> Iterator[Undoing]:
    """Each row of a batch takes the numbers that suit it best, if they do so clearly."""
    if site.is_batch:
        from scipy.optimize import linear_sum_assignment  # Slow to import, and seldom needed

        cells = np.arange(len(site.rows)).reshape(len(set(site.rows.tolist())), -1)
        x, expected = site.x[cells], site.prediction[cells[:, None]]
        fits = np.nansum(np.log(expected.density_with_errors(x)), axis=2)
        sources = linear_sum_assignment(fits + _STAYING * np.eye(len(x)), maximize=True)[1]
        # A row that moves could have gone to any unit.
        moves = np.repeat(sources != np.arange(len(x)), x.shape[1]) / x.shape[1]
        weight = (site.found.layout.panel.units.max() + 1.0) ** -moves
        yield Undoing(x[sources].ravel(), 1.0, "under the wrong unit", weight)


EXPLANATIONS = [
    Explanation(DECIMAL, _moved_decimal_point, 0.2, 0.3),
    Explanation(UNIT, _another_unit, 0.15, 0.15),
    Explanation(kinds.SIGN, _wrong_sign, 0.02, 0.05, kinds.SIGN),
    Explanation(TRANSPOSED, _transposed_digits, 0.1),
    Explanation(None, _mistyped_digit, 0.15),
    Explanation(kinds.CODE, _missing_value_code, 1.0, suggests=False),
    Explanation(SWAPPED, _swapped_columns, 0.05, 0.1, kinds.SWAP, kinds.BY_WITNESS),
    # Where it starts and ends is too uncertain for a suggestion.
    Explanation(kinds.SLIPPED, _slipped_by_a_row, 0, 0.05, kinds.SLIPPED, suggests=False),
    Explanation(kinds.MISPLACED, _exchanged_rows, 0, 1.0, kinds.MISPLACED, kinds.IN_ORDER),
]


def undoings(site: Site) -> list[tuple[Explanation, float, Undoing]]:
    """Every way to undo these cells, with its explanation and the prior of that."""
    priors = ((each, each.of_places if site.together else each.of_cells) for each in EXPLANATIONS)
    with np.errstate(all="ignore"):
        return [(each, prior, way) for each, prior in priors if prior for way in each.undo(site)]
