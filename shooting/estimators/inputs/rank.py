"""Finding columns that add nothing, and responses that the predictors give exactly."""

import numpy as np

from shooting.errors import InputError
from shooting.estimators.inputs.design import Design
from shooting.kernels import Booleans, Floats
from shooting.kernels.linear import back_substitute, cholesky
from shooting.kernels.losses import ZERO_SCALE
from shooting.wording import named

# A column is dependent if the earlier ones leave less than this share of its sum of squares.
_DEPENDENT = 1e-12
_BLOCK_ROWS = 8192


def drop_constant(design: Design) -> Design:
    varies = np.fmax.reduce(design.columns, axis=1) > np.fmin.reduce(design.columns, axis=1)
    if varies.all():
        return design
    names = [term.predictor for term, kept in zip(design.terms, varies, strict=True) if not kept]
    if not varies.any():
        raise InputError(f"Every predictor is constant ({named(names)}); choose one that varies.")
    return design.keep_terms(varies, [f"“{name}” is constant and was dropped." for name in names])


def drop_dependent(design: Design) -> tuple[Design, Floats | None]:
    """The design without collinear terms, and the coefficients if every row is fitted exactly."""
    complete = ~(np.isnan(design.columns).any(axis=0) | np.isnan(design.response))
    size = len(design.terms) + 1
    if complete.sum() <= size:
        return _drop_duplicates(design), None
    factor = _gram(design, complete)
    total = factor[size, size]
    cholesky(factor, size, _DEPENDENT)

    keep = np.ones(size - 1, dtype=bool)
    warnings = []
    for j in np.flatnonzero(np.diag(factor)[1:size] == 0):
        combination = factor[j + 1, : j + 1].copy()
        back_substitute(factor, combination)
        partners = [design.names[k] for k in np.flatnonzero(np.abs(combination[1:]) > 1e-6)]
        # With no partner, the term is constant on the complete rows only.
        if partners:
            keep[j] = False
            warnings.append(_dependence_warning(design.names[j], partners))

    params = factor[size, :size].copy()
    nearly_exact = total - params @ params < 1e-10 * total
    back_substitute(factor, params)
    if warnings:
        design, params = design.keep_terms(keep, warnings), params[np.append(True, keep)]
    return design, _exact_params(design, complete) if nearly_exact else None


def _gram(design: Design, rows: Booleans) -> Floats:
    """Cross-products of (1, X, y), with each row shrunk so that no outlier hides the others."""
    gram = np.zeros((len(design.terms) + 2,) * 2)
    for start in range(0, design.n, _BLOCK_ROWS):
        part = slice(start, start + _BLOCK_ROWS)
        response = design.response[part]
        block = np.vstack([np.ones(len(response)), design.columns[:, part], response])
        block /= np.abs(block).max(axis=0)
        block[:, ~rows[part]] = 0.0
        gram += block @ block.T
    return gram


def _exact_params(design: Design, rows: Booleans) -> Floats | None:
    matrix = np.vstack([np.ones(design.n), design.columns]).T[rows]
    response = design.response[rows]
    params = np.linalg.lstsq(matrix, response)[0].astype(float)
    exact = np.abs(response - matrix @ params) < ZERO_SCALE * np.maximum(1, np.abs(response))
    return params if exact.all() else None


def _drop_duplicates(design: Design) -> Design:
    """With more terms than rows all are dependent, so only copies count."""
    first_with: dict[bytes, int] = {}
    keep = np.ones(len(design.terms), dtype=bool)
    warnings = []
    for j, column in enumerate(design.columns):
        first = first_with.setdefault((column.round(9) + 0.0).tobytes(), j)
        if first != j:
            keep[j] = False
            warnings.append(_dependence_warning(design.names[j], [design.names[first]]))
    return design.keep_terms(keep, warnings) if warnings else design


def _dependence_warning(name: object, partners: list) -> str:
    relation = "duplicates" if len(partners) == 1 else "is a linear combination of"
    return f"“{name}” {relation} {named(partners)} (collinear) and was dropped."
