"""The coefficients of several fits, side by side."""

from collections import ChainMap
from collections.abc import Hashable, Mapping, Sequence
from itertools import chain

import numpy as np
import pandas as pd

from shooting.estimators.results.result import Fit, error_kind
from shooting.number_text import number
from shooting.wording import named, quoted

SIGNIFICANT_BELOW = 0.05


def estimates(fits: Sequence[Fit], standardized: bool = False) -> pd.DataFrame:
    """Terms × method labels. Standardized tables have no intercept."""
    table = pd.concat({fit.label: fit.params for fit in fits}, axis="columns", sort=False)
    return _standardized(table, fits) if standardized else table


def intervals(
    fits: Sequence[Fit],
    standardized: bool = False,
    bootstrapped: Mapping[str, pd.DataFrame] | None = None,
) -> dict[str, tuple[str, pd.DataFrame]]:
    """By method label: the kind of 95% interval and its ends. `bootstrapped` is by method name."""
    found = {}
    for fit in fits:
        kind, ends = error_kind(fit), fit.conf_int()
        if ends is None and bootstrapped and fit.method in bootstrapped:
            kind, ends = "bootstrap", bootstrapped[fit.method]
        if kind is not None and ends is not None:
            found[fit.label] = (kind, _standardized(ends, fits) if standardized else ends)
    return found


def _standardized(table: pd.DataFrame, fits: Sequence[Fit]) -> pd.DataFrame:
    # One factor per term for all fits, though their rows may differ, so that equal stays equal.
    factors = ChainMap(*map(_spread_ratios, fits))
    return table.iloc[1:].mul([factors.get(term, np.nan) for term in table.index[1:]], axis="index")


def _spread_ratios(fit: Fit) -> dict[Hashable, float]:
    design = fit._design
    return dict(zip(design.names, design.spreads / design.response_spread, strict=True))


def significance(fits: Sequence[Fit]) -> pd.DataFrame:
    """Slopes × the labels of the fits with p-values: 1 if significant, 0 if not, or NaN."""
    slopes = estimates(fits).index[1:]
    pvalues = pd.DataFrame({f.label: f.pvalues for f in fits if f.pvalues is not None}, slopes)
    return (pvalues < SIGNIFICANT_BELOW).astype(float).where(pvalues.notna())


def sign_changes(fits: Sequence[Fit]) -> pd.Index:
    """The slopes whose sign the methods dispute, but for those that no test tells from zero."""
    table = estimates(fits, standardized=True).round(9)
    differs = (table > 0).any(axis="columns") & (table < 0).any(axis="columns")
    return table.index[differs & (significance(fits).max(axis="columns") != 0)]


def coefficient_sentence(fits: Sequence[Fit]) -> str:
    """Where the methods differ in a way that would change a conclusion, and by most."""
    table, raw = estimates(fits, standardized=True), estimates(fits)
    if len(fits) == 1:
        term = table.iloc[:, 0].abs().idxmax()
        slope = number(raw.loc[term].iloc[0], 3)
        return f"For {fits[0].label}, {quoted(term)} matters most, with a slope of {slope}."
    gaps = (table.max(axis="columns") - table.min(axis="columns")).sort_values(ascending=False)
    if gaps.max() < 1e-6:
        return "The methods give the same slopes."
    tests = significance(fits).reindex(gaps.index)
    some, every = tests.max(axis="columns"), tests.min(axis="columns")
    if (some == 0).all():
        return "No method can tell any slope from zero, so their differences mean little."
    signs = gaps.index[gaps.index.isin(sign_changes(fits))]
    disputed = gaps.index[some > every].difference(signs, sort=False)
    differences = [
        *([f"the sign of {named(list(signs), 3)}"] if len(signs) else []),
        *([f"the significance of {named(list(disputed), 3)}"] if len(disputed) else []),
    ]
    lead = f"disagree on {', and on '.join(differences)}"
    if not differences:
        lead = f"agree on the sign of every {'significant ' * int((some == 0).any())}slope"
    widest = raw.loc[gaps[some != 0].idxmax()]
    return (
        f"The methods {lead}. They differ most on {quoted(widest.name)}, whose raw slope runs "
        f"from {number(widest.min(), 3)} ({widest.idxmin()}) to {number(widest.max(), 3)} "
        f"({widest.idxmax()})."
    )


def slope_cautions(fits: Sequence[Fit]) -> list[str]:
    """The warnings that must stand wherever the slopes and their errors do."""
    own = ((*fit._design.collinearity, *fit._estimate.error_warnings) for fit in fits)
    return list(dict.fromkeys(chain.from_iterable(own)))


def goodness_sentence(fits: Sequence[Fit]) -> str:
    """Each fit's n and R²."""
    return " ".join(
        f"{fit.label}: n = {fit.n:,}, {'robust ' * fit.traits.robust}R² = {fit.rsquared:.3f}."
        for fit in fits
    )


def largest_terms(fits: Sequence[Fit], most: int) -> pd.Index:
    """The `most` slopes with the largest standardized size, in the model's order."""
    sizes = estimates(fits, standardized=True).abs().max(axis="columns")
    return sizes.index[np.sort(np.argsort(-sizes.to_numpy(), kind="stable")[:most])]


def shifts(before: Sequence[Fit], after: Sequence[Fit]) -> pd.DataFrame:
    """Terms × method labels: the change in each slope, standardized as `before`."""
    change = (estimates(after) - estimates(before)).reindex_like(estimates(before))
    return _standardized(change, before).dropna(how="all").dropna(how="all", axis="columns")


def shift_sentence(before: Sequence[Fit], after: Sequence[Fit]) -> str:
    """The slope that a change to the data moved most."""
    sizes = shifts(before, after).abs().stack().dropna()
    if sizes.empty or sizes.max() < 1e-9:
        return "The decisions move no slope."
    term, method = sizes.idxmax()
    old, new = (number(estimates(fits).at[term, method]) for fits in (before, after))
    moved = f"The decisions move {method}'s slope of {quoted(term)} most, from {old} to {new}."
    if any(fit.label == method and fit.traits.imputed for fit in after):
        moved += " Part of that is chance, as the method works by random draws."
    return moved


def path_sentence(fit: Fit) -> str:
    """What the penalty of a penalized fit does to its slopes."""
    slopes = fit.params.iloc[1:]
    kept = slopes.index[slopes != 0]
    penalty = f"At a penalty of {number(fit.penalty, 3)}, {fit.label}"
    if len(kept) == len(slopes):
        return f"{penalty} sets no slope to zero."
    if len(kept) == 0:
        return f"{penalty} sets every slope to zero."
    largest = fit.standardized_params[kept].abs().sort_values(ascending=False).index
    return f"{penalty} keeps {len(kept):,} of {len(slopes):,} slopes: {named(list(largest))}."


def standardized_path(fit: Fit) -> pd.DataFrame:
    """A penalized fit's path, on the scale of its `standardized_params`."""
    return fit.path * pd.Series(_spread_ratios(fit))[fit.path.columns]
