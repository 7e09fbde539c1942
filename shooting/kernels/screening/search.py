"""The search for each row's likely sets of wrong cells."""

import math
from typing import NamedTuple

import numpy as np

from shooting.kernels import Booleans, Floats, Integers
from shooting.kernels.compiling import kernel, step
from shooting.kernels.screening.conditionals import list_cells, multiply, sweep_out

# A set is worth expanding if it has this share of the best set's posterior probability.
_LOG_WINDOW = math.log(0.03)
# A floor on factors, whose products would otherwise underflow, and slowly.
_TINY = 1e-150


class Components(NamedTuple):
    """A mixture of t densities. `log_constant[d]` is that of a standard t in d dimensions."""

    means: Floats  # components × p
    precisions: Floats  # components × p × p
    blur: Floats  # components: the squared distance that rounding hides from a row
    df: float  # A whole number
    log_constant: Floats  # p + 1


class Influence(NamedTuple):
    """What each component owes to each row that it was learned from (components × rows).

    Without the row, the mean is μ − shift·e and the scatter is (Σ − downdate·eeᵀ) × growth.
    """

    residuals: Floats  # e, components × rows × p
    shift: Floats
    downdate: Floats
    growth: Floats
    log_weight: Floats  # The change in the component's log weight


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
    log_weights: Floats  # components
    h: Floats  # Λr, components × p
    distance: Floats  # components
    log_base: Floats  # components
    # df + the squared distance, and the terms of the density: components × (p + 1), and flat.
    spread: Floats
    term: Floats
    flat_spread: Floats
    flat_term: Floats
    least: Floats  # p + 1
    log_density: Floats  # p + 1
    residual: Floats  # components × p
    variance: Floats  # components × p
    swept_h: Floats
    diagonal: Floats
    swept: Floats
    cells: Integers
    left_out: Booleans
    best_with: Floats  # the best log posterior so far of a set that holds the cell


@kernel
def judge_rows(
    z: Floats,
    unknown: Booleans,
    log_error: Floats,
    far: Booleans,
    log_weights: Floats,
    learned_as: Integers,
    log_size_prior: Floats,
    mixture: Components,
    influence: Influence,
    posterior: Posterior,
) -> None:
    """Fill `posterior`, whose probabilities enter as 0, by a best-first search in each row.

    A set S has the log posterior Σ_{j∈S} log_error_j + log_size_prior[|S|] + log f(z_{−S}).
    The first four arrays are rows × p; `log_error` is −∞ for a cell that cannot be wrong. The
    search starts from the empty set and from the `far` cells. `log_weights` is each component's
    log(weight × |Λ|^½). A row that was `learned_as` one of `influence`'s is judged by the mixture
    without it.
    """
    components, p = mixture.means.shape
    most = 2 + 2 * p
    sets = _Sets(
        np.empty(most * (p + 1)),
        np.empty(most * (p + 1), np.int64),
        np.empty(most * (p + 1), np.int64),
        np.empty((most, p), np.bool_),
        np.empty(most * (p + 1), np.bool_),
        np.empty(p + 1, np.bool_),
    )
    spread, term = np.empty((components, p + 1)), np.empty((components, p + 1))
    work = _Work(
        np.empty(components),
        np.empty((components, p)),
        np.empty(components),
        np.empty(components),
        spread,
        term,
        spread.reshape(-1),
        term.reshape(-1),
        np.empty(p + 1),
        np.empty(p + 1),
        np.empty((components, p)),
        np.empty((components, p)),
        np.empty(p),
        np.empty(p),
        np.empty((p, p)),
        np.empty(p, np.int64),
        np.empty(p, np.bool_),
        np.empty(p),
    )
    own = Components(
        np.empty((components, p)),
        np.empty((components, p, p)),
        mixture.blur,
        mixture.df,
        mixture.log_constant,
    )
    for i in range(len(z)):
        judge = mixture
        for k in range(components):
            work.log_weights[k] = log_weights[k]
        if learned_as[i] >= 0:
            _hold_out(mixture, influence, learned_as[i], own, work)
            judge = own
        row = z[i], unknown[i], log_error[i], far[i]
        met = _search(*row, log_size_prior, judge, sets, work, posterior, i)
        _sum_up(sets, met, posterior.probability[i], posterior.likeliest[i])


@step
def _hold_out(
    mixture: Components, influence: Influence, i: int, own: Components, work: _Work
) -> None:
    """The mixture as it would be without row i, by Sherman and Morrison's formula."""
    (components, p), a = mixture.means.shape, work.swept_h
    for k in range(components):
        e, downdate = influence.residuals[k, i], influence.downdate[k, i]
        left = 1.0 - downdate * multiply(mixture.precisions[k], e, a)
        shrink = 1.0 / influence.growth[k, i]
        log_det = p * math.log(shrink) - math.log(left)
        work.log_weights[k] += influence.log_weight[k, i] + log_det / 2
        for j in range(p):
            own.means[k, j] = mixture.means[k, j] - influence.shift[k, i] * e[j]
            factor = a[j] * downdate / left
            for m in range(p):
                own.precisions[k, j, m] = (mixture.precisions[k, j, m] + factor * a[m]) * shrink


@step
def _search(
    z: Floats,
    unknown: Booleans,
    log_error: Floats,
    far: Booleans,
    log_size_prior: Floats,
    mixture: Components,
    sets: _Sets,
    work: _Work,
    posterior: Posterior,
    i: int,
) -> int:
    """Expand the best set until none is worth it; return the number of sets met."""
    p = len(z)
    for k in range(len(mixture.means)):
        for j in range(p):
            work.swept_h[j] = z[j] - mixture.means[k, j]
        work.distance[k] = multiply(mixture.precisions[k], work.swept_h, work.h[k])
        work.distance[k] += mixture.blur[k]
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

        size, log_errors = 0, 0.0
        for j in range(p):
            work.left_out[j] = wrong[j] or unknown[j]
            if wrong[j]:
                size, log_errors = size + 1, log_errors + log_error[j]
        _neighbours(mixture, work)
        here = log_errors + log_size_prior[size] + work.log_density[p]
        for j in range(p + 1):
            value = here
            if j < p:
                value = work.log_density[j]
                if wrong[j]:
                    value += log_errors - log_error[j] + log_size_prior[size - 1]
                elif not unknown[j]:
                    value += log_errors + log_error[j] + log_size_prior[size + 1]
                # A cell that cannot be wrong is described by the best set of the others.
                holding = here if wrong[j] or log_error[j] == -np.inf else value
                if holding > work.best_with[j]:
                    work.best_with[j] = holding
                    _describe(work, z, j, posterior, i)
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
        apart, first, last = 0, p, p
        for j in range(p):
            if sets.expanded[earlier, j] != sets.expanded[current, j]:
                apart, first, last = apart + 1, last, j
        if apart == 0:
            return False
        if apart <= 2:
            sets.met_before[first] = sets.met_before[last] = True
    return True


@step
def _neighbours(mixture: Components, work: _Work) -> None:
    """log f without the cells left out, and with each cell toggled; the former comes last."""
    components, p = mixture.means.shape
    count = list_cells(work.left_out, work.cells)
    df, dimension = mixture.df, p - count
    for k in range(components):
        for j in range(p):
            work.swept_h[j] = work.h[k, j]
        fall, log_det = sweep_out(
            mixture.precisions[k], work.cells, count, work.swept_h, work.diagonal, work.swept
        )
        here = df + max(work.distance[k] - fall, 0.0)
        work.log_base[k] = work.log_weights[k] - log_det / 2
        work.spread[k, p], work.term[k, p] = here, 1.0
        for j in range(p):
            # The diagonal is negative for a cell that is left out, so one formula toggles both.
            inverse = 1.0 / work.diagonal[j]
            toggled = max(here - work.swept_h[j] ** 2 * inverse, df)
            work.spread[k, j], work.term[k, j] = toggled, math.sqrt(abs(inverse))
            if inverse < 0:
                work.residual[k, j] = work.swept_h[j]
                work.variance[k, j] = -work.diagonal[j] * here / (df + dimension - 2)
            else:
                work.residual[k, j] = work.swept_h[j] * inverse
                work.variance[k, j] = inverse * toggled / (df + dimension - 3)
    _mix(mixture, dimension, work)


@step
def _mix(mixture: Components, dimension: int, work: _Work) -> None:
    """Sum base × term × (spread / df)^(−(df + dimension) / 2) over the components.

    The power is whole, so squaring gives it, several times faster than a log and an exp would.
    Each term is left as its component's share of the sum, up to a factor.
    """
    components, p = mixture.means.shape
    largest = -np.inf
    for j in range(p + 1):
        work.least[j] = np.inf
    for k in range(components):
        largest = max(largest, work.log_base[k])
        for j in range(p + 1):
            work.least[j] = min(work.least[j], work.spread[k, j])
    for k in range(components):
        base = max(math.exp(work.log_base[k] - largest), _TINY)
        for j in range(p):
            root = math.sqrt(work.least[j] / work.spread[k, j])
            # A toggled cell adds a dimension or takes one away.
            work.term[k, j] *= base * (root * root if work.left_out[j] else 1.0)
            work.spread[k, j] = root
        work.spread[k, p] = math.sqrt(work.least[p] / work.spread[k, p])
        work.term[k, p] = base * work.spread[k, p]

    power = int(mixture.df) + dimension - 1
    while power:
        for n in range(len(work.flat_term)):
            work.flat_term[n] *= work.flat_spread[n] if power & 1 else 1.0
            work.flat_spread[n] = max(work.flat_spread[n] ** 2, _TINY)
        power >>= 1

    for j in range(p + 1):
        total = 0.0
        for k in range(components):
            total += work.term[k, j]
        d = dimension if j == p else dimension + (1 if work.left_out[j] else -1)
        log_t = mixture.log_constant[d] - (mixture.df + d) / 2 * math.log(
            work.least[j] / mixture.df
        )
        work.log_density[j] = largest + math.log(total) + log_t


@step
def _describe(work: _Work, z: Floats, j: int, posterior: Posterior, i: int) -> None:
    """The mean and variance of cell j given the cells that are not left out."""
    without = len(z) if work.left_out[j] else j
    total = first = second = 0.0
    for k in range(len(work.term)):
        weight, mean = work.term[k, without], z[j] - work.residual[k, j]
        total += weight
        first += weight * mean
        second += weight * (mean * mean + work.variance[k, j])
    posterior.mean[i, j] = first / total
    posterior.variance[i, j] = second / total - (first / total) ** 2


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
