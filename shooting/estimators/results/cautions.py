"""Warnings that a fit gives and that are repeated beside its map of cells."""

EXACT_FIT = (
    "This is an exact fit: the rows that count lie exactly on the fitted line, so the scale is "
    "zero, any other row is flagged, and intervals mean nothing. Check whether the response is "
    "tied, coarsely rounded or computed from the predictors."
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
