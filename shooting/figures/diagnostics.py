"""Residuals against fitted values, the Q–Q plot and the outlier map.

Each takes a fit and its `residual_table`. A point's custom data is [row].
"""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from shooting.analysis.regression.diagnostics import RESIDUAL_CUTOFF, thinned
from shooting.analysis.verdicts import Verdict
from shooting.estimators.results.result import Fit
from shooting.figures import style

MOST_POINTS = 1500

_FAR = 10
_BAND = [style.guide(y=-RESIDUAL_CUTOFF), style.guide(y=RESIDUAL_CUTOFF)]


def residual_plot(fit: Fit, table: pd.DataFrame, labels: pd.Series | None = None) -> go.Figure:
    return _scatter(fit, table["fitted"], table["residual"], labels, "Fitted value", _BAND)


def qq_plot(fit: Fit, table: pd.DataFrame, labels: pd.Series | None = None) -> go.Figure:
    reach = table["quantile"].max()
    ends = {"xref": "x", "x0": -reach, "y0": -reach, "x1": reach, "y1": reach}
    diagonal = style.guide(y=0) | ends
    return _scatter(
        fit, table["quantile"], table["residual"], labels, "Normal quantile", [diagonal]
    )


def outlier_map(
    fit: Fit,
    table: pd.DataFrame,
    distances: tuple[pd.Series, float],
    labels: pd.Series | None = None,
) -> go.Figure:
    """`distances` is the result of `robust_distances`."""
    distance, cutoff = distances[0].reindex(table.index), distances[1]
    guides = [*_BAND, style.guide(x=cutoff)]
    sizes = np.maximum(table["residual"].abs() / RESIDUAL_CUTOFF, distance / cutoff)
    figure = _scatter(fit, distance, table["residual"], labels, "Robust distance", guides, sizes)
    # A few rows far out would press the rest, and the cut-off, against the axis.
    if distance.max() > _FAR * cutoff and distance.min() > 0:
        figure.layout.xaxis.update(type="log", dtick=1)
    return figure


def _scatter(
    fit: Fit,
    x: pd.Series,
    residuals: pd.Series,
    labels: pd.Series | None,
    x_title: str,
    guides: list[dict[str, Any]],
    sizes: pd.Series | None = None,
) -> go.Figure:
    shown = thinned(residuals.abs() if sizes is None else sizes, MOST_POINTS)
    flagged = Verdict(fit).row_counts[shown].to_numpy() > 0
    groups = [
        ("other rows", shown[~flagged], style.translucent(style.NEUTRAL, 0.6), "circle"),
        ("flagged rows", shown[flagged], style.method_colour(fit.method), "diamond"),
    ]
    traces = [
        style.points(
            x[rows].to_numpy(),
            residuals[rows].to_numpy(),
            {"color": colour, "symbol": symbol, "size": 7 if len(shown) < 300 else 5},
            name=name,
            hovertemplate=f"<b>%{{text}}</b><br>{x_title}: %{{x:,.4~r}}<br>"
            "Residual: %{y:,.3~r} scales<extra></extra>",
            **style.row_targets(rows, labels),
        )
        for name, rows, colour, symbol in groups
        if len(rows)
    ]
    return style.new_figure(
        traces,
        height=400,
        margin=style.fixed_margin(52, 6, 30, 48),
        dragmode="zoom",
        xaxis={"title": {"text": x_title, "standoff": 8}},
        yaxis={"title": {"text": "Standardized residual", "standoff": 6}, **style.ZERO_LINE},
        shapes=guides,
    )
