"""The columns that contradict a suspect: those given which its value is least probable."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from shooting.kernels import Floats, Integers
from shooting.screening.rows.evidence import RowEvidence

_MOST = 3
# A further witness must make the value this much less probable on the log scale, and add this
# share of what the first did. A factor must explain that share of the variable.
_LEAST_GAIN, _LEAST_SHARE = 1.0, 0.3
_DF = 30  # Near the normal, so that witnesses are chosen for how well they predict


def witnesses(
    row_evidence: RowEvidence, rows: Integers, variables: Integers
) -> list[tuple[Hashable, ...]]:
    """For each cell up to three names, the strongest first; none if its row has no other cell."""
    model, cells = row_evidence.model, np.arange(len(rows))
    seen = model.new_rows(row_evidence.values[rows], row_evidence.levels[rows])
    usable = ~(seen.unknown | row_evidence.outlying[rows] | row_evidence.suspect[rows])
    usable[cells, variables] = False
    given, own = np.zeros(usable.shape, bool), np.arange(usable.shape[1]) == variables[:, None]

    density, open_ = replace(model.density, df=_DF), cells
    chosen, gains = np.zeros((len(rows), _MOST), int), np.full((len(rows), _MOST), -np.inf)
    for step in range(_MOST):
        known = np.vstack([given[open_], (given | own)[open_]])
        twice = replace(seen[np.tile(open_, 2)], unknown=~known)
        surprise = np.subtract(*np.split(density.conditional(twice)[2], 2))
        gain = np.where((usable & ~given)[open_], surprise[:, :-1] - surprise[:, -1:], -np.inf)
        chosen[open_, step], gains[open_, step] = gain.argmax(axis=1), gain.max(axis=1)
        given[open_, chosen[open_, step]] = True
        open_ = open_[gains[open_, step] > (_LEAST_GAIN if step else -np.inf)]

    # Each is a witness given those before it, so it cannot come ahead of them.
    strengths, found = np.minimum.accumulate(gains, axis=1).tolist(), []
    by_factor = zip(*_factor_gains(row_evidence, seen.z, rows, variables), strict=True)
    for (factor, size), best, sizes in zip(by_factor, chosen.tolist(), strengths, strict=True):
        columns = (row_evidence.variables.names[j] for j in best)
        ranked = [(size, factor), *zip(sizes, columns, strict=True)]
        first, *others = sorted(ranked, key=lambda witness: -witness[0])
        least = max(_LEAST_GAIN, _LEAST_SHARE * first[0])
        names = [first[1], *(name for gain, name in others if gain >= least)]
        found.append(tuple(names[:_MOST]) if first[0] > -np.inf else ())
    return found


def _factor_gains(
    row_evidence: RowEvidence, z: Floats, rows: Integers, variables: Integers
) -> tuple[list[Hashable], Floats]:
    """The factor whose level moves each cell's mean most, and how much less probable that makes it.

    On the z scale a variable has about mean 0 and variance 1 while its row's levels are unknown.
    """
    names = list(row_evidence.variables.factors)
    gains = np.full((len(z), max(len(names), 1)), -np.inf)
    value = z[np.arange(len(z)), variables]
    for effects in row_evidence.model.factors.effects:
        if (f := effects.factor) >= len(names):
            continue  # Having a spike
        left = effects.left[variables].clip(0.01)
        mean = effects.shifts[row_evidence.levels[rows, f], variables]
        gain = _surprise(value - mean, left) - _surprise(value, 1.0)
        gains[:, f] = np.where(left < 1 - _LEAST_SHARE, gain, np.minimum(gain, 0.0))
    return [names[f] if names else None for f in gains.argmax(axis=1)], gains.max(axis=1)


def _surprise(residual: Floats, variance: Floats | float) -> Floats:
    """−log of a t density, up to a constant."""
    return (np.log(variance) + (_DF + 1) * np.log1p(residual**2 / (_DF * variance))) / 2
