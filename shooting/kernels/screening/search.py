"""The search for each row's likely sets of wrong cells."""

import math
from typing import NamedTuple

import numpy as np

from shooting.kernels import Booleans, Floats, Integers
from shooting.kernels.compiling import inner_step, kernel, step
from shooting.kernels.screening.conditionals import (
    TINY,
    Mixture,
    Row,
    Swept,
    load,
    multiply_by_power,
    nearness,
    room_for_a_row,
    sweep_out,
)
from shooting.kernels.screening.expectation import Influence

# A set is worth expanding if it has this share of the best set's posterior probability.
_LOG_WINDOW = math.log(0.03)


class Posterior(NamedTuple):
    """Rows × p. `mean` and `variance` describe the true value if the cell is wrong or unknown."""

    probability: Floats
    likeliest: Booleans
    mean: Floats
    variance: Floats


class _Sets(NamedTuple):
    """The sets met so far in a row. Each is an expanded set with at most one cell toggled."""

    log_posterior: Floats
    parent: Integers
    toggled: Integers
    expanded: Booleans  # expansions × p
    waiting: Booleans
    met_before: Booleans  # p + 1: the current set's neighbours, then the set itself


class _Work(NamedTuple):
    # df + the squared distance, and the terms of the density: (p + 1) × components, and flat.
    spread: Floats
    term: Floats
    flat_spread: Floats
    flat_term: Floats
    least: Floats  # p + 1
    log_density: Floats  # p + 1
    left_out: Booleans
    best_with: Floats  # the best log posterior so far of a set that holds the cell


def room_for_a_search(p: int, components: int) -> tuple[Row, Swept, _Sets, _Work]:
    """Allocated here, as Numba is slow to compile allocations."""
    expansions = 2 + 2 * p
    most = expansions * (p + 1)
    parent, toggled = np.empty((2, most), np.int64)
    flags = np.empty((expansions, p), bool), np.empty(most, bool), np.empty(p + 1, bool)
    spread, term = np.empty((2, p + 1, components))
    least, log_density, best_with = np.empty((3, p + 1))
    flat = spread.reshape(-1), term.reshape(-1)
    work = _Work(spread, term, *flat, least, log_density, np.empty(p, bool), best_with)
    return *room_for_a_row(p, components), _Sets(np.empty(most), parent, toggled, *flags), work


class Priors(NamedTuple):
    log_error: Floats  # rows × p; −∞ for a cell that cannot be wrong
    df: int
    log_constant: Floats  # That of a standard t in 0 to p dimensions


@kernel
def judge_rows(
    z: Floats,
    unknown: Booleans,
    far: Booleans,
    sparse: Booleans,
    learned_as: Integers,
    priors: Priors,
    mixture: Mixture,
    influence: Influence,
    posterior: Posterior,
    log_densities: Floats,
    row: Row,
    swept: Swept,
    sets: _Sets,
    work: _Work,
) -> None:
    """Fill `posterior`, whose probabilities enter as 0, by a best-first search in each row.

    A set S has the log posterior Σ_{j∈S} log_error_j + log f(z_{−S}). The first
    three arrays are rows × p. The search starts from the empty set and from the `far` cells. A row
    that was `learned_as` one of `influence`'s is judged by the mixture without it.
    `log_densities` is rows × (p + 1), for log f around the last set that was expanded.
    """
    for i in range(len(z)):
        load(mixture, z[i], sparse[i], row)
        own = learned_as[i]
        if own >= 0:
            sweep_out(mixture, row, influence.hidden[own], sparse[i], True, swept)
            if sparse[i]:
                _hold_out_of_scatters(influence, own, row, swept)
            else:
                _hold_out(influence, own, row, swept)
        cells = z[i], unknown[i], far[i], sparse[i]
        met = _search(*cells, priors, mixture, row, swept, sets, work, posterior, i)
        _sum_up(sets, met, posterior.probability[i], posterior.likeliest[i])
        for j in range(len(work.log_density)):
            log_densities[i, j] = work.log_density[j]


@step
def _hold_out_of_scatters(influence: Influence, i: int, row: Row, swept: Swept) -> None:
    """A sparse row under the mixture as it would be without it, just as `Influence` gives that."""
    p, components = row.h.shape
    for k in range(components):
        row.gain[k], row.shrink[k] = -influence.downdate[i, k], influence.growth[i, k]
        row.weight[k] *= influence.weight[i, k]
    for j in range(p):
        hidden = 1.0 if influence.hidden[i, j] else 0.0
        for k in range(components):
            row.a[j, k] = row.h[j, k] - hidden * swept.h[j, k]
            row.h[j, k] += influence.shift[i, k] * row.a[j, k]


@step
def _hold_out(influence: Influence, i: int, row: Row, swept: Swept) -> None:
    """The row under the mixture as it would be without it, by Sherman and Morrison's formula.

    With a = Λe, which is 0 in the hidden cells, aᵀe = aᵀr is the distance of the other cells.
    """
    p, components = row.h.shape
    for k in range(components):
        left = 1.0 - influence.downdate[i, k] * swept.distance[k]
        row.gain[k], row.shrink[k] = influence.downdate[i, k] / left, 1.0 / influence.growth[i, k]
        row.weight[k] *= influence.weight[i, k] / math.sqrt(left)
        swept.factor[k] = math.sqrt(row.shrink[k])
    multiply_by_power(row.weight, swept.factor, p)
    for k in range(components):
        shift, distance = influence.shift[i, k], swept.distance[k]
        along = (1 + shift) * distance
        added = shift * (2 + shift) * distance + row.gain[k] * along**2
        row.distance[k] = (row.distance[k] + added) * row.shrink[k]
        swept.factor[k] = shift + row.gain[k] * along
    for j in range(p):
        seen = 0.0 if influence.hidden[i, j] else 1.0
        for k in range(components):
            row.a[j, k] = seen * swept.h[j, k]
            row.h[j, k] = (row.h[j, k] + swept.factor[k] * row.a[j, k]) * row.shrink[k]


@step
def _search(
    z: Floats,
    unknown: Booleans,
    far: Booleans,
    sparse: bool,
    priors: Priors,
    mixture: Mixture,
    row: Row,
    swept: Swept,
    sets: _Sets,
    work: _Work,
    posterior: Posterior,
    i: int,
) -> int:
    """Expand the best set until none is worth it; return the number of sets met."""
    p, log_error = len(z), priors.log_error[i]
    for j in range(p):
        work.best_with[j] = -np.inf

    met = expansions = 0
    best = -np.inf
    for attempt in range(len(sets.expanded)):
        wrong = sets.expanded[expansions]
        if attempt < 2:
            for j in range(p):
                wrong[j] = attempt == 1 and far[j]
        elif not _take_next(sets, met, best + _LOG_WINDOW, wrong):
            break
        if not _is_new(sets, expansions):
            continue

        log_errors = 0.0
        for j in range(p):
            work.left_out[j] = wrong[j] or unknown[j]
            if wrong[j]:
                log_errors += log_error[j]
        dimension = p - sweep_out(mixture, row, work.left_out, sparse, True, swept)
        _neighbours(mixture.rounding, priors, dimension, swept, work)
        here = log_errors + work.log_density[p]
        for j in range(p + 1):
            value = here
            if j < p:
                value = work.log_density[j]
                if wrong[j]:
                    value += log_errors - log_error[j]
                elif not unknown[j]:
                    value += log_errors + log_error[j]
                # A cell that cannot be wrong is described by the best set of the others.
                holding = here if wrong[j] or log_error[j] == -np.inf else value
                if holding > work.best_with[j]:
                    work.best_with[j] = holding
                    moments = _describe(z[j], j, priors.df, dimension, swept, work)
                    posterior.mean[i, j], posterior.variance[i, j] = moments
            if not sets.met_before[j] and (j == p or log_error[j] > -np.inf):
                sets.log_posterior[met], sets.parent[met], sets.toggled[met] = value, expansions, j
                sets.waiting[met] = j < p
                best, met = max(best, value), met + 1
        expansions += 1
    return met


@step
def _take_next(sets: _Sets, met: int, least: float, wrong: Booleans) -> bool:
    """Write the best waiting set into `wrong`, if its log posterior is above `least`."""
    chosen = -1
    for n in range(met):
        if sets.waiting[n] and sets.log_posterior[n] > least:
            chosen, least = n, sets.log_posterior[n]
    if chosen >= 0:
        sets.waiting[chosen] = False
        for j in range(len(wrong)):
            wrong[j] = sets.expanded[sets.parent[chosen], j] != (j == sets.toggled[chosen])
    return chosen >= 0


@step
def _is_new(sets: _Sets, current: int) -> bool:
    """Whether the set is yet to be expanded. Marks what earlier expansions have counted."""
    p = sets.expanded.shape[1]
    for j in range(p + 1):
        sets.met_before[j] = False
    for earlier in range(current):
        differing, first, last = 0, p, p
        for j in range(p):
            if sets.expanded[earlier, j] != sets.expanded[current, j]:
                differing, first, last = differing + 1, last, j
        if differing == 0:
            return False
        if differing <= 2:
            sets.met_before[first] = sets.met_before[last] = True
    return True


@step
def _neighbours(
    rounding: Floats, priors: Priors, dimension: int, swept: Swept, work: _Work
) -> None:
    """log f with each cell toggled, and last without the cells left out.

    Each is a sum of weight × (spread / df)^(−(df + dimension) / 2) over the components, whose
    terms are left in `work`, up to a factor.
    """
    (p, components), df = swept.h.shape, priors.df
    spread, term = work.spread, work.term
    whole = 0.0
    for k in range(components):
        whole += swept.weight[k]
    for k in range(components):
        spread[p, k] = swept.distance[k] = df + max(swept.distance[k] + rounding[k], 0.0)
        term[p, k] = swept.weight[k] = max(swept.weight[k] / whole, TINY)
    for j in range(p):
        for k in range(components):
            # The diagonal is negative for a cell that is left out, so one formula toggles both.
            inverse = 1.0 / swept.diagonal[j, k]
            spread[j, k] = max(swept.distance[k] - swept.h[j, k] ** 2 * inverse, df)
            term[j, k] = swept.weight[k] * math.sqrt(abs(inverse))

    for j in range(p + 1):
        work.least[j] = nearness(spread[j])
        added = _toggled(work, j)
        for k in range(components):
            root = spread[j, k]
            term[j, k] *= 1.0 if added < 0 else root * root if added else root
    multiply_by_power(work.flat_term, work.flat_spread, df + dimension - 1)

    for j in range(p + 1):
        total, d = 0.0, dimension + _toggled(work, j)
        for k in range(components):
            total += term[j, k]
        log_t = priors.log_constant[d] - (df + d) / 2 * math.log(work.least[j] / df)
        work.log_density[j] = math.log(whole * total) + log_t


@inner_step
def _toggled(work: _Work, j: int) -> int:
    """A toggled cell adds a dimension or takes one away; the last place is no cell's."""
    return 0 if j == len(work.left_out) else 1 if work.left_out[j] else -1


@inner_step
def _describe(
    z: float, j: int, df: int, dimension: int, swept: Swept, work: _Work
) -> tuple[float, float]:
    """The mean and variance of cell j given the cells that are not left out."""
    left_out, freedom = work.left_out[j], df + dimension
    without = len(work.left_out) if left_out else j
    total = first = second = 0.0
    for k in range(len(swept.distance)):
        weight, h, diagonal = work.term[without, k], swept.h[j, k], swept.diagonal[j, k]
        if left_out:
            mean, variance = z - h, -diagonal * swept.distance[k] / (freedom - 2)
        else:
            spread = max(swept.distance[k] - h * h / diagonal, df)
            mean, variance = z - h / diagonal, spread / diagonal / (freedom - 3)
        total += weight
        first += weight * mean
        second += weight * (mean * mean + variance)
    return first / total, second / total - (first / total) ** 2


@step
def _sum_up(sets: _Sets, met: int, probability: Floats, likeliest: Booleans) -> None:
    """A cell's probability is the posterior share of the sets that hold it."""
    best, total = 0, 0.0
    for n in range(met):
        if sets.log_posterior[n] > sets.log_posterior[best]:
            best = n
    for n in range(met):
        weight = math.exp(sets.log_posterior[n] - sets.log_posterior[best])
        total += weight
        parent, toggled = sets.expanded[sets.parent[n]], sets.toggled[n]
        for j in range(len(probability)):
            probability[j] += weight * (parent[j] != (j == toggled))
    for j in range(len(probability)):
        probability[j] = min(probability[j] / total, 1.0)
        likeliest[j] = sets.expanded[sets.parent[best], j] != (j == sets.toggled[best])
