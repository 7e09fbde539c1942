"""One row's cells against their columns, beside each method's weights, as plain data.

dashboard/web/profile.js draws it.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from shooting.analysis.observation import row_cells, row_weights
from shooting.analysis.verdicts import Verdict, leading
from shooting.figures import style
from shooting.figures.map_content import flag_look
from shooting.figures.text import shorten
from shooting.number_text import number, percent

MOST_COLUMNS = 40

_BINS = 30
_LONGEST_NAME = 26
_PLACES = ("observed", "expected", "lower", "upper")
_FLAGGED, _DOUBTED = 0.55, 0.2
_DOUBTED_BELOW = 0.9


def row_profile(
    data: pd.DataFrame, verdicts: Sequence[Verdict], row: int, column: str | None = None
) -> dict[str, Any]:
    """A line per column of `data`: its histogram with the cell on it, the values, the weights.

    Of more than MOST_COLUMNS columns, those with the lowest weights are shown. `column` is
    outlined.
    """
    cells, weights = row_cells(data, verdicts, row), row_weights(verdicts, row, data.columns)
    if len(cells) > MOST_COLUMNS:
        lowest = weights.mean(axis="columns").fillna(1.0).mask(weights.index == column, -1.0)
        shown = cells.index.isin(lowest.nsmallest(MOST_COLUMNS).index)
        cells, weights = cells[shown], weights[shown]
    lead, lines = leading(verdicts), []
    for (name, cell), own in zip(cells.to_dict("index").items(), weights.to_numpy(), strict=True):
        sign, colour = flag_look(lead, row, name) if lead and cell["flagged"] else (None, None)
        line = {"column": name, "name": shorten(name, _LONGEST_NAME), "selected": name == column}
        line["values"] = [
            shorten(number(cell["observed"]), 12),
            "" if pd.isna(cell["expected"]) else shorten(number(cell["expected"]), 12),
        ]
        line["weights"] = [_weight(v, w, row, name) for v, w in zip(verdicts, own, strict=True)]
        lines.append(line | {"sign": sign, "colour": colour} | _strip(data[name], cell))
    methods = [verdict.title for verdict in verdicts]
    return {"kind": "profile", "row": row, "methods": methods, "cells": lines, "keys": _keys(lines)}


def _weight(verdict: Verdict, weight: float, row: int, column: object) -> dict[str, Any]:
    flagged, colour = bool(weight < verdict.threshold), style.CLEAR
    if weight < _DOUBTED_BELOW:
        hue = flag_look(verdict, row, column)[1]
        colour = style.translucent(hue, _FLAGGED if flagged else _DOUBTED)
    text = "–" if np.isnan(weight) else f"{weight:.2f}"
    return {"text": text, "colour": colour, "flagged": flagged}


def _strip(column: pd.Series, cell: dict[Any, Any]) -> dict[str, Any]:
    hover = [f"Observed: {shorten(number(cell['observed']), 80)}"]
    if not is_numeric_dtype(column):
        if pd.isna(cell["observed"]):
            return {"hover": hover}
        share = (column.dropna() == cell["observed"]).mean()
        return {"hover": hover, "note": f"this category has {percent(share)} of the rows"}
    values = column.to_numpy(float)
    values = values[np.isfinite(values)]
    if pd.notna(cell["expected"]):
        hover.append(f"Expected: {number(cell['expected'])}")
    if pd.notna(cell["lower"]):
        hover.append(f"95% range: {number(cell['lower'], 3)} to {number(cell['upper'], 3)}")
    low, first, median, last, high = np.quantile(
        values if len(values) else [0.0], [0, 0.01, 0.5, 0.99, 1]
    )
    if len(values):
        hover.append(f"Column: {number(low)} to {number(high)}, median {number(median)}")
    # The axis runs over the column's central 98% and the cell's own values.
    own = {key: float(cell[key]) for key in _PLACES if pd.notna(cell[key])}
    own = {key: value for key, value in own.items() if np.isfinite(value)}
    start = min([first, *own.values()])
    width = (max([last, *own.values()]) - start) or 1.0
    counts = np.histogram((values - start) / width, _BINS, (0, 1 + 1e-9))[0]
    shades = np.where(counts > 0, 0.08 + 0.47 * np.sqrt(counts / max(counts.max(), 1)), 0)
    places = {key: (own[key] - start) / width if key in own else None for key in _PLACES}
    return {"hover": hover, "density": shades.round(2).tolist(), **places}


def _keys(lines: list[dict[str, Any]]) -> list[dict[str, Any]]:
    greys = [style.translucent(style.NEUTRAL, opacity) for opacity in (0.15, 0.55, 0.3)]
    keys: list[dict[str, Any]] = [{"label": "the column's values", "colours": greys}]
    shapes = [("observed", "observed"), ("expected", "expected"), ("lower", "95% range")]
    for place, label in shapes:
        if any(line.get(place) is not None for line in lines):
            keys.append({"label": label, "shape": "range" if place == "lower" else place})
    signs = {line["sign"]: line["colour"] for line in lines if line["sign"]}
    keys += [{"label": sign, "colours": [colour], "sign": sign} for sign, colour in signs.items()]
    weights = [own for line in lines for own in line["weights"] if own["colour"] != style.CLEAR]
    for label, flagged in [("weight that flags", True), ("lowered weight", False)]:
        if colours := {own["colour"]: None for own in weights if own["flagged"] == flagged}:
            keys.append({"label": label, "colours": list(colours)})
    return keys
