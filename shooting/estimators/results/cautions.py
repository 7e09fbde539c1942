"""Warnings that a fit gives and that are repeated beside its map of cells."""

import pandas as pd

from shooting.number_text import in_full
from shooting.wording import listed, quoted

EXACT_FIT = (
    "This is an exact fit: the rows that count lie exactly on the fitted line, so the scale is "
    "zero, any other row is flagged, and intervals mean nothing. Check whether the response is "
    "tied, coarsely rounded or computed from the predictors."
)


def degenerate(label: str, on_line: pd.Series, rows: int) -> str:
    values = listed([in_full(value) for value in on_line.unique()])
    return (
        f"{label} gives no result: {quoted(on_line.name)} is tied at {values} in "
        f"{len(on_line):,} of {rows:,} rows, which it fits exactly while it takes all others for "
        "outliers. Use LS, or a model made for shares, ratings or counts."
    )


def not_converged(label: str) -> str:
    return (
        f"{label} did not converge, so its results are those of the last step and it may blame "
        "the wrong cells; try another seed or fewer predictors."
    )


def collapsed(scale: float, start_scale: float) -> str:
    share = "under 1%" if scale < start_scale / 100 else f"{scale / start_scale:.0%}"
    return (
        f"The scale collapsed to {share} of its starting value, so clean cells are flagged too. "
        "Use the coefficients, but take the map of cells from cell mixture."
    )
