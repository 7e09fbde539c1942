"""The coefficients of several fits, side by side."""

from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np
import pandas as pd

from shooting.estimators.results.result import Fit
from shooting.number_text import number
from shooting.wording import counted, named, quoted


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
        kind, ends = fit.interval_kind, fit.conf_int()
        if ends is None and bootstrapped and fit.method in bootstrapped:
            kind, ends = "bootstrap", bootstrapped[fit.method]
        if kind is not None and ends is not None:
            found[fit.label] = (kind, _standardized(ends, fits) if standardized else ends)
    return found


def _standardized(table: pd.DataFrame, fits: Sequence[Fit]) -> pd.DataFrame:
    # One factor per term for all fits, though their rows may differ, so that equal stays equal.
    factors = reduce(pd.Series.combine_first, map(_spread_ratios, fits))
    return table.iloc[1:].mul(factors.reindex(table.index[1:]), axis="index")


def _spread_ratios(fit: Fit) -> pd.Series:
    design = fit._design
    return pd.Series(design.spreads / design.response_spread, design.names)


def sign_changes(fits: Sequence[Fit]) -> pd.Index:
    """The slopes that are positive for one method and negative for another."""
    table = estimates(fits, standardized=True).round(9)
    return table.index[(table > 0).any(axis="columns") & (table < 0).any(axis="columns")]


def coefficient_sentence(fits: Sequence[Fit]) -> str:
    """Where the methods differ: in sign, and by most."""
    table, raw = estimates(fits, standardized=True), estimates(fits)
    if len(fits) == 1:
        term = table.iloc[:, 0].abs().idxmax()
        slope = number(raw.loc[term].iloc[0], 3)
        return f"For {fits[0].label}, {quoted(term)} matters most, with a slope of {slope}."
    gaps = table.max(axis="columns") - table.min(axis="columns")
    if gaps.max() < 1e-6:
        return "The methods give the same slopes."
    changed = gaps[sign_changes(fits)].sort_values(ascending=False).index
    signs = "agree on the sign of every slope"
    if len(changed):
        slopes = counted(len(table), "slope")
        signs = f"disagree on the sign of {len(changed)} of {slopes}: {named(list(changed), 3)}"
        if _cannot_tell_from_zero(fits, changed):
            signs += f", but each interval for {'it' if len(changed) == 1 else 'these'} holds zero"
    widest = raw.loc[gaps.idxmax()]
    return (
        f"The methods {signs}. They differ most on {quoted(widest.name)}, whose raw slope runs "
        f"from {number(widest.min(), 3)} ({widest.idxmin()}) to {number(widest.max(), 3)} "
        f"({widest.idxmax()})."
    )


def _cannot_tell_from_zero(fits: Sequence[Fit], terms: pd.Index) -> bool:
    ends = [table.reindex(terms) for _, table in intervals(fits).values()]
    return bool(ends) and not any(((e["lower"] > 0) | (e["upper"] < 0)).any() for e in ends)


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
    return fit.path * _spread_ratios(fit)[fit.path.columns]
