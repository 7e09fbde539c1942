"""How much a shooting fit's map of cells owes to the order in which the columns are swept."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from shooting.errors import InputError
from shooting.estimators.fitting import fit
from shooting.estimators.inputs.options import DEFAULT_SEED
from shooting.estimators.registry import DEFAULT_METHOD, METHODS, find_method
from shooting.estimators.results.result import FLAG_BELOW, Fit
from shooting.studies.checks import check_between, check_count
from shooting.studies.scoring import jaccard
from shooting.threads import Progress, map_in_threads


@dataclass(frozen=True, eq=False)
class FlagStability:
    """`frequency` is the share of orders that flag each cell. `overlaps` holds the Jaccard overlap
    of the first order's flags with those of each other order.
    """

    frequency: pd.DataFrame
    overlaps: pd.Series

    @property
    def overlap(self) -> float:
        """The typical overlap: 1 if the order changes nothing, 0 if no flag survives."""
        return float(self.overlaps.median())


@dataclass(frozen=True, eq=False)
class OrderStability:
    """Flags by each of the two weights, w_ij and ω_ij, and the coefficients of each order."""

    orders: int
    cell_weights: FlagStability
    robustness_weights: FlagStability
    params: pd.DataFrame


def order_stability(
    X: pd.DataFrame,
    y: pd.Series,
    orders: int = 20,
    progress: Progress | None = None,
    *,
    method: str = DEFAULT_METHOD,
    threshold: float = FLAG_BELOW,
    **options: Any,
) -> OrderStability:
    """Measure how much a map of cells owes to the order in which the columns are swept.

    Parameters
    ----------
    X : DataFrame
        The predictors.
    y : Series
        The response.
    orders : int, default 20
        The number of fits: the first in the order that `options` give, the others in random ones.
    progress : callable, optional
        Called now and then with the share of the work that is done.
    method : str, default "shooting-s"
        Or "shooting-mm"; the other methods have no order to change.
    threshold : float, default 0.5
        A cell is flagged if its weight is below this.
    **options
        The options of `shooting.fit`.

    Returns
    -------
    OrderStability
        `params` has the coefficients of each order. `cell_weights` and `robustness_weights` each
        have the `frequency` with which a cell is flagged and the typical `overlap` of two maps.

    Examples
    --------
    >>> from shooting import studies
    >>> sample = studies.Design(p=2).draw()
    >>> studies.order_stability(sample.X, sample.y, orders=5).cell_weights.frequency.shape
    (100, 2)
    """
    check_count("number of orders", orders, 2)
    check_between("threshold", threshold, 0, 1)
    chosen = find_method(method)
    if "order" not in chosen.options:
        ordered = " or ".join(name for name, other in METHODS.items() if "order" in other.options)
        raise InputError(f"{chosen.label} has no sweep order to change; choose {ordered}.")
    first = fit(X, y, method, **options)
    if first.sweeps is not None:  # An exact fit needs no sweep.
        # The start does not depend on the order, and is most of a fit's work.
        options["start"] = (first.sweeps.start_params, first.sweeps.start_scale)

    def outcome(result: Fit) -> tuple[pd.DataFrame, pd.DataFrame, pd.Series]:
        return result.cell_weights < threshold, result.robustness_weights < threshold, result.params

    def refit(seed: int) -> tuple[pd.DataFrame, pd.DataFrame, pd.Series]:
        return outcome(fit(X, y, method, **{**options, "order": "random", "seed": seed}))

    seeds = np.random.SeedSequence(options.get("seed", DEFAULT_SEED)).generate_state(orders - 1)
    outcomes = [outcome(first), *map_in_threads(refit, seeds.tolist(), progress)]
    replaced, downweighted, params = zip(*outcomes, strict=True)
    coefficients = pd.DataFrame(params).reset_index(drop=True)
    return OrderStability(orders, _compare(replaced), _compare(downweighted), coefficients)


def _compare(maps: tuple[pd.DataFrame, ...]) -> FlagStability:
    first, *others = maps
    frequency = sum(others, first.astype(float)) / len(maps)
    return FlagStability(frequency, pd.Series([jaccard(first, other) for other in others]))
