"""Which predictors interact. It travels in the `attrs` of X, whose columns stay those with cells.

A product has no cells of its own. It is computed in the fit, so a wrong, corrected or resampled
cell reaches every product that it enters.
"""

from collections.abc import Hashable, Iterable

import pandas as pd

_PAIRS, _NO_SLOPE = "interactions", "no_main_effect"


def declare(X: pd.DataFrame, pairs: Iterable[tuple[str, str]], no_slope: Iterable[str]) -> None:
    """The columns in `no_slope` enter the model through their interactions alone."""
    if pairs := tuple(pairs):
        X.attrs = {_PAIRS: pairs, _NO_SLOPE: tuple(no_slope)}


def interacting(X: pd.DataFrame) -> list[tuple[Hashable, Hashable]]:
    """A column that was dropped from X takes its interactions with it."""
    return [(a, b) for a, b in X.attrs.get(_PAIRS, ()) if a in X.columns and b in X.columns]


def without_main_effect(X: pd.DataFrame) -> set[Hashable]:
    return set(X.attrs.get(_NO_SLOPE, ()))
