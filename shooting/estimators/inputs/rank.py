"""Finding columns that add nothing, and responses that the predictors give exactly."""

from dataclasses import dataclass

import numpy as np

from shooting.kernels import Booleans, Floats
from shooting.kernels.linear import back_substitute, cholesky
from shooting.kernels.losses import ZERO_SCALE

# A column is dependent if the earlier ones leave less than this share of its sum of squares.
_DEPENDENT = 1e-12
# It is nearly so below this share of its variance: a variance inflation of 1,000.
_NEARLY_DEPENDENT = 1e-3
# Of such a column's spread, the part that another must supply to be named.
_LEAST_PART = 0.05
_BLOCK_ROWS = 8192


@dataclass(frozen=True, eq=False)
class Rank:
    """Columns go by position. `collinear` maps one to the earlier ones that make it up.

    `exact_params` belongs to the columns to `keep`, if they fit every complete row exactly.
    """

    keep: Booleans
    constant: list[int]
    collinear: dict[int, list[int]]
    nearly_collinear: dict[int, list[int]]
    exact_params: Floats | None


def find_rank(columns: Floats, response: Floats) -> Rank:
    """Examine standardized terms × rows, with NaN for missing cells."""
    keep = np.fmax.reduce(columns, axis=1) > np.fmin.reduce(columns, axis=1)
    constant, varying = np.flatnonzero(~keep).tolist(), np.flatnonzero(keep)
    complete = ~(np.isnan(columns)[varying].any(axis=0) | np.isnan(response))
    if complete.sum() > len(varying) + 1:
        collinear, nearly, nearly_exact = _combinations(columns, response, varying, complete)
    else:
        collinear, nearly, nearly_exact = _copies(columns, varying), {}, False
    keep[list(collinear)] = False
    exact = _exact_params(columns[keep], response, complete) if nearly_exact else None
    return Rank(keep, constant, collinear, nearly, exact)


def _combinations(
    columns: Floats, response: Floats, terms: np.ndarray, rows: Booleans
) -> tuple[dict[int, list[int]], dict[int, list[int]], bool]:
    """The collinear terms, the nearly collinear ones, and whether the response is all but so."""
    size = len(terms) + 1
    factor = _gram(columns, response, terms, rows)
    total = factor[size, size]
    squares = factor.diagonal()[1:size].copy()
    cholesky(factor, size, _DEPENDENT)
    spreads = np.sqrt((squares - factor[1:size, 0] ** 2).clip(0))
    left = factor.diagonal()[1:size]
    # With few rows, the earlier columns explain much of any column by chance.
    freedom = 1 - np.arange(size - 1) / (rows.sum() - 1)
    collinear: dict[int, list[int]] = {}
    nearly: dict[int, list[int]] = {}
    for j in np.flatnonzero(left**2 <= _NEARLY_DEPENDENT * freedom * spreads**2):
        combination = factor[j + 1, : j + 1].copy()
        back_substitute(factor, combination)
        sizes, exact = np.abs(combination[1:]), left[j] == 0
        matters = sizes > 1e-6 if exact else sizes * spreads[:j] > _LEAST_PART * spreads[j]
        # With no partner, the term is constant on the complete rows only.
        if partners := terms[:j][matters].tolist():
            (collinear if exact else nearly)[int(terms[j])] = partners
    explained = factor[size, :size] @ factor[size, :size]
    return collinear, nearly, bool(total - explained < 1e-10 * total)


def _gram(columns: Floats, response: Floats, terms: np.ndarray, rows: Booleans) -> Floats:
    """Cross-products of (1, X, y), with each row shrunk so that no outlier hides the others."""
    gram = np.zeros((len(terms) + 2,) * 2)
    for start in range(0, len(response), _BLOCK_ROWS):
        part = slice(start, start + _BLOCK_ROWS)
        block = np.vstack([np.ones(len(response[part])), columns[terms, part], response[part]])
        block /= np.abs(block).max(axis=0)
        block[:, ~rows[part]] = 0.0
        gram += block @ block.T
    return gram


def _copies(columns: Floats, terms: np.ndarray) -> dict[int, list[int]]:
    """With more terms than rows all are dependent, so only copies count."""
    first_with: dict[bytes, int] = {}
    copies = {}
    for j in terms.tolist():
        first = first_with.setdefault((columns[j].round(9) + 0.0).tobytes(), j)
        if first != j:
            copies[j] = [first]
    return copies


def _exact_params(columns: Floats, response: Floats, rows: Booleans) -> Floats | None:
    matrix, y = np.vstack([np.ones(len(response)), columns]).T[rows], response[rows]
    params = np.linalg.lstsq(matrix, y)[0].astype(float)
    exact = np.abs(y - matrix @ params) < ZERO_SCALE * np.maximum(1, np.abs(y))
    return params if exact.all() else None
