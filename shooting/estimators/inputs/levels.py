"""The levels of factors, and the values of two-valued columns, that few rows share."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import numpy as np

from shooting.estimators.inputs.design import Design
from shooting.kernels import Booleans, Floats, Integers

# Fewer rows than this cannot estimate a variance of their own.
RARE_BELOW = 20


@dataclass(frozen=True, eq=False)
class Level:
    """`rows` are positions. Adding `direction` to the coefficients raises these rows' fit by 1."""

    predictor: Hashable
    value: Hashable
    rows: Integers
    direction: Floats


def rare_levels(design: Design) -> list[Level]:
    """Reference levels count too, though they have no coefficient of their own."""
    return [
        Level(predictor, value, np.flatnonzero(members), direction)
        for predictor, value, members, direction in _levels(design)
        if 0 < np.count_nonzero(members) < RARE_BELOW
    ]


def _levels(design: Design) -> Iterator[tuple[Hashable, Hashable, Booleans, Floats]]:
    dummies: dict[Hashable, list[int]] = {}
    for j, term in enumerate(design.terms):
        if term.level is not None or design.binary[j]:
            dummies.setdefault(term.name if term.parts else term.predictor, []).append(j)

    for predictor, positions in dummies.items():
        others, rest = np.ones(design.n, dtype=bool), np.zeros(len(design.terms) + 1)
        rest[0] = 1.0
        for j in positions:
            values = design.centres[j] + design.spreads[j] * design.columns[j]
            level = design.terms[j].level
            low, high = (np.nanmin(values), np.nanmax(values)) if level is None else (0.0, 1.0)
            direction = np.zeros_like(rest)
            direction[[0, j + 1]] = design.centres[j] - low, design.spreads[j]
            direction /= high - low
            middle = (low + high) / 2
            yield predictor, _rounded(high) if level is None else level, values > middle, direction
            others &= values <= middle
            rest -= direction
        reference = design.levels[predictor][0] if predictor in design.levels else _rounded(low)
        yield predictor, reference, others, rest


def _rounded(value: float) -> str:
    return f"{round(value, 9) + 0.0:g}"
