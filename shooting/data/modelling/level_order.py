"""The order of a factor's levels, as a reader expects it: under 1, 1-2, 3-5, 10-19, 20+."""

import re

import pandas as pd

_NUMBER = re.compile(r"((?:^[-−])?[0-9]+(?:,[0-9]{3}(?![0-9]))*(?:\.[0-9]+)?)")
_BOUND = re.compile(
    r"(?:(?P<below><=?|≤|under|below|less than|up to)|(?P<above>>=?|≥|over|above|more than))?"
    r"[ (\[$€£]*(?=[-−]?[0-9])",
    re.IGNORECASE,
)


def as_categories(column: pd.Series) -> pd.Series:
    """With only the levels that occur. A categorical column keeps its own order."""
    factor = column.astype("category").cat.remove_unused_categories()
    levels = factor.cat.categories
    if column.dtype == "category" or levels.inferred_type != "string":
        return factor
    return factor.cat.reorder_categories(sorted(levels, key=_natural_key))


def _natural_key(level: str) -> list[str | tuple[float, int]]:
    """Text and numbers in turn, so that two keys can always be compared."""
    side = 0
    if bound := _BOUND.match(level):
        level, side = level[bound.end() :], bool(bound["above"]) - bool(bound["below"])
    return [
        (float(part.replace(",", "").replace("−", "-")), side) if at % 2 else part
        for at, part in enumerate(_NUMBER.split(level))
    ]
