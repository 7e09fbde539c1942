"""How far the line would move if cells that are only possibly wrong were wrong."""

import numpy as np

from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.products import with_products
from shooting.estimators.methods.mixture.line import Line
from shooting.estimators.results.estimate import FLAG_BELOW
from shooting.kernels import Floats, Integers

# Errors that pass also blur the table's model, and so hide one another. With this factor,
# simulated intervals are about as wide as the slopes' real errors call for.
_HIDDEN = 2.0
_LEAST_CHANCE = 0.005
_FEWEST_ROWS_PER_COEFFICIENT, _MOST_FLAGGED = 3, 0.2
# Suspects below this probability are borderline; they are many from this share of the cells.
_SURE, _MOST_UNSURE, _FEW_CELLS = 0.9, 0.01, 5
_BLOCK_CELLS = 4096


def doubt_covariance(
    design: Design,
    line: Line,
    rows: Integers,
    completed: Floats,
    expected: Floats,
    chances: Floats,
    variables: list[list[int]],
) -> Floats:
    """E ΔΔᵀ, where Δ is the change in the line if each unflagged cell is mended with its chance.

    The line was fitted to these `rows`. The three arrays are main effects × all rows, and
    `variables` lists the main effects that one cell gives, such as x and x².
    """
    mean, variance = np.zeros(len(line.params)), np.zeros(line.inverse.shape)
    for terms in variables:
        chance = chances[terms[0], rows]
        doubted = np.flatnonzero((chance > _LEAST_CHANCE) & (1 - chance >= FLAG_BELOW))
        for at in np.array_split(doubted, 1 + len(doubted) // _BLOCK_CELLS):
            old = completed[:, rows[at]]
            new = old.copy()
            new[terms] = [expected[t, rows[at]] for t in terms]
            pair = with_products(design, new), with_products(design, old)
            moves = _swap_moves(line, *pair, design.response[rows[at]], line.precisions[at])
            mean += moves @ chance[at]
            variance += (moves * (chance[at] * (1 - chance[at]))) @ moves.T
    return _HIDDEN * (np.outer(mean, mean) + variance)


def interval_caution(line: Line, chances: Floats) -> str | None:
    """Names the conditions under which simulated intervals covered too seldom."""
    suspects = chances[1 - chances < FLAG_BELOW]
    flagged, unsure = suspects.size / chances.size, np.count_nonzero(suspects < _SURE)
    if len(line.weights) < _FEWEST_ROWS_PER_COEFFICIENT * len(line.params):
        reason = f"it has fewer than {_FEWEST_ROWS_PER_COEFFICIENT} rows per coefficient"
        remedy = "use fewer predictors"
    elif flagged > _MOST_FLAGGED:
        reason, remedy = f"{flagged:.0%} of the cells are estimates", "correct the suspects"
    elif unsure > max(_MOST_UNSURE * chances.size, _FEW_CELLS):
        reason = "many cells are borderline, and errors of that size also pass unseen"
        remedy = "check the doubtful cells at their source"
    else:
        return None
    return f"Cell mixture's intervals and p-values may be too confident, as {reason}; {remedy}."


def _swap_moves(line: Line, new: Floats, old: Floats, y: Floats, precisions: Floats) -> Floats:
    """Woodbury's identity for swapping one row at a time. Arrays have a column per row."""
    roots = np.sqrt(precisions)
    new, old = (np.vstack([roots, columns * roots]) for columns in (new, old))
    to_new, to_old = line.inverse @ new, line.inverse @ old
    r_new, r_old = y * roots - line.params @ new, y * roots - line.params @ old
    # The system [[a, b], [b, c]], which is singular only if the row alone fixes a coefficient.
    a, b, c = 1 + _dots(new, to_new), _dots(old, to_new), _dots(old, to_old) - 1
    determinant = np.minimum(a * c - b**2, -1e-9)
    of_new, of_old = (c * r_new - b * r_old) / determinant, (a * r_old - b * r_new) / determinant
    return to_new * of_new + to_old * of_old


def _dots(left: Floats, right: Floats) -> Floats:
    return np.einsum("ji,ji->i", left, right)
