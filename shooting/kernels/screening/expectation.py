"""The E step of several mixtures of t at once, for rows with hidden cells."""

import math
from typing import NamedTuple

from shooting.kernels import Booleans, Floats, Integers
from shooting.kernels.compiling import kernel, step
from shooting.kernels.screening.conditionals import (
    TINY,
    Mixture,
    Row,
    Swept,
    load,
    multiply_by_power,
    nearness,
    sweep_out,
)

# No row may account for more of a direction's scatter, or leaving it out would leave none.
_MOST_LEVERAGE = 0.995


class Totals(NamedTuple):
    """What the M step found for each component."""

    counts: Floats  # Σ r, with the prior rows of its weight
    mass: Floats  # Σ ru, with the prior rows at its mean
    divisor: Floats  # Σ r, with the prior rows of its scatter
    borrowed: Floats  # The share of the first component's sum of squares that its prior holds


class Influence(NamedTuple):
    """What each component owes to each row that it was learned from (rows × components).

    With e the row's residuals, its hidden cells at their conditional means, the mean without it
    is μ − shift·e, and the scatter is (Σ − downdate·eeᵀ) × growth.
    """

    hidden: Booleans  # rows × p
    shift: Floats
    downdate: Floats
    growth: Floats
    weight: Floats  # The factor by which the component's weight changes


class Memberships(NamedTuple):
    """Rows × components."""

    shares: Floats  # The responsibilities r
    pull: Floats  # Those times the t weights u
    held_out: Floats  # The squared distance from the component as it would be without the row


class Sums(NamedTuple):
    """Over the rows. Hidden cells count as 0 in the rows' own moments, and enter through these."""

    first: Floats  # Σ ru x̂: p × components
    second: Floats  # With its transpose, the rest of Σ (ru x̂x̂ᵀ + r C): p × p × components
    # Over the sparse rows. With Q the precision of a row's known cells and h = Q(z − μ),
    # x̂ = μ + Σh and C = Σ − ΣQΣ, so Σ need not be applied to each row.
    sparse_counts: Floats  # Σ r and Σ ru: 2 × components
    sparse_first: Floats  # Σ ru h
    sparse_second: Floats  # With its transpose, Σ (ru hhᵀ − rQ)
    log_likelihoods: Floats  # For each mixture, up to a constant

    def add_sparse_rows(self, mixture: Mixture) -> None:
        """Complete `first` and `second`, once for all sparse rows."""
        (counts, mass), scatters = self.sparse_counts, mixture.scatters.transpose(2, 0, 1).copy()
        moved = (mixture.scatters * self.sparse_first).sum(axis=1)
        inner = scatters @ self.sparse_second.transpose(2, 0, 1).copy() @ scatters
        self.first[:] += mass * mixture.means + moved
        self.second[:] += mixture.means[:, None] * (mass / 2 * mixture.means + moved)
        self.second[:] += mixture.scatters * counts / 2 + inner.transpose(1, 2, 0)


@kernel
def expect(
    z: Floats,
    gaps: Booleans,
    sparse: Booleans,
    mixture: Mixture,
    starts: Integers,
    df: int,
    totals: Totals,
    members: Memberships,
    influence: Influence,
    sums: Sums,
    row: Row,
    swept: Swept,
    work: Floats,
) -> None:
    """Share out each row by the components as they would be without it.

    `z` is rows × p, with 0 in the cells that `influence` calls hidden, and `gaps` marks their
    rows. Mixture m has the components from `starts[m]` to `starts[m + 1]`. `members` is renewed,
    the rest of `influence` filled, and `sums` added to. `work` is 4 × components.
    """
    p, components = mixture.means.shape
    joint, roots, squares, earlier = work[0], work[1], work[2], work[3]
    for i in range(len(z)):
        load(mixture, z[i], sparse[i], row)
        count, distances, weights = 0, row.distance, row.weight
        if gaps[i]:
            count = sweep_out(mixture, row, influence.hidden[i], sparse[i], False, swept)
            distances, weights = swept.distance, swept.weight
        shares, pull, held_out = members.shares[i], members.pull[i], members.held_out[i]
        single_pull = pull[0]
        for k in range(components):
            shift = pull[k] / (totals.mass[k] - pull[k])
            # A row also reaches the other components through the single one, their prior.
            downdate = pull[k] * (1 + shift) + shares[k] * totals.borrowed[k] * single_pull
            influence.shift[i, k], influence.downdate[i, k] = shift, downdate / totals.divisor[k]
        for k in range(components):
            earlier[k], influence.weight[i, k] = shares[k], 1 - shares[k] / totals.counts[k]
            influence.growth[i, k] = totals.divisor[k] / (totals.divisor[k] - shares[k])
        for k in range(components):
            distances[k] = distance = max(distances[k], 0.0)
            downdate = min(influence.downdate[i, k], _MOST_LEVERAGE / (distance + 1e-9))
            influence.downdate[i, k], joint[k] = downdate, 1 - downdate * distance
        for k in range(components):
            moved = (1 + influence.shift[i, k]) ** 2 * distances[k]
            held_out[k] = moved / (joint[k] * influence.growth[i, k]) + mixture.rounding[k]

        # The t densities, up to a factor that all components share.
        for k in range(components):
            joint[k] = weights[k] * influence.weight[i, k] / math.sqrt(joint[k])
            squares[k] = df + held_out[k]
        nearness(squares)
        for k in range(components):
            roots[k] = squares[k] / math.sqrt(influence.growth[i, k])
        multiply_by_power(joint, squares, df)
        multiply_by_power(joint, roots, p - count)

        for m in range(len(starts) - 1):
            total = 0.0
            for k in range(starts[m], starts[m + 1]):
                total += joint[k] + TINY * TINY
            sums.log_likelihoods[m] += math.log(total)
            for k in range(starts[m], starts[m + 1]):
                shares[k] = (joint[k] + TINY * TINY) / total + TINY
        for k in range(components):
            pull[k] = shares[k] * (df + p - count) / (df + distances[k] + mixture.rounding[k])
        if sparse[i]:
            _add_known_cells(z[i], p - count, swept, pull, earlier, sums)
        elif gaps[i]:
            _add_hidden_cells(z[i], count, swept, pull, earlier, sums)


@step
def _add_hidden_cells(
    z: Floats, count: int, swept: Swept, pull: Floats, shares: Floats, sums: Sums
) -> None:
    """A hidden cell stands at 0, so its conditional mean is minus its residual."""
    p, components = swept.h.shape
    for a in range(count):
        s = swept.cells[a]
        for k in range(components):
            swept.factor[k] = -pull[k] * swept.h[s, k]
            sums.first[s, k] += swept.factor[k]
        for j in range(p):
            value = z[j]
            for k in range(components):
                sums.second[s, j, k] += swept.factor[k] * value
        for b in range(a + 1):
            t, part = swept.cells[b], 0.5 if a == b else 1.0
            for k in range(components):
                product = swept.factor[k] * swept.h[t, k] + shares[k] * swept.rows[a, t, k]
                sums.second[s, t, k] -= part * product


@step
def _add_known_cells(
    z: Floats, count: int, swept: Swept, pull: Floats, shares: Floats, sums: Sums
) -> None:
    """`add_sparse_rows` gives the whole of a sparse row's moments, so its own are taken back."""
    for k in range(len(pull)):
        sums.sparse_counts[0, k] += shares[k]
        sums.sparse_counts[1, k] += pull[k]
    for a in range(count):
        s = swept.cells[a]
        for k in range(len(pull)):
            sums.sparse_first[s, k] += pull[k] * swept.h[s, k]
            sums.first[s, k] -= pull[k] * z[s]
        for b in range(a + 1):
            t, part = swept.cells[b], 0.5 if a == b else 1.0
            own = part * z[s] * z[t]
            for k in range(len(pull)):
                product = pull[k] * swept.h[s, k] * swept.h[t, k] + shares[k] * swept.rows[a, t, k]
                sums.sparse_second[s, t, k] += part * product
                sums.second[s, t, k] -= pull[k] * own
