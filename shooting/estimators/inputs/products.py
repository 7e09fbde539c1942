"""From the standardized terms of `design.main_effects` to those of the design, and back."""

import numpy as np

from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.encoding import standardize
from shooting.kernels import Floats


def parts_of(design: Design) -> list[list[int]]:
    """For each term, the positions of the one or two main effects that make it."""
    positions = {term: t for t, term in enumerate(design.main_effects.terms)}
    return [[positions[part] for part in term.parts or (term,)] for term in design.terms]


def with_products(design: Design, main_columns: Floats) -> Floats:
    """Both arrays are terms × rows."""
    if design.main_effects is design:
        return main_columns
    values = user_values(design.main_effects, main_columns)
    columns = np.array([values[parts].prod(axis=0) for parts in parts_of(design)])
    standardize(columns, design.centres, design.spreads)
    return columns


def marginal_slopes(design: Design, main_columns: Floats, slopes: Floats) -> Floats:
    """The fitted value's derivative by each main effect in each row, as terms × rows."""
    main = design.main_effects
    if main is design:
        return np.broadcast_to(slopes[:, None], main_columns.shape)
    values, derivatives = user_values(main, main_columns), np.zeros(main_columns.shape)
    for parts, slope in zip(parts_of(design), slopes / design.spreads, strict=True):
        for part, other in zip(parts, reversed(parts), strict=True):
            derivatives[part] += slope * (1.0 if other == part else values[other])
    return derivatives * main.spreads[:, None]


def user_values(design: Design, columns: Floats) -> Floats:
    return design.centres[:, None] + design.spreads[:, None] * columns
