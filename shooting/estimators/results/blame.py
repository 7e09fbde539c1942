"""A product has no cell to correct, so what a method says of it is said of one of its parts."""

from dataclasses import replace

import numpy as np

from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.products import parts_of, user_values
from shooting.estimators.results.estimate import FLAG_BELOW, Estimate
from shooting.kernels import Floats


def by_main_effect(design: Design, estimate: Estimate) -> Estimate:
    """The estimate with its cell arrays as rows × the terms of `design.main_effects`.

    A product's weight goes to the part that is flagged already, or else to the one farther out.
    """
    main = design.main_effects
    if estimate.of_main_effects is not None:
        return estimate.of_main_effects
    if main is design or estimate.cell_weights is None or estimate.expected is None:
        return estimate
    rows, parts = np.arange(design.n), parts_of(design)
    values, wanted = user_values(main, main.columns).T, user_values(design, estimate.expected.T).T
    flagged = estimate.cell_weights < FLAG_BELOW
    suspicion = np.where(main.binary, -1.0, np.abs(main.columns.T))
    expected = np.full(suspicion.shape, np.nan)
    owners = []
    for t, own in enumerate(parts):  # Main effects come first.
        first = suspicion[:, own[0]] >= suspicion[:, own[-1]]
        owner, other = np.where(first, own[0], own[-1]), np.where(first, own[-1], own[0])
        owners.append(owner)
        if len(own) == 1:
            expected[:, own[0]] = wanted[:, t]
        else:
            news = flagged[:, t] & np.isfinite(suspicion[rows, owner]) & ~main.binary[owner]
            factor = np.where(values[rows, other] == 0, np.nan, values[rows, other])
            expected[rows[news], owner[news]] = (wanted[:, t] / factor)[news]
        suspicion[rows[flagged[:, t]], owner[flagged[:, t]]] = np.inf

    def lowest(weights: Floats) -> Floats:
        merged = np.ones(expected.shape)
        for owner, column in zip(owners, weights.T, strict=True):
            merged[rows, owner] = np.minimum(merged[rows, owner], column)
        return merged

    omega = estimate.robustness_weights
    return replace(
        estimate,
        cell_weights=lowest(estimate.cell_weights),
        robustness_weights=None if omega is None else lowest(omega),
        expected=(expected - main.centres) / main.spreads,
    )
