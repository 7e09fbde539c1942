"""A genetic search over sets of columns; a set's fit omits the rows that are far out in it.

A set is a word with one bit per column, and so is each row's list of far cells.
"""

import numpy as np

from shooting.kernels import Floats, Integers
from shooting.kernels.compiling import kernel, step
from shooting.kernels.draws import State, uniform
from shooting.kernels.linear import fill_residuals
from shooting.kernels.losses import m_scale, rho_and_weight
from shooting.kernels.regression import weighted_step, workspace

MOST_BITS = 62
_FOUNDERS, _PARENTS = 70, 12


@kernel
def evolve(
    columns: Floats,
    y: Floats,
    far: Integers,
    bits: int,
    family: int,
    k: float,
    total: float,
    state: State,
    trials: int,
    fits: Floats,
    scales: Floats,
) -> None:
    """Keep the best fits found, in order of their M-scale; `scales` starts at infinity."""
    block, gram = workspace(columns)
    included, residuals, params = np.empty(len(y)), np.empty(len(y)), np.empty(fits.shape[1])
    sets, tried, count = np.empty(len(fits), np.int64), np.empty(trials, np.int64), 0
    for trial in range(trials):
        parents = 0 if trial < _FOUNDERS else min(count, _PARENTS)
        chosen = _propose(sets, parents, 1 - 0.9 * trial / _FOUNDERS, bits, state)
        repeats = 0
        for earlier in range(count):
            repeats += tried[earlier] == chosen
        if repeats:
            continue
        tried[count], count = chosen, count + 1

        for i in range(len(y)):
            included[i] = far[i] & chosen == 0
        for j in range(len(params)):
            params[j] = 0.0
        weighted_step(columns, y, included, params, block, gram)
        fill_residuals(columns, y, params, residuals)
        # One pass shows whether the scale is below the worst one kept.
        level, inverse = 0.0, 1 / (k * scales[-1])
        for i in range(len(y)):
            level += rho_and_weight(family, residuals[i] * inverse)[0]
        if level < total:
            scale = m_scale(family, k, total, residuals, min(scales[0], 1.0))
            _insert(chosen, params, scale, sets, fits, scales)


@step
def _propose(sets: Integers, parents: int, density: float, bits: int, state: State) -> int:
    """A cross of two of the best sets with a mutation, or without parents a random set."""
    chosen = 0
    if parents:
        mother, father = sets[int(uniform(state) * parents)], sets[int(uniform(state) * parents)]
        coins = int(uniform(state) * 2**31) << 31 | int(uniform(state) * 2**31)
        chosen, density = mother & coins | father & ~coins, 1 / bits
    for bit in range(bits):
        if uniform(state) < density:
            chosen ^= 1 << bit
    return chosen


@step
def _insert(
    chosen: int, params: Floats, scale: float, sets: Integers, fits: Floats, scales: Floats
) -> None:
    place = len(scales) - 1
    while place and scales[place - 1] > scale:
        sets[place], scales[place] = sets[place - 1], scales[place - 1]
        for j in range(len(params)):
            fits[place, j] = fits[place - 1, j]
        place -= 1
    sets[place], scales[place] = chosen, scale
    for j in range(len(params)):
        fits[place, j] = params[j]
