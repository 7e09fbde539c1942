"""The methods' slopes as numbers with bars, which web/slopes.js draws beside a map."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from shooting.analysis.regression import coefficients
from shooting.estimators.results.result import Fit
from shooting.figures import style
from shooting.figures.text import shorten
from shooting.number_text import fixed, number
from shooting.teaching.planting import Draw

_MOST_TERMS = 15
_UNITS = "Slopes are in robust spreads (MADs) of predictor and response."


def slope_table(fits: Sequence[Fit]) -> dict[str, Any]:
    raw = coefficients.estimates(fits)

    def tip(term: Any, label: str) -> str:
        return f"{label}'s slope in the data's units: {number(raw.at[term, label])}"

    return _table("Standardized slopes", fits, coefficients.estimates(fits, True), tip)


def shift_table(draw: Draw) -> dict[str, Any]:
    """How the planted errors changed each slope, and how many of them each method flags."""
    old, new = coefficients.estimates(draw.before), coefficients.estimates(draw.after)

    def tip(term: Any, label: str) -> str:
        change = f"{number(old.at[term, label])} → {number(new.at[term, label])}"
        return f"{label}'s slope in the data's units: {change}"

    shifts = coefficients.shifts(draw.before, draw.after)
    table = _table("Change in the standardized slopes", draw.after, shifts, tip)
    scores, farthest = list(map(draw.detection, draw.after)), max(draw.moved.values()) or 1
    totals = {
        "Moved": [{"text": _text(d), "bar": [0, d / farthest]} for d in draw.moved.values()],
        "Errors flagged": [{"text": f"{score.hits:,}"} for score in scores],
        "Other cells flagged": [{"text": f"{score.false_alarms:,}"} for score in scores],
    }
    table["totals"] = [{"name": name, "cells": cells} for name, cells in totals.items()]
    table["terms"] += " “Moved” is the root mean square of the changes."
    return table


def _text(value: float) -> str:
    return fixed(value, 2) if abs(value) < 100 else number(value, 2)


def _table(
    title: str, fits: Sequence[Fit], values: pd.DataFrame, tip: Callable[[Any, str], str]
) -> dict[str, Any]:
    sizes = values.abs().max(axis="columns")
    shown = values[sizes.index.isin(sizes.nlargest(_MOST_TERMS).index)]
    reach = 2 * sizes.max() or 1

    def cell(term: Any, label: str, value: float) -> dict[str, Any]:
        if pd.isna(value):
            return {"text": ""}
        bar = sorted([0.5, 0.5 + value / reach])
        return {"text": _text(value), "bar": bar, "tip": tip(term, label)}

    lines = [
        {"name": shorten(term, 80), "cells": [cell(term, *own) for own in line.items()]}
        for term, line in shown.reindex(columns=[fit.label for fit in fits]).iterrows()
    ]
    part = f" These are the {len(shown)} largest of {len(values):,}." * (len(shown) < len(values))
    return {
        "title": title,
        "methods": [{"label": f.label, "colour": style.method_colour(f.method)} for f in fits],
        "lines": lines,
        "totals": [],
        "terms": _UNITS + part,
    }
