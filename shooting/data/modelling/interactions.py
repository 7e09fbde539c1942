"""Which predictors interact. Within the package, that travels in the `attrs` of X.

A product has no cells of its own. It is computed in the fit, so a wrong, corrected or resampled
cell reaches every product that it enters. But pandas drops `attrs` in a join, so an X that is
handed to a user has its products as columns, which the fit takes for interactions again.
"""

from collections.abc import Hashable, Iterable
from itertools import product

import numpy as np
import pandas as pd

_PAIRS, _NO_SLOPE = "interactions", "no_main_effect"


def declare(X: pd.DataFrame, pairs: Iterable[tuple[str, str]], no_slope: Iterable[str]) -> None:
    """The columns in `no_slope` enter the model through their interactions alone."""
    if (pairs := tuple(pairs)) or _may_hold_products(X):
        X.attrs = {_PAIRS: pairs, _NO_SLOPE: tuple(no_slope)}


def interacting(X: pd.DataFrame) -> list[tuple[str, str]]:
    """A column that was dropped from X takes its interactions with it."""
    return [(a, b) for a, b in X.attrs.get(_PAIRS, ()) if a in X.columns and b in X.columns]


def without_main_effect(X: pd.DataFrame) -> set[Hashable]:
    return set(X.attrs.get(_NO_SLOPE, ()))


def spelled_out(X: pd.DataFrame) -> pd.DataFrame:
    """With a column for each product."""
    products = [_products(X, a, b) for a, b in interacting(X)]
    whole = X.assign(**{name: values for own in products for name, values in own.items()})
    no_slope = X.attrs.get(_NO_SLOPE)
    whole.attrs = {_NO_SLOPE: no_slope} if no_slope else {}
    return whole


def folded(X: pd.DataFrame) -> pd.DataFrame:
    """The inverse of `spelled_out`. A column is a product by its name and most of its values."""
    if _PAIRS in X.attrs or not (X.attrs.get(_NO_SLOPE) or _may_hold_products(X)):
        return X
    names = [name for name in X.columns if isinstance(name, str)]
    found: dict[tuple[str, str], list[str]] = {}
    for joined in (name for name in names if ":" in name):
        firsts = (a for a in names if joined.startswith((f"{a}:", f"{a}[")))
        for a, b in product(firsts, (b for b in names if f":{b}" in joined)):
            own = {} if (a, b) in found else _products(X, a, b)
            if joined in own and all(_agrees(X.get(name), own[name]) for name in own):
                found[a, b] = list(own)
    rest = X.drop(columns=[name for own in found.values() for name in own])
    no_slope = [name for pair in found for name in pair if name in without_main_effect(X)]
    rest.attrs = {_PAIRS: tuple(found), _NO_SLOPE: tuple(no_slope)}
    return rest


def _may_hold_products(X: pd.DataFrame) -> bool:
    return any(":" in str(name) for name in X.columns.tolist())


def _products(X: pd.DataFrame, a: str, b: str) -> dict[str, pd.Series]:
    def parts(name: str, other: str) -> dict[str, pd.Series]:
        column = X[name]
        if column.dtype != "category":
            return {name: column}
        levels = column.cat.categories[other not in without_main_effect(X) :]
        return {f"{name}[{v}]": (column == v).astype(float).mask(column.isna()) for v in levels}

    pairs = product(parts(a, b).items(), parts(b, a).items())
    return {f"{first}:{second}": u * v for (first, u), (second, v) in pairs}


def _agrees(column: pd.Series | None, values: pd.Series) -> bool:
    """A cell that was changed since then leaves its product behind."""
    if column is None or column.dtype.kind != "f":
        return False
    telling = ((column != 0) | (values != 0)) & column.notna() & values.notna()
    return not telling.any() or np.isclose(column, values, atol=0)[telling].mean() > 0.5
